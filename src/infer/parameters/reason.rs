//! Why a slot is blank, or has a wider type than its first evidence gives.

use crate::infer::{Inference, Input, Output, Signature};
use crate::resolve::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    NoEvidence,
    InferenceOff,
    UnreadDocstring,
    Default,
    Fallback,
    Tested,
    Compared,
    Usage,
    HandedOn,
    Call,
    Example,
    Base,
    Override,
    Decorator,
    Values,
}

impl Reason {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::NoEvidence => "nothing in the source shows its type",
            Self::InferenceOff => "it has no annotation, and `infer-types` is off",
            Self::UnreadDocstring => "its docstring gives a type that could not be read in full",
            Self::Default => "its default is of another type",
            Self::Fallback => "its default is only handed back, so any value may stand in for it",
            Self::Tested => "the body tests what it is, and so expects other types",
            Self::Compared => "the body compares it with a value of another type",
            Self::Usage => "what the body does with it allows other types",
            Self::HandedOn => "it is passed to a function that takes other types",
            Self::Call => "a call in the package passes another type",
            Self::Example => "an example in a docstring passes another type",
            Self::Base => "a method that it must agree with takes other types",
            Self::Override => "an override takes another type",
            Self::Decorator => "a decorator changes it",
            Self::Values => "its values are not all known, or have no one type that callers could use",
        }
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn input_reason(&self, signature: &Signature<'p>, input: &Input) -> Option<Reason> {
        match input.declared {
            Some(position) => self.parameter_reason(signature.function, position),
            None if self.input_type(signature, input).is_some() => None,
            None if input.is_forwarded || signature.changed_by.is_empty() => Some(Reason::NoEvidence),
            None => Some(Reason::Decorator),
        }
    }

    /// Why what a call gives is blank.
    pub(crate) fn output_reason(&self, signature: &Signature<'p>) -> Option<Reason> {
        let function = signature.function;
        match signature.output {
            _ if self.output_type(signature).is_some() => None,
            Output::Other(_) if function.function().is_some() => Some(Reason::Decorator),
            _ if function.function().is_some_and(|it| it.returns.is_some()) => None,
            _ => Some(self.lack_of_values(function)),
        }
    }

    /// Why a variable is blank.
    pub(crate) fn variable_reason(&self, variable: Symbol<'p>) -> Option<Reason> {
        let is_annotated = variable.declaration.as_variable().is_some_and(|it| it.annotation.is_some());
        (!is_annotated && self.variable_type(variable).is_none()).then(|| self.lack_of_values(variable))
    }

    fn lack_of_values(&self, symbol: Symbol<'p>) -> Reason {
        match () {
            () if symbol.module.is_stub => Reason::NoEvidence,
            () if !self.guesses_in(symbol.module) => Reason::InferenceOff,
            () if self.has_unread_result(symbol) => Reason::UnreadDocstring,
            () => Reason::Values,
        }
    }
}
