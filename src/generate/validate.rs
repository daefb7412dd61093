//! Checks a finished stub without trusting the passes that made it: every name is bound,
//! and every import from another generated stub finds its name exported there.

use rustc_hash::FxHashSet;

use super::Attempt;
use super::stub::{Printed, Stub};
use crate::diagnostics::{Diagnostic, codes};
use crate::model::{Declaration, Expr, ModuleName, Ref, Scope, is_builtin, is_dunder};
use crate::resolve::{ModuleRef, Resolver, Unit};

pub(super) fn diagnostic(unit: &Unit, fault: &str) -> Diagnostic {
    let remedy =
        "this is a bug in stubgen; until it is mended, put `# stubgen: ignore` at the top of the module";
    Diagnostic::new(
        &codes::generate::UNSOUND_STUB,
        &unit.path,
        format!("the generated stub is not valid: {fault}"),
        remedy,
    )
}

pub(super) fn first_fault(
    resolver: &Resolver<'_>,
    index: usize,
    stubs: &[Option<Attempt<Printed>>],
) -> Option<String> {
    let (stub_of, project) = (|index: usize| stubs[index].as_ref()?.as_ref().ok(), resolver.project);
    let stub = stub_of(index)?;
    let stars = |stub: &'_ Printed| -> Vec<_> {
        stub.imports.iter().filter(|it| it.name == "*").map(|it| it.module.clone()).collect()
    };
    for Ref { module, name } in stub.imports.iter().filter(|it| it.name != "*") {
        if let Some(source) = project.own_module(module.as_str())
            && let Some(theirs) = project.unit_index(source).and_then(stub_of)
            && !theirs.offers(name)
            && !theirs.offers("__getattr__")
            && !has_star_name(resolver, source, &stars(theirs), name)
            && resolver.submodule(source, name).is_none()
        {
            return Some(format!("`{module}` does not export `{name}`"));
        }
    }
    stub.unbound.as_ref().map(|name| format!("`{name}` is not bound"))
}

pub(super) fn unbound_name_in<'s, 'p>(
    resolver: &Resolver<'p>,
    module: ModuleRef<'p>,
    stub: &'s Stub,
) -> Option<&'s str> {
    let own: FxHashSet<&str> = stub
        .declarations
        .iter()
        .map(|it| it.name.as_str())
        .chain(stub.imports.iter().map(|it| it.bound()))
        .collect();
    let stars: Vec<_> =
        stub.imports.iter().filter(|it| it.bound() == "*").map(|it| it.module.clone()).collect();
    let is_partial = stub.offered().any(|it| it == "__getattr__");
    let is_global = |name: &str| {
        is_partial || own.contains(name) || is_builtin(name) || has_star_name(resolver, module, &stars, name)
    };
    // The interpreter binds `__path__` and its like, so a stub lists them without declaring them.
    let mut listed = stub.all.iter().flatten().map(|(name, _)| name.as_str());
    let exported = listed.find(|name| !is_dunder(name) && !is_global(name));
    exported.or_else(|| unbound_name(&stub.declarations, None, &mut Vec::new(), &is_global))
}

/// Whether a stub that imports `*` from these modules may get the name that way.
fn has_star_name<'p>(
    resolver: &Resolver<'p>,
    module: ModuleRef<'p>,
    stars: &[ModuleName],
    name: &str,
) -> bool {
    resolver.star_name(module, name).is_some_and(|star| star.is_in_stubs)
        || stars.iter().any(|it| resolver.project.module(it).is_none())
}

fn unbound_name<'s>(
    declarations: &'s [Declaration],
    class: Option<&Scope>,
    type_parameters: &mut Vec<&'s str>,
    is_global: &dyn Fn(&str) -> bool,
) -> Option<&'s str> {
    declarations.iter().find_map(|declaration| {
        let own = declaration.type_parameters();
        let outer = type_parameters.len();
        type_parameters.extend(own.iter().map(|it| it.name.as_str()));
        let is_bound = |name: &str| {
            is_global(name)
                || class.is_some_and(|scope| scope.contains(name))
                || type_parameters.contains(&name)
        };
        let found = declaration.expressions().into_iter().find_map(|it| unbound_in(it, &is_bound));
        let found = found.or_else(|| {
            declaration.as_class().and_then(|it| {
                unbound_name(it.scope.declarations(), Some(&it.scope), type_parameters, is_global)
            })
        });
        type_parameters.truncate(outer);
        found
    })
}

fn unbound_in<'s>(expr: &'s Expr, is_bound: &dyn Fn(&str) -> bool) -> Option<&'s str> {
    match expr {
        Expr::Name(name) => (!is_bound(name)).then_some(name),
        Expr::Ref(left_over) => Some(&left_over.name),
        _ => {
            let mut found = None;
            expr.for_each_child(|child| found = found.or_else(|| unbound_in(child, is_bound)));
            found
        }
    }
}
