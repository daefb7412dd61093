//! Blank lines, indentation and wrapping for spliced text, as ruff's formatter has them in stubs.

use ruff_python_ast::Stmt;

use super::directive::ignored_codes;
use super::outline::{ItemId, Kind, Outline};
use crate::config::ModuleSettings;

const STANDARD_INDENT: &str = "    ";

/// What decides the blank lines around an item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    pub kind: Kind,
    /// Its body is `...` alone.
    pub is_bare: bool,
    pub is_decorated: bool,
    pub has_lead: bool,
    /// The definition that it is, or that its last line belongs to.
    pub ends_in: Option<Kind>,
}

impl Shape {
    pub(super) fn plain(kind: Kind) -> Self {
        Self { kind, is_bare: false, is_decorated: false, has_lead: false, ends_in: None }
    }

    pub(super) fn of(outline: &Outline<'_>, id: ItemId) -> Self {
        let item = &outline[id];
        let body = item.function().map(|it| &it.body).or(item.class().map(|it| &it.body));
        let last = item.arms.last().and_then(|&arm| outline[arm].items.last());
        Self {
            kind: item.kind,
            is_bare: body
                .is_some_and(|it| matches!(&it[..], [Stmt::Expr(it)] if it.value.is_ellipsis_literal_expr())),
            is_decorated: !item.decorators().is_empty(),
            has_lead: !item.lead.is_empty(),
            ends_in: match item.kind {
                Kind::Function | Kind::Class => Some(item.kind),
                _ => last.and_then(|&last| Self::of(outline, last).ends_in),
            },
        }
    }
}

/// The blank lines that the formatter insists on between two items, if it does.
pub(super) fn required_gap(above: Shape, below: Shape, is_top_level: bool) -> Option<usize> {
    let is_definition = matches!(below.kind, Kind::Function | Kind::Class);
    let is_plain_class = |it: Shape| it.kind == Kind::Class && it.is_bare && !it.is_decorated;
    match (above.kind, below.kind) {
        (Kind::Begin, _) | (_, Kind::End) if is_top_level => Some(1),
        (Kind::Begin | Kind::End | Kind::Comment, _) | (Kind::Import, Kind::Import) => None,
        (Kind::Import | Kind::Docstring, _) if is_top_level || !is_definition => Some(1),
        _ if !is_definition && above.ends_in.is_none() => None,
        (Kind::Function, Kind::Function) if above.is_bare && !below.has_lead => Some(0),
        _ if is_plain_class(above) && is_plain_class(below) && !below.has_lead => Some(0),
        _ if is_top_level => Some(1),
        _ if is_plain_class(above) && !is_definition => None,
        _ => (above.ends_in == Some(Kind::Class)).then_some(1),
    }
}

/// Moves fresh lines from their indentation to another, with `unit` for each level below it.
pub(super) fn reindent(text: &str, from: &str, to: &str, unit: &str) -> String {
    let line = |line: &str| {
        let Some(mut rest) = line.strip_prefix(from).filter(|_| !line.is_empty()) else {
            return line.to_owned();
        };
        let mut moved = to.to_owned();
        while let Some(deeper) = rest.strip_prefix(STANDARD_INDENT) {
            moved.push_str(unit);
            rest = deeper;
        }
        moved + rest
    };
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// Wraps an edited statement anew, but only if the formatter had the last word on it before.
pub(super) fn rewrap(before: &str, after: String, settings: &ModuleSettings) -> String {
    let fits = !after.contains('\n') && after.chars().count() <= usize::from(settings.line_length);
    if fits || wrapped(before, settings).as_deref() != Some(before) {
        return after;
    }
    // A `type: ignore` works only on the line that a checker reports.
    let ignored_line = |text: &str| text.lines().position(|line| ignored_codes(line).is_some());
    wrapped(&after, settings).filter(|it| ignored_line(it) == ignored_line(&after)).unwrap_or(after)
}

/// Formats one statement at its own indentation.
pub(super) fn wrapped(statement: &str, settings: &ModuleSettings) -> Option<String> {
    let depth = (statement.len() - statement.trim_start_matches(' ').len()) / STANDARD_INDENT.len();
    let headers: String = (0..depth).map(|level| STANDARD_INDENT.repeat(level) + "if _:\n").collect();
    let formatted = crate::generate::format(&format!("{headers}{statement}\n"), settings)?;
    Some(formatted.strip_prefix(&headers)?.trim_end().to_owned())
}
