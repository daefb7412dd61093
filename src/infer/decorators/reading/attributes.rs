//! Reads and sets attributes.

use std::rc::Rc;

use super::{Arguments, ObjectKind, Reader, Value};
use crate::model::{Expr, Known, Name};
use crate::resolve::Symbol;

impl<'p> Reader<'_, 'p> {
    pub(crate) fn attribute(&mut self, owner: &Value<'p>, name: &str) -> Value<'p> {
        match (owner, name) {
            (Value::Either(owners), _) => {
                let owners = owners.iter().filter(|it| **it != Value::NONE);
                Value::either(owners.map(|it| self.attribute(it, name)).collect::<Vec<_>>())
            }
            (Value::Foreign, _) => Value::Foreign,
            (_, "__name__" | "__qualname__" | "__module__") => Value::Builtin(Known::Str),
            (Value::Receiver, "__class__") => Value::Owner,
            (Value::Object(index), _) if let Some(value) = self.stored(*index, name) => value,
            (Value::Object(index), _) if let ObjectKind::Instance(class) = self.objects[*index].kind => {
                match name {
                    "__class__" => Value::Class(class),
                    _ => self.member(self.infer.member(class, name).found(), class, Some(owner)),
                }
            }
            (Value::Class(class), _) => self.member(self.infer.member(*class, name).found(), *class, None),
            (Value::Super(after, receiver), _) => {
                let class = self.class_of(receiver).unwrap_or(*after);
                match self.infer.member_after(class, *after, name).found() {
                    None if name == "__new__" => Value::Known(Known::Object, Rc::new([])),
                    found => self.member(found, class, Some(&**receiver).filter(|_| name != "__new__")),
                }
            }
            (Value::Known(Known::Object, _), "__new__") => owner.clone(),
            // `property.__init__(self, ...)` and its like.
            (Value::Known(known, _), "__init__" | "__get__") => {
                let site = self.infer.project.builtins().map(crate::resolve::Site::top_of);
                let class = site.and_then(|site| self.infer.definition(site, &known.expr()).class());
                class.map_or(Value::UNKNOWN, |class| self.attribute(&Value::Class(class), name))
            }
            (Value::Subject | Value::Object(_) | Value::Applied(..), "__get__") => {
                Value::Binder(Rc::new(owner.clone()))
            }
            (Value::Subject, "__func__" | "__wrapped__" | "__call__") => Value::Subject,
            (Value::Applied(_, _, inner), "__func__" | "__wrapped__" | "fget") => (**inner).clone(),
            // A dispatcher's `register` and an attrs field's `default` give their function back.
            (Value::Applied(Known::SingleDispatch | Known::SingleDispatchMethod, ..), _)
            | (Value::Known(Known::AttrsAttribute | Known::AttrsField, _), _) => Value::Identity,
            _ => owner.blurred(),
        }
    }

    fn stored(&self, object: usize, name: &str) -> Option<Value<'p>> {
        let (_, value) = self.objects[object].attributes.iter().find(|it| it.0 == name)?;
        // Counters and flags change from call to call.
        let is_state = |it: &Value<'p>| {
            self.is_calling && matches!(it, Value::Constant(Expr::None | Expr::Bool(_) | Expr::Number(..)))
        };
        Some(Value::either(
            value.alternatives().iter().map(|it| if is_state(it) { Value::UNKNOWN } else { it.clone() }),
        ))
    }

    /// The class that a value is, or is an instance of.
    pub(crate) fn class_of(&self, value: &Value<'p>) -> Option<Symbol<'p>> {
        match value {
            Value::Class(class) => Some(*class),
            Value::Object(index) if let ObjectKind::Instance(class) = self.objects[*index].kind => {
                Some(class)
            }
            _ => None,
        }
    }

    /// A member of `class`, as it is read through an instance or through the class.
    fn member(
        &mut self,
        found: Option<Symbol<'p>>,
        class: Symbol<'p>,
        instance: Option<&Value<'p>>,
    ) -> Value<'p> {
        let Some(member) = found else { return Value::UNKNOWN };
        let value = self.value_of_symbol(member);
        let bound = value.alternatives().iter().map(|it| self.bound(it, instance, &Value::Class(class)));
        Value::either(bound.collect::<Vec<_>>())
    }

    /// What a function's `__get__` gives.
    pub(super) fn bound(
        &mut self,
        function: &Value<'p>,
        instance: Option<&Value<'p>>,
        class: &Value<'p>,
    ) -> Value<'p> {
        match (function, instance) {
            (Value::Applied(Known::ClassMethod, _, inner), _) => (**inner).clone().bound_to(class.clone()),
            (Value::Applied(Known::StaticMethod, _, inner), _) => (**inner).clone(),
            (Value::Applied(Known::Property | Known::CachedProperty, _, getter), Some(instance)) => {
                self.call(getter, Arguments::of([instance.clone()]))
            }
            (Value::Subject | Value::Object(_) | Value::Applied(..), Some(instance))
                if self.class_of(function).is_none() =>
            {
                function.clone().bound_to(instance.clone())
            }
            _ => function.clone(),
        }
    }

    pub(super) fn set_attribute(&mut self, owner: &Value<'p>, name: &Name, value: Value<'p>) {
        self.note_stored(&value);
        let is_certain = self.open_tests == 0 && !self.is_calling;
        let attributes = match owner {
            Value::Either(owners) => {
                self.open_tests += 1;
                owners.iter().for_each(|it| self.set_attribute(it, name, value.clone()));
                return self.open_tests -= 1;
            }
            Value::Applied(_, _, inner) if **inner == Value::Subject => &mut self.subject_attributes,
            Value::Subject => &mut self.subject_attributes,
            Value::Object(index) => &mut self.objects[*index].attributes,
            _ => return,
        };
        match attributes.iter_mut().find(|it| it.0 == *name) {
            Some((_, old)) if is_certain => *old = value,
            Some((_, old)) => *old = Value::either([old.clone(), value]),
            None => attributes.push((name.clone(), value)),
        }
    }

    /// What a wrapper declares itself to stand for, as `functools.wraps` does.
    pub(crate) fn wrapped_by(&self, wrapper: &Value<'p>) -> Option<Value<'p>> {
        let Value::Object(index) = wrapper else { return None };
        self.stored(*index, "__wrapped__")
    }
}
