//! The type that a whole field gives: what it states, as its description and its place qualify that.
//!
//! Invariant: a type stands only if all that the field offers was understood.

use super::parsed::Field;
use super::prose::{described_type, describes_alternatives, describes_none, offers, opening_type};
use super::text::{is_one_of, words};
use super::types::widening::{
    admitting, as_accepted, covariant, replacing, with_builtin_numbers, with_either_reading,
};
use super::types::{Lookup, TypeError, package_of, parse_type};
use crate::model::{Expr, Known};

/// Which way a documented value travels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Slot {
    /// Callers give it, so its type must take all that works.
    Parameter,
    /// Callers read it, and may set it.
    Attribute,
    /// Callers get it.
    Result,
}

pub(crate) fn field_type(field: &Field, slot: Slot, lookup: &mut Lookup<'_>) -> Result<Expr, TypeError> {
    let Field { name, description, .. } = field;
    let found = match (field.type_text.as_deref(), slot) {
        (Some(text), _) => Some(stated_type(text, lookup)?),
        (None, Slot::Parameter) => {
            opening_type(description, lookup).or_else(|| described_type(description, false))
        }
        (None, Slot::Result) => described_type(description, true),
        (None, Slot::Attribute) => None,
    };
    let offers = if slot == Slot::Parameter { offers(name, description, lookup) } else { Default::default() };
    let mut ty = match found {
        _ if offers.is_open => return Err(TypeError::Unlisted),
        Some(ty) => offers.types.into_iter().fold(ty, admitting),
        // `If True, ...` agrees with what a default of `False` suggests.
        None if offers.types.iter().any(|it| !it.is(Known::Bool)) || describes_alternatives(description) => {
            return Err(TypeError::Unlisted);
        }
        None => return Err(TypeError::NotAType),
    };
    if slot != Slot::Result && is_duration(field) {
        ty = replacing(&ty, Known::Int, |_| Known::Float.expr());
    }
    ty = if slot == Slot::Parameter { accepted_type(ty, field) } else { with_builtin_numbers(ty) };
    Ok(if describes_none(description) && !ty.is(Known::Any) { Expr::union([ty, Expr::None]) } else { ty })
}

fn stated_type(text: &str, lookup: &mut Lookup<'_>) -> Result<Expr, TypeError> {
    let has_alternatives = || text.contains('|') || words(text).any(|word| word == "or");
    match parse_type(text, lookup) {
        Ok(found) if found.expr.members().iter().any(|it| it.is(Known::Object)) => Err(TypeError::Unlisted),
        Ok(found) => Ok(found.expr),
        Err(TypeError::NotAType) if has_alternatives() => Err(TypeError::Unlisted),
        Err(error) => Err(error),
    }
}

/// Whether it is a class of `io` that prose names for any open file. A buffer in memory is meant as it is said.
fn is_stream_class(ty: &Expr) -> bool {
    package_of(ty) == Some("io")
        && !matches!(ty, Expr::Ref(it) if matches!(it.name.as_str(), "StringIO" | "BytesIO"))
}

fn accepted_type(mut ty: Expr, field: &Field) -> Expr {
    let text = field.type_text.as_deref().unwrap_or_default();
    if text.contains(" of ") && !text.contains(['(', '[', '|']) && !text.contains(", or ") {
        ty = with_either_reading(&ty);
    }
    // Who writes `list[int | str]` means what a checker does.
    if !text.contains('[') {
        ty = covariant(ty);
    }
    let has_stream_class = ty.members().iter().any(is_stream_class);
    if has_stream_class {
        ty = Expr::union(
            ty.members()
                .iter()
                .map(|it| if package_of(it) == Some("io") { Known::Io.expr() } else { it.clone() }),
        );
    }
    // Much that works as a file is no `IO`, such as what `gzip.open` gives.
    if (has_stream_class || !text.contains("IO")) && ty.members().iter().any(|it| it.head().is(Known::Io)) {
        let says =
            |wanted: &[&str]| words(text).chain(words(&field.description)).any(|it| is_one_of(it, wanted));
        let reads = says(&["read", "reading", "readable", "load", "parse", "input"]);
        let writes = says(&["write", "writing", "writable", "written", "save", "output", "print"]);
        let protocols = [(Known::SupportsRead, reads || !writes), (Known::SupportsWrite, writes || !reads)];
        ty = replacing(&ty, Known::Io, |arguments| {
            let item = arguments.first().cloned().unwrap_or_else(Expr::incomplete);
            Expr::union(protocols.iter().filter(|it| it.1).map(|it| it.0.expr().of(vec![item.clone()])))
        });
    }
    as_accepted(&ty)
}

/// Whether it is a time in seconds, which is called an `int` out of habit.
fn is_duration(field: &Field) -> bool {
    let says = |wanted: &[&str]| words(&field.description).any(|word| is_one_of(word, wanted));
    let is_wait = field.name.rsplit('_').next().is_some_and(|word| is_one_of(word, &["timeout", "delay"]));
    let is_counted =
        || says(&["nanoseconds", "microseconds", "milliseconds", "ns", "ms", "integer", "whole"]);
    (is_wait || says(&["seconds"]) && says(&["wait", "waits", "waiting", "sleep", "timeout"]))
        && !is_counted()
}
