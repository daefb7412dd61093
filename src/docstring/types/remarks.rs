//! Cuts from a type the remarks around it: `optional`, defaults and trailing sentences.

use super::tokens::{Bracket, Token};
use super::vocabulary::{CLAUSE_WORDS, is_prose_word};

const DEFAULT: &[&str] = &["default", "defaults"];
const STATUS: &[&str] =
    &["optional", "required", "keyword-only", "positional-only", "deprecated", "read-only", "readonly"];
/// Words that open a remark after a comma.
#[rustfmt::skip]
const ASIDES: &[&str] = &[
    "length", "len", "size", "e.g", "i.e", "eg", "one", "either", "must", "usually", "typically", "see",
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
pub(super) fn strip<'a>(tokens: &[Token<'a>]) -> (Vec<Token<'a>>, bool) {
    let tokens = without_parentheses(tokens);
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut is_optional, mut is_cut) = (false, false);
    for (position, token) in tokens.iter().enumerate() {
        let rest = &tokens[position + 1..];
        let follows = |words: &[&str]| kept.last().is_some_and(|last| last.is(words));
        match token {
            Token::Group(bracket, inner) if *bracket != Bracket::Curly && is_remark(inner) => {
                is_optional |= inner.iter().any(says_optional);
            }
            _ if is_cut => is_optional |= says_optional(token),
            Token::Word("Optional" | "Required") if opens_with_arguments(rest) => kept.push(token.clone()),
            // `str (or None)`.
            Token::Group(Bracket::Round, inner) if inner.first().is_some_and(Token::is_or) => {
                kept.extend_from_slice(inner);
            }
            _ if token.is(STATUS) => {
                is_optional |= says_optional(token);
                let is_adjective = kept.is_empty() || follows(&["a", "an", "of", "or"]);
                is_cut = !is_adjective && !rest.first().is_some_and(Token::is_or);
            }
            // In `list of default scopes` the word is no remark.
            _ if token.is(DEFAULT) && !follows(&["of"]) => (is_optional, is_cut) = (true, true),
            Token::Mark('=') if gives_default(kept.last()) => (is_optional, is_cut) = (true, true),
            Token::Mark('.' | ';' | '-' | '#' | '–' | '—') => is_cut = true,
            Token::Mark(',') if is_aside(rest) => is_cut = true,
            _ if token.is_or() && rest.first().is_some_and(|it| it.is(&["raise", "raises"])) => is_cut = true,
            _ => kept.push(token.clone()),
        }
    }
    while kept.pop_if(|last| matches!(last, Token::Mark(',' | ':'))).is_some() {}
    (kept, is_optional)
}

/// The inside of `(int, optional)`, which is no tuple.
fn without_parentheses<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let is_remark = |token: &Token| says_optional(token) && *token != Token::Word("Optional");
    match tokens {
        [Token::Group(Bracket::Round, inner)] if inner.iter().any(is_remark) => inner,
        _ => tokens,
    }
}

fn opens_with_arguments(tokens: &[Token<'_>]) -> bool {
    matches!(tokens, [Token::Group(Bracket::Square | Bracket::Round, inner), ..] if !is_remark(inner))
}

/// Whether `=` after this token gives a default, unlike that of `dtype=int` or `>=`.
fn gives_default(before: Option<&Token<'_>>) -> bool {
    !before.is_some_and(|it| it.is(&["dtype", "shape", "ndim"]) || is_comparison(it))
}

fn is_comparison(token: &Token<'_>) -> bool {
    matches!(token, Token::Mark('<' | '>'))
}

/// Whether what follows a comma is a remark that leaves the type as it is.
fn is_aside(tokens: &[Token<'_>]) -> bool {
    let Some(first) = tokens.first() else { return false };
    let adds_case = first.is(&["or", "a", "an", "if", "and", "else", "otherwise", "but"]);
    let is_prose = first.word().is_some_and(is_prose_word) || first.is(ASIDES) || first.is(CLAUSE_WORDS);
    let is_remark = is_prose && !adds_case || tokens.iter().take(2).any(is_comparison);
    // A remark that speaks of `None` may add it to the type.
    is_remark && !tokens.iter().any(|token| token.is(&["None"]))
}
