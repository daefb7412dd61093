//! The type that a function returns: annotated, documented, inherited or inferred.

use super::conventions::{customary_return, is_constructor, required_return};
use super::memo::Question;
use super::relations::{Fit, is_any, or_none};
use super::values::{Frame, add_type, emptiest_last, self_type};
use super::{Inference, Origin, Typed};
use crate::model::{Body, Expr, Function};
use crate::resolve::Symbol;

impl<'p> Inference<'p> {
    pub(crate) fn return_type(&self, symbol: Symbol<'p>) -> Option<Typed> {
        let function = symbol.function()?;
        if let Some(annotation) = &function.returns {
            let origin = if function.has_type_comment { Origin::TypeComment } else { Origin::Annotation };
            return self.portable(symbol, annotation).map(|ty| origin.of(ty));
        }
        let is_method = symbol.owner().is_some();
        if is_method && (symbol.name() == "__init__" || self.role(symbol).is_accessor) {
            return Some(Origin::Inferred.of(Expr::None));
        }
        if !self.guesses_in(symbol.module) {
            return None;
        }
        if let Some(ty) = required_return(symbol.name()).filter(|_| is_method) {
            return Some(Origin::Inferred.of(ty));
        }
        self.remembered(symbol, Question::Return, || {
            let own = self.own_return(symbol, function).map(|it| Typed { ty: self.as_iterator(it.ty), ..it });
            let own = own.or_else(|| {
                customary_return(symbol.name()).filter(|_| is_method).map(|ty| Origin::Inferred.of(ty))
            });
            // `object` declares these, and is left out of every method resolution order.
            if is_method && matches!(symbol.name().as_str(), "__eq__" | "__ne__") {
                return own.filter(|it| it.ty.is_ref("builtins", "bool"));
            }
            // Each name has one of the types, and a union would suit none of them.
            let own = own.filter(|it| {
                symbol.name() != "__getattr__" || it.origin != Origin::Inferred || it.ty.members().len() == 1
            });
            if is_method && symbol.name() == "__new__" {
                // mypy allows it to give nothing but an instance of its class.
                let class = self.reference_to(symbol.owner()?)?;
                return own.filter(|it| {
                    it.ty == self_type()
                        || (it.ty.members().len() == 1 && self.fit(&it.ty, &class) == Fit::Yes)
                });
            }
            if is_method && !is_constructor(symbol.name()) {
                self.reconciled_with_bases(symbol, own)
            } else {
                own
            }
        })
    }

    /// `map`, `zip` and their like are how an iterator happens to be made.
    fn as_iterator(&self, ty: Expr) -> Expr {
        let is_lazy = matches!(ty.head(), Expr::Ref(it) if it.module.as_str() == "itertools" || (it.module.as_str() == "builtins" && matches!(it.name.as_str(), "map" | "filter" | "zip" | "reversed" | "enumerate")));
        if is_lazy {
            Expr::abc("Iterator").of(vec![self.iterated(&ty).unwrap_or_else(Expr::incomplete)])
        } else {
            ty
        }
    }

    fn own_return(&self, symbol: Symbol<'p>, function: &Function) -> Option<Typed> {
        let documented = self.documented_return(symbol);
        let Some(body) = function.body.as_deref() else { return documented };
        if documented.as_ref().is_some_and(|it| it.origin == Origin::Sig) {
            return documented;
        }
        if !body.yields.is_empty() {
            return Some(self.generator_type(symbol, function, body, documented));
        }
        let inferred = self.returned(symbol, body);
        let Some(Typed { ty, origin }) = documented else {
            return inferred.map(|ty| Origin::Inferred.of(ty));
        };
        let returns_value = body.returns.iter().any(|it| *it != Expr::None);
        let gives_none = |it: &Expr| {
            let is_optional = || {
                matches!(it, Expr::Attribute(..))
                    && self
                        .type_of_stored(Frame::within(symbol), it)
                        .is_some_and(|ty| ty.members().contains(&Expr::None))
            };
            *it == Expr::None
                || matches!(it, Expr::Either(values) | Expr::Or(values) if values.last() == Some(&Expr::None))
                || is_optional()
        };
        match inferred {
            // `Self` and `dict[str, int]` say all that `Shape` and `dict` do, and more.
            Some(inferred) if inferred == self_type() && self.meaning(&ty) == symbol.owner() => {
                Some(origin.of(inferred))
            }
            Some(inferred)
                if inferred.members().len() == 1
                    && self.fit(&inferred, &ty) == Fit::Yes
                    && ty.arguments().iter().any(Expr::is_incomplete)
                    && ty.arguments().iter().all(|it| is_any(it) || *it == Expr::Ellipsis) =>
            {
                Some(origin.of(inferred))
            }
            _ if ty == Expr::None && returns_value => inferred.map(|ty| Origin::Inferred.of(ty)),
            _ if returns_value && (body.falls_through || body.returns.iter().any(gives_none)) => {
                Some(origin.of(or_none(ty)))
            }
            _ => Some(origin.of(ty)),
        }
    }

    /// The type of `self.name`, even where it is only known to be optional.
    fn type_of_stored(&self, frame: Frame<'p>, value: &Expr) -> Option<Expr> {
        let Expr::Attribute(owner, name) = value else { return None };
        let attribute = self.member(frame.class().filter(|_| owner.is_name("self"))?, name).found()?;
        attribute.declaration.as_variable()?;
        Some(self.variable_type(attribute)?.ty)
    }

    /// What the `return` statements give. A body that only stands in for its overrides gives no type.
    fn returned(&self, symbol: Symbol<'p>, body: &Body) -> Option<Expr> {
        let role = self.role(symbol);
        if role.is_abstract || role.is_overload || body.is_empty {
            return None;
        }
        let frame = Frame::within(symbol);
        let is_recursion = |value: &Expr| match value.as_call().map(|call| &call.callee) {
            Some(Expr::Name(name)) => symbol.owner().is_none() && name == symbol.name(),
            Some(Expr::Attribute(owner, name)) => owner.is_name("self") && name == symbol.name(),
            _ => false,
        };
        let values = body.returns.iter().filter(|it| !it.is_name("NotImplemented") && !is_recursion(it));
        let mut types = Vec::new();
        for value in emptiest_last(values) {
            add_type(&mut types, value, self.type_of(frame, value)?);
        }
        types.extend(body.falls_through.then_some(Expr::None));
        self.join(types).filter(|ty| *ty != Expr::None || !role.is_property)
    }

    fn generator_type(
        &self,
        symbol: Symbol<'p>,
        function: &Function,
        body: &Body,
        documented: Option<Typed>,
    ) -> Typed {
        let is_iterator = |ty: &Expr| matches!(ty.head(), Expr::Ref(it) if it.module.as_str() == "collections.abc" && matches!(it.name.as_str(), "Generator" | "Iterator" | "AsyncGenerator" | "AsyncIterator"));
        let stated = documented
            .filter(|it| is_iterator(&it.ty) || it.ty.head().is_ref("collections.abc", "Iterable"))
            .and_then(|it| it.ty.arguments().first().cloned());
        let stated = self.documented_yield(symbol).or(stated).filter(|ty| !is_any(ty));
        let origin = if stated.is_some() { Origin::Docstring } else { Origin::Inferred };
        let frame = Frame::within(symbol);
        let yielded = |value: &Expr| match value {
            Expr::Starred(items) => self.type_of_each(frame, items),
            _ => self.type_of(frame, value),
        };
        let item = stated
            .or_else(|| self.join(body.yields.iter().map(yielded).collect::<Option<Vec<_>>>()?))
            .unwrap_or_else(Expr::incomplete);
        let mut arguments = vec![item];
        if body.returns.iter().any(|it| *it != Expr::None) {
            arguments
                .extend([Expr::incomplete(), self.returned(symbol, body).unwrap_or_else(Expr::incomplete)]);
        } else if body.takes_sent_values {
            arguments.push(Expr::incomplete());
        }
        origin.of(Expr::abc(if function.is_async { "AsyncGenerator" } else { "Generator" }).of(arguments))
    }

    /// An override keeps its own type where that suits every base, and otherwise takes the base's or none.
    fn reconciled_with_bases(&self, symbol: Symbol<'p>, mut own: Option<Typed>) -> Option<Typed> {
        let is_property = self.role(symbol).is_property;
        let is_async = symbol.function()?.is_async;
        for base in self.overridden(symbol) {
            let theirs = match base.function() {
                Some(function)
                    if self.role(base).is_property == is_property && function.is_async == is_async =>
                {
                    match self.signatures(base)[..] {
                        [only] => self.return_type(only),
                        _ => return own.filter(|it| it.origin != Origin::Inferred),
                    }
                }
                None if is_property => self.variable_type(base),
                _ => continue,
            };
            let Some(theirs) = theirs
                .and_then(|it| self.as_seen_by(symbol.owner(), base, &it.ty))
                .filter(|ty| !ty.members().iter().any(is_any))
            else {
                continue;
            };
            let returns_value = symbol.function()?.body.as_ref().is_some_and(|body| {
                !body.yields.is_empty() || body.returns.iter().any(|it| *it != Expr::None)
            });
            own = match own {
                Some(own) => match self.fit_as_override(symbol, &own.ty, &theirs) {
                    // That this override happens to return nothing must not bind the next one.
                    Fit::Yes if own.ty != Expr::None => Some(own),
                    Fit::Yes | Fit::Maybe => Some(Origin::Inherited.of(theirs)),
                    Fit::No if own.ty.head() == theirs.head() => Some(Origin::Inherited.of(theirs)),
                    Fit::No => return None,
                },
                None if theirs == Expr::None && returns_value && base.module.is_in_project() => return None,
                None if theirs.is_ref("typing", "NoReturn") || theirs.is_ref("typing", "Never") => {
                    return None;
                }
                None => Some(Origin::Inherited.of(theirs)),
            };
        }
        own
    }

    /// As [`Self::fit`], with `Self` read as the member's class.
    pub(super) fn fit_as_override(&self, member: Symbol<'p>, own: &Expr, theirs: &Expr) -> Fit {
        match member.owner().and_then(|class| self.reference_to(class)) {
            Some(class) if own != theirs && own.any(&mut |it| *it == self_type()) => {
                self.fit(&super::calls::replace_self(own.clone(), &class), theirs)
            }
            _ => self.fit(own, theirs),
        }
    }
}
