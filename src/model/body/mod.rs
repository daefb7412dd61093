//! What is kept of a function's body: the values that leave it, and where each comes from.

mod flow;

pub(super) use self::flow::Renumbering;
pub(crate) use self::flow::{Flow, List, Node, NodeId, Test, Text};
use super::Uses;

#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    /// Its result is all that `return` gives, and `None` where the end is reached.
    pub flow: Flow,
    /// All that it yields, exactly if it is a generator.
    pub yields: Option<NodeId>,
    /// What takes the values that are sent to it: unknown for its own `yield`, or what it delegates to.
    pub receives: NodeId,
    /// What its last statement raises, if no path returns.
    pub raises: NodeId,
    /// Nothing but a docstring, `pass`, `...` or a `return` of `None`.
    pub is_empty: bool,
    /// Apart from such statements, it has just one.
    pub is_one_statement: bool,
    /// Some `return` has a value other than `None`.
    pub returns_value: bool,
    pub stores: Box<[Store]>,
    /// The locals that [`Uses`] mentions, each with all that it is ever bound to.
    pub locals: Box<[(Text, NodeId)]>,
    pub uses: Uses,
}

impl Body {
    pub(crate) fn local(&self, name: &str) -> Option<NodeId> {
        self.locals.iter().find(|(it, _)| self.flow.text(*it) == name).map(|(_, value)| *value)
    }
}

/// A value that is put where it outlives the call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Store {
    pub owner: Owner,
    pub name: Text,
    pub value: NodeId,
    /// It goes into the container that is there, as an entry of a [`Node::Display`] would.
    pub is_fill: bool,
}

/// Whose variable a [`Store`] sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    /// `self` or `cls`.
    Receiver,
    Module,
    Other(NodeId),
}
