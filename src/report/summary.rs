//! The lines that end a report: what was found, what was done, and what to do next.

use super::{Outcome, Report};
use crate::diagnostics::Level;
use crate::plan::{Status, Uncompared};

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(super) fn verb(status: Status) -> &'static str {
    match status {
        Status::Missing => "Created",
        Status::Orphaned => "Removed",
        Status::Stale | Status::Current => "Updated",
    }
}

/// A line for each reason.
fn not_compared(report: &Report<'_>) -> Vec<String> {
    let mut all: Vec<_> = report.uncompared().collect();
    all.sort_unstable();
    let line = |same: &[Uncompared]| {
        let why = match same[0] {
            Uncompared::NoSource => "no source was found",
            Uncompared::NotBuilt => "the extension is not built",
            Uncompared::NotRead => "the source is compiled; see `execution-mode` and `cython`",
            Uncompared::Ignored => "`# stubgen: ignore` says so",
        };
        format!(
            "{} {} not compared: {why}.",
            counted(same.len(), "stub"),
            if same.len() == 1 { "was" } else { "were" }
        )
    };
    all.chunk_by(|a, b| a == b).map(line).collect()
}

pub(super) fn summary(report: &Report<'_>) -> Vec<String> {
    let (errors, warnings) = (report.count(Level::Error), report.count(Level::Warning));
    let changes = report.changed().count();
    let uncompared = report.uncompared().count();
    let current = report.stubs.len() - changes - uncompared;
    let mut lines = Vec::new();
    match &report.outcome {
        Outcome::Exported { folder, count } => {
            lines.push(format!("Exported {} to {folder}.", counted(*count, "stub")))
        }
        Outcome::Written if changes > 0 => {
            let [created, updated, removed] =
                [Status::Missing, Status::Stale, Status::Orphaned].map(|status| report.count_written(status));
            let parts =
                [(created, "created"), (updated, "updated"), (removed, "removed"), (current, "unchanged")];
            let parts: Vec<_> = parts
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, what)| format!("{count} {what}"))
                .collect();
            lines.push(format!("Fixed {}: {}.", counted(changes, "stub"), parts.join(", ")));
        }
        _ if errors > 0 => {}
        _ => lines.extend(match current {
            0 if uncompared > 0 => None,
            0 => Some("No stub was due.".to_owned()),
            1 => Some("1 stub is up to date.".to_owned()),
            count => Some(format!("{count} stubs are up to date.")),
        }),
    }
    lines.extend(not_compared(report));
    let (found, warnings_found) = (counted(errors, "error"), counted(warnings, "warning"));
    let files = counted(report.files_with_errors(), "file");
    match (errors, warnings) {
        (0, 0) => {}
        (0, _) => lines.push(format!("Found {warnings_found}.")),
        (_, 0) => lines.push(format!("Found {found} in {files}.")),
        _ => lines.push(format!("Found {found} in {files}, and {warnings_found}.")),
    }
    let (command, stubs) = (&report.fix_command, counted(changes, "stub"));
    lines.extend(match report.outcome {
        Outcome::Checked if changes > 0 && report.needs_a_person => {
            Some(format!("Mend those that need your hand, then run {command} to fix {stubs}."))
        }
        Outcome::Checked if changes > 0 => Some(format!("Run {command} to fix {stubs}.")),
        Outcome::Blocked if changes == 0 => Some("Nothing was written.".to_owned()),
        Outcome::Blocked => {
            Some(format!("Nothing was written. Mend those that need your hand, then run {command} again."))
        }
        Outcome::Written if !report.is_ok && errors == 0 => {
            Some("Review the changes, and stage them with `git add`.".to_owned())
        }
        _ => None,
    });
    lines
}
