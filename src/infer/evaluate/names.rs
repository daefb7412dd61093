//! The types of parameters and globals.

use std::borrow::Cow;

use super::{Evaluator, Value, as_value};
use crate::infer::memo::Question;
use crate::infer::{Assigned, Receiver};
use crate::model::{Expr, Kind, Known, ParameterKind, parse_annotation};
use crate::resolve::{Symbol, Target};
use crate::types::{Substitution, Type};

impl<'p> Evaluator<'_, 'p> {
    /// The dotted name that a value is, if it starts outside the function.
    pub(in crate::infer) fn global_name<'v>(&self, value: Value<'v>) -> Option<Cow<'v, Expr>> {
        match value {
            Value::Node(id) => self
                .flow
                .dotted_name(id)
                .filter(|it| !self.is_detached || self.frame.is_global(it))
                .map(Cow::Owned),
            Value::Syntax(expr) => self.frame.is_global(expr).then_some(Cow::Borrowed(expr)),
            Value::Typed(_) => None,
        }
    }

    /// The special name that a value is.
    pub(in crate::infer) fn known(&self, value: Value<'_>) -> Option<Known> {
        self.infer.known(self.frame.site, &*self.global_name(value)?)
    }

    /// `value` is the bare `name`. Outside the function's own graph, nothing tells which binding of a local it means.
    pub(super) fn name(&self, name: &str, value: Value<'_>) -> Type {
        if let Some(global) = self.global_name(value) {
            return self.global(&global);
        }
        let position = self
            .frame
            .function
            .and_then(|it| it.function()?.parameters.iter().position(|it| it.name == name));
        match self.frame.body().and_then(|body| body.local(name)) {
            Some(bindings) => self.infer.evaluator(self.frame).node(bindings),
            None => position.map_or(Type::Unknown, |position| self.parameter(position)),
        }
    }

    /// `whole` is `owner.name`.
    pub(super) fn dotted(&self, whole: Value<'_>, owner: Value<'_>, name: &str) -> Type {
        match self.global_name(whole).map(|it| self.global(&it)) {
            None | Some(Type::Unknown) => self.attribute(&self.type_of(owner), name),
            Some(ty) => ty,
        }
    }

    pub(super) fn global(&self, name: &Expr) -> Type {
        // No declaration has these: the interpreter sets them.
        if name.is_name("__name__") || name.is_name("__file__") {
            return Type::STR;
        }
        match self.infer.target(self.frame.site, name) {
            // Its own class is private, so no stub can name it.
            Target::Symbol(symbol) if symbol.known() == Some(Known::Environ) => {
                Type::generic(Known::MutableMapping, [Type::STR, Type::STR])
            }
            // It tells the interpreter to try elsewhere, and reaches no caller.
            Target::Symbol(symbol)
                if self.frame.function.is_some() && symbol.known() == Some(Known::NotImplemented) =>
            {
                Type::Never
            }
            Target::Symbol(symbol) => self.symbol(symbol).substitute(&Substitution::default()),
            Target::Module(_) => Type::Known(Known::ModuleType),
            _ => Type::Unknown,
        }
    }

    /// The type of a declaration when it is read as a value.
    pub(in crate::infer) fn symbol(&self, symbol: Symbol<'p>) -> Type {
        let infer = self.infer;
        match &symbol.declaration.kind {
            Kind::Class(_) => class_object(infer.instance_of(symbol)),
            Kind::Function(_) => {
                let role = infer.role(symbol);
                if role.is_property || role.is_transformed {
                    Type::Unknown
                } else {
                    Type::callable(Type::Unknown)
                }
            }
            _ if let Some(so_far) = self.so_far(symbol) => so_far,
            _ if infer.is_enum_member(symbol) => {
                symbol.owner().map_or(Type::Unknown, |it| infer.instance_of(it))
            }
            _ => match infer.assigned(symbol) {
                Assigned::ClassCall => class_object(infer.instance_of(symbol)),
                Assigned::Value | Assigned::Renaming => {
                    infer.held_by(symbol).map_or(Type::Unknown, |it| as_value(&it.ty))
                }
                _ => Type::Unknown,
            },
        }
    }

    /// The type found so far, if `symbol` is the variable being settled, or the same attribute in a base or subclass.
    fn so_far(&self, symbol: Symbol<'p>) -> Option<Type> {
        let variable = self.variable.filter(|it| it.name() == symbol.name())?;
        let derives = |class, base| self.infer.mro(class).classes().any(|it| it == base);
        let is_same = match (variable.owner(), symbol.owner()) {
            (Some(one), Some(other)) => derives(one, other) || derives(other, one),
            _ => variable == symbol,
        };
        is_same.then(|| self.infer.assumed(variable, Question::Assigned))?
    }

    /// The type that a parameter comes in with.
    pub(in crate::infer) fn parameter(&self, position: usize) -> Type {
        let Some(symbol) = self.frame.function else { return Type::Unknown };
        let Some(parameter) = symbol.function().and_then(|it| it.parameters.get(position)) else {
            return Type::Unknown;
        };
        let own = || match &parameter.annotation {
            _ if self.flag.is_some_and(|(flag, _)| usize::from(flag) == position) => Type::BOOL,
            Some(annotation) => as_value(&self.infer.declared_type(symbol, annotation)),
            None => self.infer.taken_at(symbol, position).map_or(Type::Unknown, |it| as_value(&it)),
        };
        let receiver = if position == 0 { self.infer.role(symbol).receiver } else { Receiver::None };
        match (receiver, parameter.kind) {
            (Receiver::Instance, _) => Type::SELF,
            (Receiver::Class, _) => Type::SELF.class_object(),
            (_, ParameterKind::Args) => Type::tuple_of(own()),
            (_, ParameterKind::Kwargs) => Type::generic(Known::Dict, [Type::STR, own()]),
            _ if parameter.default == Some(Expr::None) => own().or_none(),
            _ => own(),
        }
    }

    /// The type that the source of an annotation in this body states.
    pub(super) fn written_type(&self, source: &str) -> Type {
        parse_annotation(source).map_or(Type::Unknown, |it| self.annotated(it))
    }

    pub(super) fn annotated(&self, annotation: Expr) -> Type {
        let site = self.frame.site;
        let annotation = site.module.as_type(annotation);
        as_value(&match self.frame.function {
            Some(function) => self.infer.declared_type(function, &annotation),
            None => self.infer.declared_at(site, &annotation),
        })
    }
}

fn class_object(instance: Type) -> Type {
    if instance == Type::Unknown { instance } else { instance.class_object() }
}
