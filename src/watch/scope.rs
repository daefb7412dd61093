//! The files that can change a run's answer.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use camino::{Utf8Path, Utf8PathBuf};

use crate::files::ProjectFiles;
use crate::paths;

const CODE_EXTENSIONS: [&str; 7] = ["py", "pyi", "pyx", "pxd", "pxi", "so", "pyd"];

#[derive(Default, PartialEq, Eq)]
pub(crate) struct Scope {
    /// Watched with all below them, whatever ignore files say of the folders themselves. They need not exist.
    pub(super) trees: BTreeSet<Utf8PathBuf>,
    /// The folders above a project, where only settings matter.
    pub(super) outer: BTreeSet<Utf8PathBuf>,
    /// Files that matter whatever their names.
    pub(super) files: BTreeSet<Utf8PathBuf>,
    doc_dirs: BTreeSet<Utf8PathBuf>,
}

impl Scope {
    pub(crate) fn of(projects: &[ProjectFiles]) -> Self {
        let mut scope = Self::default();
        for project in projects {
            let settings = &project.settings;
            let named = [&settings.root].into_iter().chain(&settings.src).chain(&settings.output_dir);
            scope.trees.extend(named.chain(&settings.doc_dir).cloned());
            scope.doc_dirs.extend(settings.doc_dir.clone());
            let modules = project.outsiders.iter().chain([&project.default_set]).flatten();
            let packages: BTreeSet<_> = modules.map(|it| (it.import_root.as_str(), it.name.root())).collect();
            scope.trees.extend(packages.into_iter().map(|(folder, name)| Utf8Path::new(folder).join(name)));
            let top = settings.root.ancestors().find(|folder| folder.join(".git").exists());
            let above = settings.root.ancestors().skip(1);
            scope
                .outer
                .extend(above.take_while(|at| top.is_some_and(|top| at.starts_with(top))).map(Into::into));
        }
        scope
    }

    pub(crate) fn with_files(mut self, files: &[Utf8PathBuf]) -> Self {
        self.files.extend(files.iter().cloned());
        self
    }

    /// The index of the repository around `cwd`, which in a linked worktree is not under its `.git`.
    pub(crate) fn git_index(cwd: &Utf8Path) -> Option<Utf8PathBuf> {
        let output =
            Command::new("git").args(["rev-parse", "--git-path", "index"]).stdin(Stdio::null()).output();
        let path = String::from_utf8(output.ok().filter(|it| it.status.success())?.stdout).ok()?;
        Some(paths::real(&paths::absolute(cwd, path.trim_end_matches('\n'))))
    }

    /// Whether a file matters, given that it lies in one of the trees.
    pub(super) fn is_input(&self, path: &Utf8Path) -> bool {
        // Editors keep their locks and backups under hidden names.
        let is_hidden = path.file_name().is_some_and(|name| name.starts_with('.'));
        let is_read = |extension| {
            CODE_EXTENSIONS.contains(&extension)
                || (extension == "rst" && self.doc_dirs.iter().any(|folder| path.starts_with(folder)))
        };
        is_settings(path) || (!is_hidden && path.extension().is_some_and(is_read))
    }
}

/// Any TOML file may be one that ruff's `extend` names.
pub(super) fn is_settings(path: &Utf8Path) -> bool {
    path.extension() == Some("toml") || path.file_name() == Some("setup.cfg") || is_ignore_file(path)
}

pub(super) fn is_ignore_file(path: &Utf8Path) -> bool {
    matches!(path.file_name(), Some(".gitignore" | ".ignore"))
}
