//! Keeps a Python project's committed `.pyi` stubs true to its source.

mod cli;
mod config;
mod coverage;
mod cython;
mod diagnostics;
mod docstring;
mod files;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod generate;
mod infer;
mod introspect;
mod limits;
mod merge;
mod model;
mod paths;
mod plan;
mod report;
mod resolve;
mod system;
mod types;
mod watch;
mod write;

pub use cli::{Exit, run};
