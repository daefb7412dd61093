//! Splits the text of a type into a tree of tokens, nested by brackets.
//!
//! Invariant: no tree is deeper than [`DEEPEST`].

pub(super) const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A name, which may hold dots and hyphens, or a word such as `2-tuple`.
    Word(&'a str),
    Number(&'a str),
    /// A string with its quotes and prefix.
    Quoted(&'a str),
    Group(Bracket, Vec<Token<'a>>),
    Ellipsis,
    Arrow,
    Mark(char),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    Round,
    Square,
    Curly,
    /// Not closed by its own kind, as the interval `[0, 1)`.
    Broken,
}

impl<'a> Token<'a> {
    pub(super) fn word(&self) -> Option<&'a str> {
        match self {
            Self::Word(word) => Some(word),
            _ => None,
        }
    }

    /// Whether this is one of `words`, in any letter case.
    pub(super) fn is(&self, words: &[&str]) -> bool {
        self.word().is_some_and(|word| crate::docstring::text::is_one_of(word, words))
    }

    pub(super) fn is_comma(&self) -> bool {
        *self == Self::Mark(',')
    }

    pub(super) fn is_or(&self) -> bool {
        matches!(self, Self::Mark('|' | '/')) || self.is(&["or"])
    }
}

/// The length of the string literal that opens `text`.
pub(super) fn quoted_length(text: &str) -> Option<usize> {
    const LONGEST: usize = 200;
    let mut bytes = text.bytes().take(LONGEST).enumerate();
    let (_, quote) = bytes.next().filter(|(_, byte)| b"'\"".contains(byte))?;
    while let Some((offset, byte)) = bytes.next() {
        if byte == quote {
            return Some(offset + 1);
        } else if byte == b'\\' {
            bytes.next();
        }
    }
    None
}

/// `None` if the brackets nest too deep.
pub(super) fn split(text: &str) -> Option<Vec<Token<'_>>> {
    let mut open: Vec<(char, Vec<Token>)> = Vec::new();
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        match c {
            '(' | '[' | '{' if open.len() == DEEPEST => return None,
            '(' | '[' | '{' => open.push((c, std::mem::take(&mut tokens))),
            ')' | ']' | '}' if let Some((opener, outer)) = open.pop() => {
                let bracket = match (opener, c) {
                    ('(', ')') => Bracket::Round,
                    ('[', ']') => Bracket::Square,
                    ('{', '}') => Bracket::Curly,
                    _ => Bracket::Broken,
                };
                let inner = std::mem::replace(&mut tokens, outer);
                tokens.push(Token::Group(bracket, inner));
            }
            _ => {
                let (token, taken) = leaf(rest, c);
                tokens.push(token);
                length = taken;
            }
        }
        rest = rest[length..].trim_start();
    }
    while let Some((_, outer)) = open.pop() {
        let inner = std::mem::replace(&mut tokens, outer);
        tokens.push(Token::Group(Bracket::Broken, inner));
    }
    Some(tokens)
}

fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn leaf(text: &str, first: char) -> (Token<'_>, usize) {
    let prefix = usize::from(matches!(first, 'b' | 'u' | 'r'));
    if let Some(length) = quoted_length(&text[prefix..]) {
        return (Token::Quoted(&text[..prefix + length]), prefix + length);
    }
    if text.starts_with("...") {
        return (Token::Ellipsis, 3);
    }
    if text.starts_with("->") || text.starts_with("=>") {
        return (Token::Arrow, 2);
    }
    // A dot or hyphen belongs to a word only if more of the word follows.
    let joins = |offset: usize, c: char| match c {
        '-' if offset == 0 => text[1..].starts_with(|next: char| next.is_ascii_digit()),
        '.' | '-' => text[offset + 1..].starts_with(is_word_part),
        _ => is_word_part(c),
    };
    let length = text.char_indices().find(|&(offset, c)| !joins(offset, c)).map_or(text.len(), |it| it.0);
    let word = &text[..length];
    match length {
        0 => (Token::Mark(first), first.len_utf8()),
        _ if word.contains(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok() => {
            (Token::Number(word), length)
        }
        _ => (Token::Word(word), length),
    }
}

/// The parts between commas, without the empty one after a trailing comma.
pub(super) fn comma_parts<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut parts: Vec<_> = tokens.split(Token::is_comma).collect();
    parts.pop_if(|last| last.is_empty());
    parts
}

/// What stands before and after the first token that passes `test`.
pub(super) fn split_once<'t, 'a>(
    tokens: &'t [Token<'a>],
    test: impl Fn(&Token<'a>) -> bool,
) -> Option<(&'t [Token<'a>], &'t [Token<'a>])> {
    let position = tokens.iter().position(test)?;
    Some((&tokens[..position], &tokens[position + 1..]))
}

/// The words of `tokens`, if they are nothing else.
pub(super) fn only_words<'a>(tokens: &[Token<'a>]) -> Option<Vec<&'a str>> {
    tokens.iter().map(Token::word).collect()
}

/// Whether `tokens` are one name whose last part is capitalised.
pub(super) fn is_class_name(tokens: &[Token<'_>]) -> bool {
    let [Token::Word(word)] = tokens else { return false };
    word.rsplit('.').next().is_some_and(|name| name.starts_with(char::is_uppercase))
}

pub(super) fn parts_key_from_value(token: &Token<'_>) -> bool {
    matches!(token, Token::Mark(':') | Token::Arrow) || token.is(&["to"])
}
