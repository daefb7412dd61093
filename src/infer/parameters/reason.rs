//! Why a slot is blank, or has a wider type than its first evidence gives.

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
            Self::InferenceOff => "`infer-types` is off",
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
