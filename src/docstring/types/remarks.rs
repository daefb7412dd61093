//! Cuts from a type the remarks around it: `optional`, defaults and trailing sentences.

use super::tokens::{Bracket, Token};
use super::vocabulary::{CLAUSE_WORDS, is_prose_word};

const DEFAULT: &[&str] = &["default", "defaults"];
const STATUS: &[&str] =
    &["optional", "required", "keyword-only", "positional-only", "deprecated", "read-only", "readonly"];
/// Words that open a remark after a comma.
const ASIDES: &[&str] = &[
    "shape",
    "length",
    "len",
    "size",
    "e.g",
    "i.e",
    "eg",
    "one",
    "either",
    "must",
    "usually",
    "typically",
    "see",
];

fn says_optional(token: &Token<'_>) -> bool {
    token.is(DEFAULT) || token.is(&["optional"])
}

/// Whether a group holds only a remark, as `(default: 3)` does and `(int, optional)` does not.
fn is_remark(inner: &[Token<'_>]) -> bool {
    match inner {
        [Token::Word("Optional"), Token::Group(Bracket::Square, _), ..] => false,
        [Token::Word("s" | "es")] => true,
        [Token::Word("the" | "by"), second, ..] => second.is(DEFAULT),
        [first, ..] => first.is(DEFAULT) || first.is(STATUS),
        [] => false,
    }
}

/// The tokens of the type alone, and whether the remarks make it optional.
pub(super) fn strip(mut tokens: Vec<Token<'_>>) -> (Vec<Token<'_>>, bool) {
    if let [Token::Group(Bracket::Round, inner)] = tokens.as_mut_slice()
        && inner
            .iter()
            .any(|token| says_optional(token) && *token != Token::Word("Optional") || token.is(&["or"]))
        && !matches!(inner.iter().rfind(|it| it.is_comma() || it.is_or()), Some(last) if last.is_or() && lacks_serial_or(inner))
    {
        tokens = std::mem::take(inner);
    }
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut is_optional, mut is_cut) = (false, false);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let next = tokens.peek();
        match token {
            Token::Word("Optional" | "Required")
                if matches!(next, Some(Token::Group(Bracket::Square | Bracket::Round, inner)) if !is_remark(inner))
                    && !is_cut =>
            {
                kept.push(token)
            }
            Token::Group(bracket, ref inner) if bracket != Bracket::Curly && is_remark(inner) => {
                is_optional |= inner.iter().any(says_optional);
            }
            _ if is_cut => is_optional |= says_optional(&token),
            Token::Group(Bracket::Round, inner)
                if !kept.is_empty() && inner.first().is_some_and(Token::is_or) =>
            {
                kept.extend(inner)
            }
            _ if token.is(STATUS) => {
                is_optional |= says_optional(&token);
                is_cut = !kept.is_empty()
                    && !next.is_some_and(Token::is_or)
                    && !kept.last().is_some_and(|last| last.is_or() || last.is(&["a", "an", "of"]));
            }
            // In `list of default scopes` the word is no remark.
            _ if token.is(DEFAULT) && !kept.last().is_some_and(|last| last.is(&["of"])) => {
                (is_optional, is_cut) = (true, true)
            }
            Token::Mark('=')
                if !kept.last().is_some_and(|last| {
                    last.is(&["dtype", "shape", "ndim"]) || matches!(last, Token::Mark('<' | '>'))
                }) =>
            {
                (is_optional, is_cut) = (true, true);
            }
            Token::Mark('.' | ';' | '-' | '#' | '–' | '—') => is_cut = true,
            Token::Mark(',')
                if next.is_some_and(opens_aside) && !tokens.clone().any(|it| it.is(&["None"])) =>
            {
                is_cut = true
            }
            _ => kept.push(token),
        }
    }
    while kept.pop_if(|last| matches!(last, Token::Mark(',' | ':'))).is_some() {}
    (kept, is_optional)
}

/// Whether the commas are a tuple's, as in `(int, str or None)`, and not a list's that ends with `, or`.
fn lacks_serial_or(tokens: &[Token<'_>]) -> bool {
    tokens.iter().any(Token::is_comma) && !tokens.windows(2).any(|pair| pair[0].is_comma() && pair[1].is_or())
}

fn opens_aside(token: &Token<'_>) -> bool {
    let is_prose = token.word().is_some_and(is_prose_word)
        && !token.is(&["or", "a", "an", "if", "and", "else", "otherwise", "but"]);
    is_prose
        || token.is(ASIDES) && !token.is(&["shape"])
        || token.is(CLAUSE_WORDS)
        || matches!(token, Token::Mark('<' | '>'))
}
