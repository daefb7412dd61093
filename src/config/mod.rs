//! Flags and TOML, folded into one immutable value for each project.
//!
//! Invariant: a file's project, and so its settings, follow from where the file
//! lies. The working directory matters only when nothing marks a project.

mod document;
mod entry;
mod import;
mod inherited;
mod keys;
mod locate;
mod module;
mod options;
mod patterns;
mod schema;

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};

pub(crate) use document::TomlFile;
pub(crate) use import::{Imported, import_settings};
pub(crate) use locate::{ConfigChoice, Locator, PROJECT_FILES, is_package};
pub(crate) use module::{AliasStyle, ExecutionMode, ModuleSettings, UnionStyle};
pub(crate) use options::{ModuleOptions, Options, parse_line_length, parse_target_version};
pub(crate) use patterns::{Pattern, glob_below, is_glob};
pub(crate) use schema::schema;

use crate::diagnostics::{Fatal, Levels};
use patterns::Patterns;

/// What holds for one file.
#[derive(Clone, Debug)]
pub(crate) struct FileSettings {
    pub module: Arc<ModuleSettings>,
    pub levels: Arc<Levels>,
}

/// One project's settings. Paths are absolute.
#[derive(Debug)]
pub(crate) struct Settings {
    pub root: Utf8PathBuf,
    /// False when no file says that `root` is a project, and it is only a guess.
    pub is_marked: bool,
    /// `root` holds other people's packages, for `--package`. Nothing in it is ever written.
    pub is_installed: bool,
    /// The distribution's name, which tells of a namespace package.
    pub project_name: Option<String>,
    /// Paths and globs, relative to `root`.
    pub include: Option<Vec<String>>,
    pub src: Vec<Utf8PathBuf>,
    pub output_dir: Option<Utf8PathBuf>,
    pub stub_package: bool,
    pub python: Option<Utf8PathBuf>,
    pub doc_dir: Option<Utf8PathBuf>,
    pub search_path: Vec<Utf8PathBuf>,
    /// For a file that no override matches.
    pub general: FileSettings,
    exclude: Patterns,
    overrides: Vec<(Patterns, ModuleOptions)>,
    flags: ModuleOptions,
}

/// Packages in one folder of an interpreter's environment.
pub(crate) struct Installed<'a> {
    pub root: &'a Utf8Path,
    pub include: Vec<String>,
    pub exclude: Vec<Pattern>,
    pub python: &'a Utf8Path,
    pub search_path: &'a [Utf8PathBuf],
}

impl Settings {
    fn new(
        root: Utf8PathBuf,
        is_marked: bool,
        file: Options,
        flags: &Options,
        inherited: inherited::Inherited,
    ) -> Result<Self, Fatal> {
        let flags = flags.clone();
        let mut module = ModuleSettings::default();
        let mut levels =
            Levels { is_strict: flags.strict.or(file.strict).unwrap_or(false), ..Levels::default() };
        for layer in [&inherited.options, &file.module, &flags.module] {
            layer.apply(&mut module, &mut levels);
        }
        let overrides = (file.overrides.into_iter())
            .map(|(files, options)| Ok((Patterns::new(&root, &files)?, options)))
            .collect::<Result<_, Fatal>>()?;
        Ok(Self {
            project_name: inherited.project_name,
            include: file.include,
            src: flags.src.or(file.src).unwrap_or_default(),
            output_dir: flags.output_dir.or(file.output_dir),
            stub_package: flags.stub_package.or(file.stub_package).unwrap_or(false),
            python: flags.python.or(file.python),
            doc_dir: flags.doc_dir.or(file.doc_dir),
            search_path: flags.search_path.or(file.search_path).unwrap_or_default(),
            general: FileSettings { module: Arc::new(module), levels: Arc::new(levels) },
            exclude: Patterns::new(&root, &[file.exclude, flags.exclude].concat())?,
            overrides,
            flags: flags.module,
            root,
            is_marked,
            is_installed: false,
        })
    }

    /// The settings of packages that are installed in one folder. Of this project's, they take the form of a stub.
    pub(crate) fn for_installed(&self, installed: Installed<'_>) -> Result<Self, Fatal> {
        let Installed { root, include, exclude, python, search_path } = installed;
        let module = ModuleSettings { create_stubs: true, ..(*self.general.module).clone() };
        Ok(Self {
            root: root.to_owned(),
            is_marked: true,
            is_installed: true,
            project_name: None,
            include: Some(include),
            src: vec![root.to_owned()],
            output_dir: self.output_dir.clone(),
            stub_package: self.stub_package,
            python: Some(python.to_owned()),
            doc_dir: self.doc_dir.clone(),
            search_path: [&self.search_path, search_path].concat(),
            general: FileSettings { module: Arc::new(module), levels: self.general.levels.clone() },
            exclude: Patterns::new(root, &exclude)?,
            overrides: Vec::new(),
            flags: self.flags.clone(),
        })
    }

    pub(crate) fn is_excluded(&self, path: &Utf8Path) -> bool {
        self.exclude.matches(path)
    }

    /// The folder that a write to `path` must stay within.
    pub(crate) fn tree_of<'a>(&'a self, path: &'a Utf8Path) -> &'a Utf8Path {
        let tree =
            self.output_dir.iter().chain([&self.root]).chain(&self.src).find(|tree| path.starts_with(tree));
        tree.map_or(crate::paths::parent(path), Utf8PathBuf::as_path)
    }

    /// Later overrides beat earlier ones, and flags beat them all.
    pub(crate) fn for_file(&self, path: &Utf8Path) -> FileSettings {
        let mut layers = self.overrides.iter().filter(|(files, _)| files.matches(path)).peekable();
        if layers.peek().is_none() {
            return self.general.clone();
        }
        let (mut module, mut levels) = ((*self.general.module).clone(), (*self.general.levels).clone());
        for layer in layers.map(|(_, options)| options).chain([&self.flags]) {
            layer.apply(&mut module, &mut levels);
        }
        FileSettings { module: Arc::new(module), levels: Arc::new(levels) }
    }
}
