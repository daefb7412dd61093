//! The type that the description of a return names beyond doubt.
//!
//! Invariant: only markup or `True` and `False` make a type of a description; plain words never do.

use crate::docstring::heads::opening_type;
use crate::docstring::text::{is_one_of, split_parentheses, words};
use crate::docstring::types;

/// With any of these, a description may tell of several cases or several values.
const CASE_WORDS: &[&str] = &["and", "depending", "else", "if", "None", "or", "otherwise", "unless", "when"];

pub(in crate::docstring) fn marked_type(text: &str) -> Option<String> {
    let text = ["Returns ", "Return "].iter().find_map(|verb| text.strip_prefix(verb)).unwrap_or(text);
    let has = |wanted: &[&str]| words(text).any(|word| is_one_of(word, wanted));
    let mut opening = words(text);
    if let (Some("True" | "False"), Some(link @ ("if" | "when" | "or"))) = (opening.next(), opening.next()) {
        let is_other = link == "or" && !matches!(opening.next(), Some("True" | "False"));
        return (has(&["True"]) && has(&["False"]) && !has(&["None"]) && !is_other)
            .then(|| "bool".to_owned());
    }
    let in_parentheses = || {
        let (inside, _) = split_parentheses(text)?;
        (inside.contains("class:`") && types::is_strict(inside)).then_some(inside)
    };
    let marked = || if has(CASE_WORDS) { None } else { opening_class(text).or_else(|| closing_class(text)) };
    opening_type(text).or_else(in_parentheses).or_else(marked).map(str::to_owned)
}

fn without_article(text: &str) -> &str {
    let skipped = ["A ", "An ", "The ", "a ", "an ", "the ", "new "];
    skipped.iter().fold(text, |rest, word| rest.strip_prefix(word).unwrap_or(rest))
}

/// The class in markup that opens `text`, and what follows it and a word such as `object`.
fn split_class(text: &str) -> Option<(&str, &str)> {
    let (role, rest) = text.split_once('`')?;
    let (name, after) = rest.split_once('`')?;
    let is_class = if role.is_empty() {
        // Bare backticks hold parameters and constants too.
        let last = name.rsplit('.').next()?;
        let is_camel_case = last.starts_with(char::is_uppercase) && last.contains(char::is_lowercase);
        is_camel_case && !matches!(last, "True" | "False")
            || matches!(name, "bool" | "bytes" | "float" | "int" | "str")
    } else {
        matches!(role, ":class:" | ":py:class:")
    };
    let class = &text[..text.len() - after.len()];
    let fillers = [" objects", " object", " instances", " instance"];
    is_class.then(|| (class, fillers.iter().find_map(|filler| after.strip_prefix(filler)).unwrap_or(after)))
}

/// ``a new `Tile` for the roof`` or ``a list of `Tile` objects``, but not ``a `Tile` iterator``.
fn opening_class(text: &str) -> Option<&str> {
    let text = without_article(text);
    let item = ["list of ", "List of "].iter().find_map(|list| text.strip_prefix(list)).unwrap_or(text);
    let (class, after) = split_class(item)?;
    let opens_clause = |word: &str| {
        is_one_of(word, &["for", "from", "that", "which", "with"])
            || word.ends_with("ed")
            || word.len() > 6 && word.ends_with("ing")
    };
    let is_whole =
        matches!(after, "" | ".") || after.starts_with(' ') && words(after).next().is_some_and(opens_clause);
    is_whole.then(|| &text[..text.len() - item.len() + class.len()])
}

/// ``the name of the roof, as a `str` `` or ``the name of the roof (`str`)``.
fn closing_class(text: &str) -> Option<&str> {
    let (before, rest) = match text.rsplit_once("as a") {
        Some((before, rest)) => (before, rest.strip_prefix('n').unwrap_or(rest).strip_prefix(' ')?),
        None => text.rsplit_once('(').map(|(before, rest)| (before, without_article(rest)))?,
    };
    let (class, after) = split_class(rest)?;
    // In `a list of tiles, each as a str` that is the class of a part.
    let has_parts = words(before)
        .any(|word| is_one_of(word, &["dict", "dictionary", "each", "iterator", "list", "tuple"]));
    (before.ends_with([' ', '('])
        && !before.contains(". ")
        && !has_parts
        && after.trim_matches(['.', ')']).is_empty())
    .then_some(class)
}
