//! Hand edits and their drift.
