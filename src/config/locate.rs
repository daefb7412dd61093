//! Finds the project that a folder belongs to.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use super::inherited::{self, Inherited};
use super::{Options, Settings, TomlFile, keys};
use crate::diagnostics::Fatal;
use crate::paths;

/// The files that may make their folder a project's root.
pub(crate) const PROJECT_FILES: [&str; 5] =
    ["stubgen.toml", "pyproject.toml", "setup.cfg", "setup.py", ".git"];

#[derive(Clone, Debug)]
pub(crate) enum ConfigChoice {
    Nearest,
    File(Utf8PathBuf),
    None,
}

pub(crate) struct Locator {
    pub cwd: Utf8PathBuf,
    flags: Options,
    choice: ConfigChoice,
    by_folder: FxHashMap<Utf8PathBuf, Arc<Settings>>,
    by_root: FxHashMap<Utf8PathBuf, Arc<Settings>>,
    /// The config file in each folder that was searched, so that many paths cost one parse.
    configs: FxHashMap<Utf8PathBuf, Option<Arc<TomlFile>>>,
}

pub(crate) fn is_package(folder: &Utf8Path) -> bool {
    folder.file_name().is_some_and(|name| !name.contains('.'))
        && (folder.join("__init__.py").is_file() || folder.join("__init__.pyi").is_file())
}

impl Locator {
    pub(crate) fn new(cwd: Utf8PathBuf, flags: Options, choice: ConfigChoice) -> Self {
        let (by_folder, by_root, configs) = Default::default();
        Self { cwd, flags, choice, by_folder, by_root, configs }
    }

    /// The same `Arc` for every folder of one project.
    pub(crate) fn settings_for(&mut self, folder: &Utf8Path) -> Result<Arc<Settings>, Fatal> {
        if let Some(settings) = self.by_folder.get(folder) {
            return Ok(settings.clone());
        }
        let (root, config) = self.find(folder)?;
        let settings = match self.by_root.get(&root) {
            Some(settings) => settings.clone(),
            None => Arc::new(self.load(root, config.as_deref())?),
        };
        self.by_root.insert(settings.root.clone(), settings.clone());
        self.by_folder.insert(folder.to_owned(), settings.clone());
        Ok(settings)
    }

    fn load(&self, root: Utf8PathBuf, config: Option<&TomlFile>) -> Result<Settings, Fatal> {
        let options = match config {
            Some(file) => {
                keys::read(file, file.get(&["tool", "stubgen"]).unwrap_or(file.document.as_item()))?
            }
            None => Options::default(),
        };
        let inherited = match self.choice {
            ConfigChoice::None => Inherited::default(),
            _ => inherited::read(&root, &self.cwd)?,
        };
        let is_marked = config.is_some() || PROJECT_FILES.iter().any(|name| root.join(name).exists());
        Settings::new(root, is_marked, options, &self.flags, inherited)
    }

    /// The project's root, and its config file if it has one.
    fn find(&mut self, start: &Utf8Path) -> Result<(Utf8PathBuf, Option<Arc<TomlFile>>), Fatal> {
        if let ConfigChoice::File(path) = &self.choice {
            let missing = || Fatal(format!("there is no config file `{}`", paths::shown(path, &self.cwd)));
            let file = TomlFile::read(path, &self.cwd)?.ok_or_else(missing)?;
            return Ok((paths::parent(path).to_owned(), Some(file).filter(has_settings).map(Arc::new)));
        }
        let mut marked = None;
        for folder in start.ancestors() {
            if matches!(self.choice, ConfigChoice::Nearest)
                && let Some(file) = self.config_in(folder)?
            {
                return Ok((folder.to_owned(), Some(file)));
            }
            // What lies above the repository differs from one checkout to the next.
            if folder.join(".git").exists() {
                return Ok((marked.unwrap_or(folder).to_owned(), None));
            }
            marked = marked.or_else(|| is_marked(folder).then_some(folder));
        }
        Ok((marked.unwrap_or_else(|| self.unmarked_root(start)).to_owned(), None))
    }

    fn config_in(&mut self, folder: &Utf8Path) -> Result<Option<Arc<TomlFile>>, Fatal> {
        if let Some(known) = self.configs.get(folder) {
            return Ok(known.clone());
        }
        let file = match TomlFile::read(&folder.join("stubgen.toml"), &self.cwd)? {
            None => TomlFile::read(&folder.join("pyproject.toml"), &self.cwd)?.filter(has_settings),
            own => own,
        };
        Ok(self.configs.entry(folder.to_owned()).or_insert(file.map(Arc::new)).clone())
    }

    /// The folder above `src`, else the working directory if it holds `start`, else the folder above the package.
    fn unmarked_root<'a>(&'a self, start: &'a Utf8Path) -> &'a Utf8Path {
        let outside_packages = |folder: &'a Utf8Path| {
            // One folder without `__init__.py` may lie between two that have it.
            let mut ancestors = folder.ancestors();
            ancestors.find(|at| !is_package(at) && !is_package(paths::parent(at))).unwrap_or(folder)
        };
        let (base, cwd) = (outside_packages(start), outside_packages(&self.cwd));
        let mut near = base.ancestors().take_while(|folder| *folder == base || folder.starts_with(cwd));
        match near.find(|folder| folder.file_name() == Some("src")) {
            Some(src) => paths::parent(src),
            None if base.starts_with(cwd) => cwd,
            None => base,
        }
    }
}

fn has_settings(file: &TomlFile) -> bool {
    file.path.file_name() != Some("pyproject.toml") || file.get(&["tool", "stubgen"]).is_some()
}

/// Packages hold such files too, as data or as a module named `setup`.
fn is_marked(folder: &Utf8Path) -> bool {
    let has = |name| folder.join(name).is_file();
    let above = paths::parent(folder);
    (has("pyproject.toml")
        || has("stubgen.toml")
        || has("setup.cfg")
        || (has("setup.py") && !is_package(above) && above.file_name() != Some("src")))
        && !is_package(folder)
}
