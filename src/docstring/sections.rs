//! Sections under a heading: Google's `Args:` and NumPy's underlined `Parameters`.

use super::collector::{Collector, Kind};
use super::entries::{self, Layout};
use super::lines::{self, Line};
use super::text::{is_label, is_one_of};
use super::{fields, results};

const LONGEST_TITLE: usize = 24;

fn kind_of(title: &str) -> Option<Kind> {
    if title.len() > LONGEST_TITLE {
        return None;
    }
    Some(match title.trim_matches(['*', ':', ' ']).to_ascii_lowercase().as_str() {
        "args"
        | "arguments"
        | "parameters"
        | "parameter"
        | "params"
        | "other parameters"
        | "optional parameters"
        | "optional arguments"
        | "optional args"
        | "required arguments"
        | "positional arguments" => Kind::Parameter,
        "keyword args" | "keyword arguments" | "keyword parameters" | "kwargs" => Kind::Keyword,
        "attributes" | "class attributes" | "instance attributes" => Kind::Attribute,
        "returns" | "return" => Kind::Return,
        "yields" | "yield" => Kind::Yield,
        "raises" | "raise" => Kind::Raise,
        _ => return None,
    })
}

fn is_underlined(lines: &[Line<'_>]) -> bool {
    matches!(lines, [title, below, ..] if below.is_underline() && !title.is_code && !title.is_blank())
}

/// The kind of `Returns:` or `Returns: text`, and that text.
fn google_heading<'a>(line: &Line<'a>) -> Option<(Kind, &'a str)> {
    if line.is_code || !line.text.starts_with(|c: char| c.is_ascii_uppercase() || c == '*') {
        return None;
    }
    let colon = line.text.bytes().take(LONGEST_TITLE).position(|byte| byte == b':')?;
    let (title, text) = (&line.text[..colon], &line.text[colon + 1..]);
    let text = if title.starts_with('*') { text.strip_prefix("**")? } else { text };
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
        Some(kind @ (Kind::Return | Kind::Yield)) => results::read_listed(body, kind, collector),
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
        Kind::Return | Kind::Yield => results::read_described(&body, kind, collector),
        _ => entries::read(&body, kind, Layout::TextAfterColon, collector),
    }
    Some(1 + below.len())
}
