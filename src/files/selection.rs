//! The paths and globs that say which stubs are judged.

use camino::{Utf8Path, Utf8PathBuf};
use globset::GlobMatcher;
use rustc_hash::FxHashMap;

use super::walk::FileKind;
use crate::config::{glob_below, is_glob, is_package};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::system::System;

/// One PATH, or one entry of `include`.
#[derive(Clone)]
pub(super) struct Target {
    /// As the user wrote it.
    pub text: String,
    /// The file or folder, or the folder that a glob starts from.
    pub path: Utf8PathBuf,
    pub is_folder: bool,
    pub glob: Option<GlobMatcher>,
}

impl Target {
    pub(super) fn at(system: &dyn System, path: Utf8PathBuf) -> Self {
        Self { text: path.to_string(), is_folder: system.is_dir(&path), path, glob: None }
    }

    pub(super) fn parse(system: &dyn System, base: &Utf8Path, text: &str) -> Result<Self, Fatal> {
        let path = paths::absolute(base, text);
        let target = |path, is_folder, glob| Ok(Self { text: text.to_owned(), path, is_folder, glob });
        if text.is_empty() {
            return Err(Fatal("a path is empty".to_owned()));
        }
        if system.is_dir(&path) {
            return target(system.real(&path), true, None);
        }
        let exists = system.exists(&path) || system.is_link(&path);
        if !exists && is_glob(text) {
            let invalid = |reason| Fatal(format!("`{text}` is not a valid glob: {reason}"));
            let (folder, glob) = glob_below(base, text).map_err(invalid)?;
            return target(folder, true, Some(glob.compile_matcher()));
        }
        // A stub stands for its module, also before it is written.
        let source =
            || ["pyx", "py"].map(|it| path.with_extension(it)).into_iter().find(|it| system.is_file(it));
        let stands_for_source = path.extension() == Some("pyi") && source().is_some();
        if !exists && !stands_for_source {
            let place = if system.follows_index() && path.exists() { " in git's index" } else { "" };
            return Err(Fatal(format!("`{text}` does not exist{place}")));
        }
        match path.file_name().filter(|name| FileKind::of(name).is_some()) {
            Some(name) => target(system.real(paths::parent(&path)).join(name), false, None),
            // Cython's other files stand for their module, or else for those around them.
            None if matches!(path.extension(), Some("pxd" | "pxi")) => match source() {
                Some(source) => {
                    Ok(Self { text: text.to_owned(), ..Self::parse(system, base, source.as_str())? })
                }
                None => {
                    let folder = system.real(paths::parent(&path));
                    let package = folder.ancestors().find(|at| is_package(system, at)).unwrap_or(&folder);
                    target(package.to_owned(), true, None)
                }
            },
            None if path.extension() == Some("PY") => Err(Fatal(format!(
                "only Windows imports a file such as `{text}`\nRename it to end in `.py`."
            ))),
            None => Err(Fatal(format!(
                "`{text}` is not a Python module\nName a .py or .pyi file, a folder or a quoted glob."
            ))),
        }
    }

    /// Whether it asks for tests, and does not just hold them.
    pub(super) fn names_tests(&self, root: &Utf8Path) -> bool {
        is_test(&self.path, root)
            || (self.glob.is_some() && is_test(&paths::absolute(root, &self.text), root))
    }

    pub(super) fn folder(&self) -> &Utf8Path {
        if self.is_folder { &self.path } else { paths::parent(&self.path) }
    }
}

/// Whether `path` is a `conftest.py` or lies in a `tests` folder of the project at `root`.
pub(crate) fn is_test(path: &Utf8Path, root: &Utf8Path) -> bool {
    let mut own_names =
        path.ancestors().take_while(|at| !root.starts_with(at)).filter_map(Utf8Path::file_name);
    own_names.any(|name| matches!(name, "tests" | "conftest.py" | "conftest.pyi"))
}

/// Targets, and which of them have matched anything.
#[derive(Default)]
pub(super) struct Selection {
    paths: FxHashMap<Utf8PathBuf, bool>,
    globs: Vec<(GlobMatcher, bool)>,
}

impl Selection {
    pub(super) fn new<'a>(targets: impl IntoIterator<Item = &'a Target>) -> Self {
        let mut selection = Self::default();
        for target in targets {
            match &target.glob {
                Some(glob) => selection.globs.push((glob.clone(), false)),
                None => _ = selection.paths.insert(target.path.clone(), false),
            }
        }
        selection
    }

    pub(super) fn selects(&mut self, path: &Utf8Path) -> bool {
        let mut is_selected = false;
        for ancestor in path.ancestors() {
            let globs =
                self.globs.iter_mut().filter(|(glob, _)| glob.is_match(ancestor)).map(|(_, used)| used);
            for is_used in self.paths.get_mut(ancestor).into_iter().chain(globs) {
                (*is_used, is_selected) = (true, true);
            }
        }
        is_selected
    }

    pub(super) fn has_matched(&self, target: &Target) -> bool {
        match &target.glob {
            Some(own) => self.globs.iter().any(|(glob, is_used)| *is_used && glob.glob() == own.glob()),
            None => self.paths.get(&target.path) == Some(&true),
        }
    }
}
