//! Why a Cython source cannot be read.

use ruff_text_size::TextRange;

use super::lexer::File;
use crate::diagnostics::codes::boundary::{NESTING_TOO_DEEP, SYNTAX_ERROR};
use crate::diagnostics::{Code, Diagnostic};

#[derive(Clone, Debug)]
pub(super) struct Fault(pub Box<Diagnostic>);

impl Fault {
    pub(super) fn new(
        code: &'static Code,
        file: &File,
        range: TextRange,
        message: String,
        remedy: &str,
    ) -> Self {
        let remedy = format!("{remedy}, or add the module to `exclude`");
        Self(Box::new(Diagnostic::new(code, &file.path, message, remedy).at(range)))
    }

    pub(super) fn syntax(file: &File, range: TextRange, message: &str) -> Self {
        Self::new(&SYNTAX_ERROR, file, range, message.to_owned(), "mend the syntax")
    }

    pub(super) fn too_deep(file: &File, range: TextRange, what: &str, limit: usize) -> Self {
        let message = format!("{what} nest more than {limit} levels deep");
        Self::new(&NESTING_TOO_DEEP, file, range, message, "flatten them")
    }
}
