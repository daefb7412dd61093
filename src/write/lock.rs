//! Lets one run at a time write to a tree. The system frees the lock of a run that dies.

use std::fs::File;

use camino::Utf8Path;

/// Held until dropped. `None` on a file system without locks, where renames still keep each file whole.
pub(super) fn lock(tree: &Utf8Path) -> Option<File> {
    let file = open(tree).ok()?;
    file.lock().ok()?;
    Some(file)
}

/// The folder itself, so that no lock file is left behind.
#[cfg(unix)]
fn open(tree: &Utf8Path) -> std::io::Result<File> {
    File::open(tree)
}

/// Windows cannot lock a folder.
#[cfg(not(unix))]
fn open(tree: &Utf8Path) -> std::io::Result<File> {
    use std::hash::BuildHasher;

    let name = format!("stubgen-{:x}.lock", rustc_hash::FxBuildHasher.hash_one(tree));
    File::options().create(true).write(true).truncate(false).open(std::env::temp_dir().join(name))
}
