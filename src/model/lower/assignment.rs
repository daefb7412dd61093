//! Lowers assignments, and the calls that change `__all__`.

use super::condition::Test;
use super::scope::ScopeBuilder;
use super::{Lowerer, Meaning, docstring};
use crate::model::{
    AllEdit, AllOperation, Class, Declaration, Expr, Keyword, Kind, Name, Variable, is_builtin,
};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

/// An assignment statement, with the one after it, which may be its docstring.
#[derive(Clone, Copy)]
pub(super) struct Assignment<'s> {
    pub range: TextRange,
    pub next: Option<&'s Stmt>,
}

/// The items of a tuple or list display, or the expression alone.
pub(super) fn unpacked(node: &ast::Expr) -> &[ast::Expr] {
    match node {
        ast::Expr::Tuple(it) => &it.elts,
        ast::Expr::List(it) => &it.elts,
        other => std::slice::from_ref(other),
    }
}

pub(super) fn defined_class<'s>(name: &str, scope: &'s mut ScopeBuilder) -> Option<&'s mut Class> {
    match &mut scope.current(name)?.kind {
        Kind::Class(class) => Some(class),
        _ => None,
    }
}

fn lists_names(value: &Expr) -> bool {
    const MOST: usize = 64;
    let is_text = |it: &Expr| matches!(it, Expr::Str(_));
    match value {
        Expr::List(items) | Expr::Tuple(items) => items.len() <= MOST && items.iter().all(is_text),
        Expr::Dict(entries) => entries.len() <= MOST && entries.iter().all(|it| is_text(&it.0)),
        _ => false,
    }
}

/// Takes in `f = wrap(f)` as a decorator, and `x = x` as nothing. Says whether it did.
fn rewraps(name: &str, value: &Expr, scope: &mut ScopeBuilder) -> bool {
    let Some(earlier) = scope.current(name) else { return false };
    let Some(call) =
        value.as_call().filter(|call| call.args.first().is_some_and(|first| first.is_name(name)))
    else {
        return value.is_name(name);
    };
    match &mut earlier.kind {
        Kind::Function(function) => function.decorators.insert(0, call.callee.clone()),
        Kind::Class(class) => class.decorators.insert(0, call.callee.clone()),
        _ => return false,
    }
    true
}

impl Lowerer<'_> {
    pub(super) fn assign(
        &mut self,
        target: &ast::Expr,
        annotation: Option<Expr>,
        value: Option<&ast::Expr>,
        statement: Assignment<'_>,
        scope: &mut ScopeBuilder,
    ) {
        match target {
            ast::Expr::Name(name) if name.id == "__all__" && scope.is_module => {
                if let Some(value) = value {
                    self.edit_all(
                        AllOperation::Assign,
                        self.expressions().lower(value),
                        statement.range,
                        scope,
                    );
                }
            }
            ast::Expr::Name(name) => {
                if let Some(test @ (Test::When(_) | Test::Always(_))) = value
                    .filter(|it| !it.is_literal_expr() && scope.is_module && !scope.place.is_conditional)
                    .map(|it| self.test(it))
                {
                    self.meanings.insert(name.id.clone(), Meaning::Flag(test));
                }
                if let Some(meaning) = value
                    .filter(|_| scope.is_module && !scope.place.is_conditional)
                    .and_then(|it| self.meaning(it))
                {
                    self.meanings.entry(name.id.clone()).or_insert(meaning);
                }
                let mut value = value.map(|value| self.expressions().lower(value));
                // In `str = str`, the value is still the builtin.
                if value.as_ref().is_some_and(|it| it.is_name(&name.id))
                    && scope.is_module
                    && !scope.contains(&name.id)
                    && is_builtin(&name.id)
                {
                    value = Some(Expr::builtin(&name.id));
                }
                if annotation.is_none() && value.as_ref().is_some_and(|value| rewraps(&name.id, value, scope))
                {
                    return;
                }
                if let Some(list) = value.as_ref().filter(|it| scope.is_module && lists_names(it)) {
                    self.name_lists.insert(name.id.clone(), list.clone());
                }
                self.define_variable(name, annotation, value, statement, scope);
            }
            ast::Expr::Tuple(_) | ast::Expr::List(_) => {
                let targets = unpacked(target);
                let values = value.map(unpacked).filter(|values| {
                    values.len() == targets.len()
                        && !values.iter().chain(targets).any(ast::Expr::is_starred_expr)
                });
                for (index, target) in targets.iter().enumerate() {
                    let annotation = match &annotation {
                        Some(Expr::Tuple(types)) => types.get(index).cloned(),
                        _ => None,
                    };
                    match (target, values) {
                        (_, Some(values)) if targets.len() > 1 => {
                            self.assign(target, annotation, Some(&values[index]), statement, scope)
                        }
                        (ast::Expr::Name(name), _) => {
                            let item = value
                                .filter(|_| !targets.iter().any(ast::Expr::is_starred_expr))
                                .map_or(Expr::Unknown, |value| self.expressions().item(value, index));
                            self.define_variable(name, annotation, Some(item), statement, scope);
                        }
                        _ => self.assign(target, annotation, None, statement, scope),
                    }
                }
            }
            ast::Expr::Starred(it) => self.assign(&it.value, None, None, statement, scope),
            ast::Expr::Attribute(it) if it.attr.as_str() == "__defaults__" => {
                value.into_iter().for_each(|value| self.patch_defaults(&it.value, value, scope))
            }
            ast::Expr::Attribute(it) if !it.attr.starts_with("__") => {
                let value = value.map(|value| self.expressions().lower(value));
                let variable = self.variable(annotation, value, statement, scope);
                let attribute = Declaration {
                    range: statement.range,
                    name_range: it.attr.range(),
                    ..Declaration::new(it.attr.id.clone(), variable)
                };
                self.set_attribute(it.value.as_name_expr().map(|it| &it.id), attribute, scope);
            }
            ast::Expr::Subscript(it) if let Some(value) = value => match it.value.as_name_expr() {
                Some(owner) => self.add_entry(&owner.id, &it.slice, value, scope),
                None => self.define_by_key(&it.value, &it.slice, value, scope),
            },
            _ => {}
        }
    }

    /// Records `owner.name = ...`.
    pub(super) fn set_attribute(
        &mut self,
        owner: Option<&Name>,
        attribute: Declaration,
        scope: &mut ScopeBuilder,
    ) {
        let is_module = scope.is_module;
        match owner.and_then(|it| scope.current(it)) {
            Some(Declaration { kind: Kind::Class(class), .. }) => class.instance_attributes.push(attribute),
            Some(Declaration { kind: Kind::Function(_), name, .. }) if is_module => {
                self.module.function_attributes.push((name.clone(), attribute))
            }
            _ => self.module.stored_attributes.push(attribute.name),
        }
    }

    fn add_entry(&self, owner: &str, key: &ast::Expr, value: &ast::Expr, scope: &mut ScopeBuilder) {
        let entry = (self.expressions().lower(key), self.expressions().lower(value));
        scope.augment(owner, ast::Operator::BitOr, Expr::Dict(vec![entry]));
    }

    pub(super) fn define_variable(
        &self,
        name: &ast::ExprName,
        annotation: Option<Expr>,
        value: Option<Expr>,
        statement: Assignment<'_>,
        scope: &mut ScopeBuilder,
    ) {
        let variable = self.variable(annotation, value, statement, scope);
        scope.define(self.declaration(&name.id, name.range(), variable, statement.range, statement.range));
    }

    fn variable(
        &self,
        annotation: Option<Expr>,
        value: Option<Expr>,
        statement: Assignment<'_>,
        scope: &ScopeBuilder,
    ) -> Kind {
        Kind::Variable(Box::new(Variable {
            annotation,
            value,
            docstring: docstring(statement.next),
            sig: self.comments.sig(statement.range),
            is_scratch: scope.place.is_in_loop,
            ..Variable::default()
        }))
    }

    /// A statement that is run for what it does.
    pub(super) fn effect(&mut self, node: &ast::Expr, scope: &mut ScopeBuilder) {
        let Some(call) = node.as_call_expr() else { return };
        self.names_made_by(call, scope);
        let first = call.arguments.args.first();
        if let Some(method) = call.func.as_attribute_expr().filter(|it| it.attr.as_str() == "update")
            && let Some(owner) = method.value.as_name_expr()
            && !call.arguments.keywords.is_empty()
        {
            let entry = |it: Keyword| {
                it.name.map_or((Expr::Unknown, Expr::Unknown), |name| (Expr::Str(name), it.value))
            };
            let entries = self.expressions().keywords(&call.arguments.keywords).into_iter().map(entry);
            scope.augment(&owner.id, ast::Operator::BitOr, Expr::Dict(entries.collect()));
        }
        if let ast::Expr::Attribute(method) = &*call.func
            && let (Some(owner), Some(argument)) = (method.value.as_name_expr(), first)
        {
            let argument = || self.expressions().lower(argument);
            let edit = match method.attr.as_str() {
                "extend" => Some((AllOperation::Extend, argument())),
                "append" => Some((AllOperation::Extend, Expr::List(vec![argument()]))),
                "remove" => Some((AllOperation::Remove, Expr::List(vec![argument()]))),
                _ => None,
            };
            match edit {
                Some((operation, names)) if owner.id == "__all__" => {
                    self.edit_all(operation, names, call.range(), scope)
                }
                Some((AllOperation::Extend, items)) => scope.augment(&owner.id, ast::Operator::Add, items),
                _ => match (method.attr.as_str(), &*call.arguments.args) {
                    ("update", [_]) => scope.augment(&owner.id, ast::Operator::BitOr, argument()),
                    ("add", [_]) => {
                        scope.augment(&owner.id, ast::Operator::BitOr, Expr::Set(vec![argument()]))
                    }
                    ("setdefault", [key, value]) => self.add_entry(&owner.id, key, value, scope),
                    ("insert", [_, item]) => scope.augment(
                        &owner.id,
                        ast::Operator::Add,
                        Expr::List(vec![self.expressions().lower(item)]),
                    ),
                    _ => {}
                },
            }
        }
        for argument in call.arguments.args.iter().filter(|it| it.is_name_expr() || it.is_attribute_expr()) {
            let lower = |node| self.expressions().lower(node);
            self.module.traces.handed.push((lower(&call.func), lower(argument)));
        }
    }

    pub(super) fn edit_all(
        &mut self,
        operation: AllOperation,
        names: Expr,
        range: TextRange,
        scope: &ScopeBuilder,
    ) {
        let may_not_run = scope.place.is_conditional;
        let operation = match operation {
            AllOperation::Assign if may_not_run && !self.module.all.is_empty() => AllOperation::Extend,
            AllOperation::Remove if may_not_run => return,
            other => other,
        };
        if scope.is_module {
            self.module.all.push(AllEdit { operation, names, guard: scope.place.guard.clone(), range });
        }
    }
}
