//! Splits a Cython file into logical lines of tokens. Ruff's lexer is private, and refuses C's literals.
//!
//! Invariant: the brackets of every line are paired, and nest no deeper than Python's may.

use std::ops::Range;

use camino::Utf8PathBuf;
use ruff_text_size::{TextRange, TextSize};

use super::fault::Fault;
use crate::limits::CYTHON_BRACKETS;

pub(super) struct File {
    pub path: Utf8PathBuf,
    pub text: String,
    pub tokens: Vec<Token>,
    pub lines: Vec<Line>,
    /// A `.py` file, in which `cdef` and `include` are names like any other.
    pub is_python: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub range: TextRange,
    /// For an opening bracket, how many tokens later its partner stands.
    pub span: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Text,
    Open,
    Close,
    Symbol,
}

pub(super) struct Line {
    pub indent: usize,
    pub tokens: Range<usize>,
}

impl File {
    /// `text` has `\n` line ends.
    pub(super) fn new(path: Utf8PathBuf, text: String) -> Result<Self, Fault> {
        let is_python = path.extension() == Some("py");
        let mut file = Self { path, text, tokens: Vec::new(), lines: Vec::new(), is_python };
        let (mut tokens, mut lines) = (Vec::with_capacity(file.text.len() / 8), Vec::new());
        Lexer { file: &file, bytes: file.text.as_bytes() }.run(&mut tokens, &mut lines)?;
        (file.tokens, file.lines) = (tokens, lines);
        Ok(file)
    }

    /// The comments and blank lines before any code.
    pub(super) fn preamble(&self) -> TextRange {
        TextRange::up_to(self.tokens.first().map_or(TextSize::of(&self.text), |it| it.range.start()))
    }
}

fn range(start: usize, end: usize) -> TextRange {
    let size = |offset| TextSize::try_from(offset).unwrap_or(TextSize::new(u32::MAX));
    TextRange::new(size(start), size(end))
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn is_string_prefix(word: &[u8]) -> bool {
    word.len() <= 2 && word.iter().all(|byte| b"bcfrtu".contains(&byte.to_ascii_lowercase()))
}

struct Lexer<'a> {
    file: &'a File,
    bytes: &'a [u8],
}

impl Lexer<'_> {
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    fn fault(&self, at: usize, message: &str) -> Fault {
        Fault::syntax(self.file, range(at, at + 1), message)
    }

    fn run(&self, tokens: &mut Vec<Token>, lines: &mut Vec<Line>) -> Result<(), Fault> {
        let (mut at, mut indent, mut first) = (0, 0, 0);
        let mut open: Vec<usize> = Vec::new();
        while let Some(&byte) = self.bytes.get(at) {
            let start = at;
            at += 1;
            let kind = match byte {
                b' ' | b'\t' | b'\x0c' => {
                    if first == tokens.len() {
                        indent = match byte {
                            b' ' => indent + 1,
                            b'\t' => indent / 8 * 8 + 8,
                            _ => 0,
                        };
                    }
                    continue;
                }
                b'\n' => {
                    if open.is_empty() {
                        lines.extend(
                            (first < tokens.len()).then_some(Line { indent, tokens: first..tokens.len() }),
                        );
                        (first, indent) = (tokens.len(), 0);
                    }
                    continue;
                }
                b'#' => {
                    at = self.line_end(at);
                    continue;
                }
                b'\\' if self.byte(at) == b'\n' => {
                    at += 1;
                    continue;
                }
                b'"' | b'\'' => {
                    at = self.string_end(start, start, 0)?;
                    Kind::Text
                }
                b'(' | b'[' | b'{' => {
                    open.push(tokens.len());
                    if open.len() > CYTHON_BRACKETS {
                        return Err(Fault::too_deep(
                            self.file,
                            range(start, at),
                            "brackets",
                            CYTHON_BRACKETS,
                        ));
                    }
                    Kind::Open
                }
                b')' | b']' | b'}' => {
                    let is_partner = |&index: &usize| {
                        let opener = self.byte(tokens[index].range.start().into());
                        matches!((opener, byte), (b'(', b')') | (b'[', b']') | (b'{', b'}'))
                    };
                    let Some(index) = open.pop().filter(is_partner) else {
                        return Err(self.fault(start, "this bracket closes nothing"));
                    };
                    tokens[index].span = u32::try_from(tokens.len() - index).unwrap_or(u32::MAX);
                    Kind::Close
                }
                _ if byte.is_ascii_digit() || (byte == b'.' && self.byte(at).is_ascii_digit()) => {
                    at = self.number_end(start);
                    Kind::Number
                }
                _ if is_word(byte) => {
                    let kind;
                    (at, kind) = self.word_or_string(start, 0)?;
                    kind
                }
                _ => {
                    at = self.symbol_end(start);
                    Kind::Symbol
                }
            };
            tokens.push(Token { kind, range: range(start, at), span: 0 });
        }
        if let Some(&index) = open.last() {
            return Err(Fault::syntax(self.file, tokens[index].range, "this bracket is never closed"));
        }
        lines.extend((first < tokens.len()).then_some(Line { indent, tokens: first..tokens.len() }));
        Ok(())
    }

    fn line_end(&self, at: usize) -> usize {
        memchr::memchr(b'\n', &self.bytes[at..]).map_or(self.bytes.len(), |end| at + end)
    }

    fn symbol_end(&self, start: usize) -> usize {
        let length = match [self.byte(start), self.byte(start + 1), self.byte(start + 2)] {
            [b'.', b'.', b'.'] | [b'*', b'*', b'='] | [b'/', b'/', b'='] => 3,
            [b'<', b'<', b'='] | [b'>', b'>', b'='] => 3,
            [b'*', b'*', _] | [b'/', b'/', _] | [b'<', b'<' | b'>', _] | [b'>' | b'-', b'>', _] => 2,
            [first, b'=', _] if b"=!<>+-*/%&|^@:".contains(&first) => 2,
            _ => 1,
        };
        start + length
    }

    fn number_end(&self, start: usize) -> usize {
        let is_hexadecimal = self.byte(start + 1).eq_ignore_ascii_case(&b'x');
        let continues = |at: usize| match self.byte(at) {
            b'+' | b'-' => !is_hexadecimal && self.byte(at - 1).eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.',
        };
        (start + 1..).find(|&at| !continues(at)).unwrap_or(start + 1)
    }

    fn word_or_string(&self, start: usize, depth: usize) -> Result<(usize, Kind), Fault> {
        let end = start + self.bytes[start..].iter().take_while(|&&byte| is_word(byte)).count();
        if matches!(self.byte(end), b'"' | b'\'') && is_string_prefix(&self.bytes[start..end]) {
            return Ok((self.string_end(start, end, depth)?, Kind::Text));
        }
        Ok((end, Kind::Name))
    }

    /// The end of the string whose prefix is at `start`, and whose first quote is at `quote`.
    fn string_end(&self, start: usize, quote: usize, depth: usize) -> Result<usize, Fault> {
        let mark = self.byte(quote);
        let is_triple = self.byte(quote + 1) == mark && self.byte(quote + 2) == mark;
        let closer = &self.bytes[quote..quote + if is_triple { 3 } else { 1 }];
        let has_fields = self.bytes[start..quote].iter().any(|byte| b"fFtT".contains(byte));
        let mut at = quote + closer.len();
        loop {
            at = match self.bytes.get(at) {
                Some(b'\\') if !(has_fields && self.byte(at + 1) == b'{') => at + 2,
                Some(b'{') if has_fields && self.byte(at + 1) == b'{' => at + 2,
                Some(b'{') if has_fields => self.field_end(at + 1, depth + 1)?,
                Some(&byte) if byte == mark && self.bytes[at..].starts_with(closer) => {
                    return Ok(at + closer.len());
                }
                Some(&byte) if is_triple || byte != b'\n' => at + 1,
                _ => return Err(self.fault(quote, "this string is never closed")),
            };
        }
    }

    /// Where the expression in an f-string's field ends. It may hold quotes of any kind.
    fn field_end(&self, mut at: usize, depth: usize) -> Result<usize, Fault> {
        if depth > CYTHON_BRACKETS {
            return Err(Fault::too_deep(self.file, range(at - 1, at), "f-strings", CYTHON_BRACKETS));
        }
        let mut open = 0usize;
        while let Some(&byte) = self.bytes.get(at) {
            match byte {
                b'}' | b':' if open == 0 => break,
                b'(' | b'[' | b'{' => open += 1,
                b')' | b']' | b'}' => open = open.saturating_sub(1),
                _ => {}
            }
            at = match byte {
                b'"' | b'\'' => self.string_end(at, at, depth)?,
                b'#' => self.line_end(at),
                _ if is_word(byte) => self.word_or_string(at, depth)?.0,
                _ => at + 1,
            };
        }
        Ok(at)
    }
}
