//! pygenstub's signatures and aliases, split into the texts of their types.

use ruff_python_stdlib::identifiers::is_identifier;

use super::text::{split_commas, split_parentheses};

/// Splits `(A, B) -> R` into the types of the parameters and of the return.
pub(crate) fn parse_sig(text: &str) -> Option<(Vec<&str>, &str)> {
    let (inside, rest) = split_parentheses(text.trim())?;
    let returned = rest.strip_prefix("->")?.trim();
    let mut parameters = split_commas(inside);
    parameters.pop_if(|last| last.is_empty());
    (!returned.is_empty() && !parameters.contains(&"")).then_some((parameters, returned))
}

/// Splits `Row = List[int]` into the name and its type.
pub(crate) fn parse_sig_alias(text: &str) -> Option<(&str, &str)> {
    let (name, value) = text.split_once('=')?;
    let (name, value) = (name.trim(), value.trim());
    (is_identifier(name) && !value.is_empty() && !value.starts_with('=')).then_some((name, value))
}
