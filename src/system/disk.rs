//! The files as they lie on the disk.

use std::fs::{self, File, FileType};
use std::io::{self, Read};

use camino::{Utf8Path, Utf8PathBuf};

use super::{Entries, Kind, System, check_size, not_a_file};
use crate::paths;

pub(crate) struct Disk;

impl System for Disk {
    fn kind(&self, path: &Utf8Path) -> Option<Kind> {
        fs::metadata(path).ok().map(|metadata| kind_of(metadata.file_type()))
    }

    fn read(&self, path: &Utf8Path) -> io::Result<Vec<u8>> {
        // Asked before opening, as opening a named pipe would wait for ever.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(not_a_file());
        }
        check_size(metadata.len())?;
        let mut bytes = Vec::with_capacity(usize::try_from(metadata.len()).unwrap_or(0));
        File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn list(&self, folder: &Utf8Path) -> io::Result<Entries> {
        let mut entries = Vec::new();
        for entry in folder.read_dir()? {
            let entry = entry?;
            // Another run's staged file may vanish meanwhile.
            entries.extend(entry.file_type().ok().map(|kind| (entry.file_name(), kind_of(kind))));
        }
        Ok(entries)
    }

    fn is_link(&self, path: &Utf8Path) -> bool {
        path.is_symlink()
    }

    fn real(&self, path: &Utf8Path) -> Utf8PathBuf {
        paths::real(path)
    }
}

fn kind_of(kind: FileType) -> Kind {
    match kind {
        _ if kind.is_file() => Kind::File,
        _ if kind.is_dir() => Kind::Folder,
        _ if kind.is_symlink() => Kind::Link,
        _ => Kind::Other,
    }
}
