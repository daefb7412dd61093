//! Finds modules, names them and reads them.

mod code_pages;
mod defaults;
mod discover;
mod folders;
mod git;
mod ignore_rules;
mod modules;
mod naming;
mod search_path;
mod selection;
mod text;
mod walk;

use std::fs::{self, File};
use std::io::{self, Read};

use camino::Utf8Path;

pub(crate) use defaults::default_paths;
pub(crate) use discover::{ProjectFiles, Request, discover};
pub(crate) use git::Index;
pub(crate) use ignore_rules::is_ignored;
pub(crate) use modules::{ModuleFiles, Skip, Stubless};
pub(crate) use search_path::find_on_search_path;
pub(crate) use text::{Style, decode, encode, lossy};
pub(crate) use walk::{STAGING_PREFIX, STAGING_SUFFIX};

use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::{FILE_TOO_LARGE, UNREADABLE_FILE};
use crate::paths;

const MAX_FILE_MIB: u64 = 32;

/// A file's bytes, or `None` when there is no such file.
pub(crate) fn read(path: &Utf8Path) -> Result<Option<Vec<u8>>, Box<Diagnostic>> {
    let failed = |error: io::Error| unreadable(path, &paths::reason(&error));
    // Asked before opening, as opening a named pipe would wait for ever.
    let metadata = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        result => result.map_err(failed)?,
    };
    if !metadata.is_file() {
        return Err(unreadable(path, "it is not a regular file"));
    }
    if metadata.len() > MAX_FILE_MIB << 20 {
        let message = format!("this file is larger than the limit of {MAX_FILE_MIB} MiB");
        return Err(Box::new(Diagnostic::new(&FILE_TOO_LARGE, path, message, "add it to `exclude`")));
    }
    let mut bytes = Vec::with_capacity(usize::try_from(metadata.len()).unwrap_or(0));
    File::open(path).and_then(|file| file.take(metadata.len()).read_to_end(&mut bytes)).map_err(failed)?;
    Ok(Some(bytes))
}

/// The bytes of a file that its folder lists.
pub(crate) fn read_listed(path: &Utf8Path) -> Result<Vec<u8>, Box<Diagnostic>> {
    read(path)?.ok_or_else(|| unreadable(path, "it is a broken link, or was just deleted"))
}

/// A file's text, where a fault is no concern of this run.
pub(crate) fn read_quietly(path: &Utf8Path) -> Option<String> {
    Some(decode(path, &read(path).ok()??).ok()?.text.into_owned())
}

fn unreadable(path: &Utf8Path, reason: &str) -> Box<Diagnostic> {
    let message = format!("this path cannot be read: {reason}");
    Box::new(Diagnostic::new(&UNREADABLE_FILE, path, message, "make it readable, or add it to `exclude`"))
}
