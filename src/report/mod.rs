//! What a run found, in each output format.
//!
//! Invariant: text from a user's files is only ever shown, never obeyed, by a terminal or a CI runner.

mod abridged;
mod coverage;
mod diff;
mod github;
mod json;
mod located;
mod progress;
mod summary;
mod text;

use std::io::{self, Write};

use camino::Utf8Path;

use crate::diagnostics::Level;
use crate::plan::{JudgedStub, Status, Uncompared};

pub(crate) use coverage::CoverageReport;
use github::is_github_actions;
pub(crate) use github::shielded;
pub(crate) use located::{Located, locate};
pub(crate) use progress::with_progress;
pub(crate) use summary::counted;
pub(crate) use text::{printable, write_diagnostics};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Source snippets, remedies and diffs
    Full,
    /// One line for each diagnostic
    Concise,
    /// One JSON document
    Json,
    /// Annotations, the full report and a job summary for GitHub Actions
    Github,
}

impl Format {
    pub(crate) fn chosen(flag: Option<Self>) -> Self {
        flag.unwrap_or(if is_github_actions() { Self::Github } else { Self::Full })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verbosity {
    /// Only errors and the summary.
    Quiet,
    Normal,
    Verbose,
}

/// What became of the plan.
pub(crate) enum Outcome {
    Checked,
    /// `fix` met errors, and wrote nothing.
    Blocked,
    Written,
    Exported {
        folder: String,
        count: usize,
    },
}

pub(crate) struct Report<'a> {
    pub outcome: Outcome,
    pub is_ok: bool,
    /// In order of file and place.
    pub diagnostics: Vec<Located>,
    /// What a person had written, and `fix` has deleted.
    pub deleted: Vec<Located>,
    pub stubs: &'a [JudgedStub],
    /// Some errors are not `fix`'s to mend.
    pub needs_a_person: bool,
    /// The command that would make the changes.
    pub fix_command: String,
    pub verbosity: Verbosity,
    pub cwd: &'a Utf8Path,
}

impl Report<'_> {
    pub(crate) fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Json => json::write(self, out),
            Format::Github => github::write(self, out),
            Format::Full | Format::Concise if is_github_actions() => {
                out.write_all(shielded(&text::render(self, format)).as_bytes())
            }
            Format::Full | Format::Concise => text::write(self, format, out),
        }
    }

    /// `-q` hides warnings, though the summary still counts them.
    fn shows(&self, level: Level) -> bool {
        level == Level::Error || self.verbosity != Verbosity::Quiet
    }

    fn count(&self, level: Level) -> usize {
        self.diagnostics.iter().filter(|located| located.diagnostic.level == level).count()
    }

    fn files_with_errors(&self) -> usize {
        let has_error =
            |file: &&[Located]| file.iter().any(|located| located.diagnostic.level == Level::Error);
        self.diagnostics.chunk_by(|a, b| a.file == b.file).filter(has_error).count()
    }

    fn changed(&self) -> impl Iterator<Item = &JudgedStub> {
        self.stubs.iter().filter(|stub| stub.change.is_some())
    }

    fn uncompared(&self) -> impl Iterator<Item = Uncompared> {
        self.stubs.iter().filter_map(|stub| stub.uncompared)
    }

    fn was_written(&self) -> bool {
        matches!(self.outcome, Outcome::Written)
    }

    fn count_written(&self, status: Status) -> usize {
        self.changed().filter(|stub| self.was_written() && stub.status == status).count()
    }
}
