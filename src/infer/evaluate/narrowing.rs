//! What a test shows of a value's type, and which paths can be taken.

use smallvec::SmallVec;

use super::{Evaluator, Value, as_value};
use crate::model::{Expr, Known, Node, NodeId, Test};
use crate::types::{Derivation, Hierarchy, Join, Type};

impl Evaluator<'_, '_> {
    /// A path is given up only for a call that never returns, or against the flag that is assumed.
    /// An inferred type may be too narrow, so none ever rules a path out.
    pub(super) fn can_be_taken(&self, path: NodeId) -> bool {
        let mut waiting = SmallVec::<[NodeId; 8]>::from_iter([path]);
        // Every part of a chain must hold. It is as long as the body, so it is not followed by recursion.
        while let Some(part) = waiting.pop().filter(|_| self.steps.get() > 0) {
            self.steps.set(self.steps.get() - 1);
            let holds = match self.flow.node(part) {
                Node::Guarded(start, last) => {
                    waiting.extend([start, last]);
                    true
                }
                Node::Narrowed(value, test, holds, operand) => {
                    self.flag_outcome(value, test, operand) != Some(!holds)
                }
                Node::Join(paths) => {
                    let any = || self.flow.list(paths).iter().any(|it| self.can_be_taken(*it));
                    self.step(|| if any() { Type::BOOL } else { Type::Never }) != Type::Never
                }
                _ => self.node(part) != Type::Never,
            };
            if !holds {
                return false;
            }
        }
        true
    }

    /// How a test comes out, if it is of the flag that is assumed.
    fn flag_outcome(&self, value: NodeId, test: Test, operand: NodeId) -> Option<bool> {
        let (position, flag) = self.flag?;
        let is_flag =
            self.flow.alternatives(value).iter().all(|it| self.flow.node(*it) == Node::Parameter(position));
        match test {
            Test::Truth if is_flag => Some(flag),
            Test::Identity if is_flag => Some(self.flow.node(operand) == Node::Bool(flag)),
            _ => None,
        }
    }

    pub(super) fn narrowed(&self, value: NodeId, test: Test, holds: bool, operand: NodeId) -> Type {
        if self.flag_outcome(value, test, operand) == Some(!holds) {
            return Type::Never;
        }
        let ty = || self.node(value);
        match (test, holds) {
            (Test::Identity, true) => self.node(operand),
            (Test::Identity, false) if operand != NodeId::NONE => ty(),
            (Test::Identity, false) | (Test::Truth, true) => self.keeping(&ty(), |it| it.without_none()),
            (Test::Truth, false) => self.keeping(&ty(), |it| it.filter(|it| self.may_be_false(it))),
            (Test::Class, _) => self.by_class(&ty(), &self.instances(operand), holds),
            (Test::Predicate, _) => self.by_predicate(&ty(), operand, holds).unwrap_or_else(ty),
        }
    }

    /// What `narrow` leaves of a type. An alias keeps its name if it loses nothing.
    fn keeping(&self, ty: &Type, narrow: impl Fn(&Type) -> Type) -> Type {
        ty.map_members(|member| match self.infer.unfold(member).map(|it| (narrow(&it), it)) {
            Some((left, all)) if left == all => member.clone(),
            Some((left, _)) => as_value(&left),
            None => narrow(member),
        })
    }

    fn may_be_false(&self, ty: &Type) -> bool {
        let is_always_true = |it: Type| it == Type::literal(Expr::Bool(true));
        let ty = self.concrete(ty);
        match self.reach(&ty, "__bool__") {
            _ if ty.is(Known::Callable) || ty.is(Known::Type) => false,
            Some(it) => !self.infer.result_of(it.member).is_some_and(|it| is_always_true(it.ty)),
            None => {
                self.infer.has_member(&ty, "__len__") != Some(false)
                    || self.infer.is_protocol(&ty) == Some(true)
                    || ty.is(Known::Object)
            }
        }
    }

    /// The instances of a class, or of any in a tuple or union of them.
    pub(super) fn instances(&self, classes: NodeId) -> Type {
        self.step(|| match self.flow.node(classes) {
            Node::Display(Known::Tuple, list) => {
                Type::union(self.flow.list(list).iter().map(|it| self.instances(*it)))
            }
            Node::Binary(ruff_python_ast::Operator::BitOr, left, right) => {
                Type::union([self.instances(left), self.instances(right)])
            }
            Node::None => Type::None,
            _ => match self.node(classes) {
                ty if ty.is(Known::Tuple) => self.item_of(&ty),
                ty => ty,
            }
            .map_members(|it| it.instance().cloned().unwrap_or(Type::Unknown)),
        })
    }

    /// `call` takes the value first. `None` if it tells nothing.
    fn by_predicate(&self, ty: &Type, call: NodeId, holds: bool) -> Option<Type> {
        let Node::Call(callee, arguments) = self.flow.node(call) else { return None };
        match (self.known(Value::Node(callee)), self.flow.list(arguments)) {
            (Some(Known::IsInstance), [_, classes]) => {
                Some(self.by_class(ty, &self.instances(*classes), holds))
            }
            (Some(Known::IsCallable), _) if holds => Some(ty.without_none()),
            (Some(_), _) => None,
            (None, _) => {
                let function = self.declaration(Value::Node(callee))?;
                let stated = self.infer.declared_type(function, function.function()?.returns.as_ref()?);
                let guarded = stated.arguments().first().filter(|it| !it.has_variable())?;
                match stated.known()? {
                    Known::TypeIs => Some(self.by_class(ty, guarded, holds)),
                    Known::TypeGuard if holds => Some(as_value(guarded)),
                    _ => None,
                }
            }
        }
    }

    fn is_subclass(&self, ty: &Type, class: &Type) -> bool {
        ty.head() == class.head()
            || matches!(self.infer.derivation(&self.concrete(ty), class), Some(Derivation::Derives(_)))
    }

    /// What is left of `ty` where it is, or is not, an instance of one of `classes`.
    fn by_class(&self, ty: &Type, classes: &Type, holds: bool) -> Type {
        let classes = classes.members();
        let passes =
            |member: &Type| !member.is_any() && classes.iter().any(|it| self.is_subclass(member, it));
        let if_true = |member: &Type| {
            if passes(member) {
                return member.clone();
            }
            // `float` also stands for the numbers below it.
            let may_be = |class: &&Type| {
                self.infer.class_of(class).is_none()
                    || (self.infer.class_of(member).is_none() && *member != Type::None)
                    || self.infer.assignable(class, member) != crate::types::Fit::No
                    || self.infer.is_protocol(class) == Some(true)
            };
            Type::union(classes.iter().filter(may_be).cloned())
        };
        let if_false = |member: &Type| match member.numeric_rank() {
            _ if !passes(member) => member.clone(),
            Some(rank @ 2..) => {
                (1..rank).rev().map(Type::of_numeric_rank).find(|it| !passes(it)).unwrap_or(Type::Never)
            }
            _ => Type::Never,
        };
        let left =
            self.keeping(ty, |ty| if holds { ty.map_members(if_true) } else { ty.map_members(if_false) });
        match left {
            // The code expects something that the type does not have, so the type is too narrow.
            Type::Never if *ty != Type::Never && holds => self.infer.joined(classes.iter().cloned()),
            Type::Never if *ty != Type::Never => Type::Unknown,
            left => left,
        }
    }
}
