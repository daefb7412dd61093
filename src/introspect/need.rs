//! Decides which source modules `auto` imports: those whose names the source does not show.

use ruff_python_ast::Operator;

use crate::model::{Expr, Module, ModuleName, Scope};

/// These add no members to a class. No name can be resolved before the imports, so spelling must serve.
const PLAIN_METACLASSES: [&str; 4] = ["type", "ABCMeta", "EnumMeta", "EnumType"];

pub(super) fn needs_import(module: &Module, is_compiled: impl Fn(&ModuleName) -> bool) -> bool {
    makes_names(&module.scope)
        || has_computed_all(module)
        || module.star_imports.iter().any(|star| is_compiled(&star.module))
}

fn makes_names(scope: &Scope) -> bool {
    let is_custom =
        |metaclass: &Expr| !metaclass.last_name().is_some_and(|it| PLAIN_METACLASSES.contains(&it));
    scope.is_dynamic
        || scope.declarations().iter().filter_map(|it| it.as_class()).any(|class| {
            class.keywords.iter().any(|it| it.name.as_deref() == Some("metaclass") && is_custom(&it.value))
                || makes_names(&class.scope)
        })
}

pub(super) fn has_computed_all(module: &Module) -> bool {
    module.all.iter().any(|edit| !is_readable(&edit.names, &module.scope))
}

/// Whether a sequence of names is made of literals and other modules' `__all__`.
fn is_readable(names: &Expr, scope: &Scope) -> bool {
    match names {
        Expr::List(items) | Expr::Tuple(items) => items.iter().all(|item| match item {
            Expr::Starred(inner) => is_readable(inner, scope),
            other => matches!(other, Expr::Str(_)),
        }),
        Expr::Binary(Operator::Add, sides) => is_readable(&sides.0, scope) && is_readable(&sides.1, scope),
        Expr::Name(name) if name != "__all__" => {
            scope.named(name).any(|it| it.as_import().is_some_and(|it| it.name.as_deref() == Some("__all__")))
        }
        other => other.last_name() == Some("__all__"),
    }
}
