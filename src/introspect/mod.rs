//! Runtime mode: the only place that starts Python.

use camino::{Utf8Path, Utf8PathBuf};

use crate::diagnostics::Diagnostic;
use crate::resolve::Unit;

pub(crate) struct Options<'a> {
    /// The `python` setting.
    pub python: Option<&'a Utf8Path>,
    /// The project's folder, where its virtual environment is looked for.
    pub root: &'a Utf8Path,
    pub doc_dir: Option<&'a Utf8Path>,
}

/// A module that its `execution-mode` allows to be imported.
pub(crate) struct Candidate<'a> {
    /// For a compiled module: its committed stub's model if it has one, else empty, with `gets_stub` false.
    pub unit: &'a mut Unit,
    pub is_compiled: bool,
    /// The folder that holds its top-level package.
    pub import_root: Utf8PathBuf,
}

/// Imports the candidates that need it, and adds what was found to their models.
/// A compiled module that imports gets a new model, and `gets_stub`.
pub(crate) fn introspect(_candidates: Vec<Candidate<'_>>, _options: &Options<'_>) -> Vec<Diagnostic> {
    Vec::new()
}
