//! The one type grammar of every style: Python's syntax and the phrases that people write instead.
//!
//! Invariant: an accepted type prints as a valid annotation, and the work is
//! bounded by the length that [`markup`] admits and the depth that [`tokens`] does.

mod alternatives;
mod classes;
mod error;
mod grammar;
mod literals;
mod markup;
mod numpy;
mod remarks;
mod shape;
mod tokens;
mod vocabulary;
pub(super) mod widening;

pub(super) use classes::{is_standard, package_of};
pub(crate) use error::TypeError;
pub(super) use markup::strip_markup;
pub(super) use shape::{is_phrase, is_plain, is_strict, opens_with_phrase};
pub(super) use vocabulary::ends_noun_phrase;
pub(crate) use vocabulary::everyday_word;

use crate::model::Expr;

/// Resolves a name or a phrase. A leading dot asks for a suffix match.
pub(crate) type Lookup<'a> = dyn FnMut(&str) -> Option<Expr> + 'a;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DocType {
    pub expr: Expr,
    /// Whether the text says `optional` or gives a default. That alone does not admit `None`.
    pub is_optional: bool,
}

/// Reads `text` as a type.
///
/// A generic stays bare unless the text gives arguments, and an argument that
/// cannot be read is `Incomplete`.
pub(crate) fn parse_type(text: &str, lookup: &mut Lookup<'_>) -> Result<DocType, TypeError> {
    let plain = strip_markup(text).ok_or(TypeError::NotAType)?;
    let tokens = tokens::split(&plain).ok_or(TypeError::NotAType)?;
    let remarks::Stripped { tokens, is_optional, offers_more } = remarks::strip(&tokens);
    let expr = grammar::Grammar { lookup, depth: 0 }.whole(&tokens)?;
    if offers_more { Err(TypeError::Unlisted) } else { Ok(DocType { expr, is_optional }) }
}
