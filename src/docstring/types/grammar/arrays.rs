//! Array phrases, such as `array of dtype uint8 and shape (H, W)`. Shapes are dropped.

use super::{Grammar, Reading};
use crate::docstring::types::error::TypeError;
use crate::docstring::types::numpy::{ARRAY_LIKES, dtype, is_array_word, is_dtype, is_shape, scalar_type};
use crate::docstring::types::tokens::{Bracket, Token, only_words};
use crate::docstring::types::vocabulary::{ADJECTIVES, CLAUSE_WORDS};
use crate::model::{Expr, Known};

impl Grammar<'_> {
    /// `None` if `tokens` are no array phrase.
    pub(super) fn array(&mut self, tokens: &[Token<'_>]) -> Option<Reading> {
        // `{array-like, Table} of shape (m, n)`.
        if let [choices @ Token::Group(Bracket::Curly, _), _, shape, ..] = tokens
            && shape.is(&["shape"])
        {
            return Some(self.term(std::slice::from_ref(choices)));
        }
        let at = tokens.iter().position(is_array_word)?;
        let (before, word, after) = (&tokens[..at], tokens[at].word()?, &tokens[at + 1..]);
        let is_like = tokens[at].is(ARRAY_LIKES) || after.first().is_some_and(|it| it.is(&["like"]));
        let is_qualifier = |it: &Token| {
            is_shape(it)
                || is_dtype(it)
                || it.is(&["numpy", "binary"])
                || it.is(ADJECTIVES)
                || it.is_or()
                || it.is_comma()
        };
        let goes_on = |it: &Token| {
            it.word().is_none()
                || it.is(&["of", "like", "shape", "object"])
                || it.is(CLAUSE_WORDS)
                || is_shape(it)
        };
        if !before.iter().all(is_qualifier) || !after.first().is_none_or(goes_on) {
            return None;
        }
        // The type-map or the module may give it a meaning. The standard library's `array` is seldom meant.
        let phrase = only_words(tokens).filter(|words| words.len() > 1).map(|words| words.join(" "));
        let mut own = phrase.as_deref().into_iter().chain([word]).filter_map(|it| (self.lookup)(it));
        if let Some(found) =
            own.find(|it| !matches!(it.head().known(), Some(Known::NumpyArray | Known::Array)))
        {
            return Some(Ok(found));
        }
        if (self.lookup)("numpy.ndarray").is_none() {
            return Some(Err(TypeError::UnknownName(word.to_owned())));
        }
        // `ArrayLike` takes no arguments.
        if is_like {
            return Some(Ok(Expr::reference("numpy.typing", "ArrayLike")));
        }
        let scalar = match after {
            [Token::Group(Bracket::Square, inner)] => {
                inner.first().and_then(Token::word).and_then(scalar_type)
            }
            _ => dtype(after).or_else(|| {
                let members: Vec<Expr> = before.iter().filter_map(|it| scalar_type(it.word()?)).collect();
                (!members.is_empty()).then(|| Expr::union(members))
            }),
        };
        Some(Ok(Expr::reference("numpy.typing", "NDArray").of(vec![scalar.unwrap_or_else(Expr::incomplete)])))
    }
}
