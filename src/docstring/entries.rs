//! Lists of named entries, as the body of a Google, NumPy or consolidated section.

use super::collector::{Collector, Kind};
use super::lines::{self, Line};
use super::text::{Label, has_open_bracket, is_label, outer_marks, parse_labels, split_parentheses};
use super::{heads, types};

/// How many lines a type in brackets may run on for.
const MOST_TYPE_LINES: usize = 8;

/// What follows `name:` in the style of the section.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    TypeAfterColon,
    TextAfterColon,
}

/// A line at the margin of a list, and what is indented below it.
pub(super) struct Item<'l, 'a> {
    pub line: Line<'a>,
    /// The line without its bullet, and with those that close its brackets.
    pub head: String,
    pub below: &'l [Line<'a>],
    has_bullet: bool,
}

pub(super) fn items<'l, 'a>(body: &'l [Line<'a>]) -> impl Iterator<Item = Item<'l, 'a>> {
    let mut rest = body;
    std::iter::from_fn(move || {
        loop {
            let (line, after) = lines::skip_blank(rest).split_first()?;
            // An entry that is one column off is still an entry.
            let is_sibling =
                |next: &Line| next.indent <= line.indent + usize::from(next.text.contains(" : "));
            let mut below = lines::take_block(after, |next| is_sibling(&next[0]));
            rest = &after[below.len()..];
            if line.is_code {
                continue;
            }
            let unbulleted = ["- ", "* ", "+ "].iter().find_map(|bullet| line.text.strip_prefix(bullet));
            let mut head = unbulleted.unwrap_or(line.text).trim_start().to_owned();
            if is_unfinished(&head) {
                let mut longer = head.clone();
                for (count, next) in
                    below.iter().take(MOST_TYPE_LINES).take_while(|it| !it.is_blank()).enumerate()
                {
                    longer = format!("{} {}", longer.trim_end_matches(['\\', ' ']), next.text);
                    if !is_unfinished(&longer) {
                        (head, below) = (longer, &below[count + 1..]);
                        break;
                    }
                }
            }
            return Some(Item { line: *line, head, below, has_bullet: unbulleted.is_some() });
        }
    })
}

fn is_unfinished(head: &str) -> bool {
    has_open_bracket(head) || head.ends_with(['\\', '|']) || head.ends_with(" or") && head.contains(" : ")
}

pub(super) struct Entry<'h> {
    pub labels: Vec<Label>,
    pub type_text: Option<&'h str>,
    pub text: &'h str,
    /// Whether it is written `name : type` or `name (type):`, as prose never is.
    is_formal: bool,
}

impl Item<'_, '_> {
    pub(super) fn has_text_below(&self) -> bool {
        self.below.iter().any(|line| !line.is_blank())
    }

    /// Reads `name`, `name : type`, `name (type): text`, `name: text` or `name -- text`.
    pub(super) fn entry(&self, layout: Layout) -> Option<Entry<'_>> {
        let head = self.head.as_str();
        let ends_names = |&(offset, mark): &(usize, u8)| {
            matches!(mark, b':' | b'(') || mark == b'-' && head[..offset].ends_with(' ')
        };
        let (names, rest) = head.split_at(outer_marks(head).find(ends_names).map_or(head.len(), |it| it.0));
        let labels = parse_labels(names.trim_end())?;
        let (in_parentheses, rest) =
            split_parentheses(rest).map_or((None, rest), |(inside, rest)| (Some(inside), rest));
        let after_colon = rest.strip_prefix(':');
        let after_dash = rest.strip_prefix("--").or_else(|| rest.strip_prefix("- "));
        let text = after_colon.or(after_dash).or(rest.is_empty().then_some(""))?.trim_start();
        let is_spaced = names.ends_with(' ') && after_colon.is_some();
        if in_parentheses.is_some() {
            // `name (optional) : type` has its type in NumPy's place.
            if layout == Layout::TypeAfterColon && in_parentheses == Some("optional") && types::is_plain(text)
            {
                return Some(Entry { labels, type_text: Some(text), text: "(optional)", is_formal: true });
            }
            // `f(x)` and `word (aside)` are prose.
            let is_entry =
                !rest.is_empty() || names.ends_with(' ') && in_parentheses.is_some_and(types::is_plain);
            return is_entry.then_some(Entry { labels, type_text: in_parentheses, text, is_formal: true });
        }
        if !is_spaced && is_label(names.trim_end()) || text.starts_with("//") {
            return None;
        }
        // Without a colon, `Point, Line` lists types.
        let is_class = |label: &Label| {
            label.name.starts_with(char::is_uppercase) && label.name.contains(char::is_lowercase)
        };
        if rest.is_empty() && labels.iter().any(is_class) {
            return None;
        }
        let is_type = after_colon.is_some()
            && match layout {
                Layout::TypeAfterColon if self.has_bullet => is_spaced && types::is_plain(text),
                Layout::TypeAfterColon => {
                    is_spaced && (self.has_text_below() || labels.len() > 1) || types::opens_with_phrase(text)
                }
                Layout::TextAfterColon if is_spaced => types::is_plain(text),
                // `name: int` is a type, but `name: set of rules` and `name: Number` describe.
                Layout::TextAfterColon => {
                    types::is_plain(text)
                        && types::is_strict(text)
                        && !text.contains(" of")
                        && (text.starts_with(char::is_lowercase) || text.contains('['))
                        && !self.has_bullet
                }
            };
        let (type_text, text) = if is_type { (Some(text), "") } else { (heads::opening_type(text), text) };
        Some(Entry { labels, type_text, text, is_formal: is_spaced })
    }
}

pub(super) fn read(body: &[Line<'_>], kind: Kind, layout: Layout, collector: &mut Collector<'_>) {
    let mut last_prose_line = None;
    for item in items(body) {
        let number = item.line.number;
        if kind == Kind::Raise {
            if let (type_text @ Some(_), text) = heads::split_exception(&item.head) {
                collector.add(kind, collector.field(number, type_text, text, item.below));
            }
            continue;
        }
        let continues_prose = last_prose_line.is_some_and(|last| last + 1 == number);
        let Some(entry) = item.entry(layout).filter(|entry| entry.is_formal || !continues_prose) else {
            let is_open_sentence = !item.has_text_below() && !item.has_bullet && !item.head.contains(':');
            last_prose_line = is_open_sentence.then_some(number);
            continue;
        };
        let field = match kind {
            Kind::Type => {
                let text = lines::paragraph(entry.type_text.unwrap_or(entry.text), item.below);
                collector.field(number, Some(&text), "", &[])
            }
            _ => collector.field(number, entry.type_text, entry.text, item.below),
        };
        let lists_keywords = entry.labels.iter().any(|label| label.stars == 2 || label.name == "kwargs");
        for label in entry.labels {
            collector.add(kind, field.clone().labelled(label));
        }
        if lists_keywords && matches!(kind, Kind::Parameter | Kind::Keyword) {
            read_keywords(item.below, layout, collector);
        }
    }
}

/// Reads the entries within the description of `**kwargs`. Among so much prose, only typed ones count.
fn read_keywords(description: &[Line<'_>], layout: Layout, collector: &mut Collector<'_>) {
    let mut add = |item: &Item| {
        let entry = item.entry(layout).filter(|entry| entry.is_formal);
        let entry = entry.filter(|entry| entry.type_text.is_some_and(types::opens_with_phrase))?;
        let field = collector.field(item.line.number, entry.type_text, entry.text, item.below);
        for label in entry.labels {
            collector.add(Kind::Keyword, field.clone().labelled(label));
        }
        Some(())
    };
    for item in items(description) {
        // The list may be indented below a sentence that introduces it.
        if add(&item).is_none()
            && item.entry(layout).is_none_or(|entry| entry.text.is_empty() && !entry.is_formal)
        {
            items(item.below).for_each(|inner| _ = add(&inner));
        }
    }
}
