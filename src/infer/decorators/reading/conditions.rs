//! Decides the tests by which a decorator tells how it is used, and on what.

use ruff_python_ast::{self as ast, CmpOp};

use super::{Arguments, ObjectKind, Place, Reader, Value};
use crate::infer::decorators::Subject;
use crate::model::{Expr, Known, NumberKind};

/// The answer on which all of a value's alternatives agree.
fn agreed<'p>(value: &Value<'p>, test: impl FnMut(&Value<'p>) -> Option<bool>) -> Option<bool> {
    value.alternatives().iter().map(test).reduce(|a, b| a.filter(|_| a == b))?
}

pub(super) fn decided<'p>(answer: Option<bool>) -> Value<'p> {
    answer.map_or(Value::Builtin(Known::Bool), |it| Value::Constant(Expr::Bool(it)))
}

pub(super) fn number(value: &Value<'_>) -> Option<usize> {
    if let Value::Constant(Expr::Number(NumberKind::Int, digits)) = value {
        digits.parse().ok()
    } else {
        None
    }
}

fn is_none(value: &Value<'_>) -> Option<bool> {
    match value {
        Value::Constant(it) => Some(*it == Expr::None),
        Value::Unknown(_) | Value::Result | Value::ResultItem | Value::Parameter(_) | Value::Argument(_) => {
            None
        }
        Value::Foreign => None,
        _ => Some(false),
    }
}

pub(super) fn is_true(value: &Value<'_>) -> Option<bool> {
    agreed(value, |value| match value {
        Value::Constant(Expr::None) => Some(false),
        Value::Constant(Expr::Bool(it)) => Some(*it),
        Value::Constant(Expr::Str(it)) => Some(!it.is_empty()),
        Value::Constant(_) => number(value).map(|it| it != 0),
        Value::Sequence(items) if items.is_empty() => Some(false),
        Value::Sequence(items) => items.iter().any(|it| !it.is_spread()).then_some(true),
        Value::Dict(it) => it.is_closed().then_some(!it.named.is_empty()),
        _ => {
            (value.is_function_like() || matches!(value, Value::Class(_) | Value::Known(..))).then_some(true)
        }
    })
}

impl<'p> Reader<'_, 'p> {
    pub(super) fn truth(&mut self, at: Place<'p>, test: &'p ast::Expr) -> Option<bool> {
        let ast::Expr::BoolOp(it) = test else { return is_true(&self.evaluate(at, test)) };
        let (decisive, mut is_certain) = (it.op.is_or(), true);
        for part in &it.values {
            match self.truth(at, part) {
                Some(answer) if answer == decisive => return Some(decisive),
                answer => is_certain &= answer.is_some(),
            }
        }
        is_certain.then_some(!decisive)
    }

    pub(super) fn comparison(&mut self, at: Place<'p>, node: &'p ast::ExprCompare) -> Option<bool> {
        let left = self.evaluate(at, &node.left);
        let rights: Vec<_> = node.comparators.iter().map(|it| self.evaluate(at, it)).collect();
        let ([operator], [right]) = (&*node.ops, &rights[..]) else { return None };
        let holds = match (operator, &left, right) {
            (CmpOp::Is | CmpOp::IsNot | CmpOp::Eq | CmpOp::NotEq, _, Value::Constant(Expr::None)) => {
                agreed(&left, is_none)?
            }
            (CmpOp::Is | CmpOp::IsNot | CmpOp::Eq | CmpOp::NotEq, Value::Constant(a), Value::Constant(b))
                if std::mem::discriminant(a) == std::mem::discriminant(b) =>
            {
                a == b
            }
            // What it is compared with marks an argument that was left out.
            (CmpOp::Is | CmpOp::IsNot, Value::Subject, Value::Unknown(_) | Value::Constant(_)) => false,
            (CmpOp::In | CmpOp::NotIn, Value::Constant(Expr::Str(key)), Value::Dict(it))
                if it.is_closed() && !self.is_calling =>
            {
                it.get(key).is_some()
            }
            (CmpOp::Lt | CmpOp::GtE, ..) => number(&left)? < number(right)?,
            (CmpOp::Gt | CmpOp::LtE, ..) => number(&left)? > number(right)?,
            _ => return None,
        };
        Some(
            holds != matches!(operator, CmpOp::IsNot | CmpOp::NotEq | CmpOp::NotIn | CmpOp::GtE | CmpOp::LtE),
        )
    }

    /// What `callable`, `isinstance` or a predicate of `inspect` says.
    pub(super) fn predicate(&self, known: Known, arguments: &Arguments<'p>) -> Option<bool> {
        let Subject { is_class, is_async, is_generator, .. } = self.subject;
        let is_function = |value: &Value<'p>| match value {
            Value::Subject => Some(!is_class),
            Value::Object(index) => Some(!matches!(self.objects[*index].kind, ObjectKind::Instance(_))),
            Value::Constant(_) | Value::Sequence(_) | Value::Dict(_) | Value::Class(_) => Some(false),
            _ => None,
        };
        agreed(arguments.positional.first()?, |value| match (known, value) {
            (Known::IsInstance, _) => self.is_instance(value, arguments.positional.get(1)?),
            (Known::IsFunction, _) => is_function(value),
            (Known::IsCallable, Value::Subject | Value::Class(_) | Value::Known(..)) => Some(true),
            (Known::IsCallable, Value::Object(_)) => is_function(value).filter(|it| *it),
            (Known::IsClass, Value::Subject) => Some(is_class),
            (Known::IsClass, Value::Class(_)) => Some(true),
            (Known::IsCoroutineFunction, Value::Subject) => Some(is_async && !is_generator),
            (Known::IsGeneratorFunction, Value::Subject) => Some(!is_async && is_generator),
            (Known::IsAsyncGeneratorFunction, Value::Subject) => Some(is_async && is_generator),
            (_, Value::Constant(_) | Value::Sequence(_) | Value::Dict(_)) => Some(false),
            _ => None,
        })
    }

    fn is_instance(&self, value: &Value<'p>, class: &Value<'p>) -> Option<bool> {
        match (value, class) {
            (_, Value::Sequence(classes)) => {
                let answers: Vec<_> = classes.iter().map(|class| self.is_instance(value, class)).collect();
                if answers.contains(&Some(true)) {
                    Some(true)
                } else {
                    answers.iter().all(Option::is_some).then_some(false)
                }
            }
            (Value::Subject, Value::Known(known, _)) => Some(match known {
                Known::Type => self.subject.is_class,
                Known::FunctionType => !self.subject.is_class,
                Known::Callable | Known::Object => true,
                Known::Property => self.subject.is_property,
                _ => false,
            }),
            (Value::Subject, Value::Class(_)) => (!self.subject.is_class).then_some(false),
            (Value::Constant(Expr::Str(_)), Value::Known(known, _)) => {
                matches!(known, Known::Str | Known::Type | Known::FunctionType)
                    .then_some(*known == Known::Str)
            }
            (
                Value::Constant(_),
                Value::Known(Known::Type | Known::FunctionType | Known::Callable | Known::Str, _),
            ) => Some(false),
            _ => None,
        }
    }
}
