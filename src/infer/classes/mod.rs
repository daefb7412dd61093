//! Tells what kind of class a class is, through its decorators and its bases in any module.

mod abstracts;
mod compiled;
mod enums;
mod records;

pub(crate) use self::compiled::is_cimport;
pub(crate) use self::enums::is_ignored_by_enum;
pub(crate) use self::records::{Field, Specifier};
use super::{Decorator, Inference};
use crate::model::{Expr, Known};
use crate::resolve::{Site, Symbol, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClassKind {
    Plain,
    /// Has a base or decorator that cannot be read, which may make a record of it.
    Unknown,
    Protocol,
    Enum,
    NamedTuple,
    TypedDict,
    Dataclass,
    Attrs,
    Pydantic,
    /// Made a record by `@dataclass_transform`.
    Transformed,
}

impl ClassKind {
    /// Whether its annotated variables are the parameters of its constructor.
    pub(crate) fn has_fields(self) -> bool {
        !matches!(self, Self::Plain | Self::Unknown | Self::Protocol | Self::Enum)
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn class_kind(&self, class: Symbol<'p>) -> ClassKind {
        *self.shared.class_kinds.get_or_compute(class, || self.find_class_kind(class))
    }

    fn find_class_kind(&self, symbol: Symbol<'p>) -> ClassKind {
        if symbol.class().is_none() {
            return ClassKind::Plain;
        }
        let (mro, decorations) = (self.mro(symbol), self.decorations(symbol));
        if let Some(kind) = decorations.iter().find_map(|it| records::kind_made_by(it.known?)) {
            return kind;
        }
        if self.is_enum(symbol) {
            return ClassKind::Enum;
        }
        for ancestor in mro.classes() {
            for base in ancestor.class().into_iter().flat_map(|class| &class.bases) {
                // A base may itself be the result of `TypedDict(...)`.
                let made = self.definition(ancestor.site(), base).symbol().and_then(|it| {
                    self.known(it.site(), &it.declaration.as_variable()?.value.as_ref()?.as_call()?.callee)
                });
                match made
                    .filter(|it| *it == Known::TypedDict)
                    .or_else(|| self.known(ancestor.site(), base.head()))
                {
                    Some(Known::Protocol) if ancestor == symbol => return ClassKind::Protocol,
                    Some(Known::NamedTuple) if ancestor == symbol => return ClassKind::NamedTuple,
                    Some(Known::TypedDict) => return ClassKind::TypedDict,
                    Some(Known::PydanticModel) => return ClassKind::Pydantic,
                    _ => {}
                }
            }
        }
        if !self.transforms(symbol).is_empty() {
            return ClassKind::Transformed;
        }
        let is_unread =
            decorations.iter().any(|it| matches!(it.effect, Decorator::Foreign | Decorator::Unread));
        if is_unread || mro.has_unknown_base() { ClassKind::Unknown } else { ClassKind::Plain }
    }

    /// Whether `Protocol` is among its own bases.
    fn names_protocol(&self, class: Symbol<'p>) -> bool {
        class
            .class()
            .into_iter()
            .flat_map(|it| &it.bases)
            .any(|it| self.known(class.site(), it.head()) == Some(Known::Protocol))
    }

    /// Whether checkers give a class `ABCMeta`, which its source may well not have.
    pub(crate) fn is_abc_in_stubs(&self, class: Symbol<'p>) -> bool {
        self.mro(class).classes().any(|it| {
            self.names_protocol(it) || (it.module.is_in_project() && self.is_implicitly_abstract(it))
        })
    }

    /// Whether a class takes `[...]` through `__class_getitem__` alone, which checkers refuse in a type.
    pub(crate) fn is_subscripted_at_run_time_only(&self, site: Site<'p>, class: &Expr) -> bool {
        // Most subscripts are of builtins and special forms, which need not be loaded to tell.
        let is_own = self.outside_path(site, class).is_none();
        is_own.then(|| self.definition(site, class).class()).flatten().is_some_and(|class| {
            self.member(class, "__class_getitem__").found().is_some_and(|it| it.module.is_in_project())
                && self.class_kind(class) == ClassKind::Plain
                && self.type_parameters(class).names.is_empty()
                && class.class().is_some_and(|it| it.bases.iter().all(|it| it.arguments().is_empty()))
        })
    }

    /// Whether a checker accepts this base: a class, an alias, or something unknown to it.
    pub(crate) fn can_be_base(&self, class: Symbol<'p>, base: &'p Expr) -> bool {
        if self.is_typing_form(class.site(), base.head()) {
            return true;
        }
        match self.definition(class.site(), base.head()) {
            Target::Symbol(found) if found.class().is_some() => {
                found != class
                    && !self.mro(found).classes().any(|it| it == class)
                    && !self.is_cyclic(class, found)
            }
            Target::Symbol(found) => self.assigned(found) != super::Assigned::Value || found.module.is_stub,
            Target::Module(_) => false,
            _ => true,
        }
    }

    /// Whether following first bases from `base` comes back to `class`.
    fn is_cyclic(&self, class: Symbol<'p>, base: Symbol<'p>) -> bool {
        let first_base = |it: &Symbol<'p>| self.base_class(it.site(), it.class()?.bases.first()?);
        self.mro(base).has_unknown_base()
            && std::iter::successors(Some(base), first_base).take(16).any(|it| it == class)
    }

    /// Whether any class of the project has a base of this name.
    pub(crate) fn is_used_as_base(&self, alias: Symbol<'p>) -> bool {
        self.project_names().base_names.contains(alias.name().as_str())
    }
}
