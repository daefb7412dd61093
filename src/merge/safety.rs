//! The last look at a merged text, made without the machinery that wrote it.

use ruff_python_ast::token::TokenKind;
use ruff_text_size::{Ranged, TextRange};
use rustc_hash::FxHashMap;

use super::committed::Committed;
use super::outline::Outline;

/// Why the text must not be written, and the place in the committed stub if there is one.
///
/// `expendable` has the hand-written text that may be missing from it; `None` allows any.
pub(super) fn fault(
    old: &Outline<'_>,
    merged: &Committed,
    expendable: Option<&[TextRange]>,
) -> Option<(String, Option<TextRange>)> {
    let parsed = match merged.parsed() {
        Ok(parsed) => parsed,
        Err(error) => return Some((format!("would not parse ({})", error.message), None)),
    };
    let Ok(merged) = Outline::new(&merged.text, parsed, None) else {
        return Some(("would have a lone marker".to_owned(), None));
    };
    let mut expendable = expendable?.to_vec();
    expendable.retain(|it| !it.is_empty());
    expendable.sort_by_key(Ranged::start);
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    hand_written_words(&merged).for_each(|(word, _, _)| *counts.entry(word).or_default() += 1);
    let (word, range, _) = hand_written_words(old).find(|&(word, range, is_comment)| {
        let before = &expendable[..expendable.partition_point(|it| it.start() <= range.start())];
        if !is_comment && before.last().is_some_and(|it| it.contains_range(range)) {
            return false;
        }
        counts.get_mut(word).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
    })?;
    Some((format!("would lose the hand-written `{word}`"), Some(range)))
}

/// Each name, literal and comment that is not the tool's, and whether it is a comment.
fn hand_written_words<'o>(outline: &'o Outline<'_>) -> impl Iterator<Item = (&'o str, TextRange, bool)> {
    let ids = outline.ids().filter(|&id| outline[id].is_hand_written());
    let ranges = ids.flat_map(|id| outline.own_ranges(id).into_iter().chain([outline[id].lead]));
    let tokens = ranges.flat_map(|range| {
        let rest = &outline.tokens[outline.tokens.partition_point(|token| token.start() < range.start())..];
        rest.iter().take_while(move |token| token.end() <= range.end())
    });
    let words = tokens.filter(|it| {
        matches!(it.kind(), TokenKind::Name | TokenKind::String | TokenKind::Int | TokenKind::Comment)
    });
    words.flat_map(|token| {
        // A formatter may join two comments on one line.
        let is_comment = token.kind() == TokenKind::Comment;
        let parts = outline.slice(token.range()).split(move |c| is_comment && c == '#').map(str::trim);
        parts.filter(|part| !part.is_empty()).map(move |part| (part, token.range(), is_comment))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault_of(committed: &str, merged: &str) -> Option<String> {
        let [committed, merged] = [committed, merged].map(|it| Committed::new(it.to_owned()));
        fault(&committed.outline(None).unwrap(), &merged, Some(&[])).map(|it| it.0)
    }

    #[test]
    fn refuses_a_text_that_loses_or_breaks_anything() {
        let committed = "def f(a: Path): ...  # why\n";
        assert_eq!(fault_of(committed, "def f(a: Path, b): ...  # why\n"), None);
        assert_eq!(
            fault_of(committed, "def f(a: Path): ...\n").unwrap(),
            "would lose the hand-written `why`"
        );
        assert_eq!(
            fault_of(committed, "def f(a): ...  # why\n").unwrap(),
            "would lose the hand-written `Path`"
        );
        assert!(fault_of(committed, "def f(a: Path: ...  # why\n").unwrap().starts_with("would not parse"));
        let handed_over = crate::merge::directive::with_markers(committed);
        assert_eq!(fault_of(committed, &handed_over).unwrap(), "would lose the hand-written `f`");
    }
}
