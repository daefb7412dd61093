//! The command line, from discovery to writing.

pub(crate) mod sandbox;
