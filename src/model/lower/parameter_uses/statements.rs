//! What statements show of a parameter: how it is tested, refused, filled in, stored and handed back.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, CmpOp, Stmt};

use super::{Place, Walker};
use crate::model::lower::assignment::unpacked;
use crate::model::{Expr, Fact, Known, Ways};

fn only_raises(block: &[Stmt]) -> bool {
    match block {
        [before @ .., Stmt::Raise(_)] => before.iter().all(|it| it.is_assign_stmt() || it.is_expr_stmt()),
        _ => false,
    }
}

fn negated(test: &ast::Expr) -> Option<&ast::Expr> {
    test.as_unary_op_expr().filter(|it| it.op.is_not()).map(|it| &*it.operand)
}

/// Whether a handler catches what a value of the wrong class raises, and carries on.
fn forgives_wrong_class(ast::ExceptHandler::ExceptHandler(handler): &ast::ExceptHandler) -> bool {
    let caught = handler.type_.as_deref().map_or(&[][..], unpacked);
    let is_class_error = |it: &ast::Expr| {
        it.as_name_expr().is_some_and(|it| matches!(it.id.as_str(), "TypeError" | "AttributeError"))
    };
    caught.iter().any(is_class_error) && !only_raises(&handler.body)
}

impl Walker<'_> {
    pub(super) fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::FunctionDef(it) => {
                it.decorator_list.iter().for_each(|it| self.visit_decorator(it));
                self.in_closure(Some(&it.parameters), |walker| walker.visit_body(&it.body));
                self.rebind(&it.name.id);
            }
            Stmt::ClassDef(it) => {
                self.in_closure(None, |walker| visitor::walk_stmt(walker, statement));
                self.rebind(&it.name.id);
            }
            Stmt::Return(it) => {
                it.value.iter().for_each(|value| self.give(value, Ways::HANDED_BACK));
                self.may_have_returned |= !self.place.is_in_closure;
            }
            Stmt::Assign(it) => self.assignment(&it.targets, &it.value),
            Stmt::AnnAssign(it) => {
                it.value.iter().for_each(|value| self.assignment(std::slice::from_ref(&it.target), value));
            }
            Stmt::AugAssign(it) => self.operation(&it.target, it.op, &it.value),
            Stmt::If(it) => self.branches(it),
            Stmt::Assert(it) => {
                if !self.require(&it.test) {
                    self.test(&it.test);
                }
                it.msg.iter().for_each(|message| self.treat(message, Ways::FORMATTED));
            }
            Stmt::For(it) => {
                self.treat(&it.iter, if it.is_async { Ways::OTHER } else { Ways::ITERATED });
                self.in_branch(|walker| {
                    walker.visit_expr(&it.target);
                    walker.visit_body(&it.body);
                    walker.visit_body(&it.orelse);
                });
            }
            Stmt::While(it) => {
                self.test(&it.test);
                self.in_branch(|walker| {
                    [&it.body, &it.orelse].into_iter().for_each(|it| walker.visit_body(it))
                });
            }
            Stmt::Try(it) if !it.handlers.is_empty() => {
                // In a longer block, the failure that is expected may be that of any value.
                let is_on_trial = it.body.len() <= 2 && it.handlers.iter().any(forgives_wrong_class);
                let place = Place { is_in_branch: true, is_on_trial, ..self.place };
                self.within(place, |walker| walker.visit_body(&it.body));
                self.in_branch(|walker| {
                    it.handlers.iter().for_each(|handler| walker.visit_except_handler(handler));
                    walker.visit_body(&it.orelse);
                });
                self.visit_body(&it.finalbody);
            }
            Stmt::Match(it) => {
                match self.parameter(&it.subject) {
                    Some(subject) => it.cases.iter().for_each(|case| self.pattern(subject, &case.pattern)),
                    None => self.visit_expr(&it.subject),
                }
                self.in_branch(|walker| it.cases.iter().for_each(|case| walker.visit_match_case(case)));
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn pattern(&mut self, subject: usize, pattern: &ast::Pattern) {
        match pattern {
            ast::Pattern::MatchClass(it) => self.add(subject, Fact::TestedFor(self.outline().lower(&it.cls))),
            ast::Pattern::MatchValue(it) => self.compare_with(subject, self.outline().lower(&it.value)),
            ast::Pattern::MatchSingleton(it) => self.compare_with(
                subject,
                if it.value == ast::Singleton::None { Expr::None } else { Expr::Bool(true) },
            ),
            ast::Pattern::MatchOr(it) => it.patterns.iter().for_each(|it| self.pattern(subject, it)),
            ast::Pattern::MatchAs(it) if it.name.is_none() => {}
            _ => self.mark(subject, Ways::PROBED | Ways::OTHER),
        }
    }

    fn assignment(&mut self, targets: &[ast::Expr], value: &ast::Expr) {
        if let [target] = targets {
            if let Some(parameter) = self.parameter(target) {
                if self.place.missing == Some(parameter) {
                    self.add(parameter, Fact::Fallback(self.outline().lower(value)));
                } else if self.filled_in(value) == Some(parameter) {
                    return self.give(value, Ways::empty());
                }
            }
            if let Some(attribute) = target.as_attribute_expr()
                && attribute.value.as_name_expr().is_some_and(|it| Some(&it.id) == self.receiver)
                && let Some(parameter) = self.parameter(value).or_else(|| self.filled_in(value))
            {
                if !self.followed[parameter].ways.contains(Ways::REBOUND) {
                    self.add(parameter, Fact::StoredAs(attribute.attr.id.clone()));
                }
                return self.give(value, Ways::STORED);
            }
        }
        let is_unpacked = targets.iter().all(|it| it.is_tuple_expr() || it.is_list_expr());
        // A literal key names a field, which has a type of its own.
        let is_item =
            |it: &ast::Expr| it.as_subscript_expr().is_some_and(|it| self.parameter(&it.slice).is_some());
        let otherwise = if targets.iter().all(is_item) { Ways::HANDED_BACK } else { Ways::OTHER };
        self.give(value, if is_unpacked { Ways::ITERATED } else { otherwise });
        targets.iter().for_each(|target| self.visit_expr(target));
    }

    /// The parameter and the other value of `it or other`, `other if it is None else it` and the like.
    fn with_fallback<'n>(&self, value: &'n ast::Expr) -> Option<(usize, &'n ast::Expr)> {
        match value {
            ast::Expr::BoolOp(it)
                if it.op.is_or()
                    && let [first, other] = &it.values[..] =>
            {
                Some((self.parameter(first)?, other))
            }
            ast::Expr::If(it) => {
                let (parameter, is_missing) = self.missing_test(&it.test)?;
                let (kept, other) = if is_missing { (&it.orelse, &it.body) } else { (&it.body, &it.orelse) };
                (self.parameter(kept) == Some(parameter)).then_some((parameter, other))
            }
            _ => None,
        }
    }

    /// The parameter of `other if it == "auto" else it`, which is as good as rebound.
    fn replaced_marker(&self, choice: &ast::ExprIf) -> Option<usize> {
        let test = choice
            .test
            .as_compare_expr()
            .filter(|it| it.comparators.iter().all(ast::Expr::is_string_literal_expr))?;
        let kept = match *test.ops {
            [CmpOp::Eq] => &choice.orelse,
            [CmpOp::NotEq] => &choice.body,
            _ => return None,
        };
        self.parameter(&test.left).filter(|it| self.parameter(kept) == Some(*it))
    }

    fn filled_in(&self, value: &ast::Expr) -> Option<usize> {
        self.with_fallback(value).map(|(parameter, _)| parameter)
    }

    /// Notes that the value of `node` is treated in these ways, whichever of its operands that is.
    pub(super) fn give(&mut self, node: &ast::Expr, ways: Ways) {
        if let Some((parameter, other)) = self.with_fallback(node) {
            self.add(parameter, Fact::Fallback(self.outline().lower(other)));
        }
        match node {
            ast::Expr::If(it) => {
                self.test(&it.test);
                self.in_branch(|walker| {
                    [&it.body, &it.orelse].into_iter().for_each(|it| walker.give(it, ways))
                });
                if let Some(parameter) = self.replaced_marker(it) {
                    self.followed[parameter].ways |= Ways::REBOUND;
                }
            }
            ast::Expr::BoolOp(it) if let Some((last, before)) = it.values.split_last() => {
                // The first of `a and b` is only ever the result when it is false.
                let early = if it.op.is_or() { ways | Ways::TRUTH } else { Ways::TRUTH };
                self.in_branch(|walker| {
                    before.iter().for_each(|value| walker.give(value, early));
                    walker.give(last, ways);
                });
            }
            _ => self.treat(node, ways),
        }
    }

    pub(super) fn test(&mut self, test: &ast::Expr) {
        if !self.variadics.as_ref().is_some_and(|it| it.is_kwargs(test)) {
            match test {
                ast::Expr::BoolOp(it) => {
                    self.in_branch(|walker| it.values.iter().for_each(|it| walker.test(it)))
                }
                _ => self.treat(test, Ways::TRUTH),
            }
        }
    }

    /// The parameter that `test` asks about, and whether that is missing when the test holds.
    fn missing_test(&self, test: &ast::Expr) -> Option<(usize, bool)> {
        if let Some(inner) = negated(test) {
            return self.missing_test(inner).map(|(parameter, is_missing)| (parameter, !is_missing));
        }
        match test {
            ast::Expr::Compare(it) => match (&*it.ops, &*it.comparators) {
                ([op], [ast::Expr::NoneLiteral(_)]) => {
                    Some((self.parameter(&it.left)?, matches!(op, CmpOp::Is | CmpOp::Eq)))
                }
                _ => None,
            },
            _ => Some((self.parameter(test)?, false)),
        }
    }

    /// The parameter and the classes of `isinstance(it, ...)`, `callable(it)` or `inspect.isclass(it)`.
    pub(super) fn class_test(&self, test: &ast::Expr) -> Option<(usize, Vec<Expr>)> {
        let call = test.as_call_expr()?;
        let (subject, rest) = call.arguments.args.split_first()?;
        let parameter = self.parameter(subject)?;
        let method = call.func.as_attribute_expr().map(|it| it.attr.as_str());
        match (method.or_else(|| Some(call.func.as_name_expr()?.id.as_str()))?, rest) {
            ("isclass", []) => Some((parameter, vec![Known::Type.expr()])),
            ("isinstance", [classes]) => {
                let classes = self.outline().all(unpacked(classes));
                Some((parameter, classes.iter().flat_map(Expr::members).cloned().collect()))
            }
            ("callable", []) => Some((parameter, vec![Known::Callable.expr()])),
            _ => None,
        }
    }

    /// The classes that `tests` let through, if each asks for a class of one parameter or for `None`.
    fn let_through<'n>(&self, tests: impl Iterator<Item = &'n ast::Expr>) -> Option<(usize, Vec<Expr>)> {
        let (mut subject, mut all) = (None, Vec::new());
        for test in tests.flat_map(|it| match it {
            ast::Expr::BoolOp(either) if either.op.is_or() => &either.values[..],
            _ => std::slice::from_ref(it),
        }) {
            let missing = || self.missing_test(test).filter(|it| it.1).map(|it| (it.0, vec![Expr::None]));
            let (parameter, classes) = self.class_test(test).or_else(missing)?;
            (*subject.get_or_insert(parameter) == parameter).then(|| all.extend(classes))?;
        }
        Some((subject?, all)).filter(|(_, all)| all.iter().any(|it| *it != Expr::None))
    }

    /// Notes that the body fails unless one of the tests holds. Says whether they were understood.
    fn require_any<'n>(&mut self, tests: impl Iterator<Item = &'n ast::Expr>) -> bool {
        let Some((parameter, classes)) = self.let_through(tests) else { return false };
        // A check of what is left after other cases, or of a converted value, binds no caller.
        let it = &self.followed[parameter];
        let is_first = !it.ways.intersects(Ways::REBOUND | Ways::PROBED)
            && !it.facts.iter().any(|it| matches!(it, Fact::TestedFor(_) | Fact::Required(_)));
        let fact = if is_first { Fact::Required } else { Fact::TestedFor };
        classes.into_iter().for_each(|class| self.add(parameter, fact(class)));
        true
    }

    fn require(&mut self, test: &ast::Expr) -> bool {
        self.require_any(std::iter::once(test))
    }

    /// Notes the test of `if ...: raise`. Says whether it was understood.
    fn refuse(&mut self, test: &ast::Expr) -> bool {
        let last = match test {
            ast::Expr::BoolOp(it) if it.op.is_or() => {
                it.values.iter().for_each(|it| {
                    if !self.refuse(it) {
                        self.test(it)
                    }
                });
                return true;
            }
            ast::Expr::BoolOp(it)
                if it.op.is_and()
                    && let [guard, last] = &it.values[..]
                    && let Some((guarded, false)) = self.missing_test(guard)
                    && let Some((subject, _)) = negated(last).and_then(|it| self.class_test(it))
                    && guarded == subject =>
            {
                self.test(guard);
                last
            }
            other => other,
        };
        // `if isinstance(it, ...): raise` and `if it is None: raise` name what it does not take.
        let is_none_test = last.is_compare_expr() && self.missing_test(last).is_some_and(|it| it.1);
        negated(last).map_or(is_none_test || self.class_test(last).is_some(), |inner| self.require(inner))
    }

    /// In a body of `if ...: return` after `if ...: return` that ends in `raise`, one of the tests must hold.
    pub(super) fn close_dispatch(&mut self, body: &[Stmt]) {
        let [cases @ .., Stmt::Raise(_)] = body else { return };
        let tests = cases.iter().filter_map(Stmt::as_if_stmt).flat_map(|it| {
            std::iter::once(&*it.test).chain(it.elif_else_clauses.iter().filter_map(|it| it.test.as_ref()))
        });
        let is_plain = |it: &Stmt| match it {
            Stmt::If(it) => it.elif_else_clauses.iter().all(|it| it.test.is_some()),
            _ => it.is_expr_stmt() || it.is_assign_stmt(),
        };
        if let Some((parameter, classes)) = self.let_through(tests).filter(|_| cases.iter().all(is_plain)) {
            let facts = &mut self.followed[parameter].facts;
            facts.retain(|it| !matches!(it, Fact::TestedFor(_)));
            facts.extend(classes.into_iter().map(Fact::Required));
        }
    }

    fn branches(&mut self, statement: &ast::StmtIf) {
        let others = statement.elif_else_clauses.iter().map(|it| (it.test.as_ref(), &it.body[..]));
        let clauses = std::iter::once((Some(&*statement.test), &statement.body[..])).chain(others);
        let ends_in_refusal =
            statement.elif_else_clauses.last().is_some_and(|it| it.test.is_none() && only_raises(&it.body));
        let is_dispatch = ends_in_refusal && self.require_any(clauses.clone().filter_map(|it| it.0));
        let mut missing_otherwise = self.place.missing;
        for (index, (test, block)) in clauses.enumerate() {
            if let Some(test) = test.filter(|_| !is_dispatch) {
                let place = Place { is_in_branch: self.place.is_in_branch || index > 0, ..self.place };
                self.within(place, |walker| match only_raises(block) {
                    true if index == 0 && walker.refuse(test) => {}
                    _ => walker.test(test),
                });
            }
            let mut missing = missing_otherwise;
            match test.and_then(|it| self.missing_test(it)) {
                Some((parameter, true)) => missing = Some(parameter),
                Some((parameter, false)) => missing_otherwise = Some(parameter),
                None => {}
            }
            self.within(Place { is_in_branch: true, missing, ..self.place }, |walker| {
                walker.visit_body(block)
            });
        }
    }
}
