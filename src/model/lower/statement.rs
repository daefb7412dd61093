//! Lowers the statements of a module or class body.

use std::sync::Arc;

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::assignment::{Assignment, unpacked};
use super::condition::Test;
use super::expression::parse_value;
use super::scope::ScopeBuilder;
use super::{Lowerer, docstring};
use crate::model::{
    AllOperation, Branch, Class, Condition, Declaration, Expr, Kind, Known, Ref, TypeAlias, Variable,
};

/// A longer `elif` chain of version tests is read like any other `if`.
const MAX_BRANCHES: usize = 32;

impl Lowerer<'_> {
    pub(super) fn block(&mut self, statements: &[Stmt], scope: &mut ScopeBuilder) {
        for (index, statement) in statements.iter().enumerate() {
            let assignment = Assignment { range: statement.range(), next: statements.get(index + 1) };
            if self.has_named_expressions {
                self.named_expressions(statement, scope);
            }
            match statement {
                Stmt::FunctionDef(it) => {
                    self.function(it, scope);
                    if !scope.is_module
                        && !self.module.is_stub
                        && is_placeholder(&it.body)
                        && let Some(Declaration { kind: Kind::Function(method), range, .. }) =
                            scope.current(&it.name)
                    {
                        method.is_placeholder |= *range == it.range();
                    }
                }
                Stmt::ClassDef(it) => self.class(it, scope),
                Stmt::Import(_) | Stmt::ImportFrom(_) => {
                    self.import(statement, Some(scope));
                    if !scope.is_module {
                        self.import(statement, None);
                    }
                }
                Stmt::Assign(it) => {
                    let comment = self.comments.trailing_type(it.range()).and_then(parse_value);
                    let annotation = comment.map(|comment| self.module.as_type(comment));
                    for target in &it.targets {
                        self.assign(target, annotation.clone(), Some(&it.value), assignment, scope);
                    }
                }
                Stmt::AnnAssign(it) => self.assign(
                    &it.target,
                    Some(self.annotation(&it.annotation)),
                    it.value.as_deref(),
                    assignment,
                    scope,
                ),
                Stmt::AugAssign(it) => match it.target.as_name_expr() {
                    Some(name) if name.id == "__all__" => self.edit_all(
                        AllOperation::Extend,
                        self.expressions().lower(&it.value),
                        it.range(),
                        scope,
                    ),
                    Some(name) => scope.augment(&name.id, it.op, self.expressions().lower(&it.value)),
                    None => {}
                },
                Stmt::TypeAlias(it) => self.type_alias(it, scope),
                Stmt::Delete(it) => {
                    it.targets.iter().flat_map(unpacked).filter_map(ast::Expr::as_name_expr).for_each(
                        |name| {
                            // What came before may still mention it.
                            let import = scope.delete(&name.id).filter(|it| it.as_import().is_some());
                            import.into_iter().for_each(|it| self.module.inner_imports.push(it));
                        },
                    )
                }
                Stmt::Expr(it) => self.effect(&it.value, scope),
                Stmt::If(it) => self.branches(it, scope),
                Stmt::Try(it) => {
                    self.block(&it.body, scope);
                    self.block(&it.orelse, scope);
                    for ast::ExceptHandler::ExceptHandler(handler) in &it.handlers {
                        self.runtime_arm(&handler.body, scope);
                    }
                    self.block(&it.finalbody, scope);
                }
                Stmt::With(it) => {
                    it.items
                        .iter()
                        .filter_map(|item| item.optional_vars.as_deref())
                        .for_each(|target| bind_scratch(target, scope));
                    self.block(&it.body, scope);
                }
                Stmt::For(it) => {
                    self.unroll(it, scope);
                    bind_scratch(&it.target, scope);
                    self.repeated(&it.body, &it.orelse, scope);
                }
                Stmt::While(it) => self.repeated(&it.body, &it.orelse, scope),
                Stmt::Match(it) => it.cases.iter().for_each(|case| self.runtime_arm(&case.body, scope)),
                _ => {}
            }
        }
    }

    fn runtime_arm(&mut self, body: &[Stmt], scope: &mut ScopeBuilder) {
        if ends_in_raise(body) {
            return;
        }
        let outer = scope.enter_arm();
        scope.place.is_conditional = true;
        self.block(body, scope);
        scope.place = outer;
    }

    fn repeated(&mut self, body: &[Stmt], orelse: &[Stmt], scope: &mut ScopeBuilder) {
        let was_in_loop = std::mem::replace(&mut scope.place.is_in_loop, true);
        self.runtime_arm(body, scope);
        scope.place.is_in_loop = was_in_loop;
        self.runtime_arm(orelse, scope);
    }

    fn branches(&mut self, statement: &ast::StmtIf, scope: &mut ScopeBuilder) {
        let clauses =
            statement.elif_else_clauses.iter().map(|clause| (clause.test.as_ref(), &clause.body[..]));
        let negated = statement.test.as_unary_op_expr().filter(|it| it.op.is_not());
        if matches!(self.test(negated.map_or(&statement.test, |it| &it.operand)), Test::TypeChecking) {
            let unchecked = if negated.is_some() {
                Some(&statement.body)
            } else {
                statement.elif_else_clauses.last().map(|it| &it.body)
            };
            scope.unseen.extend(unchecked.into_iter().flatten().flat_map(bound_names));
        }
        let mut arms: Vec<(Test, &[Stmt])> = Vec::new();
        for (test, body) in std::iter::once((Some(&*statement.test), &statement.body[..])).chain(clauses) {
            match test.map_or(Test::Always(true), |test| self.test(test)) {
                // `if False:` is an old way to import names for type comments alone.
                Test::Always(false) => body.iter().for_each(|statement| self.import(statement, None)),
                test @ (Test::Always(true) | Test::TypeChecking) => {
                    arms.push((test, body));
                    break;
                }
                test => arms.push((test, body)),
            }
        }
        let condition = |(test, _): &(Test, _)| match test {
            Test::When(condition) => Some(condition.clone()),
            _ => None,
        };
        let tests: Arc<[Condition]> = arms.iter().map_while(condition).take(MAX_BRANCHES).collect();
        for (index, (test, body)) in arms.iter().enumerate().filter(|(_, arm)| !ends_in_raise(arm.1)) {
            let outer = if arms.len() == 1 && matches!(test, Test::Always(_) | Test::TypeChecking) {
                scope.place.clone()
            } else {
                scope.enter_arm()
            };
            if !tests.is_empty() {
                scope.place.guard =
                    outer.guard.within(Branch { tests: tests.clone(), arm: index.min(tests.len()) });
            }
            scope.place.is_type_checking_only |= matches!(test, Test::TypeChecking);
            scope.place.has_runtime_arm |=
                matches!(test, Test::TypeChecking) && !statement.elif_else_clauses.is_empty();
            scope.place.is_conditional |= index > tests.len()
                || (index == tests.len() && matches!(test, Test::Unknown | Test::When(_)));
            self.block(body, scope);
            scope.place = outer;
        }
    }

    fn class(&mut self, node: &ast::StmtClassDef, scope: &mut ScopeBuilder) {
        let mut members = ScopeBuilder::default();
        members.opening = self.open_classes.get(&node.name.id).copied();
        self.block(&node.body, &mut members);
        self.listed_fields(node, &mut members);
        let (members, instance_attributes) = members.finish();
        let arguments = node.arguments.as_deref();
        let mut bases = arguments.map_or_else(Vec::new, |it| self.expressions().all(&it.args));
        for base in &mut bases {
            if base.is_name(&node.name)
                && let Some(earlier) = scope.current(&node.name)
            {
                *base = replaced_base(earlier);
            } else if matches!(base, Expr::Subscript(..)) {
                *base = self.module.as_type(base.clone());
            }
        }
        let mut decorators = self.decorators(&node.decorator_list);
        if scope.place.is_type_checking_only && !scope.place.has_runtime_arm {
            decorators.insert(0, Known::TypeCheckOnly.expr());
        }
        let class = Class {
            decorators,
            type_parameters: self.type_parameters(node.type_params.as_deref()),
            bases,
            keywords: arguments.map_or_else(Vec::new, |it| self.expressions().keywords(&it.keywords)),
            docstring: docstring(node.body.first()),
            scope: members,
            instance_attributes,
        };
        let header = TextRange::new(node.start(), arguments.map_or(node.name.end(), Ranged::end));
        scope.define(self.declaration(
            &node.name.id,
            node.name.range(),
            Kind::Class(Box::new(class)),
            node.range(),
            header,
        ));
        self.global_members(node, scope);
    }

    fn type_alias(&self, node: &ast::StmtTypeAlias, scope: &mut ScopeBuilder) {
        let Some(name) = node.name.as_name_expr() else { return };
        let alias = TypeAlias {
            type_parameters: self.type_parameters(node.type_params.as_deref()),
            value: self.annotation(&node.value),
        };
        scope.define(self.declaration(
            &name.id,
            name.range(),
            Kind::TypeAlias(Box::new(alias)),
            node.range(),
            node.range(),
        ));
    }
}

fn is_placeholder(body: &[Stmt]) -> bool {
    match &body[usize::from(body.first().is_some_and(ast::helpers::is_docstring_stmt))..] {
        [] | [Stmt::Pass(_)] => true,
        [Stmt::Expr(it)] => it.value.is_ellipsis_literal_expr(),
        [Stmt::Raise(ast::StmtRaise { exc: Some(error), .. })] => {
            let class = error.as_call_expr().map_or(&**error, |it| &it.func);
            class
                .as_name_expr()
                .is_some_and(|it| Known::at("builtins", &it.id) == Some(Known::NotImplementedError))
        }
        _ => false,
    }
}

/// No one can import what such a block binds.
fn ends_in_raise(body: &[Stmt]) -> bool {
    match body.last() {
        Some(Stmt::Raise(_)) => true,
        Some(Stmt::If(it)) => {
            let arms = &it.elif_else_clauses;
            arms.last().is_some_and(|last| last.test.is_none())
                && ends_in_raise(&it.body)
                && arms.iter().all(|arm| ends_in_raise(&arm.body))
        }
        _ => false,
    }
}

fn bound_names(statement: &Stmt) -> Vec<crate::model::Name> {
    let names = |targets: &[ast::Expr]| {
        targets
            .iter()
            .flat_map(unpacked)
            .filter_map(|it| Some(it.as_name_expr()?.id.clone()))
            .filter(|it| it != "__all__")
            .collect()
    };
    match statement {
        Stmt::FunctionDef(ast::StmtFunctionDef { name, .. })
        | Stmt::ClassDef(ast::StmtClassDef { name, .. }) => vec![name.id.clone()],
        Stmt::Assign(it) => names(&it.targets),
        Stmt::AnnAssign(it) => names(std::slice::from_ref(&it.target)),
        _ => Vec::new(),
    }
}

fn bind_scratch(target: &ast::Expr, scope: &mut ScopeBuilder) {
    for name in unpacked(target).iter().filter_map(ast::Expr::as_name_expr) {
        let variable = Variable { is_scratch: true, ..Variable::default() };
        let outer = scope.enter_arm();
        scope.define(Declaration {
            range: name.range(),
            name_range: name.range(),
            ..Declaration::new(name.id.clone(), Kind::Variable(Box::new(variable)))
        });
        scope.place = outer;
    }
}

/// The base of `class A(A)`, whose name the new class takes over.
fn replaced_base(earlier: &Declaration) -> Expr {
    match &earlier.kind {
        Kind::Import(import) => import
            .module
            .clone()
            .zip(import.name.clone())
            .map_or(Expr::Unknown, |(module, name)| Expr::Ref(Ref { module, name })),
        Kind::Variable(variable) => variable.value.clone().unwrap_or(Expr::Unknown),
        _ => Expr::Unknown,
    }
}
