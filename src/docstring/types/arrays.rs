//! Array phrases, such as `array of dtype uint8 and shape (H, W)`. Shapes are dropped.

use super::TypeError;
use super::grammar::{Grammar, Reading};
use super::names::standard_name;
use super::tokens::{Bracket, Token};
use super::vocabulary::{ADJECTIVES, CLAUSE_WORDS, everyday_word, singulars};
use crate::model::Expr;

#[rustfmt::skip]
const ARRAYS: &[&str] = &[
    "array", "arrays", "ndarray", "ndarrays", "nd-array", "numpy.ndarray", "np.ndarray", "numpy.array",
    "np.array",
];
const ARRAY_LIKES: &[&str] = &["array-like", "array_like", "arraylike", "array-likes"];
#[rustfmt::skip]
const SIZED_DTYPES: &[&str] = &[
    "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "float16", "float32", "float64",
    "complex64", "complex128", "intp", "bool_", "str_", "object_", "datetime64", "timedelta64",
];

pub(super) fn is_array_word(token: &Token<'_>) -> bool {
    token.is(ARRAYS) || token.is(ARRAY_LIKES)
}

/// `2D`, `3-D`, `N-dimensional` or `(M, N)`.
pub(super) fn is_shape(token: &Token<'_>) -> bool {
    let Token::Word(word) = token else { return matches!(token, Token::Group(Bracket::Round, _)) };
    let word = word.to_ascii_lowercase();
    let rank = word
        .strip_suffix("dimensional")
        .or_else(|| word.strip_suffix('d'))
        .map(|it| it.trim_end_matches('-'));
    rank.is_some_and(|rank| rank.parse::<u8>().is_ok() || matches!(rank, "n" | "one" | "two" | "three"))
}

pub(super) fn is_dtype(token: &Token<'_>) -> bool {
    token.word().and_then(scalar_type).is_some()
}

fn scalar_type(word: &str) -> Option<Expr> {
    let numpy = |name| Expr::reference("numpy", name);
    let name = word.strip_prefix("np.").or_else(|| word.strip_prefix("numpy.")).unwrap_or(word);
    let singular = singulars(name).next();
    if let Some(sized) = SIZED_DTYPES.iter().find(|it| **it == name || singular.as_deref() == Some(**it)) {
        return Some(numpy(sized));
    }
    let of_any_width = |family| Some(numpy(family).of(vec![Expr::typing("Any")]));
    match name {
        "double" => return Some(numpy("float64")),
        "uint" | "uints" => return of_any_width("unsignedinteger"),
        "complex" => return Some(numpy("complexfloating").of(vec![Expr::typing("Any"); 2])),
        _ => {}
    }
    // A plain `float` admits every width.
    match everyday_word(name)?.last_name()? {
        "float" if name.starts_with("float") => of_any_width("floating"),
        "int" => of_any_width("integer"),
        "bool" => Some(numpy("bool_")),
        _ => None,
    }
}

fn dtype(tokens: &[Token<'_>]) -> Option<Expr> {
    let scalars = |tokens: &[Token<'_>]| {
        let members =
            tokens.iter().filter(|it| !it.is_or() && !it.is_comma()).map(|it| scalar_type(it.word()?));
        members.collect::<Option<Vec<_>>>().filter(|members| !members.is_empty()).map(Expr::union)
    };
    let at = tokens
        .iter()
        .position(|it| it.is(&["dtype"]))
        .or_else(|| tokens.iter().position(|it| it.is(&["of"])))?;
    let rest = &tokens[at + 1..];
    match rest.strip_prefix(&[Token::Mark('=')]).unwrap_or(rest) {
        [Token::Group(_, inner), ..] => scalars(inner),

        rest => {
            scalars(rest.split(|it| it.is(&["and", "of", "with", "shape", "ndim"]) || is_shape(it)).next()?)
        }
    }
}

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
        let phrase =
            super::tokens::only_words(tokens).filter(|words| words.len() > 1).map(|words| words.join(" "));
        let mut own = phrase.as_deref().into_iter().chain([word]).filter_map(|it| (self.lookup)(it));
        if let Some(found) = own
            .find(|it| !it.head().is_ref("numpy", "ndarray") && standard_name(it).as_deref() != Some("array"))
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
