//! Gets past git's conflict marks, where they enclose nothing but generated text.

use ruff_text_size::{TextLen, TextRange, TextSize};

use super::committed::Committed;
use super::directive::Directive;
use super::outline::{Kind, Outline};

/// From `<<<<<<<` through `>>>>>>>`.
struct Conflict {
    range: TextRange,
    first_line: TextRange,
    ours: TextRange,
    theirs: TextRange,
}

fn lines(text: &str) -> impl Iterator<Item = (TextRange, &str)> {
    text.split_inclusive('\n').scan(TextSize::default(), |start, line| {
        let range = TextRange::at(*start, line.text_len());
        *start = range.end();
        Some((range, line))
    })
}

/// The conflicts of a text, or the first mark that is no part of a whole one.
fn find(text: &str) -> Result<Vec<Conflict>, TextRange> {
    let mut found = Vec::new();
    let mut marks: Vec<(u8, TextRange)> = Vec::new();
    for (range, line) in lines(text) {
        let word = line
            .split_whitespace()
            .next()
            .filter(|_| !line.starts_with([' ', '\t']))
            .unwrap_or_default()
            .as_bytes();
        let Some(&mark @ (b'<' | b'|' | b'=' | b'>')) =
            word.first().filter(|&first| word.len() >= 7 && word.iter().all(|it| it == first))
        else {
            continue;
        };
        // On its own, a row of equals signs is more likely a docstring's underline.
        if marks.is_empty() && mark == b'=' {
            continue;
        }
        marks.push((mark, range));
        match marks[..] {
            [(b'<', _)] | [(b'<', _), (b'|' | b'=', _)] | [(b'<', _), (b'|', _), (b'=', _)] => {}
            [(b'<', open), .., (b'=', middle), (b'>', close)] => {
                found.push(Conflict {
                    range: open.cover(close),
                    first_line: open.sub_end(1.into()),
                    ours: TextRange::new(open.end(), marks[1].1.start()),
                    theirs: TextRange::new(middle.end(), close.start()),
                });
                marks.clear();
            }
            _ => return Err(range),
        }
    }
    marks.first().map_or(Ok(found), |(_, range)| Err(*range))
}

/// The text without its conflicts and the place of the first, if it has any; or the first that a person must resolve.
///
/// What is left in their place is stale, and is regenerated like any other generated text. Both
/// sides are kept where that parses, since kept declarations may need the imports of either.
pub(super) fn resolve(text: &str) -> Result<Option<(Committed, TextRange)>, TextRange> {
    let conflicts = find(text)?;
    let Some(first) = conflicts.first().map(|it| it.first_line) else { return Ok(None) };
    let has_directive =
        |range: TextRange| text[range].lines().any(|line| Directive::in_comment(line).is_some());
    if let Some(conflict) = conflicts.iter().find(|it| has_directive(it.range)) {
        return Err(conflict.first_line);
    }
    let mut resolved = None;
    for (has_ours, has_theirs) in [(true, true), (true, false), (false, true)] {
        let sides = |it: &Conflict| [has_ours.then_some(it.ours), has_theirs.then_some(it.theirs)];
        let (candidate, places) = replace(text, conflicts.iter().map(|it| (it.range, sides(it))));
        let candidate = Committed::new(candidate);
        let Some(outline) = candidate.outline(None) else { continue };
        if let Some(index) = first_by_hand(&outline, &places) {
            return Err(conflicts[index].first_line);
        }
        resolved = resolved.or(Some(candidate));
    }
    let resolved = resolved.or_else(|| without_regions(text, &conflicts, &has_directive).map(Committed::new));
    resolved.filter(|it| it.parsed().is_ok()).map(|it| Some((it, first))).ok_or(first)
}

/// Replaces each range by some parts of it. Gives the text, and where the replacements are in it.
fn replace(
    text: &str,
    ranges: impl Iterator<Item = (TextRange, [Option<TextRange>; 2])>,
) -> (String, Vec<TextRange>) {
    let (mut result, mut places, mut cursor) = (String::new(), Vec::new(), TextSize::default());
    for (range, parts) in ranges {
        result.push_str(&text[TextRange::new(cursor, range.start())]);
        let start = result.text_len();
        result.extend(parts.into_iter().flatten().map(|part| &text[part]));
        places.push(TextRange::new(start, result.text_len()));
        cursor = range.end();
    }
    (result + &text[cursor.to_usize()..], places)
}

/// The first place that is outside every pair of markers, or that touches hand-written text.
fn first_by_hand(outline: &Outline<'_>, places: &[TextRange]) -> Option<usize> {
    let mut is_generated = vec![false; places.len()];
    let within = |range: TextRange| {
        places.partition_point(|it| it.end() <= range.start())
            ..places.partition_point(|it| it.start() < range.end())
    };
    // Items come outermost first, so the innermost has the last word.
    let mut spans: Vec<(TextRange, bool)> = Vec::new();
    for item in outline.items() {
        match (item.kind, item.pair) {
            (Kind::End, Some(begin)) => spans.push((outline[begin].range.cover(item.range), true)),
            _ if item.is_hand_written() => spans.push((item.lead.cover(item.range), false)),
            _ => {}
        }
    }
    spans.sort_by_key(|(range, _)| range.start());
    for (range, is_region) in spans {
        for index in within(range) {
            is_generated[index] = is_region && range.contains_range(places[index]);
        }
    }
    is_generated.iter().position(|it| !it)
}

/// When no side parses: empties each pair of markers that has a conflict, if it has no directive.
fn without_regions(
    text: &str,
    conflicts: &[Conflict],
    has_directive: &dyn Fn(TextRange) -> bool,
) -> Option<String> {
    let mut regions = Vec::new();
    let (mut begin, mut rest) = (None, conflicts);
    for (range, line) in lines(text) {
        match (Directive::on_line(line), begin) {
            (Some(Directive::Begin), _) => begin = Some(range.end()),
            (Some(Directive::End), Some(start)) => {
                let region = TextRange::new(start, range.start());
                let count = rest.iter().take_while(|it| region.contains_range(it.range)).count();
                if count > 0 && !has_directive(region) {
                    regions.push((region, [None; 2]));
                    rest = &rest[count..];
                }
                begin = None;
            }
            _ => {}
        }
    }
    rest.is_empty().then(|| replace(text, regions.into_iter()).0)
}
