//! The bounds that keep any input from exhausting time, memory or the stack.
//!
//! Real code stays far below them. Past one, the answer is a blank, an open scope or an error.

/// The most nodes in an inferred type.
pub(crate) const TYPE_SIZE: usize = 48;

/// Brackets and f-strings nested in one line of Cython: as many as Python allows.
pub(crate) const CYTHON_BRACKETS: usize = 200;
/// Blocks and `include`s nested in a Cython file.
pub(crate) const CYTHON_NESTING: usize = 100;
/// The text that one Cython module may include.
pub(crate) const CYTHON_PASTED_MIB: usize = 32;
/// Steps through `cimport`s and `ctypedef`s for one name.
pub(crate) const CYTHON_STEPS: u32 = 512;
/// Tokens in a `DEF` or an enum's value that is worked out.
pub(crate) const CYTHON_CONSTANT_TOKENS: usize = 256;
/// The bases above one `cdef class`.
pub(crate) const CYTHON_ANCESTORS: usize = 32;
