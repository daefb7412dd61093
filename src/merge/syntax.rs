//! Small questions about ruff's syntax tree.

use ruff_python_ast::{self as ast, AnyParameterRef};

use crate::infer::Decorator;
use crate::model::{ParameterKind, is_dunder};

/// How many parameters of each kind a signature has.
pub(super) fn counts(list: &ast::Parameters) -> [(ParameterKind, usize); 5] {
    [
        (ParameterKind::PositionalOnly, list.posonlyargs.len()),
        (ParameterKind::Ordinary, list.args.len()),
        (ParameterKind::Args, usize::from(list.vararg.is_some())),
        (ParameterKind::KeywordOnly, list.kwonlyargs.len()),
        (ParameterKind::Kwargs, usize::from(list.kwarg.is_some())),
    ]
}

/// A signature's parameters with their kinds.
pub(super) fn kinds(list: &ast::Parameters) -> Vec<(AnyParameterRef<'_>, ParameterKind)> {
    list.iter()
        .zip(counts(list).into_iter().flat_map(|(kind, count)| std::iter::repeat_n(kind, count)))
        .collect()
}

/// `a.b.c`, if the expression is a name or a chain of attributes on one.
pub(super) fn dotted(mut expr: &ast::Expr) -> Option<(&ast::ExprName, String)> {
    if let ast::Expr::Name(name) = expr {
        return Some((name, name.id.as_str().to_owned()));
    }
    let mut parts = Vec::new();
    while let ast::Expr::Attribute(it) = expr {
        parts.push(it.attr.as_str());
        expr = &it.value;
    }
    let root = expr.as_name_expr()?;
    parts.push(&root.id);
    parts.reverse();
    Some((root, parts.join(".")))
}

/// `a.b` for `a.b`, `a.b(...)` and `a.b[...]`.
pub(super) fn head(mut expr: &ast::Expr) -> &ast::Expr {
    loop {
        expr = match expr {
            ast::Expr::Call(it) => &it.func,
            ast::Expr::Subscript(it) => &it.value,
            _ => return expr,
        };
    }
}

/// The last word of an expression's head, by which a stub's spelling is matched with its source's.
pub(super) fn last_word(expr: &ast::Expr) -> &str {
    match head(expr) {
        ast::Expr::Attribute(it) => &it.attr,
        ast::Expr::Name(it) => &it.id,
        _ => "",
    }
}

/// What `@name.setter` and its like do. They are attributes of a property, which no import resolves.
pub(super) fn accessor<'p>(decorator: &ast::Decorator) -> Option<Decorator<'p>> {
    match decorator.expression.as_attribute_expr()?.attr.as_str() {
        "getter" => Some(Decorator::Getter),
        "setter" => Some(Decorator::Setter),
        "deleter" => Some(Decorator::Deleter),
        _ => None,
    }
}

/// The items of a list or tuple display.
pub(super) fn elements(expr: &ast::Expr) -> Option<&[ast::Expr]> {
    match expr {
        ast::Expr::List(it) => Some(&it.elts),
        ast::Expr::Tuple(it) => Some(&it.elts),
        _ => None,
    }
}

pub(super) fn string_value(expr: &ast::Expr) -> Option<&str> {
    Some(expr.as_string_literal_expr()?.value.to_str())
}

pub(super) fn is_private(name: &str) -> bool {
    name.starts_with('_') && !is_dunder(name)
}
