//! The types that parameters and locals have inside their function.

use super::relations::{or_none, without_none};
use super::values::{Frame, add_type, known, self_type, type_of_class};
use super::{Inference, Receiver};
use crate::model::{Call, Expr, Local, ParameterKind};
use crate::resolve::Symbol;

impl<'p> Inference<'p> {
    pub(super) fn type_of_local(&self, frame: Frame<'p>, name: &str) -> Option<Expr> {
        let symbol = frame.function?;
        let position = symbol.function()?.parameters.iter().position(|it| it.name == name);
        let initial = match position {
            Some(position) => Some(self.type_of_parameter(symbol, position)?),
            None => None,
        };
        match frame.local(name) {
            Some(local) => self.remembered_local(local, || self.type_of_bindings(frame, local, initial)),
            None => initial,
        }
    }

    /// `initial` is the type that it comes in with, if it is a parameter.
    fn type_of_bindings(&self, frame: Frame<'p>, local: &Local, initial: Option<Expr>) -> Option<Expr> {
        let (name, is_parameter) = (local.name.as_str(), initial.is_some());
        if let Some(annotation) = &local.annotation {
            return self.portable(frame.function?, annotation);
        }
        if let Some(ty) = local.filled.as_ref().and_then(|display| self.type_of(frame, display))
            // A test that keeps `None` out of the container is not followed.
            && !ty.arguments().iter().any(|it| it.members().contains(&Expr::None))
        {
            return Some(ty);
        }
        let mut types: Vec<Expr> = initial.into_iter().collect();
        for value in &local.values {
            let so_far = || self.join(types.iter().filter_map(without_none));
            let ty = match value {
                Expr::Binary(operator, sides) if sides.0 == Expr::Ellipsis || sides.0.is_name(name) => {
                    self.type_of_operation(frame, *operator, so_far(), &sides.1)?
                }
                // `x = x or default` replaces the parameter's `None`.
                Expr::Or(values)
                    if let [first, fallback] = &values[..]
                        && first.is_name(name) =>
                {
                    types = so_far().into_iter().collect();
                    add_type(&mut types, fallback, self.type_of(frame, fallback)?);
                    continue;
                }
                Expr::Call(call)
                    if let Expr::Attribute(owner, method) = &call.callee
                        && owner.is_name(name) =>
                {
                    self.type_of_method_call(frame, &so_far()?, method, call, false)?
                }
                // These give the same class whatever they are given.
                Expr::Call(call) if call.args.iter().any(|it| it.any(&mut |part| part.is_name(name))) => {
                    let blind = Call {
                        callee: call.callee.clone(),
                        args: vec![Expr::Unknown; call.args.len()],
                        keywords: Vec::new(),
                    };
                    known(self.type_of_call(frame, &blind, false)?)?
                }
                Expr::List(_) | Expr::Set(_) | Expr::Dict(_) if value.any(&mut |part| part.is_name(name)) => {
                    let mut display = value.clone();
                    display.forget(&|part| part.is_name(name));
                    self.type_of(frame, &display)?
                }
                _ if value.any(&mut |part| part.is_name(name)) => return None,
                _ => self.type_of(frame, value)?,
            };
            add_type(&mut types, value, ty);
        }
        let ty = self.join(types)?;
        let is_display =
            |it: &Expr| !is_parameter && matches!(it, Expr::List(_) | Expr::Set(_) | Expr::Dict(_));
        Some(match ty.arguments() {
            // Keys tend to keep their type as a dictionary grows. Values and items do not.
            [key, _] if local.is_mutated && local.values.iter().any(is_display) => {
                ty.head().clone().of(vec![key.clone(), Expr::incomplete()])
            }
            [_] if local.is_mutated && local.values.iter().any(is_display) => {
                self.with_blank_arguments(ty.head().clone())
            }
            _ => ty,
        })
    }

    /// The type that a parameter has inside its function.
    fn type_of_parameter(&self, function: Symbol<'p>, position: usize) -> Option<Expr> {
        let parameter = &function.function()?.parameters[position];
        let own = || self.parameter_type(function, position).map(|it| it.ty);
        match (self.role(function).receiver, parameter.kind) {
            (Receiver::Instance, _) if position == 0 => Some(self_type()),
            (Receiver::Class, _) if position == 0 => Some(type_of_class(self_type())),
            (_, ParameterKind::Args) => {
                Some(Expr::builtin("tuple").of(vec![own().unwrap_or_else(Expr::incomplete), Expr::Ellipsis]))
            }
            (_, ParameterKind::Kwargs) => Some(
                Expr::builtin("dict").of(vec![Expr::builtin("str"), own().unwrap_or_else(Expr::incomplete)]),
            ),
            _ if parameter.default == Some(Expr::None) => own().map(or_none),
            _ => own(),
        }
    }
}
