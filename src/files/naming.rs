//! Where module names start.
//!
//! Invariant: a file's name follows from the project alone, not from how it was reached.

use camino::{Utf8Path, Utf8PathBuf};
use ruff_python_stdlib::identifiers::is_identifier;
use rustc_hash::FxHashMap;

use crate::config::Settings;
use crate::paths;
use crate::system::System;

/// Folders at the top of a project that hold its modules without being a package.
const CONTAINERS: [&str; 2] = ["lib", "python"];

pub(super) struct Naming<'a> {
    settings: &'a Settings,
    pub system: &'a dyn System,
    packages: FxHashMap<Utf8PathBuf, bool>,
    import_roots: FxHashMap<Utf8PathBuf, Utf8PathBuf>,
}

impl<'a> Naming<'a> {
    pub(super) fn new(settings: &'a Settings, system: &'a dyn System) -> Self {
        Self { settings, system, packages: FxHashMap::default(), import_roots: FxHashMap::default() }
    }

    pub(super) fn is_package(&mut self, folder: &Utf8Path) -> bool {
        if let Some(&known) = self.packages.get(folder) {
            return known;
        }
        let has = |name| {
            let path = folder.join(name);
            self.system.is_file(&path) && self.system.is_tracked(&path)
        };
        // A checkout's folder may have any name, so a stray `__init__.py` there must not name modules.
        let is_checkout =
            || [".git", "pyproject.toml"].iter().any(|name| self.system.exists(&folder.join(name)));
        let answer = folder.file_name().is_some_and(|name| !name.contains('.'))
            && (has("__init__.py")
                || has("__init__.pyi")
                || (self.settings.general.module.cython && has("__init__.pyx")))
            && !(folder == self.settings.root && is_checkout());
        self.packages.insert(folder.to_owned(), answer);
        answer
    }

    /// The folder that must be on `sys.path` for the files in `folder` to be imported.
    pub(super) fn import_root(&mut self, folder: &Utf8Path) -> Utf8PathBuf {
        if let Some(known) = self.import_roots.get(folder) {
            return known.clone();
        }
        let answer = self.find_import_root(folder).to_owned();
        self.import_roots.insert(folder.to_owned(), answer.clone());
        answer
    }

    fn find_import_root<'b>(&mut self, folder: &'b Utf8Path) -> &'b Utf8Path {
        let settings = self.settings;
        if let Some(root) = folder.ancestors().find(|at| settings.src.iter().any(|src| src == at)) {
            return root;
        }
        let mut top_package = None;
        for at in folder.ancestors() {
            if self.is_package(at) {
                top_package = Some(at);
            } else if !paths::parent(at).starts_with(&settings.root) {
                break;
            }
        }
        let base = top_package.map_or(folder, paths::parent);
        let is_src = |at: &Utf8Path| at.file_name() == Some("src") && at != settings.root;
        let is_start = |at: &&Utf8Path| {
            let name = at.file_name().unwrap_or_default();
            !paths::parent(at).starts_with(&settings.root)
                || is_src(at)
                || !is_identifier(name)
                || (CONTAINERS.contains(&name) && paths::parent(at) == settings.root)
                || self.system.is_file(&at.join("pyproject.toml"))
        };
        let start = base.ancestors().find(is_start).unwrap_or(base);
        // `a/b/__init__.py` is `b` in a folder `a`, unless something says that `a` is a namespace package.
        let is_namespace = top_package.is_none()
            || is_src(start)
            || base.strip_prefix(start).is_ok_and(|between| starts_project_name(settings, between));
        if is_namespace { start } else { base }
    }
}

/// Whether folders such as `google/cloud` begin a distribution's name such as `google-cloud-storage`.
pub(super) fn starts_project_name(settings: &Settings, folders: &Utf8Path) -> bool {
    let words = |text: &str| text.to_lowercase().replace(['-', '_', '/', '\\'], ".");
    let prefix = format!("{}.", words(folders.as_str()));
    settings.project_name.as_deref().is_some_and(|name| words(name).starts_with(&prefix))
}
