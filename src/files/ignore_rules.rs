//! `.gitignore` and `.ignore` files.
//!
//! Invariant: only the repository's own files count. A user's global ignore file would make one
//! machine's stubs differ from another's. Where git's index decides, git's own files do not count either.

use std::rc::Rc;

use camino::Utf8Path;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::paths;
use crate::system::System;

/// In rising order of precedence.
const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

/// Whether an ignore file matches this file of the project at `root`.
pub(crate) fn is_ignored(system: &dyn System, file: &Utf8Path, root: &Utf8Path) -> bool {
    let folder = paths::parent(file);
    IgnoreRules::above(system, folder, root).with_own(system, folder).ignores(file, false)
}

/// The same by git's files as well, for a file that is not in its index.
pub(crate) fn is_git_ignored(system: &dyn System, file: &Utf8Path, root: &Utf8Path) -> bool {
    let folder = paths::parent(file);
    let rules = IgnoreRules::gather(system, folder, root, true);
    rules.with_files(system, folder, IGNORE_FILES).ignores(file, false)
}

fn counted(with_git: bool) -> impl Iterator<Item = &'static str> {
    IGNORE_FILES.into_iter().skip(usize::from(!with_git))
}

/// The rules of a folder, and of those above it.
#[derive(Clone, Default)]
pub(super) struct IgnoreRules(Option<Rc<(Gitignore, IgnoreRules)>>);

impl IgnoreRules {
    /// The rules that reach into `folder` from above.
    pub(super) fn above(system: &dyn System, folder: &Utf8Path, root: &Utf8Path) -> Self {
        Self::gather(system, folder, root, !system.follows_index())
    }

    fn gather(system: &dyn System, folder: &Utf8Path, root: &Utf8Path, with_git: bool) -> Self {
        let repository = system.repository_of(folder);
        let top = repository.unwrap_or(if folder.starts_with(root) { root } else { folder });
        let mut rules = Self::default();
        if repository.is_some() && with_git {
            rules = rules.with_files(system, top, [".git/info/exclude"]);
        }
        let chain: Vec<_> = folder.ancestors().take_while(|at| at.starts_with(top)).collect();
        for pair in chain.windows(2).rev() {
            rules = rules.with_files(system, pair[1], counted(with_git));
            // Whoever asks for an ignored folder wants what is in it.
            if rules.ignores(pair[0], true) {
                rules = Self::default();
            }
        }
        rules
    }

    /// With the rules in `folder` itself.
    pub(super) fn with_own(&self, system: &dyn System, folder: &Utf8Path) -> Self {
        self.with_listed(system, folder, |_| true)
    }

    /// The same, where `has` tells which names the folder holds.
    pub(super) fn with_listed(
        &self,
        system: &dyn System,
        folder: &Utf8Path,
        has: impl Fn(&str) -> bool,
    ) -> Self {
        self.with_files(system, folder, counted(!system.follows_index()).filter(|name| has(name)))
    }

    fn with_files<'a>(
        &self,
        system: &dyn System,
        folder: &Utf8Path,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let files: Vec<_> =
            names.into_iter().filter_map(|name| system.read(&folder.join(name)).ok()).collect();
        if files.is_empty() {
            return self.clone();
        }
        let mut builder = GitignoreBuilder::new(folder);
        for bytes in files {
            // As in git, a line that makes no sense matches nothing.
            super::lossy(&bytes).lines().for_each(|line| _ = builder.add_line(None, line));
        }
        builder.build().map_or_else(|_| self.clone(), |rules| Self(Some(Rc::new((rules, self.clone())))))
    }

    pub(super) fn ignores(&self, path: &Utf8Path, is_folder: bool) -> bool {
        std::iter::successors(self.0.as_deref(), |(_, above)| above.0.as_deref())
            .map(|(rules, _)| rules.matched(path, is_folder))
            .find(|verdict| !verdict.is_none())
            .is_some_and(|verdict| verdict.is_ignore())
    }
}
