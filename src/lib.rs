//! Keeps a Python project's committed `.pyi` stubs true to its source.

mod config;
mod diagnostics;
mod docstring;
mod generate;
mod introspect;
mod merge;
mod model;
mod resolve;
