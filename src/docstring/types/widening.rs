//! Widens a documented type to what its author meant, which a checker would read more narrowly.

use super::classes::{Family, family, is_standard, known};
use super::literals::{class_of, is_literal};
use crate::model::{Expr, Known};

/// The built-in class that a class of `numbers` stands for. To a checker, an `int` is no `numbers.Integral`.
fn builtin_number(ty: &Expr) -> Option<Expr> {
    Some(match ty.known()? {
        Known::Integral | Known::Rational => Known::Int.expr(),
        Known::Real | Known::Number => Known::Float.expr(),
        Known::NumbersComplex => Known::Complex.expr(),
        _ => return None,
    })
}

pub(in crate::docstring) fn with_builtin_numbers(mut ty: Expr) -> Expr {
    if let Expr::Union(members) = ty {
        return Expr::union(members.into_iter().map(with_builtin_numbers));
    }
    ty.for_each_child_mut(|child| *child = with_builtin_numbers(std::mem::replace(child, Expr::Unknown)));
    builtin_number(&ty).unwrap_or(ty)
}

/// The type for a parameter that is documented as `ty`.
pub(in crate::docstring) fn as_accepted(ty: &Expr) -> Expr {
    let widened = |member: &Expr| match known(member) {
        // Fractions and complex numbers are among these too.
        Some(Known::Real | Known::Rational) => {
            Expr::union([with_builtin_numbers(member.clone()), member.clone()])
        }
        Some(Known::Number) => Expr::union([Known::Complex.expr(), member.clone()]),
        Some(Known::PathLike) if member.arguments().iter().any(|it| it.is(Known::Bytes)) => {
            Known::StrOrBytesPath.expr()
        }
        Some(Known::PathLike) => Known::StrPath.expr(),
        Some(Known::Path | Known::PurePath) => Expr::union([member.clone(), Known::Str.expr()]),
        _ => with_builtin_numbers(member.clone()),
    };
    let ty = Expr::union(ty.members().iter().map(widened));
    let has_path = ty.members().iter().any(|it| it.is(Known::StrPath));
    Expr::union(ty.members().iter().filter(|it| !(has_path && it.is(Known::Str))).cloned())
}

/// A `list[int]` is no `list[int | str]`, though it is a list of ints or strings.
pub(in crate::docstring) fn covariant(ty: Expr) -> Expr {
    if let Expr::Union(members) = ty {
        return Expr::union(members.into_iter().map(covariant));
    }
    let is_union = |item: &Expr| matches!(item, Expr::Union(_));
    let head = match known(&ty).filter(|_| ty.arguments().last().is_some_and(is_union)) {
        Some(Known::List) => Known::Sequence,
        Some(Known::Set) => Known::AbstractSet,
        Some(Known::Dict) => Known::Mapping,
        _ => return ty,
    };
    head.expr().of(ty.arguments().to_vec())
}

/// `list of int or str` may be a list of both, as well as a list or a string.
pub(in crate::docstring) fn with_either_reading(ty: &Expr) -> Expr {
    let is_scalar =
        |it: &Expr| matches!(it.known(), Some(Known::Int | Known::Float | Known::Str | Known::Bytes));
    let mut members = ty.members().to_vec();
    for at in 1..members.len() {
        if let (Some(Family::Items), [item]) = (family(&members[at - 1]), members[at - 1].arguments())
            && is_scalar(item)
            && is_scalar(&members[at])
        {
            let items = Expr::union([item.clone(), members[at].clone()]);
            members[at - 1] = members[at - 1].head().clone().of(vec![items]);
        }
    }
    Expr::union(members)
}

/// `ty` with `offered` among its members, unless one of them says as much already.
pub(in crate::docstring) fn admitting(ty: Expr, offered: Expr) -> Expr {
    if ty.members().iter().any(|member| covers(member, &offered)) {
        return ty;
    }
    let is_needless = |member: &Expr| offered.is(Known::StrPath) && member.is(Known::Str);
    Expr::union(ty.members().iter().filter(|it| !is_needless(it)).chain([&offered]).cloned())
}

fn covers(member: &Expr, offered: &Expr) -> bool {
    use Known::*;
    if is_literal(member) {
        return member.arguments().iter().filter_map(class_of).any(|class| class == *offered);
    }
    let is_items = matches!(family(offered), Some(Family::Items | Family::Tuple));
    match (known(member), known(offered)) {
        _ if member.head() == offered.head() => true,
        (Some(Any), _) | (Some(Float), Some(Int | Bool)) | (Some(Int), Some(Bool)) => true,
        (Some(StrPath), Some(Str | Path | PathLike)) | (Some(Mapping | MutableMapping), Some(Dict)) => true,
        (Some(Sequence), Some(List | Tuple)) | (Some(Iterator), Some(Generator)) => true,
        (Some(Collection), Some(List | Tuple | Set | FrozenSet | Sequence)) => true,
        (Some(Iterable), _) => is_items,
        // An array, or a container of the project's own.
        (None, _) => {
            is_items && !is_standard(member) && *member != Expr::None && !member.arguments().is_empty()
        }
        _ => false,
    }
}

/// `ty` with `new` in place of each member that is of the class `old`. It is given that member's arguments.
pub(in crate::docstring) fn replacing(ty: &Expr, old: Known, new: impl Fn(&[Expr]) -> Expr) -> Expr {
    let replaced =
        |member: &Expr| if known(member) == Some(old) { new(member.arguments()) } else { member.clone() };
    Expr::union(ty.members().iter().map(replaced))
}

/// Whether `ty` may describe `*args` or `**kwargs` as a whole, and not each of their values.
pub(crate) fn is_container(ty: &Expr) -> bool {
    ty.members().iter().any(|member| family(member).is_some())
}
