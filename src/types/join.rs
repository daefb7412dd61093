//! The union that a person would write: one member for each class, and none that another covers.

use super::{Fit, Hierarchy, Type, Types};
use crate::model::Known;

/// A union with more classes than this says too little to be worth writing.
const MAX_CLASSES: usize = 4;

pub(crate) trait Join: Hierarchy + Sized {
    /// The narrowest type worth writing that holds each of these. It is unknown if there is none.
    fn joined(&self, types: impl IntoIterator<Item = Type>) -> Type {
        let all = Type::union(types);
        let Type::Union(members) = &all else { return all };
        if members.iter().filter(|it| !matches!(it, Type::None | Type::Unknown)).nth(1).is_none() {
            return if members.iter().any(|it| it.is(Known::Object)) { Type::Unknown } else { all };
        }
        let mut kept = Types::new();
        for member in members.iter() {
            if let Some(twin) = kept.iter_mut().find(|it| it.head() == member.head()) {
                *twin = join_twins(self, twin, member);
            } else if !kept.iter().any(|it| absorbs(self, it, member)) {
                kept.retain(|it| !absorbs(self, member, it));
                kept.push(member.clone());
            }
            let classes = kept.iter().filter(|it| !matches!(it, Type::None | Type::Literal(_))).count();
            if member.is(Known::Object) || classes > MAX_CLASSES {
                return Type::Unknown;
            }
        }
        Type::union(kept)
    }
}

impl<T: Hierarchy> Join for T {}

/// `int | bool` and `str | Iterable` are kept, as the two mean different things to a reader.
fn absorbs(classes: &impl Hierarchy, wider: &Type, narrower: &Type) -> bool {
    let is_text_in_container = narrower.is(Known::Str) && !wider.arguments().is_empty();
    !narrower.is_any()
        && !wider.is_any()
        && !matches!(narrower, Type::None | Type::Known(Known::Bool))
        && !is_text_in_container
        // What is unknown in the narrower may be what the wider lacks.
        && (!narrower.has_unknown() || wider.arguments().iter().all(Type::is_any))
        && classes.assignable(narrower, wider) == Fit::Yes
}

/// Joins two types of one class. `Never` is the item type of a container that is empty.
fn join_twins(classes: &impl Join, first: &Type, second: &Type) -> Type {
    let (left, right) = (first.arguments(), second.arguments());
    let is_tuple = first.is(Known::Tuple);
    if is_tuple && first.fixed_items().map(<[_]>::len) != second.fixed_items().map(<[_]>::len) {
        let item = classes.joined(left.iter().chain(right).filter(|it| **it != Type::Ellipsis).cloned());
        return Type::tuple_of(if item.members().len() > 1 { Type::Unknown } else { item });
    }
    if left.len() != right.len() {
        return classes.unspecialized(first);
    }
    let argument = |(left, right): (&Type, &Type)| match (left, right) {
        _ if left == right => left.clone(),
        (Type::Never, other) | (other, Type::Never) => other.clone(),
        (Type::Parameters(_) | Type::Ellipsis, _) | (_, Type::Parameters(_) | Type::Ellipsis) => {
            Type::Ellipsis
        }
        _ if is_tuple && !left.is_any() && !right.is_any() => classes.joined([left.clone(), right.clone()]),
        _ => Type::Unknown,
    };
    first.with(left.iter().zip(right).map(argument))
}
