//! A description as a row of words, and the noun phrases among them.

use crate::docstring::text::{is_one_of, role_length};
use crate::docstring::types::ends_noun_phrase;

/// A longer description has said what it takes well before this.
const MOST_WORDS: usize = 400;
const LONGEST_PHRASE: usize = 4;

/// A word, a mark of punctuation, or a whole span in backticks with its role.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub raw: &'a str,
    /// Without markup.
    pub text: &'a str,
}

impl Word<'_> {
    pub(super) fn is(&self, words: &[&str]) -> bool {
        is_one_of(self.text, words)
    }

    pub(super) fn is_marked(&self) -> bool {
        self.raw.ends_with('`')
    }

    pub(super) fn is_article(&self) -> bool {
        !self.is_marked() && self.is(&["a", "an", "any"])
    }

    fn ends_phrase(&self) -> bool {
        let is_participle = self.is(&["being"])
            || self.text.len() > 6 && self.text.ends_with("ing") && !self.is(&["mapping", "bytestring"]);
        !self.is_marked()
            && (!self.text.starts_with(char::is_alphanumeric) || ends_noun_phrase(self.text) || is_participle)
    }
}

pub(super) fn split(text: &str) -> Vec<Word<'_>> {
    let mut words = Vec::with_capacity((text.len() / 4).min(MOST_WORDS));
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next().filter(|_| words.len() < MOST_WORDS) {
        let word = span(rest).unwrap_or_else(|| {
            let is_part = |c: char| c.is_alphanumeric() || c == '_';
            // A dot or hyphen belongs to a word only if more of the word follows.
            let ends = |&(at, c): &(usize, char)| {
                !(is_part(c) || at > 0 && matches!(c, '.' | '-') && rest[at + 1..].starts_with(is_part))
            };
            let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
            let raw = &rest[..length.max(first.len_utf8())];
            Word { raw, text: raw }
        });
        rest = rest[word.raw.len()..].trim_start();
        words.push(word);
    }
    words
}

fn span(text: &str) -> Option<Word<'_>> {
    const LONGEST: usize = 200;
    let quoted = text.strip_prefix(':').map_or(Some(text), |_| text.get(role_length(text)?..))?;
    let inside = quoted.strip_prefix("``").or_else(|| quoted.strip_prefix('`'))?;
    let length = inside.bytes().take(LONGEST).position(|byte| byte == b'`')?;
    let after = inside[length..].trim_start_matches('`');
    Some(Word { raw: &text[..text.len() - after.len()], text: &inside[..length] })
}

/// The words that may name a type, as `open file` does in `an open file to read`.
pub(super) struct NounPhrase<'w, 'a> {
    pub has_article: bool,
    pub words: &'w [Word<'a>],
    pub rest: &'w [Word<'a>],
}

pub(super) fn noun_phrase<'w, 'a>(words: &'w [Word<'a>]) -> Option<NounPhrase<'w, 'a>> {
    let has_article = words.first()?.is_article();
    let words = &words[usize::from(has_article)..];
    let length = words.iter().take(LONGEST_PHRASE + 1).take_while(|word| !word.ends_phrase()).count();
    let (words, rest) = words.split_at(length);
    (1..=LONGEST_PHRASE).contains(&length).then_some(NounPhrase { has_article, words, rest })
}

impl NounPhrase<'_, '_> {
    pub(super) fn text(&self) -> String {
        self.words.iter().map(|word| word.raw).collect::<Vec<_>>().join(" ")
    }
}

/// What follows, if `words` open with one word of each of these sets in turn.
pub(super) fn after<'w, 'a>(words: &'w [Word<'a>], sets: &[&[&str]]) -> Option<&'w [Word<'a>]> {
    let (head, rest) = words.split_at_checked(sets.len())?;
    head.iter().zip(sets).all(|(word, set)| word.is(set)).then_some(rest)
}

/// `words` without a first one of this set.
pub(super) fn skip<'w, 'a>(words: &'w [Word<'a>], set: &[&str]) -> &'w [Word<'a>] {
    after(words, &[set]).unwrap_or(words)
}
