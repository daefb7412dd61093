//! The types of arithmetic and comparisons.

use ruff_python_ast::{CmpOp, Operator, UnaryOp};

use super::containers::Entry;
use super::overloads::Argument;
use super::{Evaluator, Value};
use crate::model::{Known, NodeId};
use crate::types::{Hierarchy, Join, Type};

fn is_text(ty: &Type) -> bool {
    matches!(ty, Type::Known(Known::Str | Known::Bytes))
}

/// The methods of a comparison: the left operand's, and the right one's.
fn comparison_methods(operator: CmpOp) -> [&'static str; 2] {
    match operator {
        CmpOp::Lt => ["__lt__", "__gt__"],
        CmpOp::LtE => ["__le__", "__ge__"],
        CmpOp::Gt => ["__gt__", "__lt__"],
        CmpOp::GtE => ["__ge__", "__le__"],
        CmpOp::NotEq => ["__ne__", "__ne__"],
        _ => ["__eq__", "__eq__"],
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn unary(&self, operator: UnaryOp, operand: &Type) -> Type {
        self.for_each_class(operand, |ty| match (ty.numeric_rank(), operator) {
            (Some(rank), _) => Type::of_numeric_rank(rank.max(1)),
            (None, UnaryOp::Invert) => self.method(ty, "__invert__", &[]),
            (None, UnaryOp::UAdd) => self.method(ty, "__pos__", &[]),
            (None, _) => self.method(ty, "__neg__", &[]),
        })
    }

    pub(super) fn binary(&self, operator: Operator, left: &Type, right: Value<'_>) -> Type {
        use Operator::{Add, Mod, Mult};
        self.for_each_class(left, |left| {
            if is_text(left) && matches!(operator, Add | Mod | Mult) {
                return left.clone();
            }
            self.for_each_class(&self.type_of(right), |right_type| {
                self.operation(operator, left, right_type, right)
            })
        })
    }

    /// Neither `left` nor `right` is a union. `written` is the right operand itself.
    fn operation(&self, operator: Operator, left: &Type, right: &Type, written: Value<'_>) -> Type {
        use Operator::*;
        let is_sequence = |ty: &Type| ty.is(Known::List) || ty.is(Known::Tuple);
        let repeated = |ty: &Type| {
            let item = self.one_class([self.item_of(ty)]);
            if ty.is(Known::Tuple) { Type::tuple_of(item) } else { ty.with([item]) }
        };
        match (operator, left.numeric_rank(), right.numeric_rank()) {
            (BitAnd | BitOr | BitXor, Some(0), Some(0)) => Type::BOOL,
            (LShift | RShift, Some(_), _) => Type::INT,
            (_, Some(left), Some(right)) => {
                let is_fraction =
                    operator == Div || (operator == Pow && self.integer(written).is_some_and(|it| it < 0));
                Type::of_numeric_rank(left.max(right).max(1 + usize::from(is_fraction)))
            }
            (Add | Mult, ..) if is_text(right) && (left.is_any() || left.numeric_rank().is_some()) => {
                right.clone()
            }
            (Mult, ..) if is_sequence(left) => repeated(left),
            (Mult, Some(_), _) if is_sequence(right) => repeated(right),
            (Add, ..) if left.is(Known::List) || (left.is_any() && right.is(Known::List)) => {
                Type::generic(Known::List, [self.one_class([self.item_of(left), self.item_of(right)])])
            }
            (Add, ..) if left.is(Known::Tuple) || (left.is_any() && right.is(Known::Tuple)) => {
                Type::tuple_of(self.one_class([self.item_of(left), self.item_of(right)]))
            }
            (BitOr, ..) if left.fillable_arity().is_some() && left.head() == right.head() => {
                self.filled(left, true, [Entry::Contents(Value::Typed(right))].into_iter())
            }
            _ if left.is_any() || left.is(Known::Type) => Type::Unknown,
            // A number knows only other numbers, so anything else must know it.
            (_, Some(_), _) => {
                self.method(right, operator.reflected_dunder(), &[Argument::Positional(Value::Typed(left))])
            }
            _ => self.method(left, operator.dunder(), &[Argument::Positional(Value::Typed(right))]),
        }
    }

    /// What `left += right` and its like leave in `left`.
    pub(in crate::infer) fn in_place(&self, operator: Operator, left: &Type, right: Value<'_>) -> Type {
        self.for_each_class(left, |left| match operator {
            Operator::Add | Operator::BitOr | Operator::BitXor if left.fillable_arity().is_some() => {
                self.filled(left, false, [Entry::Contents(right)].into_iter())
            }
            _ if left.numeric_rank().is_none() && self.reach(left, operator.in_place_dunder()).is_some() => {
                self.method(left, operator.in_place_dunder(), &[Argument::Positional(right)])
            }
            _ => self.binary(operator, left, right),
        })
    }

    /// A `bool`, unless an operand's class makes something else of it, as those of query builders and arrays do.
    pub(super) fn comparison(&self, operator: CmpOp, left: NodeId, right: NodeId) -> Type {
        let infer = self.infer;
        let custom = |operand: NodeId, method: &str, other: NodeId| {
            let for_class = |ty: &Type| match self.reach(ty, method) {
                Some(it) if !it.is_unbound => self.result(&it, &[Argument::Positional(Value::Node(other))]),
                None if matches!(ty.head(), Type::Named(_) | Type::Known(Known::NumpyArray))
                    && infer.declaration_of(ty).is_none() =>
                {
                    Type::Unknown
                }
                _ => Type::BOOL,
            };
            let is_plain = |ty: &&Type| {
                infer
                    .class_of(ty)
                    .is_some_and(|it| infer.project.is_standard(it.module.name.as_str()) && it.module.is_stub)
                    || infer.is_protocol(ty) == Some(true)
            };
            infer.joined(self.node(operand).members().iter().filter(|it| !is_plain(it)).map(for_class))
        };
        let [own, reflected] = comparison_methods(operator);
        let is_custom = |ty: &Type| !matches!(ty, Type::Never | Type::Known(Known::Bool));
        let first = Some(custom(left, own, right)).filter(is_custom);
        first.or_else(|| Some(custom(right, reflected, left)).filter(is_custom)).unwrap_or(Type::BOOL)
    }
}
