//! The bounds that keep any input from exhausting time, memory or the stack.
//!
//! Real code stays far below them. Past one, the answer is a blank, an open scope or an error.

/// The most nodes in an inferred type.
pub(crate) const TYPE_SIZE: usize = 48;
/// How deep two types are compared, through their arguments and aliases.
pub(crate) const TYPE_NESTING: u8 = 6;
/// The most declarations that one inferred type is followed through.
pub(crate) const QUESTION_DEPTH: usize = 48;
/// The most questions on the cycles behind one answer.
pub(crate) const CYCLE_SIZE: usize = 512;
/// The most expressions that one answer evaluates itself.
pub(crate) const STEPS: u32 = 4000;
/// How deep the expressions and bindings behind one value are followed.
pub(crate) const VALUE_DEPTH: u8 = 64;
/// The most names whose bindings one function's body tracks.
pub(crate) const BODY_NAMES: usize = 512;
/// The most overloads or branches of one function that inference reads.
pub(crate) const SIGNATURES: usize = 32;
/// The most names that one loop makes.
pub(crate) const UNROLLED_NAMES: usize = 1000;

/// The unannotated parameters of one function whose uses are recorded.
pub(crate) const PARAMETERS_FOLLOWED: usize = 48;
/// The tests, comparisons and calls that are kept for one parameter.
pub(crate) const PARAMETER_FACTS: usize = 16;
/// The locals that are tracked while a function's calls are indexed.
pub(crate) const CALL_LOCALS: usize = 256;
/// The distinct arguments that are weighed for one parameter.
pub(crate) const ARGUMENTS: usize = 32;
/// The subclasses of one class that are consulted.
pub(crate) const DESCENDANTS: usize = 64;
/// The functions that `**kwargs` is followed through.
pub(crate) const FORWARDED_LINKS: u32 = 24;
/// The parameters that `**kwargs` is spelled out as.
pub(crate) const FORWARDED_PARAMETERS: usize = 128;

/// The steps that reading one decorator may take.
pub(crate) const DECORATOR_STEPS: u32 = 20_000;
/// How deep the calls that a decorator makes are followed.
pub(crate) const DECORATOR_DEPTH: usize = 16;
/// The most values that one of a decorator's names is tracked as, and the most rounds of its loops.
pub(crate) const DECORATOR_VALUES: usize = 32;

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
