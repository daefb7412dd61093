//! Small facts about control flow.

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{self as ast, CmpOp, Stmt};

/// Whether running the statements can reach their end.
pub(super) fn falls_through(statements: &[Stmt]) -> bool {
    match statements.last() {
        Some(Stmt::Return(_) | Stmt::Raise(_) | Stmt::Continue(_) | Stmt::Break(_)) => false,
        Some(Stmt::Assert(it)) => is_constant(&it.test) != Some(false),
        Some(Stmt::If(it)) => {
            let clauses = &it.elif_else_clauses;
            clauses.last().is_none_or(|last| last.test.is_some())
                || falls_through(&it.body)
                || clauses.iter().any(|clause| falls_through(&clause.body))
        }
        Some(Stmt::With(it)) => falls_through(&it.body),
        Some(Stmt::Try(it)) => {
            let is_handled = it
                .handlers
                .iter()
                .any(|ast::ExceptHandler::ExceptHandler(handler)| falls_through(&handler.body));
            falls_through(&it.finalbody)
                && (is_handled || (falls_through(&it.body) && falls_through(&it.orelse)))
        }
        Some(Stmt::While(it)) => {
            breaks(&it.body) || (is_constant(&it.test) != Some(true) && falls_through(&it.orelse))
        }
        Some(Stmt::For(it)) => falls_through(&it.orelse) || breaks(&it.body),
        Some(Stmt::Match(it)) => {
            it.cases.last().is_none_or(|last| last.guard.is_some() || !last.pattern.is_irrefutable())
                || it.cases.iter().any(|case| falls_through(&case.body))
        }
        _ => true,
    }
}

pub(super) fn does_nothing(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(it) => it.value.is_literal_expr(),
        Stmt::Return(it) => it.value.as_deref().is_none_or(ast::Expr::is_none_literal_expr),
        other => other.is_pass_stmt(),
    }
}

fn is_constant(test: &ast::Expr) -> Option<bool> {
    match test {
        ast::Expr::BooleanLiteral(it) => Some(it.value),
        ast::Expr::NumberLiteral(it) => Some(it.value.as_int()?.as_u8()? != 0),
        _ => None,
    }
}

/// Whether a loop with this body can be left by `break`.
fn breaks(body: &[Stmt]) -> bool {
    struct Finder(bool);
    impl StatementVisitor<'_> for Finder {
        fn visit_stmt(&mut self, statement: &Stmt) {
            match statement {
                Stmt::Break(_) => self.0 = true,
                Stmt::For(_) | Stmt::While(_) | Stmt::FunctionDef(_) => {}
                _ => walk_stmt(self, statement),
            }
        }
    }
    let mut finder = Finder(false);
    finder.visit_body(body);
    finder.0
}

/// What a test says about `None`: its subject, and whether that is not `None` when the test holds.
pub(super) fn none_test(test: &ast::Expr) -> Option<(&ast::Expr, bool)> {
    match test {
        ast::Expr::Name(_) | ast::Expr::Attribute(_) => Some((test, true)),
        ast::Expr::UnaryOp(it) if it.op.is_not() => {
            none_test(&it.operand).map(|(subject, is_present)| (subject, !is_present))
        }
        ast::Expr::Compare(it) => match (&*it.ops, &*it.comparators) {
            ([op], [ast::Expr::NoneLiteral(_)]) => {
                Some((&it.left, matches!(op, CmpOp::IsNot | CmpOp::NotEq)))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Whether two expressions are the same name, or the same attribute of one.
pub(super) fn is_same_place(first: &ast::Expr, second: &ast::Expr) -> bool {
    match (first, second) {
        (ast::Expr::Name(first), ast::Expr::Name(second)) => first.id == second.id,
        (ast::Expr::Attribute(first), ast::Expr::Attribute(second)) => {
            first.attr.id == second.attr.id && is_same_place(&first.value, &second.value)
        }
        _ => false,
    }
}

/// Whether the statements give `place` a new value on their way.
pub(super) fn assigns(statements: &[Stmt], place: &ast::Expr) -> bool {
    statements.iter().any(|statement| match statement {
        Stmt::Assign(it) => it.targets.iter().any(|target| is_same_place(target, place)),
        Stmt::With(it) => assigns(&it.body, place),
        Stmt::Try(it) => assigns(&it.body, place),
        Stmt::If(it) => {
            assigns(&it.body, place)
                && it.elif_else_clauses.last().is_some_and(|last| assigns(&last.body, place))
        }
        _ => false,
    })
}
