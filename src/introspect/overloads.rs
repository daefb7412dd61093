//! Orders a compiled function's overloads for a checker, which takes the first that fits.
//!
//! A binding tool tries exact types before conversions, and tells apart C++ types that are one in
//! Python. So its own order may hold overloads that a checker could never reach.

use crate::model::{Expr, Function, Known, Parameter, ParameterKind};

/// Past this, comparing each pair costs more than the order is worth.
const MAX_COMPARED: usize = 200;

pub(super) fn arrange(mut overloads: Vec<Function>) -> Vec<Function> {
    if overloads.len() > MAX_COMPARED {
        return overloads;
    }
    if overloads.windows(2).any(|pair| pair[0].returns != pair[1].returns) {
        let parameters = overloads.iter_mut().flat_map(|it| &mut it.parameters);
        parameters.filter_map(|it| it.annotation.as_mut()).for_each(drop_conversions);
    }
    let mut arranged: Vec<Function> = Vec::new();
    for overload in overloads {
        let Some(at) = arranged.iter().position(|earlier| covers(earlier, &overload)) else {
            arranged.push(overload);
            continue;
        };
        let earlier = &mut arranged[at];
        if covers(&overload, earlier) {
            earlier.returns = earlier.returns.take().zip(overload.returns).map(|(a, b)| Expr::union([a, b]));
        } else {
            arranged.insert(at, overload);
        }
    }
    arranged
}

/// pybind11 writes `SupportsInt` and `SupportsFloat`, which overlap, yet picks by the exact type.
fn drop_conversions(annotation: &mut Expr) {
    let has = |name| annotation.members().contains(&Expr::typing(name));
    let exact = [("SupportsComplex", "complex"), ("SupportsFloat", "float"), ("SupportsInt", "int")];
    if let Some((_, exact)) = exact.into_iter().find(|(protocol, _)| has(protocol)) {
        let narrowed = |member: &Expr| match member {
            Expr::Ref(it) if it.module.as_str() == "typing" && it.name.starts_with("Supports") => {
                Expr::builtin(exact)
            }
            other => other.clone(),
        };
        *annotation = Expr::union(annotation.members().iter().map(narrowed));
    }
    annotation.for_each_child_mut(drop_conversions);
}

/// Whether `wide` accepts every call that `narrow` does.
fn covers(wide: &Function, narrow: &Function) -> bool {
    let Some((shared, extra)) = wide.parameters.split_at_checked(narrow.parameters.len()) else {
        return false;
    };
    extra.iter().all(|it| it.default.is_some() || it.kind.is_variadic())
        && shared.iter().zip(&narrow.parameters).all(|(wide, narrow)| covers_parameter(wide, narrow))
}

fn covers_parameter(wide: &Parameter, narrow: &Parameter) -> bool {
    let is_passed_alike = match narrow.kind {
        ParameterKind::PositionalOnly => wide.kind.is_positional(),
        kind => wide.kind == kind && (kind.is_variadic() || wide.name == narrow.name),
    };
    let is_type_covered = match (&wide.annotation, &narrow.annotation) {
        (None, _) => true,
        (Some(wide), None) => wide.is(Known::Object),
        (Some(wide), Some(narrow)) => covers_type(wide, narrow),
    };
    is_passed_alike && is_type_covered && (wide.default.is_some() || narrow.default.is_none())
}

fn covers_type(wide: &Expr, narrow: &Expr) -> bool {
    let rank = |it: &Expr| {
        [Known::Bool, Known::Int, Known::Float, Known::Complex].iter().position(|&known| it.is(known))
    };
    let covers_member = |wide: &Expr, narrow: &Expr| {
        let arguments = || wide.arguments().iter().zip(narrow.arguments());
        wide == narrow
            || wide.is_incomplete()
            || matches!(wide.known(), Some(Known::Object | Known::Any))
            || rank(wide).zip(rank(narrow)).is_some_and(|(wide, narrow)| wide > narrow)
            || (wide.head() == narrow.head()
                && wide.arguments().len() == narrow.arguments().len()
                && arguments().len() > 0
                && arguments().all(|(wide, narrow)| covers_type(wide, narrow)))
    };
    narrow.members().iter().all(|narrow| wide.members().iter().any(|wide| covers_member(wide, narrow)))
}
