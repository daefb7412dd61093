//! What a merge is given, and what it gives back.

use camino::Utf8Path;

use super::committed::{Committed, Stubs};
use crate::diagnostics::{Code, Diagnostic};
use crate::infer::Knowledge;
use crate::model::Name;
use crate::resolve::Unit;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    pub prune: bool,
    pub overwrite: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a, 'p> {
    pub stub_path: &'a Utf8Path,
    /// `None` when there is no such file.
    pub committed: Option<&'a Committed>,
    /// `None` when the stub has no source.
    pub source: Option<Source<'a, 'p>>,
    pub options: Options,
}

#[derive(Clone, Copy)]
pub(crate) struct Source<'a, 'p> {
    /// The answers that the fresh stub was made from.
    pub knowledge: &'p Knowledge<'p>,
    pub unit: &'p Unit,
    /// The fresh stub, without markers. It is formatted only if some of it is to be written.
    pub draft: &'a str,
    /// The names that other stubs import from this one. Sorted.
    pub wanted: &'a [Name],
    pub stubs: &'a Stubs,
}

pub(crate) enum Action<Text = String> {
    Leave,
    /// The whole new stub.
    Write(Text),
    Delete,
}

pub(crate) struct Outcome<Text = String> {
    pub action: Action<Text>,
    /// What the action mends, declaration by declaration. Empty exactly when the action is `Leave`.
    /// `check` reports these as errors, and `fix` lists those that cost a person's text.
    pub mismatches: Vec<Diagnostic>,
    /// All else. An error among these stops `fix`.
    pub diagnostics: Vec<Diagnostic>,
    pub has_hand_written_text: bool,
}

impl Request<'_, '_> {
    pub(super) fn error(&self, code: &'static Code, message: impl Into<String>, remedy: &str) -> Diagnostic {
        Diagnostic::new(code, self.stub_path, message, remedy)
    }
}

impl<Text> Outcome<Text> {
    pub(crate) fn leave(diagnostics: Vec<Diagnostic>, has_hand_written_text: bool) -> Self {
        Self { action: Action::Leave, mismatches: Vec::new(), diagnostics, has_hand_written_text }
    }

    pub(super) fn act(action: Action<Text>, mismatch: Diagnostic, has_hand_written_text: bool) -> Self {
        Self { action, mismatches: vec![mismatch], diagnostics: Vec::new(), has_hand_written_text }
    }

    pub(super) fn refuse(error: Diagnostic) -> Self {
        Self::leave(vec![error], true)
    }
}
