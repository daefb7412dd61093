//! Cuts from a type the remarks around it: `optional`, defaults and trailing sentences.

use super::tokens::{Bracket, Token};
use super::vocabulary::{CLAUSE_WORDS, everyday_word, is_prose_word};

const DEFAULT: &[&str] = &["default", "defaults"];
const STATUS: &[&str] =
    &["optional", "required", "keyword-only", "positional-only", "deprecated", "read-only", "readonly"];
/// Words after which a remark may name another type.
const OFFERING: &[&str] = &["also", "be", "accepts"];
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

pub(super) struct Stripped<'a> {
    /// The type alone.
    pub tokens: Vec<Token<'a>>,
    pub is_optional: bool,
    /// A remark names a type that the rest does not.
    pub offers_more: bool,
}

pub(super) fn strip<'a>(tokens: &[Token<'a>]) -> Stripped<'a> {
    let tokens = without_parentheses(tokens);
    let mut kept: Vec<Token> = Vec::with_capacity(tokens.len());
    let (mut is_optional, mut is_cut) = (false, false);
    let mut offered: Vec<&str> = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let rest = &tokens[position + 1..];
        let follows = |words: &[&str]| kept.last().is_some_and(|last| last.is(words));
        let follows_break = position > 0 && is_break(&tokens[position - 1]);
        if let Token::Group(Bracket::Round, inner) = token {
            let leads = |at: &usize| inner[*at].is(OFFERING) || is_remark(inner) && inner[*at].is_or();
            offered.extend((0..inner.len()).filter(leads).filter_map(|at| first_noun(&inner[at + 1..])));
        }
        match token {
            Token::Group(bracket, inner) if *bracket != Bracket::Curly && is_remark(inner) => {
                is_optional |= inner.iter().any(says_optional);
            }
            // The union goes on after the remark.
            _ if is_cut
                && token.is_or()
                && (follows_break || rest == [Token::Word("None")])
                && !raises(rest) =>
            {
                is_cut = false;
                kept.push(token.clone());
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
            _ if token.is_or() && raises(rest) => is_cut = true,
            _ => kept.push(token.clone()),
        }
        if is_cut && (is_break(token) || token.is_or() || token.is(OFFERING)) {
            offered.extend(first_noun(rest));
        }
    }
    while kept.pop_if(|last| matches!(last, Token::Mark(',' | ':'))).is_some() {}
    let is_kept = |ty| kept.iter().filter_map(|it| everyday_word(it.word()?)).any(|it| it == ty);
    let offers_more = offered.into_iter().filter_map(everyday_word).any(|ty| !is_kept(ty));
    Stripped { tokens: kept, is_optional, offers_more }
}

fn is_break(token: &Token<'_>) -> bool {
    matches!(token, Token::Mark(',' | ';' | '.'))
}

fn raises(tokens: &[Token<'_>]) -> bool {
    tokens.first().is_some_and(|it| it.is(&["raise", "raises"]))
}

/// The word that opens `tokens`, past any article. `Number of tiles` counts them, and names no type.
fn first_noun<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    tokens.iter().take(2).find(|it| !it.is(&["a", "an"])).filter(|it| !it.is(&["number"]))?.word()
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
