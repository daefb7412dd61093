//! The `full` and `concise` formats. They are always styled; the stream strips what it must not show.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Origin, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use rayon::prelude::*;

use super::diff::diff;
use super::summary::{counted, summary, verb};
use super::{Format, Located, Outcome, Report, Verbosity, abridged};
use crate::diagnostics::Level;
use crate::paths;
use crate::plan::{JudgedStub, Status};

/// Without `-v`. A new stub's diff is all of it, so less of that is shown.
const MAX_DIFF_LINES: usize = 200;
const MAX_WHOLE_FILE_DIFF_LINES: usize = 20;
const BOLD: Style = Style::new().bold();

/// `text` as one line that cannot move the cursor or reorder what is shown.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

fn printable_lines(text: &str) -> String {
    text.lines().map(printable).collect::<Vec<_>>().join("\n")
}

pub(super) fn render(report: &Report<'_>, format: Format) -> String {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    _ = write(report, format, &mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}

pub(super) fn write(report: &Report<'_>, format: Format, out: &mut dyn Write) -> io::Result<()> {
    let is_quiet = report.verbosity == Verbosity::Quiet;
    // First, so that a long list does not push the warnings off the screen.
    for stub in report.changed().filter(|_| report.was_written() && !is_quiet) {
        let file = paths::shown(&stub.path, report.cwd);
        writeln!(out, "{BOLD}{}{BOLD:#} {}", verb(stub.status), printable(&file))?;
    }
    let is_abridged = format == Format::Full && abridged::applies(report);
    if is_abridged {
        abridged::write(report, out)?;
    }
    let mut files: BTreeMap<&str, (Vec<&Located>, Option<&JudgedStub>)> = BTreeMap::new();
    for located in &report.diagnostics {
        let level = located.diagnostic.level;
        if report.shows(level) && !(is_abridged && level == Level::Warning) {
            files.entry(located.diagnostic.path.as_str()).or_default().0.push(located);
        }
    }
    if format == Format::Full && !is_quiet && matches!(report.outcome, Outcome::Checked | Outcome::Blocked) {
        for stub in report.changed() {
            files.entry(stub.path.as_str()).or_default().1 = Some(stub);
        }
    }
    let render_file = |(_, (diagnostics, stub)): (_, (Vec<&Located>, Option<&JudgedStub>))| {
        let mut text: String = diagnostics.iter().map(|located| render_diagnostic(located, format)).collect();
        text.extend(stub.map(|stub| render_diff(stub, report)));
        text
    };
    for text in files.into_par_iter().map(render_file).collect::<Vec<_>>() {
        out.write_all(text.as_bytes())?;
    }
    for Located { file, diagnostic, .. } in &report.deleted {
        writeln!(out, "{BOLD}Deleted{BOLD:#} from {}: {}", printable(file), printable(&diagnostic.message))?;
    }
    summary(report).iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

/// For commands whose stdout is not a report.
pub(crate) fn write_diagnostics(diagnostics: &[Located], out: &mut dyn Write) -> io::Result<()> {
    let text: String = diagnostics.iter().map(|located| render_diagnostic(located, Format::Full)).collect();
    out.write_all(super::shielded(&text).as_bytes())
}

pub(super) fn render_diagnostic(located: &Located, format: Format) -> String {
    let diagnostic = &located.diagnostic;
    let (level, colour) = match diagnostic.level {
        Level::Error => (annotate_snippets::Level::ERROR, AnsiColor::BrightRed),
        Level::Warning => (annotate_snippets::Level::WARNING, AnsiColor::Yellow),
        Level::Info => (annotate_snippets::Level::INFO, AnsiColor::BrightBlue),
    };
    let (name, code, headline) = (diagnostic.level.name(), diagnostic.code.name, located.headline());
    if format == Format::Concise {
        let (place, style) = (located.place(), colour.on_default().bold());
        return format!(
            "{BOLD}{}{BOLD:#}: {style}{name}[{code}]{style:#} {}\n",
            printable(&place),
            printable(&headline)
        );
    }
    let mut group =
        Group::with_title(level.with_name(name).primary_title(printable_lines(&headline)).id(code));
    group = match (&located.snippet, located.span) {
        (Some((line, range)), Some((start, _))) if !line.is_empty() => group.element(
            Snippet::source(line)
                .path(printable(&located.file))
                .line_start(start.line)
                .annotation(AnnotationKind::Primary.span(range.clone())),
        ),
        _ => group.element(Origin::path(printable(&located.place()).into_owned())),
    };
    if !diagnostic.remedy.is_empty() {
        group = group.element(annotate_snippets::Level::HELP.message(printable_lines(&diagnostic.remedy)));
    }
    format!("{}\n\n", Renderer::styled().render(&[group]))
}

fn render_diff(stub: &JudgedStub, report: &Report<'_>) -> String {
    let diff = diff(stub, report.cwd).unwrap_or_default();
    let limit = match stub.status {
        _ if report.verbosity == Verbosity::Verbose => usize::MAX,
        Status::Stale => MAX_DIFF_LINES,
        _ => MAX_WHOLE_FILE_DIFF_LINES,
    };
    let (mut text, mut lines) = (String::new(), diff.lines());
    for (index, line) in lines.by_ref().take(limit).enumerate() {
        let style = match line.bytes().next() {
            _ if index < 2 => BOLD,
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        _ = writeln!(text, "{style}{}{style:#}", printable(line));
    }
    match lines.count() {
        0 => text + "\n",
        count => format!("{text}... and {}, which `-v` shows\n\n", counted(count, "more line")),
    }
}
