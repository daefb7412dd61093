//! Checks a finished stub without trusting the passes that made it: every name is bound,
//! and every import from another generated stub finds its name exported there.

use rustc_hash::FxHashSet;

use super::stub::Stub;
use crate::diagnostics::{Diagnostic, codes};
use crate::model::{Declaration, Expr, Scope, is_builtin};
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

pub(super) fn first_fault(resolver: &Resolver<'_>, index: usize, stubs: &[Option<&Stub>]) -> Option<String> {
    let (stub, project) = (stubs[index]?, resolver.project);
    for import in &stub.imports {
        if let Some(name) = import.name.as_ref().filter(|name| *name != "*")
            && let Some(source) = project.own_module(import.module.as_str())
            && let Some(theirs) = project.unit_index(source).and_then(|index| stubs[index])
            && !theirs.offers(name)
            && !has_star_name(resolver, source, theirs, name)
            && resolver.submodule(source, name).is_none()
        {
            return Some(format!("`{}` does not export `{name}`", import.module));
        }
    }
    let module = project.module_at(index);
    let own: FxHashSet<&str> = stub
        .declarations
        .iter()
        .map(|it| it.name.as_str())
        .chain(stub.imports.iter().map(|it| it.bound()))
        .collect();
    let is_global =
        |name: &str| own.contains(name) || is_builtin(name) || has_star_name(resolver, module, stub, name);
    let exported = stub.all.iter().flatten().map(|(name, _)| name.as_str()).find(|name| !is_global(name));
    let unbound = exported.or_else(|| unbound_name(&stub.declarations, None, &mut Vec::new(), &is_global));
    unbound.map(|name| format!("`{name}` is not bound"))
}

fn has_star_name<'p>(resolver: &Resolver<'p>, module: ModuleRef<'p>, stub: &Stub, name: &str) -> bool {
    let has_foreign_star =
        || stub.imports.iter().any(|it| it.bound() == "*" && resolver.project.module(&it.module).is_none());
    resolver.star_name(module, name).is_some_and(|star| star.is_in_stubs)
        || stub.offers("__getattr__")
        || has_foreign_star()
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
