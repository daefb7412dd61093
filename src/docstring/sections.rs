//! Sections under a heading: Google's `Args:` and NumPy's underlined `Parameters`.

use super::collector::{Collector, Kind};
use super::entries::{self, Layout};
use super::lines::{self, Line};
use super::text::{is_label, is_one_of};
use super::{fields, results};

const LONGEST_TITLE: usize = 24;

const TITLES: &[(Kind, &[&str])] = &[
    (Kind::Parameter, &["Args", "Arguments", "Parameters", "Parameter", "Params", "Other Parameters"]),
    (Kind::Parameter, &["Optional Args", "Optional Arguments", "Optional Parameters"]),
    (Kind::Parameter, &["Positional Arguments", "Required Arguments"]),
    (Kind::Keyword, &["Keyword Args", "Keyword Arguments", "Keyword Parameters", "Kwargs"]),
    (Kind::Attribute, &["Attributes", "Class Attributes", "Instance Attributes"]),
    (Kind::Return, &["Returns", "Return"]),
    (Kind::Yield, &["Yields", "Yield"]),
    (Kind::Receive, &["Receives", "Receive"]),
    (Kind::Raise, &["Raises", "Raise"]),
];

fn kind_of(title: &str) -> Option<Kind> {
    if title.len() > LONGEST_TITLE {
        return None;
    }
    let title = title.trim_matches(['*', ':', ' ']);
    TITLES.iter().find(|(_, titles)| is_one_of(title, titles)).map(|&(kind, _)| kind)
}

/// What stands before and after a colon near the start of a line.
fn split_title(line: &str) -> Option<(&str, &str)> {
    let colon = line.bytes().take(LONGEST_TITLE).position(|byte| byte == b':')?;
    Some((&line[..colon], &line[colon + 1..]))
}

/// Whether a line could be the heading of a section with fields, in either style.
pub(super) fn opens_with_title(line: &str) -> bool {
    line.starts_with(|c: char| c.is_ascii_alphabetic() || c == '*')
        && kind_of(split_title(line).map_or(line, |(title, _)| title)).is_some()
}

fn is_underlined(lines: &[Line<'_>]) -> bool {
    matches!(lines, [title, below, ..] if below.is_underline() && !title.is_code && !title.is_blank())
}

/// The kind of `Returns:` or `Returns: text`, and that text.
fn google_heading<'a>(line: &Line<'a>) -> Option<(Kind, &'a str)> {
    if line.is_code || !line.text.starts_with(|c: char| c.is_ascii_uppercase() || c == '*') {
        return None;
    }
    let (title, text) = split_title(line.text)?;
    // In bold, the colon stands inside or outside the stars. `**kwargs:` is an entry.
    let text = if title.starts_with('*') && !title.ends_with('*') { text.strip_prefix("**")? } else { text };
    Some((kind_of(title)?, text.trim_start())).filter(|_| !text.starts_with(':'))
}

/// Whether a new field or section begins here.
fn opens_part(lines: &[Line<'_>]) -> bool {
    is_underlined(lines)
        || lines.first().is_some_and(|it| fields::opens_field(it) || google_heading(it).is_some())
}

/// Reads the section that opens `lines`, if one does, and counts its lines.
pub(super) fn read<'a>(lines: &[Line<'a>], collector: &mut Collector<'a>) -> Option<usize> {
    if is_underlined(lines) { read_numpy(lines, collector) } else { read_google(lines, collector) }
}

fn read_numpy<'a>(lines: &[Line<'a>], collector: &mut Collector<'a>) -> Option<usize> {
    let [title, _, rest @ ..] = lines else { return None };
    let is_example = is_one_of(title.text, &["Example", "Examples"]);
    let body = lines::take_block(rest, |next| match next[0].indent {
        indent if indent > title.indent + 1 => {
            is_underlined(next) && kind_of(next[0].text).is_some() && !is_example
        }
        _ if is_example => is_underlined(next) || fields::opens_field(&next[0]),
        _ => opens_part(next),
    });
    match kind_of(title.text) {
        Some(kind @ (Kind::Return | Kind::Yield | Kind::Receive)) => {
            results::read_listed(body, kind, collector)
        }
        Some(kind) => entries::read(body, kind, Layout::TypeAfterColon, collector),
        None => lines.iter().take(2 + body.len()).for_each(|line| collector.add_prose(*line)),
    }
    Some(2 + body.len())
}

fn read_google(lines: &[Line<'_>], collector: &mut Collector<'_>) -> Option<usize> {
    let (heading, rest) = lines.split_first()?;
    let (kind, text) = google_heading(heading)?;
    let first = lines::skip_blank(rest).first();
    let below = if !text.is_empty() || first.is_some_and(|line| line.indent > heading.indent) {
        lines::take_block(rest, |next| next[0].indent <= heading.indent || fields::opens_field(&next[0]))
    } else {
        // Entries that are not indented reach to the next blank line.
        let length =
            (0..rest.len()).take_while(|&at| !rest[at].is_blank() && !opens_part(&rest[at..])).count();
        let is_remark = |line: &Line| line.text.strip_suffix(':').is_some_and(is_label);
        lines::take_block(&rest[..length], |next| next[0].indent < heading.indent || is_remark(&next[0]))
    };
    let indent = first.map_or(0, |line| line.indent);
    let inline = Some(Line { text, indent, ..*heading }).filter(|line| !line.is_blank());
    let body: Vec<Line> = inline.into_iter().chain(lines::skip_blank(below).iter().copied()).collect();
    if body.is_empty() {
        return None;
    }
    match kind {
        Kind::Return | Kind::Yield | Kind::Receive => results::read_single(&body, kind, collector),
        _ => entries::read(&body, kind, Layout::TextAfterColon, collector),
    }
    Some(1 + below.len())
}
