//! The few phrases in a field's description that leave no doubt about its type.

use crate::model::Expr;

/// How many words of a description's first sentence are read.
const MAX_WORDS: usize = 24;

/// A plain type that a description opens or closes with: "Whether to wait", "The secret, as a string".
pub(crate) fn described_type(description: &str, is_result: bool) -> Option<Expr> {
    let sentence = description.split(". ").next()?.split(".\n").next()?;
    let words = sentence.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let words: Vec<String> = words.take(MAX_WORDS).map(str::to_lowercase).collect();
    let words: Vec<&str> = words
        .iter()
        .map(String::as_str)
        .skip_while(|word| matches!(*word, "optional" | "a" | "an" | "the"))
        .collect();
    let class = match words[..] {
        ["true", "or", "false"] | ["whether", ..] => "bool",
        // Of a parameter, "a list of" seldom rules out a tuple.
        [
            container @ ("list" | "tuple" | "set" | "dict" | "dictionary"),
            "of" | "with" | "containing" | "mapping",
            ..,
        ] if is_result && !words.contains(&"or") => container.trim_end_matches("ionary"),
        _ if words
            .iter()
            .any(|word| matches!(*word, "or" | "list" | "tuple" | "dict" | "mapping" | "iterable")) =>
        {
            return None;
        }
        [.., "as", "a" | "an", last] => scalar(last)?,
        // "String format" and "integer array" name something else.
        [first]
        | [
            first,
            "containing" | "indicating" | "representing" | "specifying" | "describing" | "that" | "to"
            | "with" | "for" | "of",
            ..,
        ] => scalar(first)?,
        ["unicode", ..] | [.., "string"] if words.len() <= 4 => "str",
        _ => return None,
    };
    Some(Expr::builtin(class))
}

fn scalar(word: &str) -> Option<&'static str> {
    match word {
        "string" | "str" => Some("str"),
        "boolean" | "bool" => Some("bool"),
        "integer" | "int" => Some("int"),
        "float" => Some("float"),
        _ => None,
    }
}

/// Whether the text offers another type after an "or": "a boolean, or a string that names a file".
pub(in crate::docstring) fn describes_alternatives(text: &str) -> bool {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !matches!(*word, "" | "a" | "an"));
    let is_type = |word: &str| {
        scalar(word).is_some()
            || matches!(word, "list" | "tuple" | "dict" | "dictionary" | "callable" | "function" | "bytes")
    };
    words.clone().zip(words.skip(1)).any(|(first, second)| first == "or" && is_type(second))
}

/// Whether the text says what `None` means: "If None, ...", "..., or `None` if".
pub(in crate::docstring) fn describes_none(text: &str) -> bool {
    memchr::memmem::find_iter(text.as_bytes(), "None").any(|at| {
        let before = text[..at].trim_end_matches(|c: char| c == '`' || c.is_whitespace());
        let after = text[at + "None".len()..].trim_start_matches('`');
        const LEADS: &[&str] = &[
            "If",
            " if",
            " or",
            "If not",
            "If it is",
            "if it is",
            "If this is",
            "set to",
            "Set to",
            "can be",
            "may be",
            "Use",
            "Pass",
        ];
        !after.starts_with(char::is_alphanumeric)
            && (LEADS.iter().any(|lead| before.ends_with(lead))
                || [" means", " disables"].iter().any(|it| after.starts_with(it)))
    })
}

#[cfg(test)]
mod tests {
    use super::{described_type, describes_alternatives, describes_none};

    #[test]
    fn only_plain_phrases_give_a_type() {
        let cases = [
            ("(optional) Whether to wait.", Some("bool")),
            ("True or False", Some("bool")),
            ("The client's secret as a string.", Some("str")),
            ("An integer specifying the port. Any other is refused.", Some("int")),
            ("The nonce string.", Some("str")),
            ("A string or a file.", None),
            ("Integer array of offsets.", None),
            ("A function that is given each string", None),
            ("", None),
        ];
        for (text, expected) in cases {
            assert_eq!(described_type(text, false).map(|ty| ty.to_string()).as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn a_container_is_taken_at_its_word_for_a_result_alone() {
        assert_eq!(
            described_type("A dictionary of counts.", true).map(|ty| ty.to_string()).as_deref(),
            Some("dict")
        );
        assert_eq!(described_type("A dictionary of counts.", false), None);
    }

    #[test]
    fn alternatives_need_a_type_after_the_or() {
        assert!(describes_alternatives("Either a boolean, or a string that names a bundle."));
        assert!(!describes_alternatives("Whether to read or write a string."));
    }

    #[test]
    fn none_counts_only_where_it_is_offered() {
        assert!(describes_none("The key. If `None`, every edge weighs one."));
        assert!(describes_none("The match, or None if there is none."));
        assert!(describes_none("The marker. ``None`` means that there is none."));
        assert!(!describes_none("Must not be None."));
        assert!(!describes_none("If Nonesuch is given."));
    }
}
