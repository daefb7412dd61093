//! Decides what a committed stub must become.

use camino::Utf8Path;

use crate::diagnostics::Diagnostic;
use crate::resolve::{Project, Unit};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub prune: bool,
    pub overwrite: bool,
}

pub(crate) struct Request<'a> {
    pub stub_path: &'a Utf8Path,
    /// Decoded, with `\n` line ends. `None` when there is no such file.
    pub committed: Option<&'a str>,
    /// `None` when the stub has no source.
    pub source: Option<Source<'a>>,
    pub options: Options,
}

pub(crate) struct Source<'a> {
    pub project: &'a Project,
    pub unit: &'a Unit,
    /// The fresh stub, without markers.
    pub fresh: &'a str,
}

pub(crate) enum Action {
    Leave,
    /// The whole new text, with `\n` line ends.
    Write(String),
    Delete,
}

pub(crate) struct Outcome {
    pub action: Action,
    /// What the action mends, declaration by declaration. Empty exactly when the action is `Leave`.
    /// `check` reports these as errors.
    pub mismatches: Vec<Diagnostic>,
    /// All else. An error among these stops `fix`.
    pub diagnostics: Vec<Diagnostic>,
    pub has_hand_written_text: bool,
}

/// A new stub: the fresh text between markers.
pub(crate) fn with_markers(fresh: &str) -> String {
    format!("# stubgen: auto-generated begin\n\n{fresh}\n# stubgen: auto-generated end\n")
}

pub(crate) fn merge(request: &Request<'_>) -> Outcome {
    let action = match (&request.source, request.committed) {
        (Some(source), None) => Action::Write(with_markers(source.fresh)),
        _ => Action::Leave,
    };
    Outcome { action, mismatches: Vec::new(), diagnostics: Vec::new(), has_hand_written_text: false }
}
