//! The relations between types, by way of their portable annotations.

use crate::infer::{Inference, relations};
use crate::types::{Fit, Type};

impl Inference<'_> {
    pub(super) fn assignable(&self, value: &Type, slot: &Type) -> Fit {
        match self.fit(&value.expr(), &slot.expr()) {
            relations::Fit::No => Fit::No,
            relations::Fit::Maybe => Fit::Maybe,
            relations::Fit::Yes => Fit::Yes,
        }
    }

    pub(super) fn joined(&self, types: impl IntoIterator<Item = Type>) -> Type {
        match Type::union(types) {
            Type::Never => Type::Never,
            all => self.join([all.expr()]).map_or(Type::Unknown, |it| Type::of(&it)),
        }
    }

    pub(super) fn unspecialized(&self, class: &Type) -> Type {
        Type::of(&self.with_blank_arguments(class.head().expr()))
    }
}
