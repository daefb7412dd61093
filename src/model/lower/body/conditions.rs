//! Splits the path at a test, and notes on each side what the test shows.

use ruff_python_ast::{self as ast, CmpOp};
use smallvec::SmallVec;

use super::Walker;
use crate::limits;
use crate::model::lower::locals::{PlaceId, State};
use crate::model::{Node, NodeId, Test};

impl<'n> Walker<'_, '_, 'n> {
    /// Goes on along the path where `test` holds. Gives its value, and the state where it does not.
    pub(super) fn split(&mut self, test: &'n ast::Expr) -> (NodeId, State) {
        match test {
            _ if self.depth >= limits::VALUE_DEPTH => (NodeId::UNKNOWN, self.locals.state.clone()),
            ast::Expr::UnaryOp(it) if it.op.is_not() => {
                let (_, otherwise) = self.deeper(|walker| walker.split(&it.operand));
                (NodeId::BOOL, self.switch_to(otherwise))
            }
            ast::Expr::BoolOp(it) => self.deeper(|walker| walker.short_circuit(it)),
            _ => {
                let value = self.value(test);
                (value, self.split_on(test, value))
            }
        }
    }

    /// Goes on in another state, and gives the one that it was in.
    pub(super) fn switch_to(&mut self, state: State) -> State {
        std::mem::replace(&mut self.locals.state, state)
    }

    fn split_on(&mut self, test: &'n ast::Expr, value: NodeId) -> State {
        let truth = match test {
            ast::Expr::BooleanLiteral(it) => Some(it.value),
            ast::Expr::NumberLiteral(it) => it.value.as_int().map(|it| it.as_u8() != Some(0)),
            _ => None,
        };
        match test {
            _ if let Some(holds) = truth => {
                let always = self.locals.leave();
                if holds { self.switch_to(always) } else { always }
            }
            ast::Expr::Compare(it) if let ([operator], [right]) = (&*it.ops, &*it.comparators) => {
                let operand = match (operator, right) {
                    (CmpOp::Is | CmpOp::IsNot | CmpOp::Eq | CmpOp::NotEq, ast::Expr::NoneLiteral(_)) => {
                        NodeId::NONE
                    }
                    (CmpOp::Is | CmpOp::IsNot, ast::Expr::BooleanLiteral(_)) => self.value(right),
                    _ => return self.locals.state.clone(),
                };
                let otherwise = self.narrow(&it.left, Test::Identity, operand);
                if matches!(operator, CmpOp::Is | CmpOp::Eq) { otherwise } else { self.switch_to(otherwise) }
            }
            ast::Expr::Call(call) => match (&*call.func, &*call.arguments.args) {
                (ast::Expr::Name(_), [subject] | [subject, _]) => {
                    self.narrow(subject, Test::Predicate, value)
                }
                _ => self.locals.state.clone(),
            },
            _ => self.narrow(test, Test::Truth, NodeId::NEVER),
        }
    }

    /// The place that an expression reads, if tests of it are followed.
    fn tested_place(&mut self, subject: &'n ast::Expr) -> Option<PlaceId> {
        match subject {
            ast::Expr::Name(it) => self.locals.find(&it.id).filter(|it| !self.locals[*it].is_receiver),
            ast::Expr::Named(it) => self.tested_place(&it.target),
            ast::Expr::Attribute(it) => self.attribute_place(it),
            _ => None,
        }
    }

    /// Goes on where a test of `subject` holds, and gives the state where it does not.
    pub(super) fn narrow(&mut self, subject: &'n ast::Expr, test: Test, operand: NodeId) -> State {
        let before = self.locals.state.clone();
        let Some(place) = self.tested_place(subject) else { return before };
        let value = self.locals.value(place);
        let assume = |walker: &mut Self, holds| {
            let narrowed = walker.add(Node::Narrowed(value, test, holds, operand));
            walker.locals.refine(place, narrowed);
            if walker.locals[place].is_flag && matches!(test, Test::Truth | Test::Identity) {
                walker.require(narrowed);
            }
        };
        assume(self, false);
        let otherwise = self.switch_to(before);
        assume(self, true);
        otherwise
    }

    /// `a or b` stops at the first operand that is true, and `a and b` at the first that is false.
    fn short_circuit(&mut self, chain: &'n ast::ExprBoolOp) -> (NodeId, State) {
        let stops_at = chain.op.is_or();
        let (mut values, mut stops) = (SmallVec::<[NodeId; 4]>::new(), SmallVec::<[State; 2]>::new());
        for (index, operand) in chain.values.iter().enumerate() {
            let (value, otherwise) = self.split(operand);
            stops.push(if stops_at { self.switch_to(otherwise) } else { otherwise });
            values.push(if index + 1 == chain.values.len() || value == NodeId::BOOL {
                value
            } else {
                self.add(Node::Narrowed(value, Test::Truth, stops_at, NodeId::NEVER))
            });
        }
        let stopped = self.locals.meeting(&stops);
        (self.locals.graph.join(&values), if stops_at { self.switch_to(stopped) } else { stopped })
    }

    /// `a if test else b`.
    pub(super) fn choice(&mut self, choice: &'n ast::ExprIf) -> NodeId {
        let start = self.locals.state.path;
        let arm = |walker: &mut Self, value| {
            let (value, path) = (walker.value(value), walker.locals.state.path);
            if path == start { value } else { walker.locals.graph.guarded(path, value) }
        };
        let (_, otherwise) = self.split(&choice.test);
        let first = arm(self, &choice.body);
        let after_first = self.switch_to(otherwise);
        let second = arm(self, &choice.orelse);
        self.locals.meet([after_first]);
        self.locals.graph.join(&[first, second])
    }
}
