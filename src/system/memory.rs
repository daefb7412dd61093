//! Files that exist only in memory.

use std::collections::BTreeMap;
use std::io;
use std::sync::{RwLock, RwLockReadGuard};

use camino::{Utf8Path, Utf8PathBuf};

use super::{Entries, Kind, System, not_a_file};

/// A folder exists while a file lies below it.
#[derive(Default)]
pub(crate) struct Memory {
    /// Each file's spelling and bytes, by the key that opens it.
    files: RwLock<BTreeMap<Utf8PathBuf, (Utf8PathBuf, Vec<u8>)>>,
    ignores_case: bool,
}

impl Memory {
    /// As on macOS and Windows: any case opens a file, which keeps the spelling that it was made with.
    pub(crate) fn ignoring_case() -> Self {
        Self { ignores_case: true, ..Self::default() }
    }

    pub(crate) fn write(&self, path: &Utf8Path, bytes: &[u8]) {
        let mut files = self.files.write().unwrap();
        files.entry(self.key(path)).or_insert_with(|| (path.to_owned(), Vec::new())).1 = bytes.to_vec();
    }

    pub(crate) fn remove(&self, path: &Utf8Path) -> Option<Vec<u8>> {
        Some(self.files.write().unwrap().remove(&self.key(path))?.1)
    }

    fn key(&self, path: &Utf8Path) -> Utf8PathBuf {
        if self.ignores_case { path.as_str().to_lowercase().into() } else { path.to_owned() }
    }

    fn files(&self) -> RwLockReadGuard<'_, BTreeMap<Utf8PathBuf, (Utf8PathBuf, Vec<u8>)>> {
        self.files.read().unwrap()
    }
}

impl System for Memory {
    fn kind(&self, path: &Utf8Path) -> Option<Kind> {
        let (key, files) = (self.key(path), self.files());
        let (next, _) = files.range(key.clone()..).next().filter(|(next, _)| next.starts_with(&key))?;
        Some(if *next == key { Kind::File } else { Kind::Folder })
    }

    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        let bytes = self.files().get(&self.key(path)).map(|(_, bytes)| bytes.clone());
        bytes.ok_or_else(|| if self.is_dir(path) { not_a_file() } else { io::ErrorKind::NotFound.into() })
    }

    fn list(&self, folder: &Utf8Path) -> io::Result<Entries> {
        let (key, files) = (self.key(folder), self.files());
        let mut entries = Entries::new();
        for (_, (path, _)) in files.range(key.clone()..).take_while(|(it, _)| it.starts_with(&key)) {
            let mut below = path.iter().skip(folder.iter().count());
            let Some(name) = below.next() else { return Err(io::ErrorKind::NotADirectory.into()) };
            entries.push((name.into(), if below.next().is_some() { Kind::Folder } else { Kind::File }));
        }
        entries.dedup();
        if entries.is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(entries) }
    }

    fn is_link(&self, _: &Utf8Path) -> bool {
        false
    }

    fn real(&self, path: &Utf8Path) -> Utf8PathBuf {
        path.to_owned()
    }
}
