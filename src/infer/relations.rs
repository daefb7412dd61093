//! Compares and joins portable types.

use super::{Assigned, Inference};
use crate::model::{Expr, NumberKind};
use crate::resolve::Symbol;

/// A union with more members than this, `None` aside, says too little to be worth writing.
const MAX_MEMBERS: usize = 4;
const MAX_NESTING: u8 = 4;

/// Whether one type is assignable to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    No,
    Maybe,
    Yes,
}

pub(super) fn is_any(ty: &Expr) -> bool {
    ty.is_incomplete() || ty.is_ref("typing", "Any") || ty.is_ref("_typeshed", "MaybeNone")
}

pub(super) fn is_literal(ty: &Expr) -> bool {
    ty.head().is_ref("typing", "Literal")
}

pub(super) fn or_none(ty: Expr) -> Expr {
    if is_any(&ty) || ty.is_ref("builtins", "object") { ty } else { Expr::union([ty, Expr::None]) }
}

pub(super) fn without_none(ty: &Expr) -> Option<Expr> {
    let rest: Vec<_> = ty.members().iter().filter(|member| **member != Expr::None).cloned().collect();
    (!rest.is_empty()).then(|| Expr::union(rest))
}

/// The class of a literal value.
pub(super) fn literal_class(value: &Expr) -> Option<Expr> {
    Some(Expr::builtin(match value {
        Expr::None => return Some(Expr::None),
        Expr::Bool(_) => "bool",
        Expr::Number(NumberKind::Int, _) => "int",
        Expr::Number(NumberKind::Float, _) => "float",
        Expr::Number(NumberKind::Complex, _) => "complex",
        Expr::Str(_) => "str",
        Expr::Bytes(_) => "bytes",
        Expr::Unary(_, inner) if matches!(**inner, Expr::Number(..)) => return literal_class(inner),
        _ => return None,
    }))
}

/// The class of one of `Literal`'s arguments: a plain value, or an enum's member.
fn constant_class(value: &Expr) -> Option<Expr> {
    match value {
        Expr::Attribute(class, _) => Some((**class).clone()),
        _ => literal_class(value),
    }
}

/// `Literal["a"]` as `str`, and so on for each member.
pub(super) fn widened(ty: &Expr) -> Expr {
    if !ty.members().iter().any(is_literal) {
        return ty.clone();
    }
    Expr::union(ty.members().iter().flat_map(|it| {
        if is_literal(it) {
            it.arguments().iter().filter_map(constant_class).collect()
        } else {
            vec![it.clone()]
        }
    }))
}

/// A type's place in the numeric tower, in which each accepts those below it.
pub(super) fn numeric_rank(ty: &Expr) -> Option<usize> {
    ["bool", "int", "float", "complex"].iter().position(|name| ty.is_ref("builtins", name))
}

impl<'p> Inference<'p> {
    pub(super) fn fit(&self, value: &Expr, slot: &Expr) -> Fit {
        self.fit_within(value, slot, MAX_NESTING)
    }

    fn fit_within(&self, value: &Expr, slot: &Expr, nesting: u8) -> Fit {
        if value == slot {
            return Fit::Yes;
        }
        let Some(nesting) = nesting.checked_sub(1) else { return Fit::Maybe };
        let best = |value: &Expr| {
            slot.members().iter().map(|slot| self.member_fit(value, slot, nesting)).max().unwrap_or(Fit::No)
        };
        let mut worst = Fit::Yes;
        for member in value.members() {
            let fit = match best(member) {
                Fit::Yes => Fit::Yes,
                fit => self.unfolded(member).map_or(fit, |value| self.fit_within(&value, slot, nesting)),
            };
            worst = worst.min(fit);
        }
        worst
    }

    /// What an alias stands for.
    pub(super) fn unfolded(&self, ty: &Expr) -> Option<Expr> {
        if matches!(ty.head(), Expr::Ref(it) if matches!(it.module.as_str(), "builtins" | "typing" | "collections.abc"))
        {
            return None;
        }
        let alias = self.meaning(ty).filter(|it| self.assigned(*it) == Assigned::Alias)?;
        super::generics::substitute(&self.portable(alias, &self.alias_value(alias)?)?, &Vec::new())
    }

    fn member_fit(&self, value: &Expr, slot: &Expr, nesting: u8) -> Fit {
        if value == slot || is_any(value) || is_any(slot) || slot.is_ref("builtins", "object") {
            return Fit::Yes;
        }
        if let (Some(value), Some(slot)) = (numeric_rank(value), numeric_rank(slot)) {
            return if value <= slot { Fit::Yes } else { Fit::No };
        }
        if is_literal(value) {
            let is_listed =
                is_literal(slot) && value.arguments().iter().all(|it| slot.arguments().contains(it));
            return match self.unfolded(slot) {
                _ if is_listed => Fit::Yes,
                Some(slot) => self.fit_within(value, &slot, nesting),
                None => self.fit_within(&widened(value), slot, nesting),
            };
        }
        if let Some(slot) = self.unfolded(slot) {
            return self.fit_within(value, &slot, nesting);
        }
        let is_callable = |ty: &Expr| ty.head().is_ref("collections.abc", "Callable");
        let class_of =
            |ty: &Expr| self.meaning(ty).filter(|it| it.class().is_some() && !ty.is_ref("typing", "Self"));
        match (class_of(value), class_of(slot)) {
            (Some(class), Some(wanted)) => self.class_fit((class, value), (wanted, slot), nesting),
            (Some(class), None) if is_callable(slot) => {
                if self.member(class, "__call__").found().is_some() {
                    Fit::Maybe
                } else {
                    Fit::No
                }
            }
            _ if matches!(slot, Expr::Name(_)) || matches!(value, Expr::Name(_)) => Fit::Maybe,
            _ if *value == Expr::None || *slot == Expr::None || is_literal(slot) => Fit::No,
            (None, Some(wanted))
                if is_callable(value) && self.class_kind(wanted) != super::ClassKind::Protocol =>
            {
                Fit::No
            }
            _ => Fit::Maybe,
        }
    }

    fn class_fit(
        &self,
        (class, value): (Symbol<'p>, &Expr),
        (wanted, slot): (Symbol<'p>, &Expr),
        nesting: u8,
    ) -> Fit {
        let mro = self.mro(class);
        if !mro.classes().any(|it| it == wanted) {
            let members =
                wanted.inside().scope().declarations().iter().filter(|it| it.as_function().is_some());
            let may_conform = self.class_kind(wanted) == super::ClassKind::Protocol && { members }
                .all(|it| self.member(class, &it.name).found().is_some());
            let is_promoted = numeric_rank(slot) > Some(1) && mro.includes("builtins", "int");
            return if may_conform || is_promoted || mro.has_unknown_base() { Fit::Maybe } else { Fit::No };
        }
        let (given, asked) = (value.arguments(), slot.arguments());
        let inner = |value: &Expr, slot: &Expr| self.fit_within(value, slot, nesting);
        if asked.is_empty() || (given.is_empty() && class == wanted) {
            return Fit::Yes;
        }
        if wanted.is("builtins", "tuple") && class == wanted {
            let fits = match asked {
                [item, Expr::Ellipsis] => {
                    given.iter().filter(|it| **it != Expr::Ellipsis).map(|it| inner(it, item)).min()
                }
                _ if given.len() == asked.len() && !given.contains(&Expr::Ellipsis) => {
                    given.iter().zip(asked).map(|(value, slot)| inner(value, slot)).min()
                }
                _ => Some(Fit::No),
            };
            return fits.unwrap_or(Fit::Yes);
        }
        if wanted.is("builtins", "type") {
            return given.first().zip(asked.first()).map_or(Fit::Maybe, |(value, slot)| inner(value, slot));
        }
        let known = self.substitution(class, given, wanted);
        let parameters = self.type_parameters(wanted);
        let fits = parameters.names.iter().zip(asked).map(|(name, slot)| {
            match known.iter().find(|(it, _)| it == name) {
                Some((_, value)) if name.ends_with("_co") => inner(value, slot),
                Some((_, value)) => inner(value, slot).min(inner(slot, value)),
                None => Fit::Yes,
            }
        });
        fits.min().unwrap_or(Fit::Yes)
    }

    /// The narrowest type worth writing that holds each of these.
    pub(super) fn join(&self, types: impl IntoIterator<Item = Expr>) -> Option<Expr> {
        let all = Expr::union(types);
        let Expr::Union(members) = all else { return Some(all) };
        if members.iter().any(|it| it.is_ref("builtins", "object")) {
            return None;
        }
        let mut kept: Vec<Expr> = Vec::new();
        for member in members {
            if let Some(twin) = kept.iter_mut().find(|it| it.head() == member.head()) {
                *twin = self.join_twins(twin, &member);
            } else if !kept.iter().any(|it| self.absorbs(it, &member)) {
                kept.retain(|it| !self.absorbs(&member, it));
                kept.push(member);
            }
            if kept.iter().filter(|it| **it != Expr::None).count() > MAX_MEMBERS {
                return None;
            }
        }
        (!kept.is_empty()).then(|| Expr::union(kept))
    }

    /// `int | bool` and `str | Iterable` are kept, as the two mean different things to a reader.
    fn absorbs(&self, wider: &Expr, narrower: &Expr) -> bool {
        let is_text_in_container = narrower.is_ref("builtins", "str") && !wider.arguments().is_empty();
        !is_any(narrower)
            && !is_any(wider)
            && !narrower.is_ref("builtins", "bool")
            && !is_text_in_container
            && self.fit(narrower, wider) == Fit::Yes
    }

    /// Joins two types of one class.
    fn join_twins(&self, first: &Expr, second: &Expr) -> Expr {
        let (head, left, right) = (first.head().clone(), first.arguments(), second.arguments());
        if is_literal(first) {
            return head.of(left
                .iter()
                .chain(right.iter().filter(|it| !left.contains(it)))
                .cloned()
                .collect());
        }
        let is_tuple = head.is_ref("builtins", "tuple");
        if left.len() != right.len() || left.contains(&Expr::Ellipsis) != right.contains(&Expr::Ellipsis) {
            return self.with_blank_arguments(head);
        }
        let argument = |(left, right): (&Expr, &Expr)| match () {
            () if left == right => left.clone(),
            () if is_tuple && !is_any(left) && !is_any(right) => {
                self.join([left.clone(), right.clone()]).unwrap_or_else(Expr::incomplete)
            }
            () => Expr::incomplete(),
        };
        self.with_arguments(head, left.iter().zip(right).map(argument).collect())
    }

    pub(crate) fn rejects_none(&self, ty: &Expr) -> bool {
        let is_readable = |it: &Expr| {
            is_literal(it)
                || it.head().is_ref("collections.abc", "Callable")
                || self.meaning(it).is_some_and(|it| {
                    it.class().is_some() && self.class_kind(it) != super::ClassKind::Protocol
                })
        };
        self.fit(&Expr::None, ty) == Fit::No
            && self.unfolded(ty).as_ref().unwrap_or(ty).members().iter().all(is_readable)
    }

    /// Whether a checker may take `value`, written beside `owner`, for a default of a type that the source states.
    pub(crate) fn may_accept(&self, owner: Symbol<'p>, ty: &Expr, value: &Expr) -> bool {
        match self.value_fit(owner, ty, value) {
            Fit::Yes => true,
            Fit::Maybe => !ty.members().iter().any(|it| matches!(it, Expr::Name(_))),
            Fit::No => ty.members().iter().any(|it| *it != Expr::None && self.meaning(it).is_none()),
        }
    }

    /// Whether every checker takes `value` for a default of a type that was inferred.
    pub(crate) fn surely_accepts(&self, owner: Symbol<'p>, ty: &Expr, value: &Expr) -> bool {
        self.value_fit(owner, ty, value) == Fit::Yes
    }

    fn value_fit(&self, owner: Symbol<'p>, ty: &Expr, value: &Expr) -> Fit {
        let actual = match (value, literal_class(value)) {
            (Expr::Ellipsis, _) => return Fit::Yes,
            (_, Some(class)) if ty.members().contains(&class) => return Fit::Yes,
            (_, Some(class)) if class == Expr::None || numeric_rank(&class) > Some(1) => Some(class),
            (_, Some(_)) => Some(Expr::typing("Literal").of(vec![value.clone()])),
            _ => self.with_fuel(|| self.type_of(super::values::Frame::at(owner.site()), value)),
        };
        match (actual.map(|actual| self.fit(&actual, ty)), value) {
            // A display takes its item type from where it is used.
            (Some(Fit::No), Expr::List(_) | Expr::Set(_) | Expr::Dict(_) | Expr::Tuple(_))
                if !matches!(value, Expr::Tuple(items) if items.is_empty())
                    && ty.members().iter().any(|it| !it.arguments().is_empty()) =>
            {
                Fit::Maybe
            }
            (fit, _) => fit.unwrap_or(Fit::Maybe),
        }
    }
}
