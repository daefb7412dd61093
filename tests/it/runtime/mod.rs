//! Runtime mode.
