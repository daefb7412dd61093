//! A queue of folders to list, which reads all that are waiting in parallel.

use std::ffi::OsString;
use std::fs::FileType;
use std::io;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;

pub(super) type Entries = Vec<(OsString, FileType)>;

/// Each folder comes with a `T` of the caller's.
pub(super) struct Folders<T> {
    waiting: Vec<(Utf8PathBuf, T)>,
    listed: Vec<(Utf8PathBuf, T, io::Result<Entries>)>,
}

impl<T> Folders<T> {
    pub(super) fn new(start: &Utf8Path, data: T) -> Self {
        Self { waiting: vec![(start.to_owned(), data)], listed: Vec::new() }
    }

    pub(super) fn push(&mut self, folder: Utf8PathBuf, data: T) {
        self.waiting.push((folder, data));
    }

    pub(super) fn next(&mut self) -> Option<(Utf8PathBuf, T, io::Result<Entries>)> {
        if self.listed.is_empty() {
            let paths: Vec<_> = self.waiting.iter().map(|(folder, _)| folder).collect();
            let listings: Vec<_> = paths.into_par_iter().map(|folder| list(folder)).collect();
            let waiting = self.waiting.drain(..).zip(listings);
            self.listed.extend(waiting.map(|((folder, data), listing)| (folder, data, listing)));
        }
        self.listed.pop()
    }
}

fn list(folder: &Utf8Path) -> io::Result<Entries> {
    let mut entries = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        // Another run's staged file may vanish meanwhile.
        entries.extend(entry.file_type().ok().map(|kind| (entry.file_name(), kind)));
    }
    Ok(entries)
}
