//! Tells what an assignment makes: a value, an alias, a type variable or a class.

use super::Inference;
use crate::model::{Call, Expr, Kind, Known};
use crate::resolve::{Site, Symbol, Target};

/// How many aliases of aliases are looked through, in all.
const FUEL: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Assigned {
    Value,
    /// `X = Y`, where `Y` is a class, an alias, or something that cannot be read.
    Renaming,
    /// `X = list[int]`, `X: TypeAlias = ...` or `type X = ...`.
    Alias,
    /// A `TypeVar`, `ParamSpec` or `TypeVarTuple`.
    TypeVariable,
    /// `NewType(...)` or `TypeAliasType(...)`, which a stub repeats.
    TypeCall,
    /// The call form of a named tuple, typed dictionary or enum.
    ClassCall,
}

impl<'p> Inference<'p> {
    pub(crate) fn assigned(&self, symbol: Symbol<'p>) -> Assigned {
        self.classify(symbol, &mut { FUEL })
    }

    fn classify(&self, symbol: Symbol<'p>, fuel: &mut u32) -> Assigned {
        let variable = match &symbol.declaration.kind {
            Kind::TypeAlias(_) => return Assigned::Alias,
            Kind::Variable(variable) if variable.method.is_none() && variable.sig.is_none() => variable,
            _ => return Assigned::Value,
        };
        let site = symbol.site();
        match (&variable.annotation, &variable.value) {
            (Some(annotation), Some(_)) if self.known(site, annotation) == Some(Known::TypeAlias) => {
                Assigned::Alias
            }
            (None, Some(Expr::Call(call))) => self.classify_call(site, call),
            (None, Some(value)) if value.is_dotted_name() && self.is_type(site, value, fuel) => match self
                .target(site, value)
                .symbol()
            {
                Some(other) if self.classify(other, fuel) == Assigned::TypeVariable => Assigned::TypeVariable,
                _ => Assigned::Renaming,
            },
            (None, Some(value @ (Expr::Subscript(..) | Expr::Union(_))))
                if self.is_type(site, value, fuel) =>
            {
                Assigned::Alias
            }
            _ => Assigned::Value,
        }
    }

    pub(crate) fn classify_call(&self, site: Site<'p>, call: &Call) -> Assigned {
        let lists_members = || call.args.len() == 2 || call.keyword("names").is_some();
        // An enum with members takes two arguments to look up a pair.
        let is_enum_base = |class| self.is_enum(class) && !self.has_enum_members(class);
        match self.known(site, &call.callee) {
            Some(Known::TypeVar | Known::ParamSpec | Known::TypeVarTuple) => Assigned::TypeVariable,
            Some(Known::NewType | Known::TypeAliasType | Known::Sentinel) => Assigned::TypeCall,
            Some(Known::NamedTuple | Known::TypedDict | Known::NamedTupleFunction | Known::MakeDataclass) => {
                Assigned::ClassCall
            }
            Some(Known::Enum | Known::IntEnum | Known::StrEnum | Known::Flag | Known::IntFlag) => {
                Assigned::ClassCall
            }
            None if matches!(call.args.first(), Some(Expr::Str(_)))
                && lists_members()
                && self.definition(site, &call.callee).class().is_some_and(is_enum_base) =>
            {
                Assigned::ClassCall
            }
            _ => Assigned::Value,
        }
    }

    /// Whether a value is a type expression.
    fn is_type(&self, site: Site<'p>, value: &Expr, fuel: &mut u32) -> bool {
        let Some(left) = fuel.checked_sub(1) else { return false };
        *fuel = left;
        match value {
            Expr::Union(members) => members
                .iter()
                .take(16)
                .all(|member| *member == Expr::None || self.is_type(site, member, fuel)),
            Expr::Subscript(head, arguments) => {
                if self.typing_name(site, head).is_some() {
                    return true;
                }
                let is_lookup = match self.definition(site, head) {
                    Target::Symbol(class) if class.class().is_some() => self.is_enum(class),
                    Target::Opaque => {
                        arguments.iter().any(|it| matches!(it, Expr::Str(_) | Expr::Number(..)))
                    }
                    _ => false,
                };
                !is_lookup
                    && self.is_type(site, head, fuel)
                    && !arguments
                        .iter()
                        .any(|it| matches!(it, Expr::Call(_) | Expr::Computed(_) | Expr::Unknown))
            }
            _ if !value.is_dotted_name() => false,
            _ if self.is_typing_form(site, value) => true,
            _ => match self.target(site, value) {
                Target::Symbol(symbol) => {
                    symbol.class().is_some()
                        || (!symbol.owner().is_some_and(|owner| self.is_enum(owner))
                            && self.classify(symbol, fuel) != Assigned::Value)
                }
                Target::Opaque => {
                    self.written_reference(site, value).is_some()
                        && value.last_name().is_some_and(is_class_like)
                }
                _ => false,
            },
        }
    }

    /// Whether it is a class or form of `typing` or `collections.abc`.
    /// Their path tells, as typeshed declares many of them as variables, and loading it is slow.
    pub(super) fn is_typing_form(&self, site: Site<'p>, name: &Expr) -> bool {
        match self.outside_path(site, name).as_deref() {
            Some(["collections", "abc", _]) => true,
            Some(["typing", name]) => {
                name.starts_with(char::is_uppercase) && Known::at("typing", name) != Some(Known::TypeChecking)
            }
            _ => false,
        }
    }

    /// What an alias stands for, in its own module's spelling.
    pub(super) fn alias_value(&self, alias: Symbol<'p>) -> Option<Expr> {
        match &alias.declaration.kind {
            Kind::TypeAlias(alias) => Some(alias.value.clone()),
            Kind::Variable(variable) => Some(alias.module.as_type(variable.value.clone()?)),
            _ => None,
        }
    }
}

/// All that is known of a name from a package that is not read. By convention a class is `CapWords`, where a constant is `UPPER_CASE`.
pub(super) fn is_class_like(name: &str) -> bool {
    let name = name.trim_start_matches('_');
    (name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)) || name == "ndarray"
}
