//! The one answer to "how is this called?", after decorators, forwarding and synthesised constructors.
//!
//! Invariant: a signature takes every call that works. Where that is in doubt it is open, and says so.

mod accepted;
mod constructor;
mod forwarding;
mod results;
mod wrapping;

use smallvec::SmallVec;

pub(crate) use self::forwarding::Added;
use super::{Decorator, Inference, Origin, Receiver, Typed};
use crate::limits;
use crate::model::{Expr, Name, ParameterKind};
use crate::resolve::Symbol;

#[derive(Clone)]
pub(crate) struct Signature<'p> {
    /// The `def` that it comes from, or the record whose constructor is synthesised.
    pub function: Symbol<'p>,
    pub inputs: Vec<Input>,
    pub output: Output,
    /// A call gives a coroutine.
    pub is_async: bool,
    /// False where a decorator was not read in full, so that a stub that says more may be right.
    pub is_exact: bool,
    /// The decorators that make it differ from the `def`, outermost first.
    pub changed_by: Vec<&'p Expr>,
}

#[derive(Clone)]
pub(crate) struct Input {
    pub name: Name,
    pub kind: ParameterKind,
    /// As written if it is `declared`, and otherwise portable.
    pub default: Option<Expr>,
    /// The position of the `def`'s parameter whose type it has.
    pub declared: Option<usize>,
    /// It is spelled out from the `def`'s `*args` or `**kwargs`.
    pub is_forwarded: bool,
    /// The type of one that is not `declared`.
    typed: Option<Typed>,
}

#[derive(Clone)]
pub(crate) enum Output {
    /// What the `def` returns.
    Declared,
    Other(Option<Typed>),
}

impl Input {
    fn new(name: Name, kind: ParameterKind) -> Self {
        Self { name, kind, default: None, declared: None, is_forwarded: false, typed: None }
    }

    fn added(added: &Added, is_forwarded: bool) -> Self {
        let Added { name, kind, typed, default, .. } = added.clone();
        Self { default, is_forwarded, typed, ..Self::new(name, kind) }
    }
}

impl<'p> Inference<'p> {
    /// How a `def` is called, with its receiver, or how a class is, without one.
    /// `None` for anything else, and for a class whose constructor is not known.
    pub(crate) fn signature(&self, symbol: Symbol<'p>) -> Option<Signature<'p>> {
        let Some(function) = symbol.function() else { return self.constructor_signature(symbol) };
        let (role, expansion) = (self.role(symbol), self.expansion(symbol));
        let mut inputs = Vec::with_capacity(function.parameters.len());
        for (position, parameter) in function.parameters.iter().enumerate() {
            let (added, is_replaced) = expansion.in_place_of(parameter.kind);
            inputs.extend(added.iter().map(|it| Input::added(it, true)));
            inputs.extend((!is_replaced).then(|| Input {
                default: parameter.default.clone(),
                declared: Some(position),
                ..Input::new(parameter.name.clone(), parameter.kind)
            }));
        }
        let mut signature = Signature {
            function: symbol,
            inputs,
            output: Output::Declared,
            // Calling an asynchronous generator gives an iterator, not a coroutine.
            is_async: function.is_async && !function.is_generator(),
            is_exact: true,
            changed_by: Vec::new(),
        };
        if role.is_unchecked {
            signature.inputs.iter_mut().for_each(|it| self.forget_type(symbol, it));
            signature.output = Output::Other(None);
        }
        if role.is_wrapped || role.is_transformed {
            self.decorate(
                &mut signature,
                role.receiver != Receiver::None,
                role.is_property || role.is_accessor,
            );
        }
        Some(signature)
    }

    fn decorate(&self, signature: &mut Signature<'p>, has_receiver: bool, is_property: bool) {
        // A stub repeats some decorators, and its checker applies them to whatever the stub declares.
        let mut is_repeated = false;
        for decoration in self.decorations(signature.function).iter().rev() {
            match &decoration.effect {
                Decorator::Wrapper(wrapper) => {
                    if !is_property && wrapper.changes_arguments() {
                        self.wrap_inputs(signature, wrapper, has_receiver);
                    }
                    if is_repeated {
                        signature.is_exact &= wrapper.outcomes == [super::Outcome::Same];
                    } else if wrapper.changes_result(signature.is_async) {
                        self.wrap_output(signature, wrapper, has_receiver);
                    }
                }
                Decorator::Unread | Decorator::Object(_) | Decorator::Called => {
                    if !is_property {
                        wrapping::open(signature, has_receiver);
                    }
                    (signature.output, signature.is_async, signature.is_exact) =
                        (Output::Other(None), false, false);
                }
                Decorator::Transformer | Decorator::Foreign => {
                    signature.is_exact &= decoration.known.is_some();
                    is_repeated = !is_property;
                    continue;
                }
                _ => continue,
            }
            if signature.changed_by.first().is_none_or(|it| !std::ptr::eq(*it, decoration.written)) {
                signature.changed_by.insert(0, decoration.written);
            }
        }
    }

    /// Leaves an input with no type, unless a `sig` comment states what callers pass.
    fn forget_type(&self, function: Symbol<'p>, input: &mut Input) {
        let Some(position) = input.declared.take() else { return input.typed = None };
        input.typed = self.parameter_type(function, position).filter(|it| it.origin == Origin::Sig);
        input.default = input.default.as_ref().map(|it| self.portable_default(function, it));
    }

    pub(crate) fn input_type(&self, signature: &Signature<'p>, input: &Input) -> Option<Typed> {
        input.declared.map_or_else(|| input.typed.clone(), |it| self.parameter_type(signature.function, it))
    }

    /// What a call gives, once awaited if it must be.
    pub(crate) fn output_type(&self, signature: &Signature<'p>) -> Option<Typed> {
        match &signature.output {
            Output::Declared => self.return_type(signature.function),
            Output::Other(typed) => typed.clone(),
        }
    }

    /// The `def`s by which a function can be called: its overloads if it has any, in each version branch.
    pub(crate) fn signatures(&self, symbol: Symbol<'p>) -> SmallVec<[Symbol<'p>; 1]> {
        let is_supported = |it: &Symbol<'p>| {
            it.function().is_some() && it.declaration.guard.environments().overlaps(self.project.supported())
        };
        let mut all: SmallVec<[_; 1]> =
            symbol.namesakes().filter(is_supported).take(limits::SIGNATURES + 1).collect();
        if all.len() > limits::SIGNATURES {
            return SmallVec::new();
        }
        if all.len() > 1 {
            if all.iter().any(|it| self.role(*it).is_overload) {
                all.retain(|it| self.role(*it).is_overload);
            } else {
                all.retain(|it| *it == symbol || it.declaration.guard != symbol.declaration.guard);
            }
        }
        all
    }
}
