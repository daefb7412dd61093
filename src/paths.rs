//! Absolute paths, and how they are shown.
//!
//! Invariant: past the command line and the config, every path is absolute and has no `.` or `..`.

use std::io;

use camino::{Utf8Component, Utf8Path, Utf8PathBuf};

/// `path` taken from `base`, without asking the disk.
pub(crate) fn absolute(base: &Utf8Path, path: impl AsRef<Utf8Path>) -> Utf8PathBuf {
    let mut result = Utf8PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Utf8Component::CurDir => {}
            Utf8Component::ParentDir => _ = result.pop(),
            _ => result.push(component),
        }
    }
    result
}

/// An existing path with its links resolved.
pub(crate) fn canonical(path: &Utf8Path) -> io::Result<Utf8PathBuf> {
    let path = path.canonicalize_utf8()?;
    // Windows answers with a verbatim path, which other programs do not all accept.
    let drive_path = path.as_str().strip_prefix(r"\\?\").filter(|rest| rest.get(1..2) == Some(":"));
    Ok(drive_path.map(Utf8PathBuf::from).unwrap_or(path))
}

/// `path` with the links resolved in as much of it as exists.
pub(crate) fn real(path: &Utf8Path) -> Utf8PathBuf {
    let resolve = |ancestor| Some(absolute(&canonical(ancestor).ok()?, path.strip_prefix(ancestor).ok()?));
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}

pub(crate) fn parent(path: &Utf8Path) -> &Utf8Path {
    path.parent().unwrap_or(path)
}

pub(crate) fn with_slashes(path: &Utf8Path) -> String {
    if cfg!(windows) { path.as_str().replace('\\', "/") } else { path.to_string() }
}

/// Relative to `base` where it lies below it, and with `/` on every platform.
pub(crate) fn shown(path: &Utf8Path, base: &Utf8Path) -> String {
    match path.strip_prefix(base) {
        Ok(relative) if relative == "" => ".".to_owned(),
        Ok(relative) => with_slashes(relative),
        Err(_) => with_slashes(path),
    }
}

/// What went wrong, without the `(os error 13)`.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}
