//! What a variable is given, before its docstring, bases and overrides have their say.

use ruff_python_ast::Operator;

use super::evaluate::{Entry, Value};
use super::memo::Question;
use super::stores::Located;
use super::values::Frame;
use super::{Inference, Origin};
use crate::model::{Expr, Known, Node, Owner};
use crate::resolve::{Site, Symbol};
use crate::types::{Hierarchy, Join, Type};

/// With more stores than this, a variable may hold anything.
const MAX_STORES: usize = 48;

impl<'p> Inference<'p> {
    /// The union of all the values that a variable is known to get. `Unknown` is first if its first value is.
    pub(super) fn assigned_to(&self, variable: Symbol<'p>) -> Type {
        let answer = self.answer(variable, Question::Assigned, || {
            let (declared, stores) = (self.declared_values(variable), self.stores_to(variable));
            if stores.is_empty() || self.has_member(&declared, "__set__") == Some(true) {
                // `self.x = value` hands the value to a descriptor, and leaves the descriptor in place.
                return Some(Origin::Inferred.of(declared.lasting()));
            }
            Some(Origin::Inferred.of(self.settled(|| self.with_stores(variable, &declared, &stores))))
        });
        answer.map_or(Type::Unknown, |it| it.ty)
    }

    /// What the statements of a module or class give it, outside any function.
    pub(super) fn declared_values(&self, symbol: Symbol<'p>) -> Type {
        let site = symbol.site();
        let in_body = site.scope().contains(symbol.name()).then_some((symbol, Frame::at(site)));
        // `Class.name = value` after the class.
        let later = site
            .class
            .and_then(Symbol::class)
            .into_iter()
            .flat_map(|it| it.instance_attributes.named(symbol.name()));
        let later = later.map(|it| (site.symbol(it), Frame::at(Site::top_of(symbol.module))));
        let mut ty = Type::Never;
        for (assignment, frame) in in_body.into_iter().chain(later).take(MAX_STORES) {
            let Some(variable) = assignment.declaration.as_variable().filter(|it| it.method.is_none()) else {
                continue;
            };
            let evaluator = self.evaluator(frame);
            for value in variable.values() {
                ty = match value {
                    Expr::Binary(operator, sides) if sides.0 == Expr::Ellipsis => {
                        self.augmented(frame, &ty, *operator, &sides.1)
                    }
                    _ if self.may_type(
                        symbol,
                        Type::of_constant(value).is_some() || matches!(value, Expr::Name(_)),
                    ) =>
                    {
                        self.joined([ty, evaluator.type_of(Value::Syntax(value))])
                    }
                    _ => self.joined([ty, Type::Unknown]),
                };
            }
        }
        self.as_stored(symbol, &ty)
    }

    /// Without `infer-types`, only a constant or a name gives a variable its type.
    fn may_type(&self, variable: Symbol<'p>, is_plain: bool) -> bool {
        is_plain || variable.module.is_stub || self.guesses_in(variable.module)
    }

    /// The type after `+=` or its like. Lowering writes an item assignment or an `append` in this way too.
    fn augmented(&self, frame: Frame<'p>, so_far: &Type, operator: Operator, operand: &Expr) -> Type {
        let evaluator = self.evaluator(frame);
        so_far.map_members(|ty| match evaluator.in_place(operator, ty, Value::Syntax(operand)) {
            _ if ty.fillable_arity().is_some() && matches!(operator, Operator::Add | Operator::BitOr) => {
                evaluator.filled(ty, false, Entry::all_in(operand))
            }
            // Only a number or a tuple changes its type so.
            new if ty.numeric_rank().is_some() || ty.is(Known::Tuple) => self.joined([ty.clone(), new]),
            _ => ty.clone(),
        })
    }

    fn with_stores(&self, variable: Symbol<'p>, declared: &Type, stores: &[Located<'p>]) -> Type {
        let is_constructor =
            |function: Symbol<'p>| function.name() == "__init__" && function.owner() == variable.owner();
        let mut ty = declared.clone();
        let sets = stores.iter().take(MAX_STORES).filter(|(_, store)| !store.is_fill);
        let (first, later): (Vec<_>, Vec<_>) = sets.partition(|(function, _)| is_constructor(*function));
        for &(function, store) in first.into_iter().chain(later) {
            // What the class leaves open for any subclass, those of the package do not settle.
            if store.owner == Owner::Receiver && self.is_in_subclass(function, variable) {
                ty = if ty == Type::None { Type::union([Type::Unknown, Type::None]) } else { ty.lasting() };
            }
            let frame = Frame::within(function);
            let is_plain = frame.body().is_some_and(|body| {
                store.value.index().is_none()
                    || matches!(body.flow.node(store.value), Node::Parameter(_) | Node::Global(_))
            });
            let given = if self.may_type(variable, is_plain) {
                self.evaluator(frame).settling(variable).node(store.value)
            } else {
                Type::Unknown
            };
            // Another object's attribute of unknown value is too common to count against every class.
            let given =
                if matches!(store.owner, Owner::Other(_)) { given.filter(|it| !it.is_any()) } else { given };
            let given = if function.owner() == variable.owner() {
                given
            } else {
                self.on_own_class(function, &given).substitute(&Default::default())
            };
            ty = self.joined([ty, self.as_stored(variable, &given)]);
        }
        // Users may put anything in a container that starts empty, so fills can only widen.
        let mut ty = ty.lasting();
        for &(function, store) in stores.iter().take(MAX_STORES).filter(|(_, store)| store.is_fill) {
            let evaluator = self.evaluator(Frame::within(function)).settling(variable);
            ty = evaluator.filled(&ty, false, std::iter::once(evaluator.entry(store.value)));
        }
        let unread = (stores.len() > MAX_STORES).then_some(Type::Unknown);
        self.joined(std::iter::once(self.as_stored(variable, &ty)).chain(unread))
    }

    fn is_in_subclass(&self, method: Symbol<'p>, variable: Symbol<'p>) -> bool {
        method
            .owner()
            .is_some_and(|class| self.mro(class).classes().skip(1).any(|it| Some(it) == variable.owner()))
    }

    /// A value's type as a variable may declare it: without `Self` or a method's own type variables.
    fn as_stored(&self, variable: Symbol<'p>, ty: &Type) -> Type {
        match variable.owner() {
            Some(class) => {
                self.inherited_by(Some(class), variable, &self.on_own_class(variable, &ty.with_open_length()))
            }
            None => ty.substitute(&Default::default()),
        }
    }
}
