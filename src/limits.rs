//! The bounds that keep any input from exhausting time, memory or the stack.
//!
//! Real code stays far below them. Past one, the answer is a blank, an open scope or an error.

/// The most nodes in an inferred type.
pub(crate) const TYPE_SIZE: usize = 48;
