//! Whether a value of one type may stand where another is wanted.

use super::{Type, Types};
use crate::limits;
use crate::model::Known;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// It rests on something that cannot be read.
    Maybe,
    Yes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variance {
    Invariant,
    Covariant,
    Contravariant,
}

/// How one class stands to another.
pub(crate) enum Derivation {
    /// It is the other or derives from it, with these arguments for the other's type parameters.
    Derives(Types),
    /// It has the members of a protocol, or a base that cannot be read.
    Perhaps,
    Unrelated,
}

/// What the rules for types must know of a project's classes.
pub(crate) trait Hierarchy {
    /// What an alias stands for.
    fn unfold(&self, ty: &Type) -> Option<Type>;

    /// `None` unless both are classes that can be read.
    fn derivation(&self, value: &Type, wanted: &Type) -> Option<Derivation>;

    /// What the methods of `value` give for the type parameters of a protocol that it does not name as a base.
    fn protocol_arguments(&self, value: &Type, protocol: &Type) -> Types;

    fn variance(&self, class: &Type, position: usize) -> Variance;

    /// Whether a class has a member. `None` if it is no class that can be read.
    fn has_member(&self, class: &Type, name: &str) -> Option<bool>;

    /// `None` if it is no class that can be read.
    fn is_protocol(&self, class: &Type) -> Option<bool>;

    /// A class with `Unknown` for each argument that it needs.
    fn unspecialized(&self, class: &Type) -> Type;

    fn assignable(&self, value: &Type, slot: &Type) -> Fit
    where
        Self: Sized,
    {
        Comparison { classes: self, nesting: limits::TYPE_NESTING }.fit(value, slot)
    }
}

#[derive(Clone, Copy)]
struct Comparison<'a> {
    classes: &'a dyn Hierarchy,
    /// How much deeper it may go. An alias may hold itself.
    nesting: u8,
}

impl Comparison<'_> {
    fn fit(self, value: &Type, slot: &Type) -> Fit {
        if value == slot {
            return Fit::Yes;
        }
        let Some(nesting) = self.nesting.checked_sub(1) else { return Fit::Maybe };
        let inner = Self { nesting, ..self };
        let fit_of = |member: &Type| {
            if slot.members().contains(member) {
                return Fit::Yes;
            }
            match self.classes.unfold(member) {
                Some(unfolded) => inner.fit(&unfolded, slot),
                None => slot.members().iter().map(|it| inner.member_fit(member, it)).max().unwrap_or(Fit::No),
            }
        };
        value.members().iter().map(fit_of).min().unwrap_or(Fit::Yes)
    }

    fn member_fit(self, value: &Type, slot: &Type) -> Fit {
        if value.is_any() || slot.is_any() || slot.is(Known::Object) {
            return Fit::Yes;
        }
        if let (Some(value), Some(slot)) = (value.numeric_rank(), slot.numeric_rank()) {
            return if value <= slot { Fit::Yes } else { Fit::No };
        }
        if let Some(unfolded) = self.classes.unfold(slot) {
            return self.fit(value, &unfolded);
        }
        match (value, slot) {
            (Type::Variable(_), _) | (_, Type::Variable(_)) => Fit::Maybe,
            (_, Type::Literal(_) | Type::None) => Fit::No,
            (Type::Literal(_), _) => self.fit(&value.widened(), slot),
            (Type::None, _) if slot.is(Known::Hashable) => Fit::Yes,
            (Type::None, _) => Fit::No,
            _ if slot.is(Known::Callable) => self.callable_fit(value, slot),
            _ if value.is(Known::Callable) => match self.classes.is_protocol(slot) {
                Some(false) => Fit::No,
                _ => Fit::Maybe,
            },
            _ => match self.classes.derivation(value, slot) {
                Some(Derivation::Derives(arguments)) => self.arguments_fit(value, &arguments, slot),
                Some(Derivation::Unrelated) => self.promotion(value, slot),
                Some(Derivation::Perhaps) | None => Fit::Maybe,
            },
        }
    }

    /// Checkers take a subclass of `int` for a `float`.
    fn promotion(self, value: &Type, slot: &Type) -> Fit {
        let is_int = || matches!(self.classes.derivation(value, &Type::INT), Some(Derivation::Derives(_)));
        if slot.numeric_rank() > Some(1) && is_int() { Fit::Maybe } else { Fit::No }
    }

    fn callable_fit(self, value: &Type, slot: &Type) -> Fit {
        match (value.arguments(), slot.arguments()) {
            ([takes, gives], [passed, wanted]) if value.is(Known::Callable) => {
                let is_open = takes == passed || *takes == Type::Ellipsis || *passed == Type::Ellipsis;
                self.fit(gives, wanted).min(if is_open { Fit::Yes } else { Fit::Maybe })
            }
            _ if self.classes.has_member(value, "__call__") == Some(false) => Fit::No,
            _ => Fit::Maybe,
        }
    }

    /// `given` are the arguments that `value` has for the type parameters of `slot`'s class.
    fn arguments_fit(self, value: &Type, given: &[Type], slot: &Type) -> Fit {
        if let Some(asked) = slot.fixed_items() {
            return match value.fixed_items() {
                Some(items) if items.len() == asked.len() => {
                    items.iter().zip(asked).map(|(item, slot)| self.fit(item, slot)).min().unwrap_or(Fit::Yes)
                }
                Some(_) => Fit::No,
                None if !value.is(Known::Tuple) || given.iter().all(Type::is_any) => Fit::Maybe,
                None => Fit::No,
            };
        }
        if slot.is(Known::Type) {
            return match (value.instance(), slot.instance()) {
                (Some(value), Some(slot)) => self.fit(value, slot),
                (None, Some(_)) => Fit::Maybe,
                (_, None) => Fit::Yes,
            };
        }
        let fit_at = |(position, (given, asked))| match self.classes.variance(slot, position) {
            Variance::Covariant => self.fit(given, asked),
            Variance::Contravariant => self.fit(asked, given),
            Variance::Invariant => self.fit(given, asked).min(self.fit(asked, given)),
        };
        given.iter().zip(slot.arguments()).enumerate().map(fit_at).min().unwrap_or(Fit::Yes)
    }
}
