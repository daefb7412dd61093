//! Every integration test, linked as one binary.

mod cli;
mod fixtures;
mod merge;
mod runtime;
