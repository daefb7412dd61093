//! `.gitignore` and `.ignore` files.
//!
//! Invariant: only the repository's own files count. A user's global ignore
//! file would make one machine's stubs differ from another's.

use std::rc::Rc;

use camino::Utf8Path;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// In rising order of precedence.
pub(super) const IGNORE_FILES: [&str; 2] = [".gitignore", ".ignore"];

/// Whether an ignore file matches this file of the project at `root`.
pub(crate) fn is_ignored(file: &Utf8Path, root: &Utf8Path) -> bool {
    let folder = crate::paths::parent(file);
    IgnoreRules::above(folder, root).with_files(folder, IGNORE_FILES).ignores(file, false)
}

/// The rules of a folder, and of those above it.
#[derive(Clone, Default)]
pub(super) struct IgnoreRules(Option<Rc<(Gitignore, IgnoreRules)>>);

impl IgnoreRules {
    /// The rules that reach into `folder` from above.
    pub(super) fn above(folder: &Utf8Path, root: &Utf8Path) -> Self {
        let repository = folder.ancestors().find(|at| at.join(".git").exists());
        let top = repository.unwrap_or(if folder.starts_with(root) { root } else { folder });
        let mut rules = Self::default();
        if repository.is_some() {
            rules = rules.with_files(top, [".git/info/exclude"]);
        }
        let chain: Vec<_> = folder.ancestors().take_while(|at| at.starts_with(top)).collect();
        for pair in chain.windows(2).rev() {
            rules = rules.with_files(pair[1], IGNORE_FILES);
            // Whoever asks for an ignored folder wants what is in it.
            if rules.ignores(pair[0], true) {
                rules = Self::default();
            }
        }
        rules
    }

    pub(super) fn with_files<'a>(&self, folder: &Utf8Path, names: impl IntoIterator<Item = &'a str>) -> Self {
        let files: Vec<_> =
            names.into_iter().map(|name| folder.join(name)).filter(|path| path.is_file()).collect();
        if files.is_empty() {
            return self.clone();
        }
        let mut builder = GitignoreBuilder::new(folder);
        for file in files {
            // As in git, a line that makes no sense matches nothing.
            builder.add(file);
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
