//! A stub's text as a tree of lines: who owns each statement, and where it starts and ends.
//!
//! Invariant: every line belongs to exactly one item, and both markers of a pair are items of one
//! block. Unlike the model, an outline keeps comments and shadowed declarations.

mod build;
mod guard;
mod imports;
mod owners;
mod references;
mod tree;

pub(super) use self::tree::*;
