//! Runs a command again on each change.
