//! Summarises a function's body in one walk.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::assignment::unpacked;
use super::expression::{Expressions, loop_variables, parse_value};
use super::flow::{assigns, does_nothing, falls_through, is_same_place, none_test};
use super::locals::Bound;
use super::scope::ScopeBuilder;
use super::{Lowerer, docstring};
use crate::model::{Body, Declaration, Expr, Function, Kind, Name, Variable};

/// Past these counts, what is left over is one unknown value.
const MAX_RESULTS: usize = 24;
const MAX_NARROWED: usize = 16;

impl Lowerer<'_> {
    /// Fills in `function.body`, and gives the instance attributes that it assigns.
    pub(super) fn body(
        &mut self,
        node: &ast::StmtFunctionDef,
        function: &mut Function,
        scope: &mut ScopeBuilder,
    ) -> Vec<Declaration> {
        let is_static = function.decorators.iter().any(|it| it.is_name("staticmethod"));
        let receiver = function
            .parameters
            .first()
            .filter(|first| first.kind.is_positional() && !scope.is_module && !is_static);
        let uses = super::parameter_uses::record(node, function, receiver.is_some(), self.text);
        let mut walker = Walker {
            outline: Expressions::outline(self.text),
            lowerer: self,
            receiver: receiver.map(|first| first.name.clone()),
            is_constructor: !scope.is_module && node.name.as_str() == "__new__",
            keeps_results: function.returns.is_none(),
            body: Body { uses, ..Body::default() },
            attributes: Vec::new(),
            bindings: Vec::new(),
            mutated: Vec::new(),
            globals: Vec::new(),
            narrowed: Vec::new(),
            nesting: 0,
            next: None,
            sets_any_attribute: false,
        };
        walker.visit_body(&node.body);
        scope.is_dynamic |= walker.sets_any_attribute;
        let (mut body, attributes) = walker.finish(function, &node.body);
        body.falls_through = falls_through(&node.body);
        body.is_empty = node.body.iter().all(does_nothing);
        // A project keeps tens of thousands of these, most with one item or two.
        body.returns.shrink_to_fit();
        body.locals.shrink_to_fit();
        body.locals.iter_mut().for_each(|local| local.values.shrink_to_fit());
        function.body = Some(Box::new(body));
        attributes
    }
}

pub(super) struct Walker<'l, 't, 'n> {
    pub lowerer: &'l mut Lowerer<'t>,
    pub outline: Expressions<'t>,
    /// The name of `self` or `cls`.
    receiver: Option<Name>,
    /// In `__new__`, the instance is a local.
    is_constructor: bool,
    keeps_results: bool,
    pub body: Body,
    pub attributes: Vec<Declaration>,
    pub bindings: Vec<(&'n Name, Bound<'n>)>,
    pub mutated: Vec<&'n Name>,
    pub globals: Vec<&'n Name>,
    /// What is known not to be `None` at this point.
    narrowed: Vec<&'n ast::Expr>,
    /// How many functions, lambdas and classes lie between here and the body itself.
    nesting: usize,
    /// The statement after the current one, which may be its docstring.
    next: Option<&'n Stmt>,
    sets_any_attribute: bool,
}

pub(super) fn push_bounded(values: &mut Vec<Expr>, limit: usize, value: impl FnOnce() -> Expr) {
    match values.len() {
        count if count < limit => {
            let value = value();
            if !values.contains(&value) {
                values.push(value);
            }
        }
        count if count == limit => values.push(Expr::Unknown),
        _ => {}
    }
}

impl<'n> Walker<'_, '_, 'n> {
    /// A lone `Or` marks a value that is not `None` here.
    fn value(&self, node: &ast::Expr) -> Expr {
        let value = self.outline.lower(node);
        if self.narrowed.iter().rev().take(MAX_NARROWED).any(|place| is_same_place(place, node)) {
            Expr::Or(vec![value])
        } else {
            value
        }
    }

    fn is_instance(&self, node: &ast::Expr) -> bool {
        node.as_name_expr().is_some_and(|it| {
            self.receiver.as_ref() == Some(&it.id)
                || (self.is_constructor && matches!(it.id.as_str(), "self" | "obj" | "instance"))
        })
    }

    fn add_attribute(
        &mut self,
        name: &str,
        name_range: TextRange,
        annotation: Option<Expr>,
        value: Option<&ast::Expr>,
        range: TextRange,
    ) {
        let comments = &self.lowerer.comments;
        let annotation = annotation.or_else(|| {
            comments.trailing_type(range).and_then(parse_value).map(|it| self.lowerer.module.as_type(it))
        });
        let type_ignore = annotation.as_ref().and_then(|_| comments.type_ignore(range));
        let variable = Variable {
            value: if annotation.is_some() && value.is_none() {
                None
            } else {
                Some(value.map_or(Expr::Unknown, |value| self.value(value)))
            },
            annotation,
            docstring: docstring(self.next),
            sig: comments.sig(range),
            ..Variable::default()
        };
        self.attributes.push(Declaration {
            range,
            name_range,
            type_ignore,
            ..Declaration::new(Name::new(name), Kind::Variable(Box::new(variable)))
        });
    }

    fn bind(&mut self, target: &'n ast::Expr, value: Option<&'n ast::Expr>, statement: TextRange) {
        match target {
            ast::Expr::Name(it) => self.bind_name(&it.id, value.map_or(Bound::Unknown, Bound::To)),
            ast::Expr::Attribute(it) if self.is_instance(&it.value) => {
                self.add_attribute(&it.attr, it.attr.range(), None, value, statement)
            }
            ast::Expr::Tuple(_) | ast::Expr::List(_) => {
                let targets = unpacked(target);
                let values = value
                    .filter(|value| value.is_tuple_expr())
                    .map(unpacked)
                    .filter(|values| values.len() == targets.len());
                for (index, target) in targets.iter().enumerate() {
                    if let (ast::Expr::Name(name), Some(value), None) = (target, value, values)
                        && !targets.iter().take(index).any(ast::Expr::is_starred_expr)
                    {
                        self.bind_name(&name.id, Bound::Unpacked(value, index));
                        continue;
                    }
                    // An empty range has no comment, which would give the type of the whole tuple.
                    self.bind(target, values.map(|values| &values[index]), TextRange::default());
                }
            }
            ast::Expr::Attribute(it) => {
                self.lowerer.module.stored_attributes.push(it.attr.id.clone());
                self.visit_expr(&it.value);
            }
            ast::Expr::Starred(it) => self.bind(&it.value, None, statement),
            _ => self.visit_expr(target),
        }
    }

    fn bind_name(&mut self, name: &'n Name, bound: Bound<'n>) {
        // A nested function's locals are its own. It may still rebind ours, under `nonlocal`.
        if self.nesting == 0 {
            self.bindings.push((name, bound));
        }
    }

    fn nested(&mut self, parameters: Option<&ast::Parameters>, walk: impl FnOnce(&mut Self)) {
        let hides_receiver =
            parameters.is_some_and(|list| self.receiver.as_ref().is_some_and(|name| list.includes(name)));
        let receiver = if hides_receiver { self.receiver.take() } else { self.receiver.clone() };
        let was_constructor = std::mem::take(&mut self.is_constructor);
        self.nesting += 1;
        walk(self);
        self.nesting -= 1;
        (self.receiver, self.is_constructor) = (receiver, was_constructor);
    }

    fn branches(&mut self, statement: &'n ast::StmtIf) {
        self.visit_expr(&statement.test);
        let tested = none_test(&statement.test);
        let known = self.narrowed.len();
        self.narrowed.extend(tested.filter(|it| it.1).map(|it| it.0));
        self.visit_body(&statement.body);
        self.narrowed.truncate(known);
        self.narrowed.extend(tested.filter(|it| !it.1).map(|it| it.0));
        statement.elif_else_clauses.iter().for_each(|clause| self.visit_elif_else_clause(clause));
        self.narrowed.truncate(known);
        if let Some((subject, false)) = tested
            && (!falls_through(&statement.body) || assigns(&statement.body, subject))
        {
            self.narrowed.push(subject);
        }
    }

    /// Notes calls that make names: `setattr(self, ...)`, `globals().update(...)` and the like.
    fn note_call(&mut self, call: &'n ast::ExprCall) {
        let (owner, name) = match &*call.func {
            ast::Expr::Name(it) => (None, it.id.as_str()),
            ast::Expr::Attribute(it) => (Some(&*it.value), it.attr.as_str()),
            _ => return,
        };
        match (name, &*call.arguments.args) {
            ("setattr" | "__setattr__", [target, attribute, value]) if self.is_instance(target) => {
                match attribute.as_string_literal_expr() {
                    Some(literal)
                        if ruff_python_stdlib::identifiers::is_identifier(literal.value.to_str()) =>
                    {
                        self.add_attribute(
                            literal.value.to_str(),
                            literal.range(),
                            None,
                            Some(value),
                            call.range(),
                        )
                    }
                    _ => self.sets_any_attribute = true,
                }
            }
            _ => owner.into_iter().for_each(|owner| self.note_mutation(owner, name == "update")),
        }
    }

    fn note_mutation(&mut self, owner: &'n ast::Expr, adds_keys: bool) {
        match owner {
            ast::Expr::Name(it) => self.mutated.push(&it.id),
            ast::Expr::Attribute(it) if adds_keys => {
                self.sets_any_attribute |= it.attr.as_str() == "__dict__" && self.is_instance(&it.value)
            }
            ast::Expr::Call(it) if adds_keys => match it.func.as_name_expr().map(|it| it.id.as_str()) {
                Some("globals") => self.lowerer.changes_globals = true,
                Some("vars") => {
                    self.sets_any_attribute |=
                        it.arguments.args.first().is_some_and(|it| self.is_instance(it))
                }
                _ => {}
            },
            _ => {}
        }
    }
}

impl<'n> Visitor<'n> for Walker<'_, '_, 'n> {
    fn visit_body(&mut self, statements: &'n [Stmt]) {
        let known = self.narrowed.len();
        for (index, statement) in statements.iter().enumerate() {
            self.next = statements.get(index + 1);
            self.visit_stmt(statement);
        }
        self.narrowed.truncate(known);
    }

    fn visit_stmt(&mut self, statement: &'n Stmt) {
        match statement {
            Stmt::FunctionDef(it) => {
                self.bind_name(
                    &it.name.id,
                    if it.decorator_list.is_empty() { Bound::Function } else { Bound::Unknown },
                );
                self.nested(Some(&it.parameters), |walker| visitor::walk_stmt(walker, statement));
            }
            Stmt::ClassDef(it) => {
                self.bind_name(&it.name.id, Bound::Unknown);
                self.nested(None, |walker| visitor::walk_stmt(walker, statement));
            }
            Stmt::Return(it) => {
                visitor::walk_stmt(self, statement);
                if self.nesting == 0 && self.keeps_results {
                    let value = it.value.as_deref().map_or(Expr::None, |value| self.value(value));
                    push_bounded(&mut self.body.returns, MAX_RESULTS, || value);
                }
            }
            Stmt::Assign(it) => {
                self.body.takes_sent_values |= self.nesting == 0 && it.value.is_yield_expr();
                self.visit_expr(&it.value);
                it.targets.iter().for_each(|target| self.bind(target, Some(&it.value), it.range()));
            }
            Stmt::AnnAssign(it) => {
                it.value.iter().for_each(|value| self.visit_expr(value));
                match &*it.target {
                    ast::Expr::Name(name) => self.bind_name(&name.id, Bound::Annotated(&it.annotation)),
                    ast::Expr::Attribute(target) if self.is_instance(&target.value) => {
                        let annotation = self.lowerer.annotation(&it.annotation);
                        self.add_attribute(
                            &target.attr,
                            target.attr.range(),
                            Some(annotation),
                            it.value.as_deref(),
                            it.range(),
                        );
                    }
                    other => self.visit_expr(other),
                }
            }
            Stmt::AugAssign(it) => {
                self.visit_expr(&it.value);
                match &*it.target {
                    ast::Expr::Name(name) => {
                        self.bind_name(&name.id, Bound::Augmented(it.op, &it.value));
                    }
                    other => self.visit_expr(other),
                }
            }
            Stmt::If(it) => self.branches(it),
            Stmt::For(it) => {
                self.visit_expr(&it.iter);
                match loop_variables(&it.target).filter(|_| !it.is_async) {
                    Some(names) => names
                        .into_iter()
                        .for_each(|(name, index)| self.bind_name(name, Bound::Iterated(&it.iter, index))),
                    None => self.bind(&it.target, None, it.target.range()),
                }
                [&it.body, &it.orelse].into_iter().for_each(|block| self.visit_body(block));
            }
            Stmt::Import(_) | Stmt::ImportFrom(_) => self.lowerer.import(statement, None),
            Stmt::Global(it) if self.nesting == 0 => {
                self.globals.extend(it.names.iter().map(|name| &name.id))
            }
            Stmt::Nonlocal(it) => {
                self.bindings.extend(it.names.iter().map(|name| (&name.id, Bound::Unknown)))
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn visit_with_item(&mut self, item: &'n ast::WithItem) {
        self.visit_expr(&item.context_expr);
        match item.optional_vars.as_deref() {
            Some(ast::Expr::Name(target)) => self.bind_name(&target.id, Bound::Entered(&item.context_expr)),
            Some(target) => self.bind(target, None, target.range()),
            None => {}
        }
    }

    fn visit_except_handler(&mut self, node: &'n ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(handler) = node;
        handler.name.iter().for_each(|name| self.bind_name(&name.id, Bound::Unknown));
        visitor::walk_except_handler(self, node);
    }

    fn visit_pattern(&mut self, pattern: &'n ast::Pattern) {
        let name = match pattern {
            ast::Pattern::MatchAs(it) => it.name.as_ref(),
            ast::Pattern::MatchStar(it) => it.name.as_ref(),
            ast::Pattern::MatchMapping(it) => it.rest.as_ref(),
            _ => None,
        };
        name.into_iter().for_each(|name| self.bind_name(&name.id, Bound::Unknown));
        visitor::walk_pattern(self, pattern);
    }

    fn visit_comprehension(&mut self, comprehension: &'n ast::Comprehension) {
        self.visit_expr(&comprehension.iter);
        self.nested(None, |walker| {
            std::iter::once(&comprehension.target)
                .chain(&comprehension.ifs)
                .for_each(|part| walker.visit_expr(part))
        });
    }

    fn visit_expr(&mut self, node: &'n ast::Expr) {
        match node {
            ast::Expr::Name(it) if it.ctx.is_load() => {}
            ast::Expr::Name(it) => self.bind_name(&it.id, Bound::Unknown),
            ast::Expr::Call(call) => {
                self.note_call(call);
                visitor::walk_expr(self, node);
            }
            ast::Expr::Subscript(it) => {
                if !it.ctx.is_load() {
                    self.note_mutation(&it.value, true);
                }
                visitor::walk_expr(self, node);
            }
            ast::Expr::Yield(_) | ast::Expr::YieldFrom(_) if self.nesting == 0 => {
                let value = match node {
                    ast::Expr::Yield(it) => it.value.as_deref().map_or(Expr::None, |value| self.value(value)),
                    ast::Expr::YieldFrom(it) => Expr::Starred(Box::new(self.outline.lower(&it.value))),
                    _ => Expr::Unknown,
                };
                push_bounded(&mut self.body.yields, MAX_RESULTS, || value);
                visitor::walk_expr(self, node);
            }
            ast::Expr::Lambda(it) => {
                self.nested(it.parameters.as_deref(), |walker| visitor::walk_expr(walker, node))
            }
            _ => visitor::walk_expr(self, node),
        }
    }
}
