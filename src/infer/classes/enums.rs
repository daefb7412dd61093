//! Tells which of an enum's names are its members.

use crate::infer::{Decorator, Inference};
use crate::model::{Computed, Expr, Known};
use crate::resolve::Symbol;

impl<'p> Inference<'p> {
    pub(crate) fn is_enum(&self, class: Symbol<'p>) -> bool {
        self.mro(class).has(Known::Enum)
    }

    pub(crate) fn is_enum_member(&self, symbol: Symbol<'p>) -> bool {
        let (Some(variable), Some(owner)) = (symbol.declaration.as_variable(), symbol.owner()) else {
            return false;
        };
        let (name, site) = (symbol.name(), symbol.site());
        let is_reserved =
            name.starts_with("__") || (name.len() > 2 && name.starts_with('_') && name.ends_with('_'));
        // Functions and other descriptors stay what they are.
        let is_member_value = |value: &Expr| match value {
            Expr::Computed(Computed::Lambda) => false,
            Expr::Name(other) if site.scope().contains(other) => {
                !site.scope().named(other).any(|it| it.as_function().is_some())
            }
            Expr::Call(call) => self.known(site, &call.callee).is_none_or(|known| {
                known == Known::EnumMember
                    || (known != Known::PartialMethod && Decorator::of(known).is_none())
            }),
            _ => self
                .definition(site, value)
                .symbol()
                .is_none_or(|it| it.function().is_none() || it.module.is_stub),
        };
        !is_reserved
            && variable.method.is_none()
            && site.scope().contains(name)
            && self.is_enum(owner)
            && variable.value.as_ref().is_some_and(is_member_value)
            && !is_ignored_by_enum(symbol)
    }

    pub(crate) fn has_enum_members(&self, class: Symbol<'p>) -> bool {
        let site = class.inside();
        site.scope().declarations().iter().any(|it| self.is_enum_member(site.symbol(it)))
    }
}

/// Whether an enum's `_ignore_` lists the name, so that the class ends up without it.
pub(crate) fn is_ignored_by_enum(member: Symbol<'_>) -> bool {
    let ignored = member.site().scope().named("_ignore_").find_map(|it| it.as_variable()?.value.as_ref());
    let lists = |text: &str| text.split([' ', ',']).any(|word| word == member.name().as_str());
    ignored.is_some_and(|names| names.any(&mut |it| matches!(it, Expr::Str(text) if lists(text))))
}
