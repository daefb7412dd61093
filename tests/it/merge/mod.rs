//! Hand edits and their drift.

mod fixtures;
mod runs;
