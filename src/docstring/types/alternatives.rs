//! Splits a union into its terms: not every `or` and comma parts two of them.

use super::numpy::{is_array_word, is_dtype, is_shape};
use super::tokens::{Token, split_once};
use super::vocabulary::{singulars, tuple_size};

/// `None` if an alternative is missing.
pub(super) fn split<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<Vec<&'t [Token<'a>]>> {
    let parts = |token: &Token| token.is_or() || token.is_comma();
    let mut terms = Vec::new();
    let (mut start, mut at) = (0, 0);
    while let Some(token) = tokens.get(at) {
        let (term, after) = (&tokens[start..at], &tokens[at + 1..]);
        let next = || after.split(parts).next().unwrap_or_default();
        if parts(token)
            && !continues_items(term, token, next())
            && !continues_array(term, token, next(), after)
        {
            if term.is_empty() {
                return None;
            }
            terms.push(term);
            at += usize::from(token.is_comma() && after.first().is_some_and(Token::is_or));
            start = at + 1;
        }
        at += 1;
    }
    terms.push(tokens.get(start..).filter(|last| !last.is_empty())?);
    Some(terms)
}

fn is_plural(token: &Token<'_>) -> bool {
    token.word().is_some_and(|word| word != "bytes" && singulars(word).next().is_some())
}

/// `list of ints or floats`, `list of int/float`, `set of 2 or 3 tuples`, `pair of str, int`.
fn continues_items(term: &[Token<'_>], separator: &Token<'_>, next: &[Token<'_>]) -> bool {
    let Some((head, items)) = split_once(term, |token| token.is(&["of"])) else { return false };
    let size = head.last().and_then(Token::word).and_then(tuple_size);
    match (items, next) {
        ([Token::Group(..)], _) | (_, [] | [Token::Word("None")]) => false,
        _ if separator.is_comma()
            && let Some(size) = size =>
        {
            !items.iter().any(is_plural) && items.iter().filter(|it| it.is_comma()).count() + 1 < size
        }
        ([.., Token::Number(_)], [Token::Number(_), ..]) => true,
        (_, [_]) if *separator == Token::Mark('/') => true,
        ([.., last], [only]) => is_plural(last) && is_plural(only),
        _ => false,
    }
}

/// `array, shape (3,)`, `2D or 3D array`, `array of int or bool`.
fn continues_array(
    term: &[Token<'_>],
    separator: &Token<'_>,
    next: &[Token<'_>],
    after: &[Token<'_>],
) -> bool {
    let (Some(last), Some(first)) = (term.last(), next.first()) else { return false };
    if first.is(&["shape", "dtype", "ndim"]) {
        return separator.is_comma();
    }
    if !term.iter().any(is_array_word) {
        let goes_on = is_shape(first)
            || is_dtype(first) && is_dtype(last) && term.len() > 1
            || is_array_word(first) && separator.is_comma() && is_shape(last);
        return term.first().is_some_and(is_shape) && goes_on && after.iter().any(is_array_word);
    }
    let is_other_dtype =
        is_dtype(last) && is_dtype(first) && first != last && is_plural(first) == is_plural(last);
    let is_other_shape = is_shape(first) && (separator.is_comma() || is_shape(last));
    next.len() == 1 && (is_other_shape || is_other_dtype && separator.is_or())
}
