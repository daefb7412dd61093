//! What is kept of a function's body: the few facts that inference and forwarding read.

use super::{Expr, Name, Uses};

#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    /// Nothing but a docstring, `pass`, `...` or a `return` of `None`.
    pub is_empty: bool,
    /// The value of each `return`, but for a function whose return is annotated.
    pub returns: Vec<Expr>,
    /// The end can be reached without a `return` or `raise`.
    pub falls_through: bool,
    /// The value of each `yield`; `yield from x` is `*x`. Not empty exactly for a generator.
    pub yields: Vec<Expr>,
    /// Some `yield` is used for its value.
    pub takes_sent_values: bool,
    /// The locals and rebound parameters that the kept expressions mention, sorted by name.
    pub locals: Vec<Local>,
    pub uses: Uses,
}

impl Body {
    pub(crate) fn local(&self, name: &str) -> Option<&Local> {
        self.locals
            .binary_search_by(|local| local.name.as_str().cmp(name))
            .ok()
            .map(|index| &self.locals[index])
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub name: Name,
    pub annotation: Option<Expr>,
    /// One for each binding; [`Expr::Unknown`] where an import, a pattern or the like binds it.
    pub values: Vec<Expr>,
    /// Its methods are called or its items set, so a container may hold more than it began with.
    pub is_mutated: bool,
    /// A display of all that a mutated container is given, where all of that can be seen.
    pub filled: Option<Box<Expr>>,
}
