//! Turns a file's text into a [`Module`].

mod expression;

pub(crate) use expression::parse_annotation;

use super::{Module, ModuleName, SyntaxError, parse_module};

/// Parses and lowers one file. `text` has `\n` line ends.
pub(crate) fn lower(
    text: &str,
    name: ModuleName,
    is_package: bool,
    is_stub: bool,
) -> Result<Module, SyntaxError> {
    parse_module(text)?;
    Ok(Module::empty(name, is_package, is_stub))
}
