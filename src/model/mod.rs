//! Owned declarations and structured types, lowered from ruff's AST.
//!
//! Invariant: `.py` and `.pyi` files share this one model, and nothing in it
//! borrows from the AST, which is dropped as soon as its file is lowered.

mod body;
mod calls;
mod declaration;
mod expr;
mod guard;
mod known;
mod lower;
mod module_name;
mod openness;
mod render;
mod scope;
mod source;
mod syntax;
mod uses;

use std::sync::LazyLock;

use ruff_python_stdlib::builtins::python_builtins;
use rustc_hash::FxHashSet;

pub(crate) use body::*;
pub(crate) use calls::*;
pub(crate) use declaration::*;
pub(crate) use expr::*;
pub(crate) use guard::*;
pub(crate) use known::Known;
pub(crate) use lower::{calls_in_examples, fixed_flag, is_test, lower, lower_parsed, parse_annotation};
pub(crate) use module_name::ModuleName;
pub(crate) use openness::{AttributeRead, Opening, Traces};
pub(crate) use ruff_python_ast::name::Name;
pub(crate) use scope::Scope;
pub(crate) use source::{Snippet, Source, parameters_in};
pub(crate) use syntax::{SyntaxError, parse_module};
pub(crate) use uses::*;

/// Whether the newest Python that is read has a builtin of this name.
pub(crate) fn is_builtin(name: &str) -> bool {
    static BUILTINS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| python_builtins(14, false).collect());
    BUILTINS.contains(name)
}

pub(crate) fn is_dunder(name: &str) -> bool {
    name.len() > 4 && name.starts_with("__") && name.ends_with("__")
}
