//! What a run has to say: codes, levels, stages and their collector.

pub(crate) mod codes;

use camino::{Utf8Path, Utf8PathBuf};
use ruff_text_size::TextRange;

pub(crate) use codes::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Info,
    Warning,
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Discover,
    Parse,
    Introspect,
    Resolve,
    Generate,
    Merge,
    Validate,
    Write,
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub code: &'static Code,
    pub level: Level,
    pub path: Utf8PathBuf,
    /// Byte offsets into the decoded text of `path`.
    pub range: Option<TextRange>,
    /// The dotted name within the module, such as `Client.send`.
    pub symbol: Option<String>,
    pub message: String,
    pub remedy: String,
    /// Warnings that share a code and a cause are folded into one.
    pub cause: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(
        code: &'static Code,
        path: &Utf8Path,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self {
            code,
            level: code.level,
            path: path.to_owned(),
            range: None,
            symbol: None,
            message: message.into(),
            remedy: remedy.into(),
            cause: None,
        }
    }

    pub(crate) fn at(mut self, range: TextRange) -> Self {
        self.range = Some(range);
        self
    }

    pub(crate) fn symbol(mut self, symbol: impl Into<String>) -> Self {
        self.symbol = Some(symbol.into());
        self
    }

    pub(crate) fn cause(mut self, cause: impl Into<String>) -> Self {
        self.cause = Some(cause.into());
        self
    }
}
