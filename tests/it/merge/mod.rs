//! Hand edits and their drift.

mod fixtures;
mod runs;

pub use fixtures::run_case;
