//! The folders that are watched, and their files as they were last seen.
//!
//! Each folder is watched on its own, as a recursive watch would also cover virtual environments and build output.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::mem::take;
use std::time::SystemTime;

use camino::{Utf8Path, Utf8PathBuf};
use ignore::WalkBuilder;
use notify::{ErrorKind, EventHandler, RecommendedWatcher, RecursiveMode, Watcher};

use super::scope::{Scope, is_ignore_file, is_settings};
use crate::diagnostics::Fatal;
use crate::paths;

/// What tells one version of a file from the next.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and when it last changed, which no `cp -p` can forge.
    #[cfg(unix)]
    identity: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Utf8Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            bytes: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            identity: (file.ino(), file.ctime(), file.ctime_nsec()),
        })
    }
}

pub(super) struct Tree {
    watcher: RecommendedWatcher,
    scope: Scope,
    watched: BTreeSet<Utf8PathBuf>,
    /// The folders of the scope's trees.
    inner: BTreeSet<Utf8PathBuf>,
    files: BTreeMap<Utf8PathBuf, Stamp>,
}

impl Tree {
    pub(super) fn new(handler: impl EventHandler, scope: Scope) -> Result<Self, Fatal> {
        let watcher = notify::recommended_watcher(handler).map_err(|error| cannot_watch(&error))?;
        let (watched, inner, files) = Default::default();
        let mut tree = Self { watcher, scope, watched, inner, files };
        tree.files = tree.scan()?;
        Ok(tree)
    }

    pub(super) fn cover(&mut self, scope: Scope) -> Result<(), Fatal> {
        if scope == self.scope {
            return Ok(());
        }
        self.scope = scope;
        // What has changed meanwhile in a folder that was watched already has an event waiting, and is left to it.
        let old = self.inner.clone();
        let mut files = self.scan()?;
        files.retain(|path, _| !old.contains(paths::parent(path)));
        let is_covered = |path: &Utf8PathBuf| self.watched.contains(paths::parent(path)) || !path.exists();
        files.extend(take(&mut self.files).into_iter().filter(|(path, _)| is_covered(path)));
        self.files = files;
        Ok(())
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = Utf8PathBuf> {
        self.scope.trees.iter().cloned()
    }

    /// Takes `path` as seen, unless it no longer holds what was written there.
    pub(super) fn accept(&mut self, path: &Utf8Path, written: Option<&[u8]>) {
        let stamp = Stamp::of(path);
        if fs::read(path).ok().as_deref() == written {
            self.record(path, stamp);
        }
    }

    /// Whether it differs from the last.
    fn record(&mut self, path: &Utf8Path, stamp: Option<Stamp>) -> bool {
        let last = match stamp {
            Some(stamp) => self.files.insert(path.to_owned(), stamp),
            None => self.files.remove(path),
        };
        last != stamp
    }

    pub(super) fn has_vanished(&self, path: &Utf8Path) -> bool {
        self.files.get(path).is_some_and(|last| last.bytes > 0)
            && Stamp::of(path).is_none_or(|now| now.bytes == 0)
    }

    pub(super) fn cares_for(&self, path: &Utf8Path) -> bool {
        self.files.contains_key(path) || self.is_input(path) || self.is_folder(path)
    }

    fn is_input(&self, path: &Utf8Path) -> bool {
        let folder = paths::parent(path);
        (self.inner.contains(folder) && self.scope.is_input(path))
            || (self.scope.outer.contains(folder) && is_settings(path))
            || self.scope.files.contains(path)
    }

    /// Whether it is or was a folder that matters.
    fn is_folder(&self, path: &Utf8Path) -> bool {
        self.watched.contains(path)
            || self.scope.trees.iter().any(|tree| tree.starts_with(path))
            || (self.inner.contains(paths::parent(path)) && may_hold_code(path))
    }

    /// The files at or below these places that differ from when they were last seen.
    pub(super) fn look_at(&mut self, places: &BTreeSet<Utf8PathBuf>) -> Result<Vec<Utf8PathBuf>, Fatal> {
        if !places.iter().any(|path| self.is_folder(path) || is_ignore_file(path) || path.is_symlink()) {
            return Ok(places.iter().filter(|path| self.record(path, Stamp::of(path))).cloned().collect());
        }
        // A watch stays with its folder, so one that was moved or made anew needs another.
        self.unwatch(|folder| folder.ancestors().any(|at| places.contains(at)));
        let now = self.scan()?;
        let before = std::mem::replace(&mut self.files, now);
        let all: BTreeSet<_> = before.keys().chain(self.files.keys()).collect();
        // A stub that was written into an ignored folder was seen, and has not changed for being out of sight.
        let now = |path: &Utf8PathBuf| self.files.get(path).copied().or_else(|| Stamp::of(path));
        Ok(all.into_iter().filter(|path| before.get(*path).copied() != now(path)).cloned().collect())
    }

    /// Watches every folder of the scope, each before it is read, and stamps the files.
    fn scan(&mut self) -> Result<BTreeMap<Utf8PathBuf, Stamp>, Fatal> {
        self.inner.clear();
        let mut others = self.scope.outer.clone();
        for root in self.scope.trees.clone() {
            // The folder above sees the tree come and go.
            others.extend(root.ancestors().skip(1).find(|folder| folder.is_dir()).map(Into::into));
            if self.inner.contains(&root) || !root.is_dir() {
                continue;
            }
            for folder in folders_below(&root) {
                self.watch(&folder)?;
                self.inner.insert(folder);
            }
        }
        others.extend(self.scope.files.iter().map(|file| paths::parent(file).to_owned()));
        others.iter().try_for_each(|folder| self.watch(folder))?;

        let listed = self.inner.union(&self.scope.outer).flat_map(|folder| folder.read_dir_utf8());
        let mut inputs: Vec<_> = self.scope.files.iter().cloned().collect();
        let mut targets = Vec::new();
        for entry in listed.flatten().flatten().filter(|entry| self.is_input(entry.path())) {
            if entry.file_type().is_ok_and(|kind| kind.is_symlink()) {
                targets.extend(paths::canonical(entry.path()));
            }
            inputs.push(entry.into_path());
        }
        // An edit through a link is an event where its target lies.
        for folder in targets.iter().map(|target| paths::parent(target)) {
            self.watch(folder)?;
            others.insert(folder.to_owned());
        }
        others.extend(self.inner.iter().cloned());
        self.unwatch(|folder| !others.contains(folder));
        Ok(inputs
            .into_iter()
            .chain(targets)
            .filter_map(|path| Stamp::of(&path).map(|stamp| (path, stamp)))
            .collect())
    }

    fn watch(&mut self, folder: &Utf8Path) -> Result<(), Fatal> {
        if self.watched.contains(folder) {
            return Ok(());
        }
        match self.watcher.watch(folder.as_std_path(), RecursiveMode::NonRecursive) {
            Ok(()) => _ = self.watched.insert(folder.to_owned()),
            Err(error) => match &error.kind {
                // The run itself says so, if it needs that folder.
                ErrorKind::PathNotFound => {}
                ErrorKind::Io(cause) if matches!(cause.kind(), NotFound | PermissionDenied) => {}
                _ => return Err(cannot_watch(&error)),
            },
        }
        Ok(())
    }

    fn unwatch(&mut self, is_unwanted: impl Fn(&Utf8Path) -> bool) {
        for folder in self.watched.extract_if(.., |folder| is_unwanted(folder)) {
            // The watch of a folder that was deleted is gone already.
            _ = self.watcher.unwatch(folder.as_std_path());
        }
    }
}

fn folders_below(root: &Utf8Path) -> impl Iterator<Item = Utf8PathBuf> + use<> {
    let mut walk = WalkBuilder::new(root);
    walk.git_global(false).require_git(false).filter_entry(|entry| {
        entry.file_type().is_some_and(|kind| kind.is_dir())
            && Utf8Path::from_path(entry.path()).is_some_and(may_hold_code)
    });
    // Whoever names an ignored folder wants what is in it.
    walk.parents(false).build().flatten().filter_map(|entry| entry.into_path().try_into().ok())
}

fn may_hold_code(folder: &Utf8Path) -> bool {
    let name = folder.file_name().unwrap_or_default();
    !name.starts_with('.')
        && !["__pycache__", "__pypackages__", "node_modules", "site-packages"].contains(&name)
        && folder.is_dir()
        && !["pyvenv.cfg", "conda-meta"].iter().any(|mark| folder.join(mark).exists())
}

fn cannot_watch(error: &notify::Error) -> Fatal {
    Fatal(format!(
        "cannot watch for changes: {error}\n\
         Add large folders to .gitignore. On Linux, also see the limits under /proc/sys/fs/inotify."
    ))
}
