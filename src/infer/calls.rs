//! Pairs a call's arguments with a function's parameters.

use crate::model::{Function, ParameterKind, Slot};

/// The position of the parameter that takes an argument. `skipped` are filled by the call itself.
pub(super) fn parameter_for(function: &Function, skipped: usize, slot: &Slot) -> Option<usize> {
    let parameters = &function.parameters;
    let (named, rest) = match slot {
        Slot::Position(index) => (
            Some(index + skipped)
                .filter(|&index| parameters.get(index).is_some_and(|it| it.kind.is_positional())),
            ParameterKind::Args,
        ),
        Slot::Keyword(name) => (
            parameters.iter().position(|it| it.name == *name && it.kind.takes_keyword()),
            ParameterKind::Kwargs,
        ),
    };
    named.or_else(|| parameters.iter().position(|it| it.kind == rest))
}
