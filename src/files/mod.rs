//! Finds modules, names them and reads them.

mod adoption;
mod code_pages;
mod defaults;
mod discover;
mod folders;
mod former;
mod ignore_rules;
mod members;
mod modules;
mod naming;
mod other_places;
mod output_stubs;
mod search_path;
mod selection;
mod text;
mod walk;

use std::io;

use camino::Utf8Path;

pub(crate) use adoption::{Adoption, adoption};
pub(crate) use discover::{ProjectFiles, find_projects};
pub(crate) use former::{Fate, FormerStub};
pub(crate) use ignore_rules::{is_git_ignored, is_ignored};
pub(crate) use modules::{ModuleFiles, Skip, Stubless};
pub(crate) use search_path::SearchPath;
pub(crate) use selection::is_test;
pub(crate) use text::{Style, decode, encode, lossy};
pub(crate) use walk::{STAGING_PREFIX, STAGING_SUFFIX};

use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::{FILE_TOO_LARGE, UNREADABLE_FILE};
use crate::paths;
use crate::system::{MAX_FILE_MIB, System};

/// A file's bytes, or `None` when there is no such file.
pub(crate) fn read_bytes(system: &dyn System, path: &Utf8Path) -> Result<Option<Vec<u8>>, Box<Diagnostic>> {
    system.read(path).map(Some).or_else(|error| match error.kind() {
        io::ErrorKind::NotFound => Ok(None),
        io::ErrorKind::FileTooLarge => {
            let message = format!("this file is larger than the limit of {MAX_FILE_MIB} MiB");
            Err(Box::new(Diagnostic::new(&FILE_TOO_LARGE, path, message, "add it to `exclude`")))
        }
        _ => Err(unreadable(path, &paths::reason(&error))),
    })
}

/// The bytes of a file that its folder lists.
pub(crate) fn read_listed(system: &dyn System, path: &Utf8Path) -> Result<Vec<u8>, Box<Diagnostic>> {
    read_bytes(system, path)?.ok_or_else(|| unreadable(path, "it is a broken link, or was just deleted"))
}

/// A file's text, where a fault is no concern of this run.
pub(crate) fn read_text(system: &dyn System, path: &Utf8Path) -> Option<String> {
    Some(decode(path, &system.read(path).ok()?).ok()?.text.into_owned())
}

fn unreadable(path: &Utf8Path, reason: &str) -> Box<Diagnostic> {
    let message = format!("this path cannot be read: {reason}");
    Box::new(Diagnostic::new(&UNREADABLE_FILE, path, message, "make it readable, or add it to `exclude`"))
}
