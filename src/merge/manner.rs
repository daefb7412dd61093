//! Writes the fresh stub in the manner of a hand-written one, so that what is copied from it fits in.
//!
//! A stub that leaves no type blank is likely checked with `disallow-untyped-defs`, which a blank would fail.

use ruff_python_ast::{self as ast, AnyParameterRef};
use ruff_text_size::{Ranged, TextLen, TextRange};

use super::list::splice;
use super::outline::{Item, Kind, Outline, ROOT};
use crate::model::Known;

/// Fewer than these are chance, and no habit.
const FEWEST_FUNCTIONS: usize = 4;
const FEWEST_DEFAULTS: usize = 8;

/// `None` when the fresh stub serves as it is.
pub(super) fn imitate(old: &Outline<'_>, new: &Outline<'_>) -> Option<String> {
    let mut parts = Vec::new();
    let mut import = "";
    if leaves_no_blank(old) && new.scope(ROOT).into_iter().all(|id| new[id].name != "Incomplete") {
        parts.extend(new.items().iter().flat_map(|item| fillings(new, item)));
        if !parts.is_empty() && new.import_of("Incomplete").is_none() {
            import = "\nfrom _typeshed import Incomplete\n";
        }
    }
    if hides_defaults(old) {
        parts.extend(defaults(new).map(|it| (it.range(), "...".to_owned())));
    }
    (!parts.is_empty()).then(|| splice(new.text, TextRange::up_to(new.text.text_len()), parts) + import)
}

fn leaves_no_blank(stub: &Outline<'_>) -> bool {
    let functions = || stub.items().iter().filter(|it| it.kind == Kind::Function);
    functions().count() >= FEWEST_FUNCTIONS && functions().all(|item| fillings(stub, item).is_empty())
}

/// Whether nine in ten of its defaults are `...`.
fn hides_defaults(stub: &Outline<'_>) -> bool {
    let (hidden, all) =
        (defaults(stub).filter(|it| it.is_ellipsis_literal_expr()).count(), defaults(stub).count());
    hidden >= FEWEST_DEFAULTS && hidden * 10 >= all * 9
}

fn defaults<'a>(stub: &Outline<'a>) -> impl Iterator<Item = &'a ast::Expr> {
    let parameters = stub.items().iter().filter_map(Item::function).flat_map(|it| it.parameters.iter());
    parameters.filter_map(AnyParameterRef::default)
}

/// The insertions that give a type to each of a function's blanks.
fn fillings(stub: &Outline<'_>, item: &Item<'_>) -> Vec<(TextRange, String)> {
    let Some(function) = item.function() else { return Vec::new() };
    let is_static =
        item.decorators().iter().any(|it| stub.known(&it.expression) == Some(Known::StaticMethod));
    let mut owners = stub[item.block].parent.into_iter().flat_map(|id| stub.ancestors(id));
    let has_receiver =
        owners.any(|id| stub[id].kind == Kind::Class) && (!is_static || item.name == "__new__");
    let blank = function.parameters.iter().skip(has_receiver.into()).filter(|it| it.annotation().is_none());
    let mut parts: Vec<_> =
        blank.map(|it| (TextRange::empty(it.name().end()), ": Incomplete".to_owned())).collect();
    // Checkers know what a constructor returns.
    if function.returns.is_none() && item.name != "__init__" {
        parts.push((TextRange::empty(function.parameters.end()), " -> Incomplete".to_owned()));
    }
    parts
}
