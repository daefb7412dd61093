//! The Python text that stands for a Cython module, and the way back from it to the real files.

use camino::{Utf8Path, Utf8PathBuf};
use ruff_text_size::{TextRange, TextSize};

use super::lexer::File;
use super::tokens::Tokens;
use crate::diagnostics::Diagnostic;

/// Where each range in a Cython module's model really lies.
#[derive(Clone, Debug, Default)]
pub(crate) struct SourceMap {
    paths: Vec<Utf8PathBuf>,
    /// In the order of the translated text.
    copies: Vec<Copy>,
}

/// Text that was copied. What was written after it is taken to lie at its end.
#[derive(Clone, Debug)]
struct Copy {
    at: TextSize,
    file: u32,
    source: TextRange,
}

impl SourceMap {
    fn copy_at(&self, offset: TextSize) -> Option<(&Copy, TextSize)> {
        let copy = self.copies[..self.copies.partition_point(|it| it.at <= offset)].last()?;
        Some((copy, copy.source.start() + (offset - copy.at).min(copy.source.len())))
    }

    pub(crate) fn locate(&self, range: TextRange) -> Option<(&Utf8Path, TextRange)> {
        let (first, start) = self.copy_at(range.start())?;
        let end = match self.copy_at(range.end().checked_sub(TextSize::new(1)).unwrap_or_default()) {
            Some((last, end)) if last.file == first.file && end >= start && !range.is_empty() => {
                (end + TextSize::new(1)).min(last.source.end())
            }
            _ => start,
        };
        Some((&self.paths[first.file as usize], TextRange::new(start, end)))
    }

    /// Points a diagnostic about the module at the real file and place.
    pub(crate) fn relocate(&self, diagnostic: &mut Diagnostic) {
        if let Some(range) = diagnostic.range.take()
            && let Some((path, range)) = self.locate(range)
        {
            (diagnostic.path, diagnostic.range) = (path.to_owned(), Some(range));
        }
    }
}

#[derive(Default)]
pub(super) struct Output {
    pub text: String,
    pub map: SourceMap,
    pub depth: usize,
}

impl Output {
    pub(super) fn write(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Begins a line that stands for these tokens.
    pub(super) fn line(&mut self, place: Tokens<'_>) {
        self.bare_line();
        self.copy_range(place.file, TextRange::empty(place.range().start()));
    }

    pub(super) fn bare_line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', self.depth));
    }

    pub(super) fn copy(&mut self, tokens: Tokens<'_>) {
        if !tokens.is_empty() {
            self.copy_range(tokens.file, tokens.range());
        }
    }

    /// Copies comments, if they may hold a type.
    pub(super) fn comments(&mut self, file: &File, gap: TextRange) {
        let text = &file.text[gap];
        if text.contains(':') && !text.trim_start().starts_with('\\') {
            self.copy_range(file, gap);
        }
    }

    pub(super) fn copy_range(&mut self, file: &File, source: TextRange) {
        let SourceMap { paths, copies } = &mut self.map;
        if paths.last().is_none_or(|last| last.as_str() != file.path.as_str()) {
            paths.push(file.path.clone());
        }
        let at = TextSize::try_from(self.text.len()).unwrap_or(TextSize::new(u32::MAX));
        copies.pop_if(|last| last.at == at);
        copies.push(Copy { at, file: u32::try_from(paths.len() - 1).unwrap_or(0), source });
        self.text.push_str(&file.text[source]);
    }
}
