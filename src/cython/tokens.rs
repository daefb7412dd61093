//! A run of tokens, and ways to take it apart. No index is out of range: past the end there is nothing.

use std::ops::Range;
use std::sync::Arc;

use ruff_python_stdlib::keyword::is_keyword;
use ruff_text_size::{TextRange, TextSize};

use super::fault::Fault;
use super::lexer::{File, Kind, Token};

#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub file: &'a Arc<File>,
    start: usize,
    end: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(file: &'a Arc<File>, indices: Range<usize>) -> Self {
        Self { file, start: indices.start, end: indices.end }
    }

    /// Its place among the file's tokens.
    pub(super) fn indices(self) -> Range<usize> {
        self.start..self.end
    }

    pub(super) fn len(self) -> usize {
        self.end - self.start
    }

    pub(super) fn is_empty(self) -> bool {
        self.start == self.end
    }

    fn get(self, index: usize) -> Option<&'a Token> {
        (index < self.len()).then(|| &self.file.tokens[self.start + index])
    }

    pub(super) fn text(self, index: usize) -> &'a str {
        self.get(index).map_or("", |token| &self.file.text[token.range])
    }

    pub(super) fn is(self, index: usize, text: &str) -> bool {
        self.text(index) == text
    }

    pub(super) fn has_kind(self, index: usize, kind: Kind) -> bool {
        self.kind(index) == Some(kind)
    }

    pub(super) fn kind(self, index: usize) -> Option<Kind> {
        self.get(index).map(|token| token.kind)
    }

    /// A name that is no keyword of Python's.
    pub(super) fn is_identifier(self, index: usize) -> bool {
        self.has_kind(index, Kind::Name) && !is_keyword(self.text(index))
    }

    pub(super) fn slice(self, start: usize, end: usize) -> Self {
        let end = end.min(self.len());
        Self { file: self.file, start: self.start + start.min(end), end: self.start + end }
    }

    pub(super) fn from(self, start: usize) -> Self {
        self.slice(start, usize::MAX)
    }

    pub(super) fn before(self, end: usize) -> Self {
        self.slice(0, end)
    }

    pub(super) fn one(self, index: usize) -> Self {
        self.slice(index, index + 1)
    }

    /// The index after a token or, for an opening bracket, after its partner.
    pub(super) fn after(self, index: usize) -> usize {
        index + 1 + self.get(index).map_or(0, |token| token.span as usize)
    }

    /// What stands between the bracket at `index` and its partner.
    pub(super) fn inside(self, index: usize) -> Self {
        self.slice(index + 1, self.after(index) - 1)
    }

    /// The indices that lie outside all brackets, and in no lambda's parameters.
    pub(super) fn outer(self) -> impl Iterator<Item = usize> {
        let mut lambdas = 0usize;
        let all = std::iter::successors(Some(0), move |&index| Some(self.after(index)));
        all.take_while(move |&index| index < self.len()).filter(move |&index| {
            let was_outside = lambdas == 0;
            match self.text(index) {
                "lambda" => lambdas += 1,
                ":" => lambdas = lambdas.saturating_sub(1),
                _ => {}
            }
            was_outside
        })
    }

    pub(super) fn find(self, text: &str) -> Option<usize> {
        self.outer().find(|&index| self.is(index, text))
    }

    pub(super) fn split_once(self, separator: &str) -> (Self, Option<Self>) {
        self.find(separator).map_or((self, None), |at| (self.before(at), Some(self.from(at + 1))))
    }

    /// The parts between separators. A separator at the end begins no part.
    pub(super) fn split(self, separator: &'static str) -> impl Iterator<Item = Self> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let part;
            (part, rest) = rest.filter(|it| !it.is_empty())?.split_once(separator);
            Some(part)
        })
    }

    /// The length of the `a.b.c` at the start.
    pub(super) fn dotted_length(self) -> usize {
        let mut length = usize::from(self.is_identifier(0));
        while length > 0 && self.is(length, ".") && self.has_kind(length + 1, Kind::Name) {
            length += 2;
        }
        length
    }

    /// Its text without white space.
    pub(super) fn joined(self) -> String {
        (0..self.len()).map(|index| self.text(index)).collect()
    }

    /// What a string literal at `index` holds, escapes and all.
    pub(super) fn string(self, index: usize) -> Option<&'a str> {
        let quoted = self.text(index).trim_start_matches(char::is_alphabetic);
        self.has_kind(index, Kind::Text).then(|| quoted.trim_matches(['"', '\'']))
    }

    /// An empty run lies at the token before it.
    pub(super) fn range(self) -> TextRange {
        let range = |index: usize| self.file.tokens.get(index).map(|it| it.range).unwrap_or_default();
        let last = range(self.end.saturating_sub(1));
        if self.is_empty() { TextRange::empty(last.end()) } else { range(self.start).cover(last) }
    }

    /// The white space and comments between it and the file's next token.
    pub(super) fn gap(self) -> TextRange {
        let next = self.file.tokens.get(self.end);
        TextRange::new(self.range().end(), next.map_or(TextSize::of(&self.file.text), |it| it.range.start()))
    }

    /// A fault at its first token.
    pub(super) fn fault(self, message: &str) -> Fault {
        Fault::syntax(self.file, self.before(1).range(), message)
    }
}
