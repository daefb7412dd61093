//! Why a scope may have names that its source does not show, and what a module does to other scopes.

use super::{Expr, Name};

/// What can add to a module or class without declaring a name there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opening {
    Namespace,
    ModuleObject,
    Exec,
    Setattr,
    GrownAll,
    GetattrHook,
    SetattrHook,
    SubclassHook,
    UnreadFile,
    UnreadStar,
    UnreadBase,
    Extension,
    Placeholder,
    Decorator,
    Metaclass,
}

impl Opening {
    /// Goes on from "it is not in the source, but".
    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::Namespace => "the dictionary of its scope is changed, stored or passed on",
            Self::ModuleObject => "the module takes hold of itself, as through `sys.modules`",
            Self::Exec => "`exec` runs in its scope",
            Self::Setattr => "`setattr` is called there with computed names",
            Self::GrownAll => "the module's `__all__` grows as it runs",
            Self::GetattrHook => "a `__getattr__` may supply it",
            Self::SetattrHook => "a `__setattr__` may store it",
            Self::SubclassHook => "an `__init_subclass__` may add it",
            Self::UnreadFile => "the module cannot be read",
            Self::UnreadStar => "a star import that cannot be read may bring it",
            Self::UnreadBase => "a base class cannot be read",
            Self::Extension => "the package imports an extension of its own, which may add it",
            Self::Placeholder => "the class has no members at all, so it may be a placeholder",
            Self::Decorator => "a class decorator may add it",
            Self::Metaclass => "its metaclass may add it",
        }
    }
}

/// The traces of names that a module's code leaves outside its declarations.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traces {
    /// The modules and classes, or the classes of the instances, that get attributes of computed names.
    pub patched: Vec<Expr>,
    /// The top-level functions that do so to one of their parameters.
    pub patchers: Vec<Name>,
    /// The callee and an argument of each top-level call that is made for its effect.
    pub handed: Vec<(Expr, Expr)>,
    /// Each `from module import name` whose name is deleted again. `from . import name` has no module.
    pub deleted_imports: Vec<(Option<Name>, Name)>,
    /// Sorted.
    pub reads: Vec<AttributeRead>,
}

/// A `self.name` in a top-level class that does not declare the name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct AttributeRead {
    pub class: Name,
    pub name: Name,
    pub is_called: bool,
}
