//! A queue of folders to list, which reads all that are waiting in parallel.

use std::io;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;

use crate::system::{Entries, System};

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

    pub(super) fn next(&mut self, system: &dyn System) -> Option<(Utf8PathBuf, T, io::Result<Entries>)> {
        if self.listed.is_empty() {
            let paths: Vec<_> = self.waiting.iter().map(|(folder, _)| folder).collect();
            let listings: Vec<_> = paths.into_par_iter().map(|folder| system.list(folder)).collect();
            let waiting = self.waiting.drain(..).zip(listings);
            self.listed.extend(waiting.map(|((folder, data), listing)| (folder, data, listing)));
        }
        self.listed.pop()
    }
}
