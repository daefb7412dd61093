//! The two views that git's index decides: `--tracked` and `--staged`.
//!
//! Invariant: the index and the working tree are only read. Extension modules are built, so in both
//! views they are the disk's.

mod index;
mod repository;

use std::io;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use self::index::{Entry, Index, State};
use super::{Disk, Entries, Kind, System, is_extension, not_a_file};
use crate::diagnostics::Fatal;

/// The disk, filled in from the index where a sparse checkout leaves files out.
pub(super) struct Tracked {
    index: Index,
    is_sparse: bool,
}

fn is_skipped(entry: &Entry) -> bool {
    entry.state == State::Skipped
}

impl Tracked {
    pub(super) fn open(cwd: &Utf8Path) -> Result<Self, Fatal> {
        let index = Index::read(cwd, false)?;
        Ok(Self { is_sparse: index.is_sparse(), index })
    }

    /// Where a path that is not on the disk leads, if the index may have it.
    fn absent(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        self.is_sparse.then(|| self.index.resolve(path))?
    }
}

impl System for Tracked {
    fn kind(&self, path: &Utf8Path) -> Option<Kind> {
        Disk.kind(path).or_else(|| {
            let path = self.absent(path)?;
            match self.index.file(&path) {
                Some(entry) if is_skipped(entry) => Some(Kind::File),
                _ if self.index.below(&path).0.iter().any(is_skipped) => Some(Kind::Folder),
                _ => Disk.kind(&path),
            }
        })
    }

    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        Disk.read(path).or_else(|error| {
            let path = (error.kind() == io::ErrorKind::NotFound)
                .then(|| self.absent(path))
                .flatten()
                .ok_or(error)?;
            match self.index.file(&path).filter(|entry| is_skipped(entry)) {
                Some(entry) => self.index.contents(entry),
                None => Disk.read(&path),
            }
        })
    }

    fn list(&self, folder: &Utf8Path) -> io::Result<Entries> {
        let mut absent = if self.is_sparse { self.index.list(folder, is_skipped) } else { Vec::new() };
        let mut entries = match Disk.list(folder) {
            result if absent.is_empty() => return result,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            result => result?,
        };
        let present: FxHashSet<_> = entries.iter().map(|(name, _)| name).collect();
        absent.retain(|(name, _)| !present.contains(name));
        entries.extend(absent);
        Ok(entries)
    }

    fn is_link(&self, path: &Utf8Path) -> bool {
        Disk.is_link(path)
    }

    fn real(&self, path: &Utf8Path) -> Utf8PathBuf {
        Disk.real(path)
    }

    fn follows_index(&self) -> bool {
        true
    }

    fn is_tracked(&self, path: &Utf8Path) -> bool {
        self.index.contains(path)
    }

    fn is_outside_checkout(&self, path: &Utf8Path) -> bool {
        self.is_sparse && self.index.file(path).is_some_and(is_skipped) && !Disk.exists(path)
    }
}

/// The files that a commit would hold. What lies outside the working tree is the disk's.
pub(super) struct Staged(Index);

impl Staged {
    pub(super) fn open(cwd: &Utf8Path) -> Result<Self, Fatal> {
        Index::read(cwd, true).map(Self)
    }

    fn is_on_disk_only(&self, path: &Utf8Path) -> bool {
        self.0.name_of(path).is_none_or(|name| name.is_empty() || name == ".git" || is_extension(&name))
    }

    fn resolve(&self, path: &Utf8Path) -> io::Result<Utf8PathBuf> {
        self.0.resolve(path).ok_or_else(|| io::Error::other("its links lead nowhere"))
    }
}

impl System for Staged {
    fn kind(&self, path: &Utf8Path) -> Option<Kind> {
        let path = self.0.resolve(path)?;
        match self.0.file(&path) {
            Some(_) => Some(Kind::File),
            None if self.0.contains(&path) => Some(Kind::Folder),
            None => self.is_on_disk_only(&path).then(|| Disk.kind(&path))?,
        }
    }

    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        let path = self.resolve(path)?;
        match self.0.file(&path) {
            Some(entry) => self.0.contents(entry),
            None if self.0.contains(&path) => Err(not_a_file()),
            None if self.is_on_disk_only(&path) => Disk.read(&path),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Utf8Path) -> io::Result<Entries> {
        let folder = self.resolve(folder)?;
        if self.0.name_of(&folder).is_none() {
            return Disk.list(&folder);
        }
        let mut entries = self.0.list(&folder, |_| true);
        if entries.is_empty() {
            return Err(io::ErrorKind::NotFound.into());
        }
        let is_built = |name: &str| is_extension(name) && self.0.file(&folder.join(name)).is_none();
        let on_disk = Disk.list(&folder).into_iter().flatten();
        entries.extend(on_disk.filter(|(name, _)| name.to_str().is_some_and(is_built)));
        Ok(entries)
    }

    fn is_link(&self, path: &Utf8Path) -> bool {
        self.0
            .file(path)
            .map_or_else(|| self.is_on_disk_only(path) && Disk.is_link(path), |entry| entry.is_link)
    }

    fn real(&self, path: &Utf8Path) -> Utf8PathBuf {
        let inside = if self.0.name_of(path).is_some() { path.to_owned() } else { Disk.real(path) };
        self.0.resolve(&inside).unwrap_or(inside)
    }

    fn follows_index(&self) -> bool {
        true
    }

    fn is_tracked(&self, path: &Utf8Path) -> bool {
        self.0.contains(path)
    }
}
