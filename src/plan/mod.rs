//! Works out, in memory, what every stub must become.
//!
//! Invariant: nothing here writes, and a fault in one file never stops the others from being judged.

mod compare;
mod cython;
mod directives;
mod export;
mod group;
mod judge;
mod load;
mod models;
mod moved;
mod progress;
mod read;
mod renamed;
mod stored;
mod submodules;
mod syntax;
#[cfg(test)]
mod tests;
mod validate;
mod workspace;

use camino::Utf8PathBuf;

use crate::cython::SourceMap;
use crate::diagnostics::Collector;
use crate::files::ModuleFiles;
use crate::generate::Fresh;
use crate::infer::Knowledge;
use crate::merge;
use crate::model::ModuleName;
use crate::resolve::Project;

pub(crate) use export::exports;
pub(crate) use progress::Progress;
pub(crate) use workspace::Workspace;

pub(crate) struct Request<'a> {
    pub merge: merge::Options,
    /// Keeps every stub's resulting bytes, changed or not.
    pub is_export: bool,
    pub observer: Option<&'a Observer<'a>>,
    pub progress: &'a Progress,
}

/// Is shown each group of modules once it is judged, perhaps on several threads at once.
pub(crate) type Observer<'a> = dyn for<'p> Fn(&'p Project, &'p Knowledge<'p>, &[Resulting<'p>]) + Sync + 'a;

/// A selected stub as `fix` would leave it, whether or not it was judged.
pub(crate) struct Resulting<'a> {
    pub module: &'a ModuleFiles,
    /// Its index among the project's units.
    pub unit: Option<usize>,
    pub fresh: Option<&'a Fresh>,
    /// Where the ranges of a Cython module's model lie.
    pub source_map: Option<&'a SourceMap>,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Current,
    Missing,
    Stale,
    Orphaned,
}

/// Why a stub that stays as it is was compared with nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Uncompared {
    NoSource,
    /// It was made from an extension that this checkout has not built.
    NotBuilt,
    /// Its module is compiled or Cython's, and the settings have it neither imported nor read.
    NotRead,
    /// It has `# stubgen: ignore` at its top.
    Ignored,
}

/// One file to create, replace or delete.
#[derive(Debug)]
pub(crate) struct Change {
    /// Where a stub is a link, its target.
    pub path: Utf8PathBuf,
    /// The folder that the write stays within.
    pub tree: Utf8PathBuf,
    /// The bytes that were read; `None` when there was no file.
    pub before: Option<Vec<u8>>,
    /// `None` deletes the file.
    pub after: Option<Vec<u8>>,
    /// It could not be made again after a crash.
    pub has_hand_written_text: bool,
}

#[derive(Debug)]
pub(crate) struct JudgedStub {
    pub path: Utf8PathBuf,
    pub source: Option<Utf8PathBuf>,
    pub module: ModuleName,
    pub status: Status,
    pub uncompared: Option<Uncompared>,
    pub change: Option<Change>,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// In order of path.
    pub stubs: Vec<JudgedStub>,
    /// What the changes mend.
    pub mismatches: Collector,
    /// Errors that `git add` mends. They fail the run, but do not stop the changes.
    pub untracked: Collector,
    /// The same for stubs that do not exist until the changes are made.
    pub untracked_once_written: Collector,
    /// All else. An error among these stops the changes.
    pub diagnostics: Collector,
    /// Staged files, perhaps of a run that was killed, each after the tree that holds it.
    pub litter: Vec<(Utf8PathBuf, Utf8PathBuf)>,
    exported: Vec<export::Exported>,
}

impl Plan {
    pub(crate) fn changes(&self) -> impl Iterator<Item = &Change> {
        self.stubs.iter().filter_map(|stub| stub.change.as_ref())
    }

    fn append(&mut self, other: Self) {
        self.stubs.extend(other.stubs);
        self.mismatches.append(other.mismatches);
        self.untracked.append(other.untracked);
        self.untracked_once_written.append(other.untracked_once_written);
        self.diagnostics.append(other.diagnostics);
        self.litter.extend(other.litter);
        self.exported.extend(other.exported);
    }
}
