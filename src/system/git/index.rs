//! The entries of git's index, as a tree of folders.

use std::io;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::repository::Repository;
use crate::diagnostics::Fatal;
use crate::paths;
use crate::system::{Disk, Entries, Kind, System};

/// As many as Linux follows in one path.
const MAX_LINKS: usize = 40;

pub(super) struct Index {
    repository: Repository,
    /// In order of name. A submodule is another project, and has none.
    entries: Vec<Entry>,
}

pub(super) struct Entry {
    /// From the top of the repository, with `/`.
    name: String,
    object: String,
    pub is_link: bool,
    pub state: State,
}

/// How the working tree's file stands to the entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Same,
    /// It differs, or git was told not to look.
    Other,
    /// A sparse checkout leaves it out.
    Skipped,
    Conflicted,
}

impl Index {
    /// With `is_commit`, it holds just what a commit would, and knows which files differ on the disk.
    pub(super) fn read(cwd: &Utf8Path, is_commit: bool) -> Result<Self, Fatal> {
        let flag = if is_commit { "--staged" } else { "--tracked" };
        let failed = |error: io::Error| match error.kind() {
            io::ErrorKind::Other => Fatal(format!("`{flag}` needs a git repository\ngit said: {error}")),
            _ => Fatal(format!("`{flag}` cannot run git: {}", paths::reason(&error))),
        };
        let repository = Repository::around(cwd).map_err(failed)?;
        let modified = if is_commit { "--modified" } else { "--cached" };
        let listing =
            repository.run(&["ls-files", "-z", "-v", "--stage", "--cached", modified]).map_err(failed)?;
        let mut entries: Vec<_> = records(&listing).filter_map(Entry::parse).collect();
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        // A file is listed again for each side of a conflict, and if it is modified.
        entries.dedup_by(|later, first| {
            let is_again = later.name == first.name;
            if is_again && first.state == State::Same {
                first.state = later.state;
            }
            is_again
        });
        if is_commit && entries.iter().any(|entry| entry.state == State::Other) {
            // What `git add --intent-to-add` enters is not committed.
            let arguments =
                ["diff-files", "-z", "--name-only", "--diff-filter=A", "--ita-invisible-in-index"];
            let listing = repository.run(&arguments).map_err(failed)?;
            let intended: FxHashSet<_> = records(&listing).collect();
            entries.retain(|entry| !intended.contains(entry.name.as_str()));
        }
        Ok(Self { repository, entries })
    }

    pub(super) fn is_sparse(&self) -> bool {
        self.entries.iter().any(|entry| entry.state == State::Skipped)
    }

    /// `None` outside the working tree.
    pub(super) fn name_of(&self, path: &Utf8Path) -> Option<String> {
        path.strip_prefix(&self.repository.top).ok().map(paths::with_slashes)
    }

    pub(super) fn file(&self, path: &Utf8Path) -> Option<&Entry> {
        let name = self.name_of(path)?;
        self.entries.binary_search_by(|entry| entry.name.cmp(&name)).ok().map(|at| &self.entries[at])
    }

    /// The entries at any depth below a folder, and the length of its part of their names.
    pub(super) fn below(&self, folder: &Utf8Path) -> (&[Entry], usize) {
        let Some(name) = self.name_of(folder) else { return (&[], 0) };
        let prefix = if name.is_empty() { name } else { name + "/" };
        let rest = &self.entries[self.entries.partition_point(|entry| entry.name < prefix)..];
        (&rest[..rest.partition_point(|entry| entry.name.starts_with(&prefix))], prefix.len())
    }

    pub(super) fn contains(&self, path: &Utf8Path) -> bool {
        self.file(path).is_some() || !self.below(path).0.is_empty()
    }

    /// A folder's files and folders, counting only the entries that `counts` accepts.
    pub(super) fn list(&self, folder: &Utf8Path, counts: impl Fn(&Entry) -> bool) -> Entries {
        let (below, start) = self.below(folder);
        let mut children: Vec<_> = (below.iter().filter(|entry| counts(entry)))
            .map(|entry| match entry.name[start..].split_once('/') {
                Some((folder, _)) => (folder, Kind::Folder),
                None => (&entry.name[start..], if entry.is_link { Kind::Link } else { Kind::File }),
            })
            .collect();
        children.dedup();
        children.into_iter().map(|(name, kind)| (name.into(), kind)).collect()
    }

    pub(super) fn contents(&self, entry: &Entry) -> io::Result<Vec<u8>> {
        match entry.state {
            State::Conflicted => Err(io::Error::other("it has a conflict in git's index")),
            // There may be thousands outside a sparse checkout, too many for a process each.
            State::Skipped => self.repository.blob(&entry.object),
            _ if entry.is_link => self.repository.blob(&entry.object),
            State::Same => Disk.read(&self.repository.top.join(&entry.name)),
            State::Other => self.repository.checked_out(&entry.object, &entry.name),
        }
    }

    /// `path` with the index's links followed. `None` if they loop or cannot be read.
    pub(super) fn resolve(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let first = path.ancestors().find_map(|at| Some((at, self.file(at)?)));
            let Some((link, entry)) = first.filter(|(_, entry)| entry.is_link) else { return Some(path) };
            let target = String::from_utf8(self.contents(entry).ok()?).ok()?;
            path =
                paths::absolute(&paths::absolute(paths::parent(link), target), path.strip_prefix(link).ok()?);
        }
        None
    }
}

/// A name that is not UTF-8 is no module's.
fn records(listing: &[u8]) -> impl Iterator<Item = &str> {
    listing.split(|&byte| byte == 0).filter_map(|record| str::from_utf8(record).ok())
}

impl Entry {
    /// Reads `TAG MODE OBJECT STAGE<tab>NAME`.
    fn parse(record: &str) -> Option<Self> {
        let (fields, name) = record.split_once('\t')?;
        let mut fields = fields.split(' ');
        let (tag, mode, object, stage) = (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
        let state = match tag {
            _ if stage != "0" => State::Conflicted,
            "H" => State::Same,
            "S" | "s" => State::Skipped,
            _ => State::Other,
        };
        let (is_submodule, is_link) = (mode == "160000", mode == "120000");
        (!is_submodule).then(|| Self { name: name.to_owned(), object: object.to_owned(), is_link, state })
    }
}
