//! Resolves a name, or a phrase that stands for one, by ever simpler readings.

use super::{Grammar, Reading};
use crate::docstring::text::is_one_of;
use crate::docstring::types::classes::{is_standard, package_of};
use crate::docstring::types::error::TypeError;
use crate::docstring::types::vocabulary::{
    ADJECTIVES, FILLERS, MOST_WORDS, NOUN_CHANGERS, ROLE_NOUNS, STEADY_NOUNS, everyday_word, is_prose_word,
    singulars, tuple_size,
};
use crate::model::Expr;

fn is_noun_of(word: &str, nouns: &[&str]) -> bool {
    is_one_of(word, nouns) || singulars(word).any(|singular| is_one_of(&singular, nouns))
}

fn is_role_noun(word: &str) -> bool {
    word.starts_with(char::is_lowercase) && is_noun_of(word, ROLE_NOUNS)
}

fn is_lower_case(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_lowercase())
}

fn is_own_class(found: &Expr) -> bool {
    package_of(found).is_some() && !is_standard(found)
}

impl Grammar<'_> {
    /// Reads one or a few words as a type.
    pub(super) fn phrase(&mut self, words: &[&str]) -> Reading {
        let whole = words.join(" ");
        if let [word] = words {
            if word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains('-') {
                return Err(TypeError::NotAType);
            }
            return self.word(word).ok_or_else(|| {
                if is_prose_word(word) && word.len() > 1 {
                    TypeError::NotAType
                } else {
                    TypeError::UnknownName(whole)
                }
            });
        }
        if let Some(found) = (self.lookup)(&whole) {
            return Ok(found);
        }
        if words.is_empty() || words.len() > MOST_WORDS || words.iter().any(|word| is_prose_word(word)) {
            return Err(TypeError::NotAType);
        }
        self.simpler_phrase(words).ok_or(TypeError::UnknownName(whole))
    }

    fn word(&mut self, word: &str) -> Option<Expr> {
        if is_one_of(word, &["None", "NoneType", "types.NoneType"]) {
            return Some(Expr::None);
        }
        if let Some(found) = (self.lookup)(word) {
            return Some(found);
        }
        if is_one_of(word, &["nothing", "void", "null"]) {
            return Some(Expr::None);
        }
        if let Some(size) = tuple_size(word) {
            return Some(Expr::builtin("tuple").of(vec![Expr::incomplete(); size]));
        }
        if word.contains('-') {
            let words: Vec<&str> = word.split('-').collect();
            let is_phrase =
                words.len() <= MOST_WORDS && !words.iter().any(|it| is_prose_word(it) || *it == "non");
            return if is_phrase { self.simpler_phrase(&words) } else { None };
        }
        if is_role_noun(word) && !is_one_of(word, &["objects", "slices"]) {
            return None;
        }
        let singular = singulars(word).find_map(|singular| (self.lookup)(&singular));
        let found = singular
            .or_else(|| singulars(word).chain([word.to_owned()]).find_map(|it| self.project_class(&it)));
        // In prose a container is whatever can be looped over, which `Container` cannot.
        found.or_else(|| (word == "container").then(|| Expr::abc("Iterable")))
    }

    /// The class `Graph` for the word `graph`. The standard library has too many such classes to guess among.
    fn project_class(&mut self, word: &str) -> Option<Expr> {
        if word.len() < 3 || !is_lower_case(word) {
            return None;
        }
        let suffix = format!(".{}{}", word[..1].to_ascii_uppercase(), &word[1..]);
        [&suffix[1..], &suffix].into_iter().find_map(|name| (self.lookup)(name).filter(is_own_class))
    }

    /// Reads a phrase by its meaningful word.
    fn simpler_phrase(&mut self, words: &[&str]) -> Option<Expr> {
        let (&noun, qualifiers) = words.split_last()?;
        let (&first, after_first) = words.split_first()?;
        if is_one_of(first, ADJECTIVES)
            && !(is_role_noun(noun) && after_first.len() == 1 && !is_one_of(first, &["any", "python"]))
        {
            // `input graph` says what the value is for, and may be anything that makes one.
            let is_guess =
                |found: &Expr| after_first.len() == 1 && is_own_class(found) && is_lower_case(noun);
            return self.phrase(after_first).ok().filter(|found| !is_guess(found));
        }
        if is_one_of(noun, FILLERS) {
            return self.phrase(qualifiers).ok();
        }
        if is_one_of(first, &["iterable", "callable", "hashable"]) && after_first.len() == 1 {
            return everyday_word(first);
        }
        if let Some(size) = tuple_size(noun) {
            return Some(Expr::builtin("tuple").of(vec![Expr::incomplete(); size]));
        }
        if matches!(noun, "class" | "constructor") {
            let instance = self.phrase(qualifiers).ok().filter(|it| it.is_dotted_name())?;
            return Some(Expr::builtin("type").of(vec![instance]));
        }
        if is_noun_of(noun, STEADY_NOUNS) && noun.starts_with(char::is_lowercase) {
            let changes_noun = qualifiers.iter().any(|word| is_one_of(word, NOUN_CHANGERS));
            return if changes_noun { None } else { everyday_word(noun) };
        }
        // `Pandas DataFrame`: the class must come from the package that is named.
        let package = first.to_ascii_lowercase();
        self.phrase(after_first).ok().filter(|found| package_of(found) == Some(&package))
    }
}
