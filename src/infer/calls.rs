//! The types of calls and attributes.

use super::generics::{Substitution, substitute};
use super::relations::{Fit, is_literal, literal_class, without_none};
use super::values::{Frame, self_type, type_of_class};
use super::{Assigned, Inference, Receiver};
use crate::model::{Call, Expr, Function, Kind, ParameterKind, Slot};
use crate::resolve::{Member, Site, Symbol};

/// A member as it is reached through a value.
struct Reached<'p> {
    member: Symbol<'p>,
    known: Substitution,
    /// What `Self` stands for.
    instance: Expr,
    /// Reached through the class, so a plain method still takes its `self`.
    is_unbound: bool,
}

/// The position of the parameter that takes an argument. `skipped` are filled by the call itself.
pub(super) fn parameter_for(function: &Function, skipped: usize, slot: &Slot) -> Option<usize> {
    let parameters = &function.parameters;
    let (named, rest) = match slot {
        Slot::Position(index) => (
            Some(index + skipped)
                .filter(|&index| parameters.get(index).is_some_and(|it| it.kind.is_positional())),
            ParameterKind::Args,
        ),
        Slot::Keyword(name) => (
            parameters.iter().position(|it| it.name == *name && it.kind.takes_keyword()),
            ParameterKind::Kwargs,
        ),
    };
    named.or_else(|| parameters.iter().position(|it| it.kind == rest))
}

pub(super) fn replace_self(mut ty: Expr, instance: &Expr) -> Expr {
    fn replace(ty: &mut Expr, instance: &Expr) {
        if ty.is_ref("typing", "Self") {
            *ty = instance.clone()
        } else {
            ty.for_each_child_mut(|child| replace(child, instance))
        }
    }
    replace(&mut ty, instance);
    ty
}

pub(super) fn is_super_call(expr: &Expr) -> bool {
    expr.as_call().is_some_and(|call| call.callee.is_name("super"))
}

impl<'p> Inference<'p> {
    fn reach(&self, frame: Frame<'p>, owner: &Expr, name: &str) -> Option<Reached<'p>> {
        let mut instance = without_none(owner).filter(|ty| ty.members().len() == 1)?;
        let is_unbound = instance.head().is_ref("builtins", "type");
        if is_unbound {
            instance = instance.arguments().first()?.clone();
        }
        if let Some(unfolded) = self.unfolded(&instance) {
            instance = unfolded;
        }
        let (class, arguments) = match frame.class() {
            Some(class) if instance == self_type() => (class, self.own_arguments(class)),
            _ => (self.meaning(&instance).filter(|it| it.class().is_some())?, instance.arguments().to_vec()),
        };
        let member = self.member(class, name).found()?;
        Some(Reached {
            member,
            known: self.substitution(class, &arguments, member.owner()?),
            instance,
            is_unbound,
        })
    }

    pub(super) fn type_of_attribute(&self, frame: Frame<'p>, owner: &Expr, name: &str) -> Option<Expr> {
        match name {
            "__class__" => return Some(type_of_class(without_none(owner)?)),
            "__name__" | "__qualname__" | "__module__" => return Some(Expr::builtin("str")),
            _ => {}
        }
        let Reached { member, known, instance, is_unbound } = self.reach(frame, owner, name)?;
        let ty = match member.declaration.kind {
            Kind::Function(_) if self.role(member).is_property && !is_unbound => self.return_type(member)?.ty,
            _ => self.type_of_symbol(member)?,
        };
        // A descriptor gives something else when it is read.
        let is_class_level = member.declaration.as_variable().is_some_and(|it| it.method.is_none());
        if is_class_level && self.has_any_member(&ty, &["__get__", "__set__"]) {
            return None;
        }
        Some(replace_self(substitute(&ty, &known)?, &instance))
    }

    /// Whether a type is a class that has one of these members.
    pub(super) fn has_any_member(&self, ty: &Expr, names: &[&str]) -> bool {
        self.meaning(ty).is_some_and(|class| {
            class.class().is_some() && names.iter().any(|name| self.member(class, name).found().is_some())
        })
    }

    /// The result of a call that the interpreter makes, such as `__add__` for `+`.
    pub(super) fn type_of_implicit_call(
        &self,
        frame: Frame<'p>,
        owner: &Expr,
        name: &str,
        args: Vec<Expr>,
    ) -> Option<Expr> {
        let call = Call { callee: Expr::Unknown, args, keywords: Vec::new() };
        self.type_of_method_call(frame, owner, name, &call, false)
    }

    pub(super) fn type_of_method_call(
        &self,
        frame: Frame<'p>,
        owner: &Expr,
        name: &str,
        call: &Call,
        is_awaited: bool,
    ) -> Option<Expr> {
        let reached = self.reach(frame, owner, name)?;
        if reached.member.function().is_none() || self.role(reached.member).is_property {
            return result_of_value(&self.type_of_attribute(frame, owner, name)?);
        }
        self.result(frame, &reached, call, is_awaited)
    }

    pub(super) fn type_of_call(&self, frame: Frame<'p>, call: &Call, is_awaited: bool) -> Option<Expr> {
        if let (Expr::Attribute(_, name), Some(class)) = (&call.callee, call.args.first())
            && name == "__new__"
        {
            return result_of_value(&self.type_of(frame, class)?);
        }
        if frame.is_global(&call.callee) {
            match (self.outside_path(frame.site, &call.callee).as_deref(), &call.args[..]) {
                (Some(["builtins", name]), _)
                    if let Some(result) = self.builtin_result(frame, name, call) =>
                {
                    return result;
                }
                (Some(["typing", "cast"]), [ty, _]) => {
                    let owner = frame
                        .function
                        .or_else(|| Some(frame.site.symbol(frame.site.scope().declarations().first()?)))?;
                    return self.portable(owner, &frame.site.module.as_type(ty.clone()));
                }
                _ => {}
            }
            if let Some(symbol) = self.definition(frame.site, &call.callee).symbol() {
                match symbol.declaration.kind {
                    Kind::Class(_) => {
                        // `threading.Lock` is what people call it, whatever typeshed has behind that name.
                        let named = self
                            .target(frame.site, &call.callee)
                            .symbol()
                            .filter(|it| !it.module.is_in_project() && it.owner().is_none());
                        return named
                            .and_then(|it| self.reference_to(it))
                            .or_else(|| self.reference_to(symbol))
                            .map(|class| self.with_blank_arguments(class));
                    }
                    Kind::Function(_) if symbol.owner().is_none() => {
                        return self.result(
                            frame,
                            &Reached {
                                member: symbol,
                                known: Vec::new(),
                                instance: Expr::incomplete(),
                                is_unbound: true,
                            },
                            call,
                            is_awaited,
                        );
                    }
                    _ if matches!(self.assigned(symbol), Assigned::ClassCall | Assigned::TypeCall) => {
                        return self.reference_to(symbol);
                    }
                    _ => {}
                }
            }
        }
        match &call.callee {
            Expr::Attribute(owner, name) if is_super_call(owner) => {
                let class = frame.class()?;
                match self.member_after(class, class, name) {
                    Member::Found(member) => {
                        let known = self.substitution(class, &self.own_arguments(class), member.owner()?);
                        self.result(
                            frame,
                            &Reached { member, known, instance: self_type(), is_unbound: false },
                            call,
                            is_awaited,
                        )
                    }
                    _ => None,
                }
            }
            Expr::Attribute(owner, name) if name != "__class__" => match self.type_of(frame, owner) {
                Some(owner) => self.type_of_method_call(frame, &owner, name, call, is_awaited),
                None => super::conventions::method_result(name, call),
            },
            Expr::Subscript(class, _)
                if frame.is_global(class) && self.definition(frame.site, class).class().is_some() =>
            {
                let owner = frame
                    .function
                    .or_else(|| Some(frame.site.symbol(frame.site.scope().declarations().first()?)))?;
                self.portable(owner, &frame.site.module.as_type(call.callee.clone()))
            }
            callee => result_of_value(&self.type_of(frame, callee)?),
        }
    }

    /// The type of what a `for` loop takes from a value.
    pub(super) fn type_of_each(&self, frame: Frame<'p>, items: &Expr) -> Option<Expr> {
        self.iterated(&self.type_of(frame, items)?)
    }

    /// The same for any value of this type.
    pub(super) fn iterated(&self, ty: &Expr) -> Option<Expr> {
        let declared = |ty: &Expr| {
            let class = self.meaning(ty).filter(|it| it.class().is_some())?;
            let iterable = self.mro(class).classes().find(|it| it.is("typing", "Iterable"))?;
            self.substitution(class, ty.arguments(), iterable).pop().map(|(_, item)| item)
        };
        // A class may have the methods without naming the base.
        let result = |ty: &Expr, method| {
            let frame = Frame::at(Site::top_of(self.project.builtins()?));
            self.type_of_implicit_call(frame, ty, method, Vec::new())
        };
        declared(ty).or_else(|| {
            let iterator = result(ty, "__iter__")?;
            declared(&iterator).or_else(|| result(&iterator, "__next__"))
        })
    }

    /// What a call gives, where every signature that it may match agrees on that.
    fn result(&self, frame: Frame<'p>, callee: &Reached<'p>, call: &Call, is_awaited: bool) -> Option<Expr> {
        let signatures = self.signatures(callee.member);
        let mut agreed: Option<Expr> = None;
        for &signature in &signatures {
            let (function, role) = (signature.function()?, self.role(signature));
            let is_coroutine =
                function.is_async && function.body.as_ref().is_none_or(|body| body.yields.is_empty());
            if role.is_transformed || role.is_property || is_coroutine != is_awaited {
                return None;
            }
            let returns = self.return_type(signature).map(|it| it.ty);
            let is_generic = returns.as_ref().is_some_and(|ty| ty.any(&mut |part| matches!(part, Expr::Name(name) if !callee.known.iter().any(|it| it.0 == *name))));
            let mut known = callee.known.clone();
            let is_bound =
                !callee.is_unbound || (role.receiver == Receiver::Class && signature.name() != "__new__");
            let fit = if signatures.len() > 1 || is_generic {
                self.match_arguments(
                    frame,
                    signature,
                    if is_bound { role.bound() } else { 0 },
                    call,
                    &mut known,
                )
            } else {
                Fit::Yes
            };
            if fit == Fit::No {
                continue;
            }
            let returns = returns?;
            // Typeshed writes `X | Any` or `X | MaybeNone` for what is nearly always an `X`.
            let is_hedge = |it: &&Expr| {
                signature.module.is_stub && returns.members().len() > 1 && super::relations::is_any(it)
            };
            let ty = replace_self(
                substitute(
                    &Expr::union(returns.members().iter().filter(|it| !is_hedge(it)).cloned()),
                    &known,
                )?,
                &callee.instance,
            );
            agreed = Some(match agreed {
                Some(other) if other.head() != ty.head() => return None,
                Some(other) => self.join([other, ty])?,
                None => ty,
            });
            if fit == Fit::Yes && role.is_overload {
                break;
            }
        }
        agreed
    }

    /// How well a call suits a signature. Notes what its arguments tell of type variables.
    fn match_arguments(
        &self,
        frame: Frame<'p>,
        signature: Symbol<'p>,
        skipped: usize,
        call: &Call,
        known: &mut Substitution,
    ) -> Fit {
        let Some(function) = signature.function() else { return Fit::No };
        if call.args.iter().any(|it| matches!(it, Expr::Starred(_)))
            || call.keywords.iter().any(|it| it.name.is_none())
        {
            return Fit::Maybe;
        }
        let positional = call.args.iter().enumerate().map(|(index, value)| (Slot::Position(index), value));
        let named = call.keywords.iter().filter_map(|it| Some((Slot::Keyword(it.name.clone()?), &it.value)));
        let Some(arguments) = positional
            .chain(named)
            .map(|(slot, value)| Some((parameter_for(function, skipped, &slot)?, value)))
            .collect::<Option<Vec<_>>>()
        else {
            return Fit::No;
        };
        let is_left_out = |(index, it): (usize, &crate::model::Parameter)| {
            it.default.is_none()
                && !it.kind.is_variadic()
                && !arguments.iter().any(|(filled, _)| *filled == index)
        };
        if function.parameters.iter().enumerate().skip(skipped).any(is_left_out) {
            return Fit::No;
        }

        let inherited = known.len();
        let mut unsolvable = Vec::new();
        let mut worst = if function.parameters.iter().take(skipped).any(|it| it.annotation.is_some()) {
            Fit::Maybe
        } else {
            Fit::Yes
        };
        for (index, value) in arguments {
            let slot =
                function.parameters[index].annotation.as_ref().and_then(|it| self.portable(signature, it));
            let mut ty = self.type_of(frame, value);
            // The caller must have ruled `None` out, in a way that is not followed.
            if slot.as_ref().is_some_and(|slot| slot.members().iter().any(|it| it.is_name("AnyStr"))) {
                ty = ty.as_ref().and_then(without_none);
            }
            let variable = slot
                .iter()
                .flat_map(Expr::members)
                .find_map(|it| if let Expr::Name(name) = it { Some(name) } else { None });
            if let Some(variable) =
                variable.filter(|name| !known[..inherited].iter().any(|it| it.0 == **name))
            {
                let is_bare = |ty: &&Expr| {
                    slot.as_ref().is_some_and(|slot| {
                        slot.members().len() == 1
                            || (ty.arguments().is_empty()
                                && ty.is_ref("builtins", "str") | ty.is_ref("builtins", "bytes"))
                    })
                };
                match ty.as_ref().filter(is_bare) {
                    Some(ty) if known.iter().all(|it| it.0 != *variable || it.1 == *ty) => {
                        known.push((variable.clone(), ty.clone()))
                    }
                    _ => unsolvable.push(variable.clone()),
                }
                worst = worst.min(
                    if ty.is_some() && slot.as_ref().is_some_and(|slot| slot.members().len() == 1) {
                        Fit::Yes
                    } else {
                        Fit::Maybe
                    },
                );
                continue;
            }
            let is_vague = ty.as_ref().is_some_and(|ty| ty.any(&mut |it| it.is_incomplete()));
            let fit = match (slot, ty) {
                (Some(slot), _) if literal_class(value).is_some() && *value != Expr::None => {
                    self.fit(&Expr::typing("Literal").of(vec![value.clone()]), &slot)
                }
                (Some(slot), Some(ty)) if !slot.members().iter().any(is_literal) => ty
                    .members()
                    .iter()
                    .map(|it| self.fit(it, &slot))
                    .reduce(|a, b| if a == b { a } else { Fit::Maybe })
                    .unwrap_or(Fit::Maybe),
                _ => Fit::Maybe,
            };
            worst = worst.min(if is_vague { fit.min(Fit::Maybe) } else { fit });
        }
        known.retain(|(name, _)| !unsolvable.contains(name));
        worst
    }

    /// The method that `owner.name` is, where `owner` is an instance.
    pub(crate) fn method_of_value(&self, site: Site<'p>, owner: &Expr, name: &str) -> Option<Symbol<'p>> {
        let frame = Frame::at(site);
        let reached = self.reach(frame, &self.with_fuel(|| self.type_of(frame, owner))?, name)?;
        let is_plain =
            reached.known.is_empty() && !reached.is_unbound && reached.member.module.is_in_project();
        Some(reached.member)
            .filter(|it| is_plain && it.function().is_some() && self.role(*it).receiver != Receiver::None)
    }
}

/// What calling a value of this type gives.
fn result_of_value(ty: &Expr) -> Option<Expr> {
    match ty.arguments() {
        [instance] if ty.head().is_ref("builtins", "type") => Some(instance.clone()),
        [_, result] if ty.head().is_ref("collections.abc", "Callable") => Some(result.clone()),
        _ => None,
    }
}
