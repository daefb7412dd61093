//! The kinds of value that a parameter's description offers: "If a dict, ...", "May also be a `str`".
//!
//! Invariant: an offer only ever widens a type, so a phrase that is misread rejects no caller.

use super::words::{NounPhrase, Word, after, noun_phrase, skip, split};
use crate::docstring::types::{Lookup, is_standard, parse_type};
use crate::model::{Expr, Known};

const MODALS: &[&str] = &["can", "may", "must", "should", "could"];
const PASSED: &[&str] = &["given", "provided", "passed", "specified", "supplied"];
/// After one of these, an `or` parts the items of the value, or what it takes or gives.
const NESTING: &[&str] = &[
    "of",
    "containing",
    "keyed",
    "keys",
    "values",
    "mapping",
    "takes",
    "taking",
    "returns",
    "returning",
    "that",
    "which",
    "whose",
    "if",
];

#[derive(Default)]
pub(in crate::docstring) struct Offers {
    pub types: Vec<Expr>,
    /// Something else is offered too, which names no type.
    pub is_open: bool,
}

pub(in crate::docstring) fn offers(name: &str, description: &str, lookup: &mut Lookup<'_>) -> Offers {
    let mut reader = Reader { name, lookup, offers: Offers::default() };
    let words = split(description);
    for (number, sentence) in words.split(|word| word.raw == ".").enumerate() {
        if number == 0 {
            reader.opening(sentence);
        }
        for at in 0..sentence.len() {
            let opens_clause = at == 0 || matches!(sentence[at - 1].raw, "(" | ";" | "-");
            reader.clause(&sentence[at..], opens_clause);
        }
    }
    reader.offers
}

/// The type that a phrase names. Plain words make a class of the project only before `instance`.
pub(super) fn phrase_type(phrase: &NounPhrase<'_, '_>, lookup: &mut Lookup<'_>) -> Option<Expr> {
    let ty = parse_type(&phrase.text(), lookup).ok()?.expr;
    let is_named = |word: &Word| {
        let has_capital = word.text.chars().skip(usize::from(!word.is_marked())).any(char::is_uppercase);
        has_capital || word.raw.starts_with(':') || word.is(&["instance"])
    };
    let is_common = is_standard(&ty) && ty.head().known().is_some_and(is_everyday);
    let is_class = ty.head().is_dotted_name() && !ty.is(Known::Any) && !ty.is(Known::Object);
    let is_value = ty.head().is(Known::Literal) || matches!(ty, Expr::Name(_));
    (is_common || is_class && !is_value && phrase.words.iter().any(is_named)).then_some(ty)
}

/// Whether the name of this class means the class in prose too, unlike `type`, `range` or `filter`.
fn is_everyday(class: Known) -> bool {
    use Known::*;
    matches!(
        class,
        Bool | Int
            | Float
            | Str
            | Bytes
            | ByteArray
            | List
            | Dict
            | Set
            | FrozenSet
            | Tuple
            | Callable
            | Iterable
            | Iterator
            | Generator
            | Sequence
            | Collection
            | Mapping
            | Io
            | StrPath
    )
}

struct Reader<'r, 'l> {
    name: &'r str,
    lookup: &'r mut Lookup<'l>,
    offers: Offers,
}

impl Reader<'_, '_> {
    /// What follows `it`, `this argument`, `file_name` or `the name`.
    fn after_subject<'w, 'a>(&self, words: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
        const NOUNS: &[&str] = &["argument", "parameter", "value", "option"];
        match words {
            [first, rest @ ..] if first.text == self.name || first.is(&["it", "this"]) => {
                Some(skip(rest, NOUNS))
            }
            [the, noun, rest @ ..]
                if the.is(&["the"])
                    && (noun.text == self.name || self.name.split('_').any(|it| noun.is(&[it]))) =>
            {
                Some(skip(rest, NOUNS))
            }
            _ => None,
        }
    }

    fn add(&mut self, phrase: &NounPhrase<'_, '_>) -> bool {
        let ty = match phrase.words {
            [only] if matches!(only.text, "True" | "False") => Some(Known::Bool.expr()),
            // It says no more than a whole number may.
            [.., last] if last.is(&["number", "numbers"]) => Some(Known::Int.expr()),
            _ => phrase_type(phrase, self.lookup),
        };
        ty.map(|ty| self.offers.types.push(ty)).is_some()
    }

    fn clause(&mut self, words: &[Word<'_>], opens_clause: bool) {
        if let Some(condition) = after(words, &[&["if"]]) {
            return self.case(condition);
        }
        let Some(verb) = self.after_subject(words).or(opens_clause.then_some(words)) else { return };
        let verb = skip(verb, MODALS);
        let is_extra = verb.first().is_some_and(|word| word.is(&["also"]));
        if let Some(list) = after(skip(verb, &["also"]), &[&["be", "accept", "accepts"]]) {
            let list =
                after(list, &[&["set", "given", "passed", "specified"], &["to", "as"]]).unwrap_or(list);
            self.list(skip(list, &["either"]), is_extra);
        }
    }

    /// `a dict, ...`, `it is a list of ...`, `a file is given`, `it is not a dict`.
    fn case(&mut self, condition: &[Word<'_>]) {
        let predicate = self.after_subject(condition).and_then(|rest| after(rest, &[&["is"]]));
        if let Some(negated) = predicate.and_then(|rest| after(rest, &[&["not"]])) {
            let is_refused = negated.iter().any(|word| {
                word.is(&["must", "raise", "raises", "raised", "error", "exception"])
                    || word.text.ends_with("Error")
            });
            let phrase = noun_phrase(negated).filter(|phrase| phrase.has_article && !is_refused);
            self.offers.is_open |= phrase.is_some_and(|phrase| phrase_type(&phrase, self.lookup).is_some());
            return;
        }
        let given = after(condition, &[PASSED, &["as"]]).or(predicate);
        let Some(phrase) = noun_phrase(given.unwrap_or(condition)) else { return };
        // In `If set,` the word is a verb.
        if !phrase.has_article && phrase.words[0].is(&["set"]) {
            return;
        }
        let is_whole = phrase.rest.first().is_none_or(|next| {
            next.is(&[",", ":", "then", "use"]) || phrase.has_article && next.is(&["(", "of", "or"])
        });
        if is_whole || phrase.has_article && after(phrase.rest, &[&["is"], PASSED]).is_some() {
            self.add(&phrase);
            if let Some(others) = after(phrase.rest, &[&["or"]]) {
                self.list(others, false);
            }
        }
    }

    /// `a string, a list of names or a file`. With `is_extra`, it tells what is taken beside the stated type.
    fn list(&mut self, mut words: &[Word<'_>], is_extra: bool) {
        let mut is_first = true;
        while let Some(phrase) = noun_phrase(words) {
            let is_noun = phrase.has_article || !is_first || phrase.words.iter().any(Word::is_marked);
            if !is_noun {
                return;
            }
            self.offers.is_open |= !self.add(&phrase) && is_extra && phrase.has_article;
            let Some(next) = next_item(phrase.rest) else { return };
            (words, is_first) = (next, false);
        }
    }

    /// `File name or open file to read`, `The key, or a function that finds it`.
    fn opening(&mut self, sentence: &[Word<'_>]) {
        let sentence = without_status(sentence);
        let sentence = skip(sentence, &["either"]);
        if let Some(first) = noun_phrase(sentence)
            && let Some(next) = after(skip(first.rest, &[","]), &[&["or"]])
            && noun_phrase(next).is_some_and(|second| self.add(&second))
        {
            self.add(&first);
        }
        let mut is_nested = false;
        for (at, word) in sentence.iter().enumerate() {
            is_nested |= word.is(NESTING);
            let follows_comma = at > 0 && sentence[at - 1].raw == ",";
            if word.is(&["or"])
                && let Some(phrase) = noun_phrase(&sentence[at + 1..])
                && (follows_comma && phrase.has_article || !is_nested)
                && (phrase.has_article
                    || phrase.words.len() > 1
                    || phrase.words[0].is_marked()
                    || phrase.words[0].is(&["bytes"]))
            {
                self.add(&phrase);
            }
        }
    }
}

/// The next item of a list, past what the last one is made of.
fn next_item<'w, 'a>(rest: &'w [Word<'a>]) -> Option<&'w [Word<'a>]> {
    let items = after(rest, &[&["of"]]).and_then(noun_phrase);
    let rest = items.as_ref().map_or(rest, |items| items.rest);
    let next = after(skip(rest, &[","]), &[&["or"]]);
    let has_article = |next: &&[Word<'a>]| next.first().is_some_and(Word::is_article);
    // In `a list of names or numbers` the `or` parts the items.
    next.filter(|next| items.is_none() || has_article(next))
        .or_else(|| after(rest, &[&[","]]).filter(has_article))
}

/// A description without its opening `(optional)`.
pub(super) fn without_status<'w, 'a>(words: &'w [Word<'a>]) -> &'w [Word<'a>] {
    const STATUS: &[&str] = &["optional", "required"];
    let rest = after(words, &[&["("], STATUS, &[")"]]).or_else(|| after(words, &[STATUS, &[",", ":", "."]]));
    rest.unwrap_or(words)
}
