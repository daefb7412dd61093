//! The English that types are written in.

use crate::docstring::text::is_one_of;
use crate::model::{Expr, Known};

/// Words that no name of a type holds, so that they give prose away.
#[rustfmt::skip]
const PROSE_WORDS: &[&str] = &[
    "a", "all", "an", "and", "are", "as", "at", "be", "been", "but", "by", "can", "depending", "depends",
    "do", "does", "each", "else", "for", "from", "has", "have", "how", "if", "in", "into", "is", "it", "its",
    "may", "no", "not", "of", "on", "only", "or", "otherwise", "over", "raises", "returns", "same", "see",
    "should", "than", "that", "the", "then", "these", "this", "to", "use", "used", "was", "what", "when",
    "where", "whether", "which", "will", "with",
];

/// Words that open a clause which says more of a type and leaves it the same.
#[rustfmt::skip]
pub(super) const CLAUSE_WORDS: &[&str] = &[
    "between", "containing", "denoting", "describing", "for", "giving", "greater", "having",
    "holding", "in", "indicating", "keyed", "less", "representing", "returning", "specifying", "taking",
    "that", "which", "whose", "with",
];

/// Words that narrow any type and leave it the same.
#[rustfmt::skip]
pub(super) const ADJECTIVES: &[&str] = &[
    "any", "arbitrary", "custom", "empty", "existing", "finite", "input", "native", "negative", "new",
    "non-empty", "non-negative", "non-zero", "nonempty", "nonnegative", "nonzero", "open", "optional",
    "output", "plain", "positive", "python", "regular", "single", "sorted", "standard", "strictly",
    "unique", "utc", "valid",
];

/// Nouns that add nothing after a type, as in `Tile instance`.
pub(super) const FILLERS: &[&str] =
    &["instance", "instances", "object", "objects", "value", "values", "flag"];

/// Nouns that keep their meaning whatever stands before them, unlike `number` in `serial number`.
#[rustfmt::skip]
pub(super) const STEADY_NOUNS: &[&str] = &[
    "bool", "boolean", "callable", "callback", "dict", "dictionary", "float", "function", "int", "integer",
    "iterable", "iterator", "list", "str", "string", "tuple",
];

/// Words before which even those nouns mean something else, as in `byte string` or `list ints`.
#[rustfmt::skip]
pub(super) const NOUN_CHANGERS: &[&str] = &[
    "array", "async", "asynchronous", "binary", "byte", "bytes", "iterator", "linked", "list", "named", "numpy",
    "sequence", "set", "tuple",
];

/// Nouns that usually say what a value is for, even where a class has the same name.
#[rustfmt::skip]
pub(super) const ROLE_NOUNS: &[&str] = &[
    "address", "argument", "attribute", "buffer", "code", "color", "colour", "config", "content", "context",
    "count", "data", "default", "dimension", "domain", "element", "entry", "error", "expression", "field",
    "filter", "flag", "format", "host", "id", "identifier", "index", "item", "key", "label", "map", "matrix",
    "message", "method", "mode", "module", "name", "object", "option", "output", "parameter", "path", "port",
    "property", "protocol", "range", "result", "shape", "size", "slice", "state", "status", "stream", "sum",
    "tag", "term", "text", "time", "timeout", "token", "type", "url", "value", "variable", "vector",
    "version",
];

/// The most words in a row that one type is written with, as in `positive Python integer object`.
pub(super) const MOST_WORDS: usize = 4;

/// How many items `pair` or `3-tuple` has.
pub(super) fn tuple_size(word: &str) -> Option<usize> {
    let word = word.to_ascii_lowercase();
    match word.strip_suffix('s').unwrap_or(&word) {
        "pair" => Some(2),
        "triple" | "triplet" => Some(3),
        other => small_count(other.strip_suffix("-tuple")?),
    }
}

pub(super) fn small_count(word: &str) -> Option<usize> {
    const MOST: usize = 8;
    let spelled = || ["two", "three", "four"].iter().position(|it| *it == word).map(|index| index + 2);
    word.parse().ok().or_else(spelled).filter(|count| (1..=MOST).contains(count))
}

pub(super) fn is_prose_word(word: &str) -> bool {
    is_one_of(word, PROSE_WORDS)
}

/// Whether a noun phrase in a description ends before this word.
pub(in crate::docstring) fn ends_noun_phrase(word: &str) -> bool {
    is_prose_word(word) || is_one_of(word, CLAUSE_WORDS)
}

/// The words that `word` may be the plural of.
pub(super) fn singulars(word: &str) -> impl Iterator<Item = String> {
    [("s", ""), ("es", ""), ("ies", "y")].into_iter().filter_map(move |(plural, singular)| {
        let stem = word.strip_suffix(plural).filter(|stem| stem.len() > 1)?;
        let is_regular = match plural {
            "s" => !stem.ends_with('s'),
            "es" => stem.ends_with(['s', 'x', 'h']),
            _ => true,
        };
        is_regular.then(|| format!("{stem}{singular}"))
    })
}

/// The type that an everyday word or its plural stands for, in any letter case.
pub(crate) fn everyday_word(word: &str) -> Option<Expr> {
    const LONGEST: usize = 32;
    if word.len() > LONGEST || word.starts_with('_') {
        return None;
    }
    let key: String =
        word.chars().filter(|c| !matches!(c, ' ' | '-' | '_')).map(|c| c.to_ascii_lowercase()).collect();
    meaning(&key).or_else(|| singulars(&key).find_map(|singular| meaning(&singular)))
}

fn meaning(key: &str) -> Option<Expr> {
    Some(match key {
        "str" | "string" | "unicode" | "basestring" | "char" | "character" | "textstring"
        | "unicodestring" => Expr::builtin("str"),
        "bytes" | "bytestring" | "bytesstring" | "bytestr" => Expr::builtin("bytes"),
        "int" | "integer" | "long" | "wholenumber" | "naturalnumber" => Expr::builtin("int"),
        "float"
        | "double"
        | "number"
        | "numeric"
        | "real"
        | "realnumber"
        | "scalar"
        | "floatingpoint"
        | "floatingpointnumber" => Expr::builtin("float"),
        "complexnumber" => Expr::builtin("complex"),
        "bool" | "boolean" => Expr::builtin("bool"),
        "dict" | "dictionary" => Expr::builtin("dict"),
        "list" | "tuple" | "set" | "frozenset" | "bytearray" => Expr::builtin(key),
        "class" => Expr::builtin("type"),
        "function" | "func" | "callable" | "callback" => {
            Expr::abc("Callable").of(vec![Expr::Ellipsis, Expr::incomplete()])
        }
        "iterable" => Expr::abc("Iterable"),
        "iterator" => Expr::abc("Iterator"),
        "generator" => Expr::abc("Generator"),
        "sequence" | "listlike" => Expr::abc("Sequence"),
        "collection" => Expr::abc("Collection"),
        "mapping" | "dictlike" | "dictionarylike" => Expr::abc("Mapping"),
        "hashable" => Expr::abc("Hashable"),
        "awaitable" => Expr::abc("Awaitable"),
        "coroutine" => Expr::abc("Coroutine"),
        "asynciterable" => Expr::abc("AsyncIterable"),
        "asynciterator" => Expr::abc("AsyncIterator"),
        "asyncgenerator" => Expr::abc("AsyncGenerator"),
        "contextmanager" => Expr::reference("contextlib", "AbstractContextManager"),
        "ordereddict" | "ordereddictionary" => Expr::reference("collections", "OrderedDict"),
        "datetime" | "timedelta" => Expr::reference("datetime", key),
        "file" | "filelike" | "fileobject" | "filehandle" => Expr::typing("IO"),
        "textfile" => Expr::typing("IO").of(vec![Expr::builtin("str")]),
        "binaryfile" => Expr::typing("IO").of(vec![Expr::builtin("bytes")]),
        "pathlike" | "filename" | "filepath" | "pathname" => Known::StrPath.expr(),
        "byteslike" => Known::ReadableBuffer.expr(),
        "any" | "anything" => Expr::typing("Any"),
        _ => return None,
    })
}
