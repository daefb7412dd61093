//! A stub's bytes, and the text that the merge is shown of them.
//!
//! The stub of an extension ends in a mark, by which a checkout that has not built it knows that the
//! stub is no orphan. The mark is taken off here and put back here, so nothing else meets it.

use camino::Utf8Path;
use ruff_text_size::{TextLen, TextSize};

use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::UNWRITABLE_STUB;
use crate::files::{self, Style};

const COMPILED_MARK: &str = "# stubgen: compiled\n";

#[derive(Default)]
pub(super) struct StubText {
    pub text: String,
    pub style: Style,
    /// Where the mark stood.
    pub mark: Option<TextSize>,
}

impl StubText {
    pub(super) fn decode(path: &Utf8Path, bytes: &[u8]) -> Result<Self, Box<Diagnostic>> {
        let decoded = files::decode(path, bytes)?;
        let mut text = decoded.text.into_owned();
        let is_whole_line = |&at: &usize| {
            let rest = &text[at + COMPILED_MARK.len() - 1..];
            text[..at].ends_with('\n') && (rest.is_empty() || rest.starts_with('\n'))
        };
        let mark = memchr::memmem::find_iter(text.as_bytes(), COMPILED_MARK.trim_end()).find(is_whole_line);
        if let Some(at) = mark {
            text.replace_range(at..text.len().min(at + COMPILED_MARK.len()), "");
        }
        Ok(Self { mark: mark.and_then(|at| at.try_into().ok()), text, style: decoded.style })
    }

    /// Makes a place in the text a place in the file.
    pub(super) fn relocate(&self, diagnostic: &mut Diagnostic) {
        if let Some(range) =
            diagnostic.range.as_mut().filter(|it| self.mark.is_some_and(|mark| it.start() >= mark))
        {
            *range += COMPILED_MARK.text_len();
        }
    }
}

pub(super) fn encode(
    path: &Utf8Path,
    mut text: String,
    style: Style,
    is_marked: bool,
) -> Result<Vec<u8>, Box<Diagnostic>> {
    if is_marked {
        text.extend([if text.ends_with('\n') { "" } else { "\n" }, COMPILED_MARK]);
    }
    files::encode(text, style).ok_or_else(|| {
        let message = "the encoding that this stub declares cannot hold its new text";
        Box::new(Diagnostic::new(&UNWRITABLE_STUB, path, message, "save it as UTF-8 without a coding line"))
    })
}
