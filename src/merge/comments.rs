//! Keeps a person's comments with their declarations, whatever the edits did to those.
//!
//! Invariant: each comment of a committed stub is in the merged one, or among those given up as dropped.

use ruff_python_ast::token::TokenKind;
use ruff_text_size::{Ranged, TextLen, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::committed::Committed;
use super::directive::{Directive, ignored_codes};
use super::list::splice;
use super::outline::{ItemId, Kind, Outline};

/// A comment line, or what follows one `#` in a comment beside code.
pub(super) struct Remark {
    /// With its `#`.
    text: String,
    /// The whole comment that it is part of.
    comment: String,
    /// The dotted name of its declaration, or nothing.
    path: String,
    /// Which of the declarations of that name.
    ordinal: usize,
    is_above: bool,
    is_on_decorator: bool,
    is_on_hand_written: bool,
    pub range: Option<TextRange>,
}

impl Remark {
    pub(super) fn quotation(&self) -> String {
        match &*self.path {
            "" => format!("the comment `{}` has lost its place", self.comment),
            path => format!("the comment `{}` on `{path}` has lost its place", self.comment),
        }
    }
}

/// A formatter may join comments on one line, so each part stands for itself.
fn parts(comment: &str, is_whole_line: bool) -> Vec<String> {
    let parts = comment.get(1..).unwrap_or_default().split(|c| c == '#' && !is_whole_line);
    let parts = parts.filter(|it| !it.trim().is_empty()).map(|it| format!("#{}", it.trim_end()));
    parts.filter(|it| Directive::in_comment(it).is_none()).collect()
}

/// The `type: ignore` of a declaration, wherever a formatter has put it.
pub(super) fn type_ignore<'a>(outline: &Outline<'a>, id: ItemId) -> Option<(TextRange, Vec<&'a str>)> {
    let mut comments = outline.own_ranges(id).into_iter().flat_map(|range| outline.comments_in(range));
    comments.find_map(|&(range, _)| Some((range, ignored_codes(outline.slice(range))?)))
}

pub(super) fn silences(ours: &[&str], theirs: &[&str]) -> bool {
    ours.is_empty() || (!theirs.is_empty() && theirs.iter().all(|code| ours.contains(code)))
}

/// Each declaration's dotted name, and each name that is imported.
pub(super) fn paths(outline: &Outline<'_>) -> Vec<(ItemId, String)> {
    let path = |id| {
        let mut names: Vec<_> =
            outline.ancestors(id).map(|id| outline[id].name).filter(|it| !it.is_empty()).collect();
        names.reverse();
        (id, names.join("."))
    };
    let imported = outline.imports.iter().map(|it| (it.item, it.bound.to_owned()));
    outline.ids().filter(|&id| !outline[id].name.is_empty()).map(path).chain(imported).collect()
}

fn homes(outline: &Outline<'_>) -> FxHashMap<String, Vec<ItemId>> {
    let mut homes: FxHashMap<_, Vec<_>> = FxHashMap::default();
    paths(outline).into_iter().for_each(|(id, path)| homes.entry(path).or_default().push(id));
    homes
}

pub(super) fn remarks(outline: &Outline<'_>) -> Vec<Remark> {
    let mut found = Vec::new();
    if outline.comments.iter().all(|(_, directive)| directive.is_some_and(Directive::is_marker)) {
        return found;
    }
    let (mut names, mut counts) = (FxHashMap::default(), FxHashMap::default());
    for (id, path) in paths(outline) {
        let count: &mut usize = counts.entry(path.clone()).or_default();
        names.entry(id).or_insert((path, *count));
        *count += 1;
    }
    for id in outline.ids().filter(|&id| !matches!(outline[id].kind, Kind::Begin | Kind::End)) {
        let (item, (path, ordinal)) = (&outline[id], names.remove(&id).unwrap_or_default());
        let own = outline.own_ranges(id).into_iter().map(|range| (range, item.kind == Kind::Comment));
        for (lines, is_above) in [(item.lead, true)].into_iter().chain(own) {
            for &(range, directive) in outline.comments_in(lines) {
                let comment = outline.slice(range).trim_end();
                found.extend(parts(comment, is_above && directive.is_none()).into_iter().map(|text| {
                    Remark {
                        text,
                        comment: comment.to_owned(),
                        path: path.clone(),
                        ordinal,
                        is_above,
                        is_on_decorator: range.start() < item.place().start(),
                        is_on_hand_written: item.is_hand_written(),
                        range: Some(range),
                    }
                }));
            }
        }
    }
    found
}

/// Adds the comments that only a side of a conflict has. Such a text does not parse, so it is read by line.
pub(super) fn add_from_lines(text: &str, remarks: &mut Vec<Remark>) {
    let mut seen: FxHashSet<_> = remarks.iter().map(|it| it.text.clone()).collect();
    let (mut open, mut above, mut is_in_docstring) = (Vec::<(usize, &str, bool)>::new(), Vec::new(), false);
    for line in text.lines().filter(|line| !line.starts_with(['<', '=', '|', '>'])) {
        let quotes = line.matches("\"\"\"").count();
        let is_prose = is_in_docstring || quotes > 0;
        is_in_docstring ^= quotes % 2 == 1;
        let is_outside_strings = |&at: &usize| line[..at].matches('"').count() % 2 == 0;
        let start = line.match_indices('#').map(|(at, _)| at).find(is_outside_strings);
        let (code, comment) = line.split_at(start.filter(|_| !is_prose).unwrap_or(line.len()));
        let (indent, words) = (code.len() - code.trim_start().len(), code.trim_start());
        above.push((comment.trim_end(), words.is_empty()));
        if is_prose || words.is_empty() || words.starts_with('@') {
            continue;
        }
        let declared =
            ["class ", "def ", "async def "].iter().find_map(|it| words.strip_prefix(it)).unwrap_or(words);
        let name = declared.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        // What is deeper than a line that opens no class goes on with that line.
        if !name.is_empty() && open.last().is_none_or(|&(depth, _, is_class)| is_class || indent <= depth) {
            open.retain(|(depth, ..)| *depth < indent);
            open.push((indent, name, words.starts_with("class ")));
        }
        let path = open.iter().map(|(_, name, _)| *name).collect::<Vec<_>>().join(".");
        add_lines(&mut above, &path, &mut seen, remarks);
    }
    add_lines(&mut above, "", &mut seen, remarks);
}

fn add_lines(
    comments: &mut Vec<(&str, bool)>,
    path: &str,
    seen: &mut FxHashSet<String>,
    remarks: &mut Vec<Remark>,
) {
    for (comment, is_above) in comments.drain(..) {
        remarks.extend(parts(comment, is_above).into_iter().filter(|it| seen.insert(it.clone())).map(
            |text| Remark {
                text,
                comment: comment.to_owned(),
                path: path.to_owned(),
                ordinal: 0,
                is_above,
                is_on_decorator: false,
                is_on_hand_written: false,
                range: None,
            },
        ));
    }
}

/// Puts back the remarks that `merged` lacks, and gives those whose declarations it lacks too.
/// Under `prunes`, one on hand-written text has gone with what it was about.
pub(super) fn carry(wanted: &[Remark], merged: Committed, prunes: bool) -> (Committed, Vec<&Remark>) {
    let outline = if wanted.is_empty() { None } else { merged.outline(None) };
    let Some(outline) = outline else { return (merged, Vec::new()) };
    let (present, homes) = (remarks(&outline), homes(&outline));
    let mut lacking: FxHashMap<&str, isize> = FxHashMap::default();
    wanted.iter().for_each(|it| *lacking.entry(&it.text).or_default() += 1);
    present.iter().for_each(|it| *lacking.entry(&it.text).or_default() -= 1);
    let mut placed: FxHashSet<_> = present.iter().map(|it| (&*it.path, it.ordinal, &*it.text)).collect();
    let (mut insertions, mut dropped) = (Vec::new(), Vec::new());
    for remark in wanted {
        let ids = homes.get(&remark.path).map_or(&[][..], |ids| ids);
        let ordinal = remark.ordinal.min(ids.len().saturating_sub(1));
        let count = lacking.entry(&remark.text).or_default();
        if *count <= 0 || !placed.insert((&remark.path, ordinal, &remark.text)) {
            continue;
        }
        *count -= 1;
        let home = ids.get(ordinal).filter(|_| !(prunes && remark.is_on_hand_written));
        match home.and_then(|&id| insertion(&outline, id, remark)) {
            Some(found) => insertions.push(found),
            None => dropped.push(remark),
        }
    }
    if insertions.is_empty() {
        return (merged, dropped);
    }
    let text = splice(&merged.text, TextRange::up_to(merged.text.text_len()), insertions);
    (Committed::new(text), dropped)
}

/// The edit that gives a declaration a remark. `None` for a `type: ignore` that the source's own has outgrown.
fn insertion(outline: &Outline<'_>, id: ItemId, remark: &Remark) -> Option<(TextRange, String)> {
    let (item, text) = (&outline[id], &remark.text);
    if remark.is_above && item.starts_line {
        return Some((
            TextRange::empty(item.range.start()),
            format!("{}{text}\n", outline.indent(item.block)),
        ));
    }
    let decorator = item.decorators().first().filter(|_| remark.is_on_decorator);
    let start = decorator.map(Ranged::end).or_else(|| end_of_header(outline, id))?;
    let line = TextRange::at(start, outline.text[start.to_usize()..].split('\n').next()?.text_len());
    Some(match (ignored_codes(text), type_ignore(outline, id), outline.comments_in(line).first()) {
        (Some(ours), Some((range, theirs)), _) => {
            let first = outline.slice(range)[1..].split('#').next()?.trim_end();
            let is_alone = ignored_codes(first).is_some();
            let range = TextRange::at(range.start(), first.text_len() + TextSize::new(1));
            (is_alone && silences(&ours, &theirs)).then(|| (range, text.clone()))?
        }
        // Checkers heed it only as the first comment.
        (Some(_), None, Some((comment, _))) => (TextRange::empty(comment.start()), format!("{text}  ")),
        _ => (TextRange::empty(line.end()), format!("  {text}")),
    })
}

/// The colon before a body, or else the end of the statement.
fn end_of_header(outline: &Outline<'_>, id: ItemId) -> Option<TextSize> {
    let item = &outline[id];
    match item.function().map(|it| &it.body).or(item.class().map(|it| &it.body)).and_then(|it| it.first()) {
        Some(body) => outline
            .tokens
            .before(body.start())
            .iter()
            .rfind(|it| it.kind() == TokenKind::Colon)
            .map(Ranged::end),
        None => item.statement.map(Ranged::end),
    }
}
