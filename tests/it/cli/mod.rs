//! The command line, from discovery to writing.

mod check_and_fix;
mod commands;
mod config;
mod coverage;
mod discovery;
mod export;
#[cfg(unix)]
mod faults;
mod github;
mod inherited;
mod init;
mod installed;
mod ordinary_files;
mod output;
mod purity;
mod reasons;
pub(crate) mod sandbox;
mod schema;
mod summary;
mod tracked;
mod watch;

/// A source, and the declaration that its stub has.
const SOURCE: &str = "def area(width: int) -> int:\n    return width\n";
const DECLARATION: &str = "def area(width: int) -> int: ...\n";
/// The same after an edit.
const EDITED_SOURCE: &str = "def area(width: int, height: int) -> int:\n    return width\n";
const EDITED_DECLARATION: &str = "def area(width: int, height: int) -> int: ...\n";
/// A stub that the tool owns entirely.
const GENERATED_STUB: &str =
    "# stubgen: auto-generated begin\n\ndef area(width: int) -> int: ...\n\n# stubgen: auto-generated end\n";
