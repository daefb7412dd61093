//! A graph of values, in which a use of a local is the bindings and tests that reach it.
//!
//! It has no statements and no local names. For
//!
//! ```text
//! if size is None:
//!     size = 1
//! return size
//! ```
//!
//! the result is `Join[1, Narrowed(Parameter(0), is not None)]`.

use ruff_python_ast::{CmpOp, Operator, UnaryOp};

use crate::model::{Computed, Expr, Known, Name};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Flow {
    /// Those after [`COMMON`].
    pub(in crate::model) nodes: Box<[Node]>,
    /// Each list's length, then its items.
    pub(in crate::model) lists: Box<[NodeId]>,
    /// Names and short strings, each followed by a NUL.
    pub(in crate::model) text: Box<str>,
    pub result: NodeId,
}

/// The default is [`NodeId::NEVER`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub(in crate::model) u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct List(pub(in crate::model) u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Text(pub(in crate::model) u16);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// No value: an unbound local, or a path that is never taken.
    Never,
    Unknown,
    None,
    Ellipsis,
    Bool(bool),
    Integer(i16),
    Str(Text),
    /// A literal, f-string, slice or function of which only the class is kept.
    Instance(Known),
    /// The source of an annotation, which is read only if it is needed.
    Annotation(Text),
    /// What the caller passed at this position.
    Parameter(u16),
    Global(Text),

    Attribute(NodeId, Text),
    Item(NodeId, NodeId),
    Call(NodeId, List),
    Unary(UnaryOp, NodeId),
    Binary(Operator, NodeId, NodeId),
    /// What `a += b` leaves in `a`.
    InPlace(Operator, NodeId, NodeId),
    Compare(CmpOp, NodeId, NodeId),
    Await(NodeId),
    /// A list, set, tuple or dictionary. A comprehension is one with a single entry.
    Display(Known, List),
    Generator(NodeId),

    /// An argument with a name.
    Keyword(Text, NodeId),
    /// `*items` or `**mapping`, as an argument or an entry.
    Spread(NodeId),
    /// An entry with a key.
    Pair(NodeId, NodeId),
    /// The entry of a container that code which is not followed may fill.
    Escape,
    /// The entry of a container whose own items are changed.
    ChangedItem,

    /// What a loop takes from it.
    Element(NodeId),
    /// What unpacking gives to the target at this position, which counts from the end if negative.
    Unpacked(NodeId, i16),
    /// An instance of this class, or of one in this tuple.
    Caught(NodeId),
    /// What `yield from` gives.
    Delegated(NodeId),

    /// Any one of these.
    Join(List),
    /// The value at the head of a loop: that on entry, or that from the round before.
    Loop(NodeId, NodeId),
    /// A value where a test of it, with this operand, came out as stated.
    Narrowed(NodeId, Test, bool, NodeId),
    /// A container, with the entries that are put in it anywhere in the body.
    Filled(NodeId, List),
    /// An attribute, just after this value was assigned to it.
    Stored(NodeId, NodeId),
    /// The second, if the path that the first describes can be taken.
    Guarded(NodeId, NodeId),
    /// A path that is taken if a call of this returns.
    Survives(NodeId),
    /// A path that is taken if the context manager that this makes swallows exceptions.
    Swallows(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// `if value`. There is no operand.
    Truth,
    /// `value is operand`.
    Identity,
    /// `case operand()`.
    Class,
    /// The operand is a call that takes the value first, such as one of `isinstance`.
    Predicate,
}

/// Declares the nodes that every graph has without storing them.
macro_rules! common {
    ($($name:ident = $node:expr,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Position { $($name,)* }
        const COMMON: &[Node] = &[$($node,)*];
        impl NodeId {
            $(pub(crate) const $name: Self = Self(Position::$name as u16);)*
        }
    };
}

common! {
    NEVER = Node::Never,
    UNKNOWN = Node::Unknown,
    NONE = Node::None,
    ELLIPSIS = Node::Ellipsis,
    TRUE = Node::Bool(true),
    FALSE = Node::Bool(false),
    BOOL = Node::Instance(Known::Bool),
    INT = Node::Instance(Known::Int),
    FLOAT = Node::Instance(Known::Float),
    COMPLEX = Node::Instance(Known::Complex),
    STR = Node::Instance(Known::Str),
    BYTES = Node::Instance(Known::Bytes),
    SLICE = Node::Instance(Known::Slice),
    FUNCTION = Node::Instance(Known::Callable),
    ESCAPE = Node::Escape,
    CHANGED_ITEM = Node::ChangedItem,
}

impl NodeId {
    /// As a path, the one that is always taken.
    pub(crate) const ALWAYS: Self = Self::TRUE;

    /// The id of the stored node at `index`, if there can be that many.
    pub(in crate::model) fn at(index: usize) -> Option<Self> {
        u16::try_from(index + COMMON.len()).ok().map(Self)
    }

    /// Its position among the stored nodes. A common node has none.
    pub(crate) fn index(self) -> Option<usize> {
        usize::from(self.0).checked_sub(COMMON.len())
    }
}

impl Flow {
    pub(crate) fn node(&self, id: NodeId) -> Node {
        id.index().map_or_else(|| COMMON[usize::from(id.0)], |index| self.nodes[index])
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn list(&self, List(start): List) -> &[NodeId] {
        let start = usize::from(start);
        &self.lists[start + 1..][..usize::from(self.lists[start].0)]
    }

    pub(crate) fn text(&self, Text(start): Text) -> &str {
        let rest = &self.text[usize::from(start)..];
        &rest[..rest.bytes().position(|byte| byte == 0).unwrap_or(rest.len())]
    }

    /// The dotted name that a node is, if it starts at a global.
    pub(crate) fn dotted_name(&self, id: NodeId) -> Option<Expr> {
        let mut root = id;
        while let Node::Attribute(owner, _) = self.node(root) {
            root = owner;
        }
        matches!(self.node(root), Node::Global(_)).then(|| self.syntax(id))
    }

    /// A node as the source had it, as far as it is made of globals and constants.
    pub(crate) fn syntax(&self, id: NodeId) -> Expr {
        self.syntax_within(id, &mut { crate::limits::TYPE_SIZE })
    }

    fn syntax_within(&self, id: NodeId, size: &mut usize) -> Expr {
        let Some(left) = size.checked_sub(1) else { return Expr::Unknown };
        *size = left;
        let mut inner = |id: NodeId| self.syntax_within(id, size);
        match self.node(id) {
            Node::None => Expr::None,
            Node::Ellipsis => Expr::Ellipsis,
            Node::Bool(value) => Expr::Bool(value),
            Node::Str(text) => Expr::Str(Name::new(self.text(text))),
            Node::Instance(Known::Str) => Expr::Computed(Computed::FString),
            Node::Global(name) => Expr::name(self.text(name)),
            Node::Attribute(owner, name) => inner(owner).attribute(self.text(name)),
            Node::Binary(Operator::BitOr, left, right) => Expr::union([inner(left), inner(right)]),
            Node::Display(Known::Tuple, items) => {
                Expr::Tuple(self.list(items).iter().map(|it| inner(*it)).collect())
            }
            Node::Item(owner, key) => match (inner(owner), inner(key)) {
                (owner, Expr::Tuple(keys)) => owner.of(keys),
                (owner, key) => owner.of(vec![key]),
            },
            _ => Expr::Unknown,
        }
    }

    /// The values of which `id` is one, whatever path leads there.
    pub(crate) fn alternatives(&self, id: NodeId) -> Vec<NodeId> {
        let (mut found, mut waiting, mut is_seen) = (Vec::new(), vec![id], vec![false; self.len()]);
        while let Some(id) = waiting.pop() {
            match self.node(id) {
                _ if id.index().is_some_and(|index| std::mem::replace(&mut is_seen[index], true)) => {}
                Node::Join(list) => waiting.extend(self.list(list).iter().rev()),
                Node::Loop(entry, back) => waiting.extend([back, entry]),
                Node::Guarded(_, value) | Node::Narrowed(value, ..) => waiting.push(value),
                Node::Never => {}
                _ => found.push(id),
            }
        }
        found
    }
}

impl Node {
    /// The same node with each id, list and text in it renumbered.
    pub(in crate::model) fn renumbered(self, with: &mut impl Renumbering) -> Option<Self> {
        Some(match self {
            Self::Str(text) => Self::Str(with.text(text)?),
            Self::Annotation(text) => Self::Annotation(with.text(text)?),
            Self::Global(name) => Self::Global(with.text(name)?),
            Self::Attribute(owner, name) => Self::Attribute(with.node(owner), with.text(name)?),
            Self::Item(owner, key) => Self::Item(with.node(owner), with.node(key)),
            Self::Call(callee, arguments) => Self::Call(with.node(callee), with.list(arguments)?),
            Self::Unary(operator, value) => Self::Unary(operator, with.node(value)),
            Self::Binary(operator, left, right) => Self::Binary(operator, with.node(left), with.node(right)),
            Self::InPlace(operator, left, right) => {
                Self::InPlace(operator, with.node(left), with.node(right))
            }
            Self::Compare(operator, left, right) => {
                Self::Compare(operator, with.node(left), with.node(right))
            }
            Self::Await(value) => Self::Await(with.node(value)),
            Self::Display(class, entries) => Self::Display(class, with.list(entries)?),
            Self::Generator(item) => Self::Generator(with.node(item)),
            Self::Keyword(name, value) => Self::Keyword(with.text(name)?, with.node(value)),
            Self::Spread(value) => Self::Spread(with.node(value)),
            Self::Pair(key, value) => Self::Pair(with.node(key), with.node(value)),
            Self::Element(value) => Self::Element(with.node(value)),
            Self::Unpacked(value, position) => Self::Unpacked(with.node(value), position),
            Self::Caught(classes) => Self::Caught(with.node(classes)),
            Self::Delegated(value) => Self::Delegated(with.node(value)),
            Self::Join(values) => Self::Join(with.list(values)?),
            Self::Loop(entry, back) => Self::Loop(with.node(entry), with.node(back)),
            Self::Narrowed(value, test, holds, operand) => {
                Self::Narrowed(with.node(value), test, holds, with.node(operand))
            }
            Self::Filled(value, entries) => Self::Filled(with.node(value), with.list(entries)?),
            Self::Stored(attribute, value) => Self::Stored(with.node(attribute), with.node(value)),
            Self::Guarded(path, value) => Self::Guarded(with.node(path), with.node(value)),
            Self::Survives(callee) => Self::Survives(with.node(callee)),
            Self::Swallows(maker) => Self::Swallows(with.node(maker)),
            Self::Never
            | Self::Unknown
            | Self::None
            | Self::Ellipsis
            | Self::Bool(_)
            | Self::Integer(_)
            | Self::Instance(_)
            | Self::Parameter(_)
            | Self::Escape
            | Self::ChangedItem => self,
        })
    }
}

/// Gives the parts of one graph their numbers in another. `None` when there is no room left.
pub(in crate::model) trait Renumbering {
    fn node(&mut self, id: NodeId) -> NodeId;
    fn list(&mut self, list: List) -> Option<List>;
    fn text(&mut self, text: Text) -> Option<Text>;
}

const _: () = assert!(size_of::<Node>() <= 8);
