//! Puts types in the place of type variables, and finds those that a call's arguments ask for.

use smallvec::SmallVec;

use super::{Derivation, Fit, Join, Type, Types};
use crate::limits;
use crate::model::Known;

/// Type variables, each with what it stands for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Substitution(SmallVec<[(Type, Type); 2]>);

impl FromIterator<(Type, Type)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Type, Type)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl Substitution {
    pub(crate) fn get(&self, variable: &Type) -> Option<&Type> {
        self.0.iter().find(|(it, _)| it == variable).map(|(_, ty)| ty)
    }
}

impl Type {
    /// Rebuilds it with each part replaced for which `replacement` has a type.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(new) = replacement(self) {
            return new;
        }
        if self.parts().is_empty() {
            return self.clone();
        }
        let parts: Types = self.parts().iter().map(|it| it.replace(replacement)).collect();
        match self {
            _ if parts[..] == *self.parts() => self.clone(),
            Self::Union(_) => Self::union(parts),
            Self::Parameters(_) => Self::parameters(&parts),
            _ => self.with(parts),
        }
    }

    /// Replaces each type variable, by `Unknown` if nothing is known of it.
    pub(crate) fn substitute(&self, known: &Substitution) -> Self {
        self.replace(&mut |it| {
            matches!(it, Self::Variable(_)).then(|| known.get(it).cloned().unwrap_or(Self::Unknown))
        })
    }

    /// Replaces `Self`.
    pub(crate) fn on_instance(&self, instance: &Self) -> Self {
        self.replace(&mut |it| (*it == Self::SELF).then(|| instance.clone()))
    }
}

/// Collects what the arguments of one call say of its signature's type variables.
pub(crate) struct Solver<'a, H> {
    classes: &'a H,
    found: Substitution,
    /// How many of `found` the receiver gave. Arguments do not change those.
    fixed: usize,
}

impl<'a, H: Join> Solver<'a, H> {
    pub(crate) fn new(classes: &'a H, known: Substitution) -> Self {
        Self { classes, fixed: known.0.len(), found: known }
    }

    pub(crate) fn solution(self) -> Substitution {
        self.found
    }

    /// Notes that a `value` is passed for a `slot`.
    pub(crate) fn pass(&mut self, value: &Type, slot: &Type) {
        self.unify(value, slot, limits::TYPE_NESTING);
    }

    fn bind(&mut self, variable: &Type, value: Type) {
        match self.found.0.iter().position(|(it, _)| it == variable) {
            Some(position) if position < self.fixed => {}
            Some(position) => {
                let so_far = &mut self.found.0[position].1;
                let both = self.classes.joined([so_far.clone(), value]);
                *so_far = if both.is_partly_any() { Type::Unknown } else { both };
            }
            None => self.found.0.push((variable.clone(), value)),
        }
    }

    /// Nothing can be told of the variables in `slot`, so what other arguments tell is not all.
    fn give_up(&mut self, slot: &Type) {
        slot.any(&mut |part| {
            if matches!(part, Type::Variable(_)) {
                self.bind(part, Type::Unknown);
            }
            false
        });
    }

    fn unify(&mut self, value: &Type, slot: &Type, nesting: u8) {
        if !slot.has_variable() {
            return;
        }
        let Some(nesting) = nesting.checked_sub(1).filter(|_| !value.is_any()) else {
            return self.give_up(slot);
        };
        match slot {
            Type::Variable(_) => self.bind(slot, value.widened()),
            _ if let Some(value) = self.classes.unfold(value) => self.unify(&value, slot, nesting),
            _ if let Some(slot) = self.classes.unfold(slot) => self.unify(value, &slot, nesting),
            _ => value.members().iter().for_each(|member| self.unify_member(member, slot, nesting)),
        }
    }

    fn unify_member(&mut self, value: &Type, slot: &Type, nesting: u8) {
        if let Type::Union(options) = slot {
            // In `T | list[T] | None`, the bare variable takes only what the others leave.
            let fits = |option: &&Type, least| {
                !matches!(option, Type::Variable(_))
                    && self.classes.assignable(value, &option.substitute(&Substitution::default())) >= least
            };
            let chosen = (options.iter().find(|it| fits(it, Fit::Yes)))
                .or_else(|| options.iter().find(|it| fits(it, Fit::Maybe)))
                .or_else(|| options.iter().find(|it| matches!(it, Type::Variable(_))));
            return match chosen.filter(|_| !value.is_any()) {
                Some(option) => self.unify(value, option, nesting),
                // A checker would have had the caller rule `None` out.
                None if *value == Type::None => {}
                None => self.give_up(slot),
            };
        }
        let given: Option<Types> = match (value, slot) {
            (Type::None, _) => return,
            (Type::Parameters(_), Type::Parameters(_)) => Some(Types::from(value.parts())),
            _ if slot.fixed_items().is_some() => value.fixed_items().map(Types::from),
            _ if slot.is(Known::Callable)
                && let Some(instance) = value.instance() =>
            {
                Some([Type::Ellipsis, instance.clone()].into_iter().collect())
            }
            _ if slot.is(Known::Callable) || slot.is(Known::Type) => {
                (value.head() == slot.head()).then(|| Types::from(value.arguments()))
            }
            _ => match self.classes.derivation(&value.widened(), slot) {
                Some(Derivation::Derives(arguments)) => Some(arguments),
                Some(Derivation::Perhaps) => Some(self.classes.protocol_arguments(&value.widened(), slot)),
                _ => None,
            },
        };
        let given = given.unwrap_or_default();
        for (position, slot) in slot.parts().iter().enumerate() {
            match given.get(position) {
                // A callable that takes anything asks nothing of what it will be given.
                Some(Type::Ellipsis) => {}
                Some(value) => self.unify(value, slot, nesting),
                None => self.give_up(slot),
            }
        }
    }
}
