//! What is kept of a function's body: the few facts that inference and forwarding read.

use super::{Expr, Name};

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
    /// How each unannotated parameter is used.
    pub uses: Vec<ParameterUse>,
    pub variadics: Option<Box<Variadics>>,
}

impl Body {
    pub(crate) fn local(&self, name: &str) -> Option<&Local> {
        self.locals
            .binary_search_by(|local| local.name.as_str().cmp(name))
            .ok()
            .map(|index| &self.locals[index])
    }

    pub(crate) fn use_of(&self, parameter: &str) -> Option<&ParameterUse> {
        self.uses.iter().find(|it| it.name == parameter)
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

#[derive(Clone, Debug, Default)]
pub(crate) struct ParameterUse {
    pub name: Name,
    /// The calls that take it as a whole argument.
    pub handed_to: Vec<Handoff>,
    /// The classes that `isinstance` tests it for; [`Expr::Unknown`] for `callable` or `hasattr`.
    pub tested_for: Vec<Expr>,
    /// The literals that it is compared with by `is`, `==` or `in`.
    pub compared_with: Vec<Expr>,
    /// The classes of `if not isinstance(it, ...): raise`.
    pub required_classes: Vec<Expr>,
    /// It is used as only a `str` can be, as in `it.split(",")`.
    pub is_text: bool,
    pub is_called: bool,
    /// It is given to `range`.
    pub is_count: bool,
    /// The most that is asked of it as a container.
    pub container_use: Option<ContainerUse>,
    /// It is also read in some way that is not listed here.
    pub is_used_otherwise: bool,
    pub is_rebound: bool,
    /// Its items are set, or methods other than a container's readers are called.
    pub is_mutated: bool,
}

/// Ways to read a container, each of which asks more of it than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ContainerUse {
    Iterated,
    /// Given to `len`, or searched with `in`.
    Measured,
    Indexed,
    /// Its `get`, `items`, `keys` or `values` is called.
    Mapped,
}

#[derive(Clone, Debug)]
pub(crate) struct Handoff {
    pub callee: Expr,
    pub slot: Slot,
    pub is_conditional: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Slot {
    Position(usize),
    Keyword(Name),
}

/// What a body does with its `*args` and `**kwargs`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variadics {
    pub forwards: Vec<Forward>,
    pub keys: Vec<KeyUse>,
    /// `args` is used in a way that is not understood.
    pub args_escape: bool,
    pub kwargs_escape: bool,
}

/// A call that passes on `*args`, `**kwargs` or both.
#[derive(Clone, Debug)]
pub(crate) struct Forward {
    pub callee: Expr,
    /// How many positional arguments the call gives itself.
    pub positional: usize,
    pub keywords: Vec<Name>,
    pub passes_args: bool,
    pub passes_kwargs: bool,
    /// Something else is unpacked too, so which parameters are filled is not known.
    pub unpacks_more: bool,
    /// Some paths through the body do not make this call.
    pub is_conditional: bool,
}

/// A use of `kwargs` with a literal key.
#[derive(Clone, Debug)]
pub(crate) struct KeyUse {
    pub key: Name,
    pub action: KeyAction,
    pub default: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyAction {
    /// `pop`: the key is taken out.
    Take,
    /// `get`, `in` or a subscript: the key is still passed on.
    Read,
    /// `setdefault` or an assignment: the caller need not give it.
    Supply,
}
