//! Finds all that a function puts into a local list, set or dictionary.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};

use super::expression::Expressions;
use crate::model::{Expr, Name};

const MAX_FILLS: usize = 8;

const READING_METHODS: [&str; 13] = [
    "clear", "copy", "count", "discard", "get", "index", "items", "keys", "pop", "remove", "reverse", "sort",
    "values",
];
const READING_FUNCTIONS: [&str; 14] = [
    "all",
    "any",
    "dict",
    "enumerate",
    "frozenset",
    "len",
    "list",
    "max",
    "min",
    "reversed",
    "set",
    "sorted",
    "sum",
    "tuple",
];

/// The display that `name` starts as, with all that the body adds to it. `None` if more may get in unseen.
pub(super) fn filled(body: &[Stmt], name: &Name, start: &Expr, outline: Expressions<'_>) -> Option<Expr> {
    let display = match start {
        Expr::List(_) | Expr::Set(_) | Expr::Dict(_) => start.clone(),
        Expr::Call(call) if call.callee.is_name("set") && call.args.is_empty() => Expr::Set(Vec::new()),
        _ => return None,
    };
    let mut finder =
        Finder { name, outline, display: Some(display), is_nested: false, changes_items: false, fills: 0 };
    finder.visit_body(body);
    let mut display = finder.display.filter(|display| !display.any(&mut |part| part.is_name(name)))?;
    if finder.changes_items {
        display.for_each_child_mut(forget_contents);
    }
    Some(display)
}

fn forget_contents(item: &mut Expr) {
    match item {
        Expr::List(items) | Expr::Set(items) => items.clear(),
        Expr::Dict(items) => items.clear(),
        _ => {}
    }
}

struct Finder<'a> {
    name: &'a Name,
    outline: Expressions<'a>,
    display: Option<Expr>,
    /// In a scope whose names are not the body's.
    is_nested: bool,
    /// An item is taken out by `name[key]`, and may then be filled in its turn.
    changes_items: bool,
    fills: usize,
}

impl Finder<'_> {
    fn is_it(&self, node: &ast::Expr) -> bool {
        node.as_name_expr().is_some_and(|it| it.id == *self.name)
    }

    fn add(&mut self, key: Option<&ast::Expr>, value: Expr) {
        self.fills += 1;
        match (&mut self.display, key) {
            _ if self.is_nested || self.fills > MAX_FILLS => self.display = None,
            (Some(Expr::List(items) | Expr::Set(items)), None) => items.push(value),
            (Some(Expr::Dict(items)), Some(key)) => items.push((self.outline.lower(key), value)),
            _ => self.display = None,
        }
    }

    fn call(&mut self, call: &ast::ExprCall) {
        let arguments = &*call.arguments.args;
        let only_reads = match &*call.func {
            ast::Expr::Attribute(method) if self.is_it(&method.value) => {
                match (method.attr.as_str(), arguments) {
                    ("append" | "add", [item]) | ("insert", [_, item]) => {
                        self.add(None, self.outline.lower(item))
                    }
                    ("extend" | "update", [items]) => {
                        self.add(None, Expr::Starred(Box::new(self.outline.lower(items))))
                    }
                    ("setdefault", [key, value]) => {
                        self.changes_items = true;
                        self.add(Some(key), self.outline.lower(value));
                    }
                    (other, _) if READING_METHODS.contains(&other) => {}
                    _ => self.display = None,
                }
                return self.visit_arguments(&call.arguments);
            }
            ast::Expr::Attribute(method) => method.attr.as_str() == "join",
            ast::Expr::Name(function) => READING_FUNCTIONS.contains(&function.id.as_str()),
            _ => false,
        };
        let mut handed = arguments.iter().chain(call.arguments.keywords.iter().map(|it| &it.value));
        if !only_reads && handed.any(|it| self.is_it(it)) {
            self.display = None;
        }
        self.visit_expr(&call.func);
        self.visit_arguments(&call.arguments);
    }

    fn nested(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.is_nested, true);
        walk(self);
        self.is_nested = outer;
    }
}

impl<'n> Visitor<'n> for Finder<'_> {
    fn visit_stmt(&mut self, statement: &'n Stmt) {
        match statement {
            _ if self.display.is_none() => {}
            Stmt::FunctionDef(_) | Stmt::ClassDef(_) => self.nested(|it| visitor::walk_stmt(it, statement)),
            Stmt::Assign(it) if self.is_it(&it.value) => self.display = None,
            Stmt::Assign(it)
                if let [ast::Expr::Subscript(item)] = &it.targets[..]
                    && self.is_it(&item.value) =>
            {
                self.add(Some(&item.slice), self.outline.lower(&it.value));
                self.visit_expr(&it.value);
            }
            // In `a = b = []`, the other name may fill it.
            Stmt::Assign(it) if it.targets.len() > 1 && it.targets.iter().any(|it| self.is_it(it)) => {
                self.display = None
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn visit_expr(&mut self, node: &'n ast::Expr) {
        match node {
            ast::Expr::Call(call) => self.call(call),
            ast::Expr::Attribute(it) if self.is_it(&it.value) => self.display = None,
            ast::Expr::Subscript(it) if self.is_it(&it.value) => {
                self.changes_items = true;
                self.display.take_if(|_| it.ctx.is_store());
                self.visit_expr(&it.slice);
            }
            ast::Expr::Lambda(_)
            | ast::Expr::ListComp(_)
            | ast::Expr::SetComp(_)
            | ast::Expr::DictComp(_)
            | ast::Expr::Generator(_) => self.nested(|it| visitor::walk_expr(it, node)),
            _ => visitor::walk_expr(self, node),
        }
    }
}
