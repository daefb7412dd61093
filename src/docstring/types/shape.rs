//! Tells by its shape alone whether a text could be a type, before any name is resolved.

use super::markup::strip_markup;
use super::remarks;
use super::tokens::{self, Token};
use super::vocabulary::{CLAUSE_WORDS, MOST_WORDS, everyday_word, is_prose_word};

fn judge(text: &str, test: impl FnOnce(&[Token<'_>]) -> bool) -> bool {
    let Some(plain) = strip_markup(text) else { return false };
    tokens::split(&plain).is_some_and(|tokens| test(&remarks::strip(&tokens).tokens))
}

fn is_connector(token: &Token<'_>) -> bool {
    token.is_or()
        || token.is_comma()
        || token.is(&["of", "over", "yielding"])
        || matches!(token, Token::Arrow | Token::Mark(':'))
}

/// Whether `tokens` are runs of at most `most_words` words between connectors.
fn has_short_runs(tokens: &[Token<'_>], most_words: usize) -> bool {
    let is_pair = tokens.first().is_some_and(|first| first.is(&["dict", "dictionary", "mapping"]));
    let mut runs = tokens.split(|token| is_connector(token) || is_pair && token.is(&["to", "from"]));
    !tokens.is_empty()
        && runs.all(|run| {
            let run = match run {
                [article, rest @ ..] if article.is(&["a", "an"]) && most_words > 1 => rest,
                _ => run,
            };
            let words = || run.iter().filter_map(Token::word);
            words().count() <= most_words
                && !words().any(is_prose_word)
                && !run.iter().any(|it| matches!(it, Token::Mark(_)))
        })
}

/// Single names joined by `or`, `of` and brackets, with no sentence after them.
pub(in crate::docstring) fn is_strict(text: &str) -> bool {
    !text.contains(". ") && !text.contains(" - ") && judge(text, |tokens| has_short_runs(tokens, 1))
}

/// As [`is_strict`], but a few words may stand for a name.
pub(in crate::docstring) fn is_phrase(text: &str) -> bool {
    text == "optional" || text.starts_with("or ") || judge(text, |tokens| has_short_runs(tokens, MOST_WORDS))
}

/// As [`is_phrase`], but any clause may follow the first type.
pub(in crate::docstring) fn opens_with_phrase(text: &str) -> bool {
    let ends_type = |token: &Token| {
        token.is(CLAUSE_WORDS) || token.is(&["shape", "dtype"]) || matches!(token, Token::Mark('<' | '>'))
    };
    judge(text, |tokens| {
        tokens.is_empty() && !text.is_empty()
            || has_short_runs(tokens.split(ends_type).next().unwrap_or_default(), MOST_WORDS)
    })
}

/// A phrase that opens with a word which is a type in any project.
pub(in crate::docstring) fn is_plain(text: &str) -> bool {
    fn opens_plainly(tokens: &[Token<'_>]) -> bool {
        match tokens {
            [Token::Group(_, inner), ..] => opens_plainly(inner),
            [Token::Word(_), Token::Word(second), ..] if !matches!(*second, "or" | "of") => false,
            [
                Token::Word(
                    "None" | "Optional" | "Union" | "Literal" | "ndarray" | "array_like" | "array-like",
                ),
                ..,
            ] => true,
            [Token::Word(word), rest @ ..] => {
                // `Number of retries` is a description.
                let is_count =
                    word.eq_ignore_ascii_case("number") && rest.first().is_some_and(|it| it.is(&["of"]));
                !is_count && everyday_word(word).is_some()
            }
            _ => false,
        }
    }
    judge(text, |tokens| opens_plainly(tokens) && has_short_runs(tokens, MOST_WORDS))
}
