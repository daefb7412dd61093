//! Writes functions and methods.

use super::context::Context;
use super::{Draft, Placed, in_place_of, position_of};
use crate::infer::{ClassKind, Input, Output, Receiver, Typed};
use crate::model::{Declaration, Expr, Function, Kind, Known, Name, Parameter};
use crate::resolve::{Symbol, Target};

impl<'p> Draft<'p> {
    /// What all the `def`s of one name become.
    pub(super) fn functions(&mut self, definitions: &[Symbol<'p>]) -> Vec<Placed> {
        // One overload alone is an error to checkers, so its implementation speaks instead.
        let has_several = definitions.iter().filter(|it| self.infer.role(**it).is_overload).nth(1).is_some();
        let is_overload = |draft: &Self, it: Symbol<'p>| has_several && draft.infer.role(it).is_overload;
        let overloaded = definitions
            .iter()
            .filter(|it| is_overload(self, **it))
            .fold(crate::model::Environments::NONE, |set, it| set | it.declaration.guard.environments());
        let implementation = definitions.last().copied().filter(|it| !self.infer.role(*it).is_overload);
        let mut placed = Vec::new();
        for run in definitions.chunk_by(|first, second| first.declaration.guard == second.declaration.guard) {
            let Some(&last) = run.last() else { continue };
            let role = self.infer.role(last);
            let overloads: Vec<_> = run.iter().copied().filter(|it| is_overload(self, *it)).collect();
            let is_replaced = definitions.last().is_some_and(|it| {
                *it != last && it.declaration.guard.is_empty() && !self.infer.role(*it).is_accessor
            });
            if !overloads.is_empty() {
                let documented = run.iter().rev().find_map(|it| it.function()?.docstring.as_ref());
                for (index, overload) in overloads.into_iter().enumerate() {
                    let mut declaration = self.function(overload);
                    // The implementation, which a stub leaves out, usually holds the docstring.
                    if let Kind::Function(function) = &mut declaration.kind {
                        function.docstring =
                            function.docstring.take().or(self.docstring(documented.filter(|_| index == 0)));
                        implementation.into_iter().for_each(|it| {
                            self.inherit_marks(it, index == 0 && placed.is_empty(), &mut function.decorators)
                        });
                    }
                    placed.push((position_of(overload), declaration));
                }
            } else if last.owner().is_some() && (role.is_property || role.is_accessor) {
                placed.extend(self.property(run).into_iter().map(|it| (position_of(run[0]), it)));
            } else if !is_replaced
                && !overloaded.overlaps(last.declaration.guard.environments())
                && !self.is_implied(last)
            {
                let declaration = self.replacement(last).unwrap_or_else(|| self.function(last));
                let overloads = self.flag_overloads(last, &declaration);
                placed.extend(
                    overloads
                        .unwrap_or_else(|| vec![declaration])
                        .into_iter()
                        .map(|it| (position_of(last), it)),
                );
            }
        }
        placed
    }

    /// Whether it is a `__str__` or `__repr__` that says no more than `object` does.
    fn is_implied(&self, symbol: Symbol<'p>) -> bool {
        let is_plain = |it: &Function| {
            it.parameters.len() == 1
                && it.decorators.is_empty()
                && it
                    .returns
                    .as_ref()
                    .is_none_or(|it| self.infer.known(symbol.site(), it) == Some(Known::Str))
                && self.docstring(it.docstring.as_ref()).is_none()
        };
        let overrides_abstract = |class| {
            self.infer
                .member_after(class, class, symbol.name())
                .found()
                .is_some_and(|base| self.infer.role(base).is_abstract)
        };
        matches!(symbol.name().as_str(), "__str__" | "__repr__")
            && symbol.function().is_some_and(is_plain)
            && symbol.owner().is_some_and(|class| !overrides_abstract(class))
    }

    pub(super) fn function(&mut self, symbol: Symbol<'p>) -> Declaration {
        let context = Context::of(symbol);
        let mut function = self.signature(context, symbol);
        function.decorators = self.function_decorators(symbol);
        function.is_ignored_at_decorator = symbol.function().is_some_and(|it| it.is_ignored_at_decorator);
        // A helper that the class body calls has no `self` to take.
        if symbol.owner().is_some() && function.parameters.is_empty() && function.decorators.is_empty() {
            function.decorators.push(self.own(context, &Known::StaticMethod.expr()));
        }
        self.check_docstring(symbol);
        in_place_of(symbol, Kind::Function(Box::new(function)))
    }

    /// The signature of `source`, written for the place that `context` names. That may be in another class or module.
    pub(super) fn signature(&mut self, context: Context<'p>, source: Symbol<'p>) -> Function {
        let (Some(function), Some(signature)) = (source.function(), self.infer.signature(source)) else {
            return Function::default();
        };
        let is_at_home = context.symbol == Some(source);
        let is_nearby = is_at_home || (source.module == self.module && function.type_parameters.is_empty());
        let written = if is_at_home { context } else { context.quiet() };
        let mut parameters = Vec::with_capacity(signature.inputs.len());
        for input in &signature.inputs {
            let (annotation, default) = match input
                .declared
                .and_then(|it| function.parameters[it].annotation.as_ref())
            {
                Some(annotation) if is_nearby => {
                    self.annotated_parameter(written, source, annotation, input.default.as_ref())
                }
                _ => {
                    let typed = self.infer.input_type(&signature, input);
                    let is_in_reach =
                        |it: &Expr| is_nearby || input.declared.is_none() || super::values::is_simple(it);
                    let is_accepted = |it: &Expr| {
                        typed.as_ref().is_none_or(|typed| self.infer.surely_accepts(source, &typed.ty, it))
                    };
                    let default = input
                        .default
                        .as_ref()
                        .map(|it| if is_in_reach(it) && is_accepted(it) { it } else { &Expr::Ellipsis });
                    (self.inferred(context, typed), default.map(|it| self.shown_value(context, it)))
                }
            };
            parameters.push(Parameter {
                annotation,
                default,
                ..Parameter::new(self.name_for_callers(source, input), input.kind)
            });
        }
        let returns = match (&signature.output, &function.returns) {
            (Output::Declared, Some(annotation)) if is_nearby => self.annotation(written, annotation),
            _ => self.inferred(context, self.infer.output_type(&signature)),
        };
        Function {
            is_async: signature.is_async,
            type_parameters: if is_at_home {
                self.type_parameters(context, &function.type_parameters)
            } else {
                Vec::new()
            },
            parameters,
            returns,
            docstring: self.docstring(function.docstring.as_ref()),
            ..Function::default()
        }
    }

    /// In a class, Python renames a parameter `__x`, and that is the keyword that it takes.
    /// Where it has an annotation and may be passed by position, the spelling says that only the position counts.
    fn name_for_callers(&self, function: Symbol<'p>, input: &Input) -> Name {
        let is_private =
            input.name.starts_with("__") && !input.name.ends_with("__") && input.kind.takes_keyword();
        let is_renamed = |class: &Symbol<'p>| {
            let Some(parameter) = input.declared.and_then(|it| function.function()?.parameters.get(it))
            else {
                return false;
            };
            let is_by_position = parameter.kind.is_positional() && parameter.annotation.is_some();
            !is_by_position
                && !self.infer.role(function).is_overload
                && self.infer.class_kind(*class) != ClassKind::Protocol
        };
        let class = function.owner().filter(|it| is_private && is_renamed(it));
        match class.map(|it| it.name().trim_start_matches('_')) {
            Some(class) if !class.is_empty() => Name::new(format!("_{class}{}", input.name)),
            _ => input.name.clone(),
        }
    }

    /// `x: int = None` means `int | None`. Any other default that a checker may dispute becomes `...`.
    fn annotated_parameter(
        &mut self,
        context: Context<'p>,
        source: Symbol<'p>,
        annotation: &Expr,
        default: Option<&Expr>,
    ) -> (Option<Expr>, Option<Expr>) {
        let is_checked = default.is_some_and(super::values::is_simple);
        let ty = is_checked.then(|| self.infer.portable(source, annotation)).flatten();
        match (ty, default) {
            (Some(ty), Some(Expr::None))
                if source.declaration.type_ignore.is_none()
                    && (self.infer.rejects_none(&ty) || self.may_reject_none(&ty)) =>
            {
                (
                    self.annotation(context, &Expr::Union(vec![annotation.clone(), Expr::None])),
                    Some(Expr::None),
                )
            }
            (Some(ty), Some(default)) if !self.infer.may_accept(source, &ty, default) => {
                (self.annotation(context, annotation), Some(Expr::Ellipsis))
            }
            _ => (self.annotation(context, annotation), default.map(|it| self.shown_value(context, it))),
        }
    }

    /// Whether a type rests on a package that is not read, and so is not known to take `None`.
    fn may_reject_none(&self, ty: &Expr) -> bool {
        let is_unread = |it: &Expr| {
            matches!(it, Expr::Ref(_) | Expr::Attribute(..))
                && self.infer.target(self.top(), it) == Target::Opaque
        };
        ty.members().iter().any(|it| is_unread(it.head()))
            && !ty.members().iter().any(|it| *it == Expr::None || it.is(Known::Any) || it.is(Known::Object))
    }

    /// An inferred type as the stub spells it, if it can stand in this place.
    pub(super) fn inferred(&mut self, context: Context<'p>, typed: Option<Typed>) -> Option<Expr> {
        let ty = typed?.ty;
        let allows_self = || {
            let is_method = |it: Symbol<'p>| {
                it.function().is_none_or(|function| {
                    self.infer.role(it).receiver != Receiver::None
                        && function.parameters[0].annotation.is_none()
                })
            };
            context.symbol.is_some_and(is_method)
                && context.site.class.is_some_and(|class| !self.infer.mro(class).has(Known::Type))
        };
        if ty.is_incomplete() || (ty.any(&mut |it| it.is(Known::SelfType)) && !allows_self()) {
            return None;
        }
        self.annotation(context.quiet(), &ty)
    }
}
