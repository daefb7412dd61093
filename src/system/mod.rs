//! Where files are read from: the disk, git's index, or memory.
//!
//! Invariant: sources, stubs and settings are read through a [`System`] and no other way, so a plan
//! means the same whichever one it is given. Paths are absolute. Nothing here writes.

mod disk;
mod git;
#[cfg(test)]
mod memory;

use std::ffi::OsString;
use std::io;
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};

pub(crate) use disk::Disk;
#[cfg(test)]
pub(crate) use memory::Memory;

use crate::diagnostics::Fatal;
use crate::paths;

/// A larger file is nearly always generated data, and parsing it would take gigabytes.
pub(crate) const MAX_FILE_MIB: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    File,
    Folder,
    Link,
    /// Such as a named pipe.
    Other,
}

/// A folder's entries, in no order.
pub(crate) type Entries = Vec<(OsString, Kind)>;

pub(crate) trait System: Send + Sync {
    /// What is at `path`, with links followed.
    fn kind(&self, path: &Utf8Path) -> Option<Kind>;

    /// The bytes of a regular file. One past the limit is [`io::ErrorKind::FileTooLarge`].
    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>>;

    fn list(&self, folder: &Utf8Path) -> io::Result<Entries>;

    fn is_link(&self, path: &Utf8Path) -> bool;

    /// `path` with the links resolved in as much of it as exists.
    fn real(&self, path: &Utf8Path) -> Utf8PathBuf;

    /// Whether git's index, and not `.gitignore`, says which files belong to the repository.
    fn follows_index(&self) -> bool {
        false
    }

    /// Whether a file or folder belongs to the repository, as far as an index says.
    fn is_tracked(&self, _path: &Utf8Path) -> bool {
        true
    }

    /// Whether it is tracked, but a sparse checkout leaves it off the disk.
    fn is_outside_checkout(&self, _path: &Utf8Path) -> bool {
        false
    }

    fn exists(&self, path: &Utf8Path) -> bool {
        self.kind(path).is_some()
    }

    fn is_file(&self, path: &Utf8Path) -> bool {
        self.kind(path) == Some(Kind::File)
    }

    fn is_dir(&self, path: &Utf8Path) -> bool {
        self.kind(path) == Some(Kind::Folder)
    }

    /// The names in a folder that are text, sorted. One that cannot be read has none.
    fn names(&self, folder: &Utf8Path) -> Vec<(String, Kind)> {
        let entries = self.list(folder).into_iter().flatten();
        let mut names: Vec<_> =
            entries.filter_map(|(name, kind)| Some((name.into_string().ok()?, kind))).collect();
        names.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        names
    }

    /// The top of the git repository around `folder`.
    fn repository_of<'a>(&self, folder: &'a Utf8Path) -> Option<&'a Utf8Path> {
        folder.ancestors().find(|at| self.exists(&at.join(".git")))
    }

    /// Whether `path` exists in just this spelling below `base`. Some systems also open it in another case.
    fn is_spelled(&self, path: &Utf8Path, base: &Utf8Path) -> bool {
        path.ancestors().take_while(|at| !base.starts_with(at)).all(|at| {
            let entries = self.list(paths::parent(at)).unwrap_or_default();
            entries.iter().any(|(name, _)| name.to_str() == at.file_name())
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Disk,
    /// The working tree's contents of the files in git's index.
    Tracked,
    /// The index's own contents.
    Staged,
}

/// An index is that of the repository around `cwd`, as it is now.
pub(crate) fn open(view: View, cwd: &Utf8Path) -> Result<Arc<dyn System>, Fatal> {
    Ok(match view {
        View::Disk => Arc::new(Disk),
        View::Tracked => Arc::new(git::Tracked::open(cwd)?),
        View::Staged => Arc::new(git::Staged::open(cwd)?),
    })
}

/// Whether a file that is built, and that git therefore knows nothing of, may be a module.
fn is_extension(name: &str) -> bool {
    name.ends_with(".so") || name.ends_with(".pyd")
}

fn check_size(bytes: u64) -> io::Result<()> {
    if bytes > MAX_FILE_MIB << 20 { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(()) }
}

fn not_a_file() -> io::Error {
    io::Error::other("it is not a regular file")
}
