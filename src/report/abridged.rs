//! Many warnings in few lines, so that a run which passes fits a screen.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::text::render_diagnostic;
use super::{Format, Located, Report, Verbosity};
use crate::diagnostics::Level;

/// With its snippet and remedy, a warning takes about eight lines.
const MAX_IN_FULL: usize = 2;
const MAX_PER_CODE: usize = 3;
/// What a terminal of 24 lines has left beside the command and the summary.
const MAX_LINES: usize = 18;

pub(super) fn applies(report: &Report<'_>) -> bool {
    report.verbosity == Verbosity::Normal && report.count(Level::Warning) > MAX_IN_FULL
}

/// The first few warnings of each code on a line each, and a count of the rest.
pub(super) fn write(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    let mut by_code: BTreeMap<&str, Vec<&Located>> = BTreeMap::new();
    for located in report.diagnostics.iter().filter(|located| located.diagnostic.level == Level::Warning) {
        by_code.entry(located.diagnostic.code.name).or_default().push(located);
    }
    // The count of the rest takes a line too.
    let lines = |shown: usize| by_code.values().map(|all| all.len().min(shown + 1)).sum::<usize>();
    let share = (1..=MAX_PER_CODE).rev().find(|&shown| lines(shown) <= MAX_LINES).unwrap_or(1);
    for (code, all) in &by_code {
        let shown = if all.len() > share + 1 { share } else { all.len() };
        for located in &all[..shown] {
            out.write_all(render_diagnostic(located, Format::Concise).as_bytes())?;
        }
        if shown < all.len() {
            writeln!(out, "... and {} more of `{code}`", all.len() - shown)?;
        }
    }
    writeln!(out, "`-v` shows every warning, with its remedy.\n")
}
