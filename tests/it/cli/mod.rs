//! The command line, from discovery to writing.
