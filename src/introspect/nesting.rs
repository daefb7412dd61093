//! Finds the top level of text that is nearly Python: it may hold C++ templates and `<reprs>`.

/// The brackets and quotes that are open at some point of a text.
#[derive(Default)]
pub(super) struct Nesting {
    brackets: usize,
    angles: usize,
    quote: Option<char>,
    previous: char,
}

impl Nesting {
    pub(super) fn is_top(&self) -> bool {
        self.is_outside_brackets() && self.angles == 0
    }

    pub(super) fn is_outside_brackets(&self) -> bool {
        self.brackets == 0 && self.quote.is_none()
    }

    /// Takes in one character, given the text after it.
    pub(super) fn step(&mut self, character: char, rest: &str) {
        let previous = std::mem::replace(&mut self.previous, character);
        match (self.quote, character) {
            (Some(_), _) if previous == '\\' => self.previous = ' ',
            (Some(quote), _) if quote == character => self.quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => self.quote = Some(character),
            (None, '(' | '[' | '{') => self.brackets += 1,
            (None, ')' | ']' | '}') => self.brackets = self.brackets.saturating_sub(1),
            (None, '<') if previous != '<' && !rest.starts_with(['<', '=', ' ']) => self.angles += 1,
            (None, '>') if previous != '-' => self.angles = self.angles.saturating_sub(1),
            _ => {}
        }
    }
}

/// Each character with its offset and the text after it.
pub(super) fn characters(text: &str) -> impl Iterator<Item = (usize, char, &str)> {
    text.char_indices().map(|(at, character)| (at, character, &text[at + character.len_utf8()..]))
}

/// Splits at the first `separator` that nothing encloses.
pub(super) fn split_once<'a>(text: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let mut nesting = Nesting::default();
    for (at, character, rest) in characters(text) {
        if nesting.is_top()
            && let Some(after) = text[at..].strip_prefix(separator)
        {
            return Some((text[..at].trim(), after.trim()));
        }
        nesting.step(character, rest);
    }
    None
}

pub(super) fn split<'a>(mut text: &'a str, separator: &str) -> Vec<&'a str> {
    let mut pieces = Vec::new();
    while let Some((piece, rest)) = split_once(text, separator) {
        pieces.push(piece);
        text = rest;
    }
    pieces.push(text.trim());
    pieces
}

/// For a text that opens with a bracket: what that encloses, and what follows it.
pub(super) fn enclosed(text: &str, open: char, close: char) -> Option<(&str, &str)> {
    let inside = text.strip_prefix(open)?;
    let mut nesting = Nesting::default();
    for (at, character, rest) in characters(inside) {
        if character == close && nesting.is_outside_brackets() {
            return Some((&inside[..at], rest));
        }
        nesting.step(character, rest);
    }
    None
}
