//! The arguments that a module's code passes to what may be its own package.
//!
//! A large project makes some hundred thousand calls. So an argument is kept only where it shows a
//! type, alike ones are kept once, and names are indices into one table for each module.

use super::{Known, Name, Ways};

/// A dotted name in its module's [`Calls`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Dotted(pub(super) u16);

#[derive(Clone, Debug, Default)]
pub(crate) struct Calls {
    pub(super) names: Box<[Name]>,
    /// Sorted, so those of one callee's name stand together.
    pub(super) passed: Box<[Passed]>,
    /// A class, an attribute of its instances, and how its methods treat that. Sorted by those names.
    pub(super) attributes: Box<[(Dotted, Dotted, Ways)]>,
}

impl Calls {
    pub(crate) fn text(&self, name: Dotted) -> &str {
        &self.names[usize::from(name.0)]
    }

    /// How the methods of a class treat `self.name`, as far as that shows what else it may hold.
    pub(crate) fn ways_of(&self, class: &str, name: &str) -> Ways {
        let found =
            self.attributes.binary_search_by_key(&(class, name), |it| (self.text(it.0), self.text(it.1)));
        found.map_or(Ways::empty(), |index| self.attributes[index].2)
    }

    /// Each name that is called, with all that is passed to it.
    pub(crate) fn by_callee(&self) -> impl Iterator<Item = (&str, &[Passed])> {
        self.passed.chunk_by(|a, b| a.name == b.name).map(|group| (self.text(group[0].name), group))
    }
}

/// One argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Passed {
    /// The last name of the callee, as it was defined.
    pub name: Dotted,
    pub route: Route,
    pub place: Place,
    pub value: Argument,
}

/// How a callee is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    /// By this name, from the top of the module.
    Global(Dotted),
    /// Through `self`, `cls` or an instance of this class. Calling the class itself is `__init__`.
    Instance(Dotted),
    /// Through `super()` in this class.
    Super(Dotted),
    /// Through a value of which nothing is known.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Position(u8),
    Keyword(Dotted),
    /// Arguments are unpacked, or the function is passed on uncalled, so any parameter may get anything.
    Anywhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Argument {
    None,
    /// A literal, a display or a lambda, of this class.
    Plain(Known),
    /// A global name.
    Named(Dotted),
    /// An instance of this class: a new one, or `self`.
    Instance(Dotted),
    /// The caller's own parameter, at this position of this function.
    Parameter(Dotted, u8),
    /// The `**kwargs` of this function, unpacked.
    Keywords(Dotted),
    Unknown,
}

/// Whether a name tells users to leave it alone.
pub(crate) fn is_private(name: &str) -> bool {
    name.starts_with('_') && !super::is_dunder(name)
}
