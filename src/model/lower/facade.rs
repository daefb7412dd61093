//! Recognises a module that is made only of imports, and so exists to pass them on.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use rustc_hash::FxHashSet;

use crate::model::{Declaration, Expr, Kind, Module, is_dunder};

/// Marks as re-exports the imports that such a module does not use itself.
pub(super) fn mark_reexports(module: &mut Module, statements: &[Stmt]) {
    let is_incidental = |it: &Declaration| match &it.kind {
        Kind::Import(_) => true,
        Kind::Variable(variable) => is_dunder(&it.name) || variable.value == Some(Expr::None),
        _ => false,
    };
    module.is_facade = !module.is_stub
        && module.all.is_empty()
        && !module.scope.contains("__all__")
        && module.scope.declarations().iter().all(is_incidental);
    if !module.is_facade {
        return;
    }
    let mut read = NamesRead::default();
    read.visit_body(statements);
    let (plain_imports, is_package) = (&module.plain_imports, module.is_package);
    for declaration in module.scope.declarations_mut() {
        let name = declaration.name.as_str();
        let Kind::Import(import) = &mut declaration.kind else { continue };
        // `import a.b` is there for what it does, not for the `a` that it binds.
        let is_for_effect =
            import.name.is_none() && plain_imports.iter().any(|it| it.root() == name && it.as_str() != name);
        // A package has its own modules to offer, so a stray `import os` is only left over.
        let is_stray = is_package && import.name.is_none();
        let is_real = !import.is_type_checking_only
            && import.module.as_ref().is_some_and(|it| it.as_str() != "__future__");
        let is_own = name.starts_with('_') || read.0.contains(name) || is_for_effect || is_stray;
        import.is_reexport |= is_real && !is_own;
    }
}

#[derive(Default)]
struct NamesRead<'a>(FxHashSet<&'a str>);

impl<'a> Visitor<'a> for NamesRead<'a> {
    fn visit_expr(&mut self, node: &'a ast::Expr) {
        match node {
            ast::Expr::Name(it) if it.ctx.is_load() => drop(self.0.insert(&it.id)),
            _ => visitor::walk_expr(self, node),
        }
    }
}
