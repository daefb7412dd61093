//! What a run has to say: codes, levels, stages and their collector.

pub(crate) mod codes;
mod collector;
mod lines;
mod panic;

use camino::{Utf8Path, Utf8PathBuf};
use ruff_text_size::TextRange;

pub(crate) use codes::Code;
pub(crate) use collector::{Collector, Folded, Levels};
pub(crate) use lines::{Lines, Position};
pub(crate) use panic::{catch_panic, describe_panic, silence_panics};

/// Why the run cannot go on: exit 2. Each line after the first is advice.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Fatal(pub String);

/// Names a character that breaks a parser but that nobody can see, as text pasted from a web page has.
pub(crate) fn invisible_character(c: char) -> Option<String> {
    let name = match c {
        '\t' | '\n' | '\x0c' | ' ' => return None,
        '\0' => "a NUL byte",
        '\u{a0}' | '\u{202f}' => "a no-break space",
        '\u{feff}' => "a stray byte-order mark",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => "an invisible character",
        _ if c.is_whitespace() => "an unusual space",
        _ if c.is_control() => "a control character",
        _ => return None,
    };
    Some(format!("{name} (U+{:04X})", u32::from(c)))
}

/// The candidate that is spelled most like `word`.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.chars().take(64).collect::<String>().to_lowercase();
    let likeness = |candidate: &str| {
        strsim::jaro_winkler(&word, candidate) + strsim::normalized_damerau_levenshtein(&word, candidate)
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Level {
    Info,
    Warning,
    Error,
}

impl Level {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Info => "INFO",
            Self::Warning => "WARNING",
            Self::Error => "ERROR",
        }
    }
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
}

impl Stage {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Discover => "discover",
            Self::Parse => "parse",
            Self::Introspect => "introspect",
            Self::Resolve => "resolve",
            Self::Generate => "generate",
            Self::Merge => "merge",
            Self::Validate => "validate",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub code: &'static Code,
    pub level: Level,
    /// Absolute. The report shortens it.
    pub path: Utf8PathBuf,
    /// Byte offsets into the decoded text of `path`.
    pub range: Option<TextRange>,
    /// The dotted name within the module, such as `Client.send`.
    pub symbol: Option<String>,
    /// This and the remedy start in lower case and have no full stop.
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
