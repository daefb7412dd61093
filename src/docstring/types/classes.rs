//! What the grammar must know of a name once it is resolved.

use ruff_python_stdlib::sys::is_known_standard_library;

use crate::model::{Expr, Known};

/// The top-level package that a resolved name comes from.
pub(in crate::docstring) fn package_of(expr: &Expr) -> Option<&str> {
    match expr {
        Expr::Ref(target) => target.module.as_str().split('.').next(),
        Expr::Attribute(owner, _) | Expr::Subscript(owner, _) => package_of(owner),
        _ => None,
    }
}

pub(in crate::docstring) fn is_standard(expr: &Expr) -> bool {
    const PYTHON_MINOR: u8 = 13;
    package_of(expr).is_some_and(|package| {
        matches!(package, "_typeshed" | "typing_extensions")
            || is_known_standard_library(PYTHON_MINOR, package)
    })
}

/// What a type is, whatever its arguments.
pub(super) fn known(expr: &Expr) -> Option<Known> {
    expr.head().known()
}

/// How a container takes its type arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Items,
    Tuple,
    Mapping,
}

pub(super) fn family(expr: &Expr) -> Option<Family> {
    use Known::*;
    match known(expr)? {
        List | Set | FrozenSet | Deque | Iterable | Iterator | Generator | Sequence | Collection
        | Container | AbstractSet | MutableSet | MutableSequence | AsyncIterable | AsyncIterator
        | AsyncGenerator => Some(Family::Items),
        Tuple => Some(Family::Tuple),
        Dict | Mapping | MutableMapping | OrderedDict | DefaultDict => Some(Family::Mapping),
        _ => None,
    }
}

/// Whether `expr` is a form of `typing` that is no type by itself.
pub(super) fn is_special_form(expr: &Expr) -> bool {
    use Known::*;
    matches!(
        expr.known(),
        Some(
            Optional
                | Union
                | Literal
                | Annotated
                | Final
                | ClassVar
                | Required
                | NotRequired
                | ReadOnly
                | Generic
                | Protocol
                | Unpack
                | Concatenate
                | TypeGuard
                | TypeIs
        )
    )
}
