//! Lists the Python files below a folder, with one read of each folder.
//!
//! Invariant: no link to a folder is followed, so a walk ends and stays in its tree.

use std::collections::BTreeSet;
use std::io;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::folders::Folders;
use super::ignore_rules::IgnoreRules;
use super::unreadable;
use crate::config::{Locator, PROJECT_FILES, Settings, is_package};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::SKIPPED_PATH;
use crate::paths;
use crate::system::{Entries, Kind, System};

/// Around the name of a file that `fix` has staged but not yet renamed.
pub(crate) const STAGING_PREFIX: &str = ".stubgen-";
pub(crate) const STAGING_SUFFIX: &str = ".tmp";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileKind {
    Source,
    Cython,
    Stub,
    Compiled,
}

impl FileKind {
    /// A file's kind, and its name less extension and ABI tag.
    pub(super) fn of(name: &str) -> Option<(Self, &str)> {
        match name.rsplit_once('.')? {
            (stem, "py") => Some((Self::Source, stem)),
            (stem, "pyx") => Some((Self::Cython, stem)),
            (stem, "pyi") => Some((Self::Stub, stem)),
            (tagged, "so" | "pyd") => {
                let (stem, tag) = tagged.split_once('.').unwrap_or((tagged, "abi3"));
                let is_abi_tag = ["abi3", "cp", "pypy", "graalpy"].iter().any(|start| tag.starts_with(start));
                // mypyc's shared library holds the code of other modules.
                let is_module = !stem.contains('-') && !stem.ends_with("__mypyc");
                (is_abi_tag && is_module).then_some((Self::Compiled, stem))
            }
            _ => None,
        }
    }
}

pub(super) fn is_never_source(folder_name: &str) -> bool {
    folder_name.starts_with('.')
        || folder_name.ends_with("-stubs")
        || ["__pycache__", "__pypackages__", "node_modules", "site-packages"].contains(&folder_name)
}

pub(super) struct FoundFile {
    pub path: Utf8PathBuf,
    /// An ignore file matches it.
    pub is_ignored: bool,
}

pub(super) struct Walker<'a> {
    settings: &'a Settings,
    pub system: &'a dyn System,
    locator: &'a mut Locator,
    seen: FxHashSet<Utf8PathBuf>,
    /// The roots of other projects, which were not entered.
    pub nested_projects: Vec<Utf8PathBuf>,
    /// Staged files, perhaps of a run that was killed.
    pub litter: Vec<Utf8PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Walker<'a> {
    pub(super) fn new(settings: &'a Settings, system: &'a dyn System, locator: &'a mut Locator) -> Self {
        let (nested_projects, litter, diagnostics) = Default::default();
        Self { settings, system, locator, seen: FxHashSet::default(), nested_projects, litter, diagnostics }
    }

    /// The files below `start` that no earlier call gave. With `only`, just the top-level modules and
    /// packages of those names, which are entered even if ignored.
    pub(super) fn sources(&mut self, start: &Utf8Path, only: Option<&BTreeSet<String>>) -> Vec<FoundFile> {
        let mut found = Vec::new();
        let system = self.system;
        // Another's package is taken as it is installed.
        let is_installed = self.settings.is_installed;
        let above = if is_installed {
            IgnoreRules::default()
        } else {
            IgnoreRules::above(system, start, &self.settings.root)
        };
        let mut folders = Folders::new(start, (above, only));
        while let Some((folder, (above, only), listing)) = folders.next(system) {
            let entries = self.entries(&folder, listing);
            let has = |wanted: &str| entries.iter().any(|(name, _)| name == wanted);
            if folder != start && (has("pyvenv.cfg") || has("conda-meta")) {
                continue;
            }
            if (folder == start || PROJECT_FILES.into_iter().any(has))
                && let Some(root) = self.nested_owner(&folder)
            {
                self.nested_projects.push(root);
                continue;
            }
            let rules = above.with_listed(system, &folder, |name| has(name) && !is_installed);
            for (name, kind) in &entries {
                let is_folder = *kind == Kind::Folder;
                let Some(name) = name.to_str() else {
                    let path = folder.join(&*name.to_string_lossy());
                    let may_be_code = is_folder || path.extension() == Some("py");
                    if may_be_code
                        && only.is_none()
                        && !rules.ignores(&path, is_folder)
                        && !system.follows_index()
                    {
                        self.skip(&path, "this name is not UTF-8, so it cannot be a module's", "rename it");
                    }
                    continue;
                };
                let file = FileKind::of(name).filter(|_| !is_folder && !name.starts_with('.'));
                let stem = file.map_or(name, |(_, stem)| stem);
                if only.is_none()
                    && name.ends_with(".PY")
                    && !system.follows_index()
                    && !rules.ignores(&folder.join(name), false)
                {
                    self.skip(
                        &folder.join(name),
                        "only Windows imports a file that ends in `.PY`",
                        "rename it to end in `.py`",
                    );
                }
                if (*kind == Kind::File && file.is_none())
                    || only.map_or(is_never_source(name), |only| !only.contains(stem))
                {
                    continue;
                }
                let path = folder.join(name);
                // Compiled modules are built, so git knows nothing of them.
                let is_compiled = matches!(file, Some((FileKind::Compiled, _)));
                let is_untracked = !is_compiled && !system.is_tracked(&path);
                let is_ignored = !is_compiled && rules.ignores(&path, is_folder);
                if is_untracked
                    || (is_ignored && file.is_none() && only.is_none())
                    || !self.seen.insert(path.clone())
                {
                    continue;
                }
                if file.is_some() {
                    found.push(FoundFile { path, is_ignored });
                } else if is_folder {
                    folders
                        .push(path, (if is_ignored { IgnoreRules::default() } else { rules.clone() }, None));
                } else if *kind == Kind::Link {
                    self.note_link(&path);
                }
            }
        }
        found
    }

    /// The stubs in an output folder, below those of its entries that `wanted` accepts.
    pub(super) fn stubs(&mut self, start: &Utf8Path, wanted: &dyn Fn(&str) -> bool) -> Vec<Utf8PathBuf> {
        let mut found = Vec::new();
        let mut folders = Folders::new(start, ());
        while let Some((folder, (), listing)) = folders.next(self.system) {
            for (name, kind) in self.entries(&folder, listing) {
                let Some(name) = name.to_str() else { continue };
                let stem = if kind == Kind::Folder { Some(name) } else { name.strip_suffix(".pyi") };
                if stem.is_some_and(|stem| {
                    !stem.is_empty() && !stem.contains('.') && (folder != start || wanted(stem))
                }) {
                    let path = folder.join(name);
                    if kind == Kind::Folder {
                        folders.push(path, ());
                    } else if self.system.is_tracked(&path) {
                        found.push(path);
                    }
                }
            }
        }
        found
    }

    fn entries(&mut self, folder: &Utf8Path, listing: io::Result<Entries>) -> Entries {
        let entries = listing.unwrap_or_else(|error| {
            if error.kind() != io::ErrorKind::NotFound {
                self.diagnostics.push(*unreadable(folder, &paths::reason(&error)));
            }
            Vec::new()
        });
        let names = entries.iter().filter_map(|(name, _)| name.to_str());
        let staged = names.filter(|name| name.starts_with(STAGING_PREFIX) && name.ends_with(STAGING_SUFFIX));
        self.litter.extend(staged.map(|name| folder.join(name)));
        entries
    }

    /// The root of the project within this one that `folder` belongs to. A broken config marks one
    /// too, and is reported only if that project is selected.
    pub(super) fn nested_owner(&mut self, folder: &Utf8Path) -> Option<Utf8PathBuf> {
        let root = match self.locator.settings_for(folder) {
            Ok(owner) => owner.is_marked.then(|| owner.root.clone())?,
            Err(_) => folder.to_owned(),
        };
        (root != self.settings.root && root.starts_with(&self.settings.root)).then_some(root)
    }

    fn note_link(&mut self, path: &Utf8Path) {
        let is_loop = self.system.is_dir(path) && path.starts_with(self.system.real(path));
        if is_loop {
            self.skip(path, "this link leads back to a folder above it, and is not followed", "delete it");
        } else if is_package(self.system, path) {
            self.skip(path, "this link to a package is not followed", "add its target to `include`");
        }
    }

    pub(super) fn skip(&mut self, path: &Utf8Path, message: &str, remedy: &str) {
        let remedy = format!("{remedy}, or add it to `exclude`");
        self.diagnostics.push(Diagnostic::new(&SKIPPED_PATH, path, message, remedy));
    }
}
