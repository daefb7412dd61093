//! Where files are read from.
