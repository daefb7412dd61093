//! What a body does with its unannotated parameters, `*args` and `**kwargs` among them.

use super::{Expr, Name};

#[derive(Clone, Debug, Default)]
pub(crate) struct Uses {
    pub parameters: Box<[ParameterUse]>,
    pub variadics: Option<Box<Variadics>>,
}

impl Uses {
    pub(crate) fn of(&self, parameter: &str) -> Option<&ParameterUse> {
        self.parameters.iter().find(|it| it.name == parameter)
    }

    /// All that a parameter is passed on to.
    pub(crate) fn callees(&self) -> impl Iterator<Item = &Expr> {
        let forwarded = self.variadics.iter().flat_map(|it| &it.forwards).map(|it| &it.callee);
        self.parameters.iter().flat_map(ParameterUse::handoffs).map(|it| &it.callee).chain(forwarded)
    }
}

bitflags::bitflags! {
    /// The ways in which a body treats an argument.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Ways: u32 {
        const ITERATED = 1;
        /// Given to `len`.
        const MEASURED = 1 << 1;
        /// On the right of `in`.
        const SEARCHED = 1 << 2;
        /// Subscripted with a literal number or a slice.
        const INDEXED = 1 << 3;
        /// Subscripted with anything else, or its `get` is called.
        const SUBSCRIPTED = 1 << 4;
        /// Unpacked with `**`, or asked for its `items`, `keys` or `values`.
        const MAPPED = 1 << 5;
        /// Its items are set or deleted, or a method that changes a container is called.
        const MUTATED = 1 << 6;
        const CALLED = 1 << 7;
        /// Its `read` is called.
        const READ = 1 << 8;
        /// Its `write` is called.
        const WRITTEN = 1 << 9;
        /// Treated as only a `str` can be, as in `it.split(",")`.
        const TEXT = 1 << 10;
        /// Treated as `str` and `bytes` both can be, as in `it.strip()`.
        const STRING = 1 << 11;
        /// Its `decode` is called.
        const DECODED = 1 << 12;
        /// Only a whole number will do: it is given to `range`, shifted, or bounds a slice.
        const COUNT = 1 << 13;
        /// An operand of arithmetic, or given to `float` or `abs`.
        const AMOUNT = 1 << 14;
        /// Compared with `<` and its kin, or stepped by a whole number.
        const ORDERED = 1 << 15;
        /// Something else is subscripted with it, or searched for it.
        const KEY = 1 << 16;
        /// Returned, yielded or put in a container as it is, also as what a lookup falls back on.
        const HANDED_BACK = 1 << 17;
        /// Tested for truth.
        const TRUTH = 1 << 18;
        /// Compared with `True` or `False` by `is`, which tells them from other values.
        const FLAG_OR_VALUE = 1 << 19;
        /// Compared for equality with something that is no constant.
        const EQUATED = 1 << 20;
        /// Put into a string.
        const FORMATTED = 1 << 21;
        /// Asked what it can do, with `hasattr` or by catching the failure.
        const PROBED = 1 << 22;
        /// Its name is given another value, other than to fill in a missing one.
        const REBOUND = 1 << 23;
        /// Some other attribute of it is read or set.
        const ATTRIBUTE = 1 << 24;
        /// Passed to a call, as a [`Fact::HandedTo`] tells.
        const HANDED_ON = 1 << 25;
        /// Kept in an attribute of the instance, as a [`Fact::StoredAs`] tells.
        const STORED = 1 << 26;
        /// Its `encode` is called.
        const ENCODED = 1 << 27;
        /// Any way that is not listed.
        const OTHER = 1 << 28;

        /// The ways of reading a container.
        const CONTAINER = Self::ITERATED.bits() | Self::MEASURED.bits() | Self::SEARCHED.bits()
            | Self::INDEXED.bits() | Self::SUBSCRIPTED.bits() | Self::MAPPED.bits();
        /// The ways that any object allows.
        const NEUTRAL = Self::TRUTH.bits() | Self::FORMATTED.bits() | Self::EQUATED.bits();
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ParameterUse {
    pub name: Name,
    pub ways: Ways,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fact {
    /// A call takes it as a whole argument.
    HandedTo(Box<Handoff>),
    /// A class that it is tested for, and may or may not have.
    TestedFor(Expr),
    /// One of the classes without which the body raises.
    Required(Expr),
    /// A literal or a dotted name that it is compared with by `is`, `==` or `in`.
    ComparedWith(Expr),
    /// What takes its place where it is missing: `if it is None: it = value`.
    Fallback(Expr),
    /// `self.name = it`.
    StoredAs(Name),
}

impl ParameterUse {
    pub(crate) fn has(&self, any: Ways) -> bool {
        self.ways.intersects(any)
    }

    /// Whether it is treated in these ways alone, beside those that any object allows.
    pub(crate) fn is_only(&self, ways: Ways) -> bool {
        (ways | Ways::NEUTRAL).contains(self.ways)
    }

    pub(crate) fn handoffs(&self) -> impl Iterator<Item = &Handoff> {
        self.facts.iter().filter_map(|it| if let Fact::HandedTo(it) = it { Some(&**it) } else { None })
    }

    pub(crate) fn tested(&self) -> impl Iterator<Item = &Expr> {
        self.facts.iter().filter_map(|it| if let Fact::TestedFor(it) = it { Some(it) } else { None })
    }

    pub(crate) fn required(&self) -> impl Iterator<Item = &Expr> {
        self.facts.iter().filter_map(|it| if let Fact::Required(it) = it { Some(it) } else { None })
    }

    pub(crate) fn compared(&self) -> impl Iterator<Item = &Expr> {
        self.facts.iter().filter_map(|it| if let Fact::ComparedWith(it) = it { Some(it) } else { None })
    }

    pub(crate) fn fallbacks(&self) -> impl Iterator<Item = &Expr> {
        self.facts.iter().filter_map(|it| if let Fact::Fallback(it) = it { Some(it) } else { None })
    }

    pub(crate) fn stores(&self) -> impl Iterator<Item = &Name> {
        self.facts.iter().filter_map(|it| if let Fact::StoredAs(it) = it { Some(it) } else { None })
    }

    /// Whether the body asks if it is there at all.
    pub(crate) fn may_be_missing(&self) -> bool {
        self.has(Ways::TRUTH) || self.compared().any(|it| *it == Expr::None)
    }

    /// Whether the body asks what it is, and so expects more than one kind of value.
    pub(crate) fn is_examined(&self) -> bool {
        self.has(Ways::PROBED) || self.tested().next().is_some()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Handoff {
    pub callee: Expr,
    pub slot: Slot,
    pub is_conditional: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
