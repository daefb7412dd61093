//! Why a text gives no type.

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TypeError {
    /// A name or phrase that `lookup` did not know, spelled as it was first asked for.
    UnknownName(String),
    /// It allows more than the types that could be read, so that a guess would contradict it.
    Unlisted,
    NotAType,
}
