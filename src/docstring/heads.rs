//! The type that opens a line, where no name sets it apart from the prose.

use super::text::{is_label, is_one_of, split_colon, split_commas, split_parentheses, words};
use super::types;

/// Reads `type: text` or `(type): text`.
pub(super) fn split_type(line: &str) -> Option<(&str, &str)> {
    let (head, text) = split_colon(line).filter(|(_, text)| !text.starts_with([':', '/']))?;
    match split_parentheses(head) {
        Some((inside, "")) if split_commas(inside).len() == 1 || inside.contains(" or ") => {
            Some((inside, text))
        }
        _ => (types::is_strict(head) && !is_label(head)).then_some((head, text)),
    }
}

/// The type of a description that opens as `(int) text`.
pub(super) fn opening_type(text: &str) -> Option<&str> {
    split_parentheses(text).map(|(inside, _)| inside).filter(|inside| types::is_plain(inside))
}

/// Reads `Error`, `Error: text`, `Error -- text` or `Error if ...`.
pub(super) fn split_exception(line: &str) -> (Option<&str>, &str) {
    let is_exception =
        |name: &str| name.contains(['`', '{']) || name.contains("Error") || name.contains("Exception");
    let dashed = || line.split_once(" -").filter(|(head, _)| types::is_strict(head));
    let opening = || line.split_once(' ').filter(|(head, _)| is_exception(head) && types::is_strict(head));
    match split_type(line).or_else(dashed).or_else(opening) {
        Some((name, text)) => (Some(name), text.trim_start_matches(['-', ' '])),
        None if types::is_strict(line) => (Some(line), ""),
        None => (None, line),
    }
}

/// The items of the tuple that `int, str` means as a result, or else the whole text.
pub(super) fn tuple_items(text: &str) -> Vec<&str> {
    let items = split_commas(text);
    let is_remark = |word| is_one_of(word, &["or", "None", "optional", "default", "shape", "dtype"]);
    let has_items = |item: &&str| item.contains(" of ");
    // In `dict of str, int` the comma is the dict's.
    let is_unambiguous = items.iter().skip_while(|item| !has_items(item)).all(has_items);
    let is_type = |item: &&str| types::is_strict(item) || types::is_plain(item);
    let is_tuple =
        items.len() > 1 && is_unambiguous && items.iter().all(is_type) && !words(text).any(is_remark);
    if is_tuple { items } else { vec![text] }
}
