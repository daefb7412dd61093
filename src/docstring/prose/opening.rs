//! The type with which a parameter's description opens, where no field states one.
//!
//! Invariant: plain words never make a class of the project; only markup does.

use super::offers::{phrase_type, without_status};
use super::words::{NounPhrase, after, noun_phrase, skip, split};
use crate::docstring::types::Lookup;
use crate::model::{Expr, Known};

/// ``The :class:`Tile` to fire``, `A function that is given each tile`, `An int or a function`.
pub(in crate::docstring) fn opening_type(description: &str, lookup: &mut Lookup<'_>) -> Option<Expr> {
    let words = split(description);
    let sentence = without_status(&words).split(|word| word.raw == ".").next()?;
    let sentence = after(sentence, &[&["if"], &["given", "provided"], &[","]]).unwrap_or(sentence);
    let sentence = after(sentence, &[&["it", "this"], &["must", "should"], &["be"]]).unwrap_or(sentence);
    let (mut members, mut rest) = (Vec::new(), skip(skip(sentence, &["either"]), &["the"]));
    loop {
        let phrase = noun_phrase(after(rest, &[&["a", "an"], &["instance"], &["of"]]).unwrap_or(rest))?;
        let next = after(skip(phrase.rest, &[","]), &[&["or"]]);
        let is_alone = members.is_empty() && next.is_none();
        members.push(certain_type(&phrase, is_alone, lookup)?);
        match next {
            Some(next) => rest = next,
            // An `or` further on may offer what cannot be read, and `'s` makes it the owner of the value.
            None if phrase.rest.iter().any(|word| word.is(&["or"])) => return None,
            None if phrase.rest.first().is_some_and(|word| word.is(&["'", "/", "-"])) => return None,
            None => return Some(Expr::union(members)),
        }
    }
}

/// Prose says "list" or "dict" of any container, and "number" or "string" of much that is neither.
fn certain_type(phrase: &NounPhrase<'_, '_>, is_alone: bool, lookup: &mut Lookup<'_>) -> Option<Expr> {
    let words = skip(phrase.words, &["optional", "required"]);
    let [noun, fillers @ ..] = words else { return None };
    if !fillers.iter().all(|word| word.is(&["object", "instance"])) {
        return None;
    }
    if noun.text == "None" {
        return Some(Expr::None).filter(|_| !is_alone);
    }
    let ty = phrase_type(&NounPhrase { words, ..*phrase }, lookup)?;
    let is_certain = match ty.head().known() {
        // A "callback" may be an address as well.
        Some(Known::Callable) => noun.is(&["function", "callable"]),
        Some(Known::Bool | Known::Int | Known::Str | Known::Bytes) => noun.is_marked() || !is_alone,
        Some(Known::Float) => noun.is(&["float"]),
        Some(_) => false,
        // Bare backticks hold the names of parameters too.
        None => noun.is_marked() && (noun.raw.starts_with(':') || noun.text.contains(char::is_uppercase)),
    };
    is_certain.then_some(ty)
}
