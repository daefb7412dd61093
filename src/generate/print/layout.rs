//! Tells whether a text is a draft with nothing but its layout changed, without running the formatter.
//!
//! Invariant: a `true` is certain. A `false` only means that the texts must be compared properly.

/// Whether `laid_out` is `draft` with lines wrapped inside brackets, and with other blank lines.
pub(crate) fn is_layout_of(laid_out: &str, draft: &str) -> bool {
    let (mut text, mut draft) = (laid_out.as_bytes(), draft.as_bytes());
    // For each open bracket, whether it was added in order to wrap what it holds.
    let mut is_added: Vec<bool> = Vec::new();
    // With no docstring, each line of a draft is a whole statement.
    if memchr::memmem::find(draft, b"\"\"\"").is_some() {
        return false;
    }
    loop {
        if let Some(rest) = after_line_break(text).filter(|_| !is_added.is_empty()) {
            // A break inside a word would make two words of it.
            let before = laid_out.as_bytes()[..laid_out.len() - text.len()].last();
            let is_word = |byte: Option<&u8>| {
                byte.is_some_and(|it| it.is_ascii_alphanumeric() || matches!(it, b'_' | b'.' | b'*' | 128..))
            };
            if is_word(before) && is_word(rest.first()) {
                return false;
            }
            (text, draft) = (rest, draft.strip_prefix(b" ").unwrap_or(draft));
            continue;
        }
        let closes_next = |rest: &[u8]| {
            after_line_break(rest).is_some_and(|rest| matches!(rest.first(), Some(b')' | b']' | b'}')))
        };
        let same = match (text, draft) {
            ([], []) => return is_added.is_empty(),
            ([b'\n', ..], [b'\n', ..]) => {
                (text, draft) = (after_blank_lines(text), after_blank_lines(draft));
                let line = &draft[..memchr::memchr(b'\n', draft).unwrap_or(0)];
                if let Some(rest @ [b'\n', ..]) = text.strip_prefix(line) {
                    (text, draft) = (rest, &draft[line.len()..]);
                }
                continue;
            }
            ([b'(', b'\n', ..], [other, ..]) if *other != b'(' => {
                is_added.push(true);
                text = &text[1..];
                continue;
            }
            ([b')', rest @ ..], _) if is_added.last() == Some(&true) => {
                is_added.pop();
                text = rest;
                continue;
            }
            ([b',', rest @ ..], [other, ..]) if *other != b',' && closes_next(rest) => {
                text = rest;
                continue;
            }
            (_, [quote @ (b'"' | b'\''), ..]) => string_length(draft, *quote),
            (_, [b'#', ..]) => memchr::memchr(b'\n', draft).unwrap_or(draft.len()),
            (_, [b'(' | b'[' | b'{', ..]) => {
                is_added.push(false);
                1
            }
            (_, [b')' | b']' | b'}', ..]) if is_added.pop() != Some(false) => return false,
            _ => draft.iter().position(|it| !it.is_ascii_alphanumeric()).unwrap_or(draft.len()).max(1),
        };
        match draft.split_at_checked(same).and_then(|(piece, rest)| Some((text.strip_prefix(piece)?, rest))) {
            Some(rest) => (text, draft) = rest,
            None => return false,
        }
    }
}

fn after_line_break(text: &[u8]) -> Option<&[u8]> {
    let rest = text.strip_prefix(b"\n")?;
    Some(&rest[rest.iter().take_while(|it| **it == b' ').count()..])
}

fn after_blank_lines(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|it| **it == b'\n').count()..]
}

/// The length of the string literal that `text` starts with.
fn string_length(text: &[u8], quote: u8) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == quote {
            break;
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use super::is_layout_of;
    use crate::config::ModuleSettings;

    const DRAFT: &str = "from typing import Any, Final, Literal\n\nclass A(Base): ...\nclass B:\n    mode: Literal[\"a, b\", \"c)\"] | list[int] | None\n    def f(self, first: dict[str, int], second: str = \"x\", *, third: tuple[int, ...] = (1,)) -> None: ...\n";

    #[test]
    fn the_formatters_layouts_are_recognised() {
        for line_length in [20, 30, 45, 60, 88, 200] {
            let formatted =
                crate::generate::format(DRAFT, &ModuleSettings { line_length, ..Default::default() })
                    .unwrap();
            assert!(is_layout_of(&formatted, DRAFT), "{formatted}");
        }
    }

    #[test]
    fn no_change_of_meaning_passes_for_layout() {
        let edits = [
            ("    def f", "def f"),
            ("a, b", "a,\n b"),
            ("(1,)", "(1)"),
            ("second: str", "second: int"),
            ("first: dict", "fir\nst: dict"),
            ("class A(Base): ...\n", ""),
            (" | None", "\n | None"),
            ("-> None: ...\n", "-> None: ...\nx: int\n"),
            ("-> None: ...\n", "-> None: ...  # stubgen: keep\n"),
        ];
        for (old, new) in edits {
            assert!(!is_layout_of(&DRAFT.replace(old, new), DRAFT), "{new}");
        }
    }
}
