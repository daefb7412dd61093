//! The words for NumPy's arrays, their shapes and their scalar types.

use super::tokens::{Bracket, Token};
use super::vocabulary::{everyday_word, singulars};
use crate::model::{Expr, Known};

#[rustfmt::skip]
const ARRAYS: &[&str] = &[
    "array", "arrays", "ndarray", "ndarrays", "nd-array", "numpy.ndarray", "np.ndarray", "numpy.array",
    "np.array",
];

pub(super) const ARRAY_LIKES: &[&str] = &["array-like", "array_like", "arraylike", "array-likes"];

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

pub(super) fn scalar_type(word: &str) -> Option<Expr> {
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
    match everyday_word(name)?.known()? {
        Known::Float if name.starts_with("float") => of_any_width("floating"),
        Known::Int => of_any_width("integer"),
        Known::Bool => Some(numpy("bool_")),
        _ => None,
    }
}

pub(super) fn dtype(tokens: &[Token<'_>]) -> Option<Expr> {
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
