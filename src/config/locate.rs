//! Finds the project that a folder belongs to.
//!
//! A *member* is a distribution below a config file, such as a library in a monorepo. It is a project of
//! its own, with its own Python version and default set, and takes its other settings from that file.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inherited::{self, Inherited};
use super::{Options, Settings, TomlFile, is_glob, keys};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::system::{Disk, System};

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
    pub system: Arc<dyn System>,
    flags: Options,
    choice: ConfigChoice,
    by_folder: FxHashMap<Utf8PathBuf, Arc<Settings>>,
    by_root: FxHashMap<Utf8PathBuf, Arc<Settings>>,
    /// The config file in each folder that was searched, so that many paths cost one parse.
    configs: FxHashMap<Utf8PathBuf, Option<Arc<TomlFile>>>,
    members: FxHashSet<Utf8PathBuf>,
    pinned: Vec<Arc<Settings>>,
}

pub(crate) fn is_package(system: &dyn System, folder: &Utf8Path) -> bool {
    folder.file_name().is_some_and(|name| !name.contains('.'))
        && ["__init__.py", "__init__.pyi"].iter().any(|name| system.is_file(&folder.join(name)))
}

impl Locator {
    pub(crate) fn new(cwd: Utf8PathBuf, flags: Options, choice: ConfigChoice) -> Self {
        let (by_folder, by_root, configs, members, pinned) = Default::default();
        Self { cwd, system: Arc::new(Disk), flags, choice, by_folder, by_root, configs, members, pinned }
    }

    /// Makes everything below a root belong to it, whatever files lie there.
    pub(crate) fn pin(&mut self, settings: Arc<Settings>) {
        self.pinned.push(settings);
    }

    pub(crate) fn is_member(&self, settings: &Settings) -> bool {
        self.members.contains(&settings.root)
    }

    /// Whether the command line, and not the project, says where stubs lie.
    pub(crate) fn places_stubs_by_flag(&self) -> bool {
        self.flags.output_dir.is_some()
            || self.flags.stub_package.is_some()
            || !matches!(self.choice, ConfigChoice::Nearest)
    }

    /// Whether a folder is the root of a distribution, or of a config file, that is judged on its own.
    pub(crate) fn is_project(&mut self, folder: &Utf8Path) -> bool {
        (self.is_distribution(folder) || matches!(self.config_in(folder), Ok(Some(_))))
            && self.settings_for(folder).map_or(true, |settings| settings.root == folder)
    }

    /// The same `Arc` for every folder of one project.
    pub(crate) fn settings_for(&mut self, folder: &Utf8Path) -> Result<Arc<Settings>, Fatal> {
        let pinned = self.pinned.iter().filter(|pinned| folder.starts_with(&pinned.root));
        if let Some(settings) =
            pinned.max_by_key(|pinned| pinned.root.as_str().len()).or(self.by_folder.get(folder))
        {
            return Ok(settings.clone());
        }
        let (root, config) = self.find(folder)?;
        let mut settings = self.settings_at(&root, config.as_deref())?;
        if config.is_some()
            && let Some(member) = self.member_around(folder, &settings)
        {
            self.members.insert(member.to_owned());
            settings = self.settings_at(member, config.as_deref())?;
        }
        self.by_folder.insert(folder.to_owned(), settings.clone());
        Ok(settings)
    }

    fn settings_at(&mut self, root: &Utf8Path, config: Option<&TomlFile>) -> Result<Arc<Settings>, Fatal> {
        if let Some(settings) = self.by_root.get(root) {
            return Ok(settings.clone());
        }
        let mut options = match config {
            Some(file) => {
                keys::read(file, file.get(&["tool", "stubgen"]).unwrap_or(file.document.as_item()))?
            }
            None => Options::default(),
        };
        if self.members.contains(root) {
            (options.include, options.src) = (None, None);
        }
        let inherited = match self.choice {
            ConfigChoice::None => Inherited::default(),
            _ => inherited::load(&*self.system, root, &self.cwd)?,
        };
        let is_marked =
            config.is_some() || PROJECT_FILES.iter().any(|name| self.system.exists(&root.join(name)));
        let settings = Arc::new(Settings::new(root.to_owned(), is_marked, options, &self.flags, inherited)?);
        Ok(self.by_root.entry(root.to_owned()).or_insert(settings).clone())
    }

    /// The nearest distribution below the root, unless the root's settings say what it consists of.
    fn member_around<'a>(&self, folder: &'a Utf8Path, above: &Settings) -> Option<&'a Utf8Path> {
        let mut between =
            folder.ancestors().take_while(|at| at.starts_with(&above.root) && *at != above.root);
        let member = between.find(|at| self.members.contains(*at) || self.is_distribution(at))?;
        let is_related = |path: &Utf8Path| path.starts_with(member) || member.starts_with(path);
        let entries = above.include.iter().flatten().map(|entry| paths::absolute(&above.root, entry));
        let related: Vec<_> = entries
            .filter(|entry| {
                entry
                    .ancestors()
                    .find(|at| !is_glob(at.strip_prefix(&above.root).unwrap_or(at).as_str()))
                    .is_some_and(is_related)
            })
            .collect();
        let reaches_inside = |entry: &Utf8PathBuf| {
            entry.iter().count() > member.iter().count() || entry.as_str().contains("**")
        };
        let is_whole =
            (above.include.is_none() || !related.is_empty()) && !related.iter().any(reaches_inside);
        let is_data = between.any(|at| is_package(&*self.system, at));
        (is_whole && !is_data && !above.src.iter().any(|src| is_related(src))).then_some(member)
    }

    fn is_distribution(&self, folder: &Utf8Path) -> bool {
        let describes_one =
            |file: TomlFile| file.get(&["project"]).or(file.get(&["tool", "poetry"])).is_some();
        let pyproject =
            || TomlFile::load(&*self.system, &folder.join("pyproject.toml"), &self.cwd).ok().flatten();
        self.is_marked(folder)
            && (self.system.is_file(&folder.join("setup.py")) || pyproject().is_some_and(describes_one))
    }

    /// The root of the nearest config file and that file, or else of the nearest thing that marks a project.
    fn find(&mut self, start: &Utf8Path) -> Result<(Utf8PathBuf, Option<Arc<TomlFile>>), Fatal> {
        if let ConfigChoice::File(path) = &self.choice {
            let missing = || Fatal(format!("there is no config file `{}`", paths::shown(path, &self.cwd)));
            // The named file need not be staged.
            let system = if self.system.is_tracked(path) { &*self.system } else { &Disk };
            let file = TomlFile::load(system, path, &self.cwd)?.ok_or_else(missing)?;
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
            if self.system.exists(&folder.join(".git")) {
                return Ok((marked.unwrap_or(folder).to_owned(), None));
            }
            marked = marked.or_else(|| self.is_marked(folder).then_some(folder));
        }
        Ok((marked.unwrap_or_else(|| self.unmarked_root(start)).to_owned(), None))
    }

    /// Packages hold such files too, as data or as a module named `setup`.
    fn is_marked(&self, folder: &Utf8Path) -> bool {
        let system = &*self.system;
        let has = |name| system.is_file(&folder.join(name));
        let above = paths::parent(folder);
        (has("pyproject.toml")
            || has("stubgen.toml")
            || has("setup.cfg")
            || (has("setup.py") && !is_package(system, above) && above.file_name() != Some("src")))
            && !is_package(system, folder)
    }

    fn config_in(&mut self, folder: &Utf8Path) -> Result<Option<Arc<TomlFile>>, Fatal> {
        if let Some(known) = self.configs.get(folder) {
            return Ok(known.clone());
        }
        let file = match TomlFile::load(&*self.system, &folder.join("stubgen.toml"), &self.cwd)? {
            None => {
                TomlFile::load(&*self.system, &folder.join("pyproject.toml"), &self.cwd)?.filter(has_settings)
            }
            own => own,
        };
        Ok(self.configs.entry(folder.to_owned()).or_insert(file.map(Arc::new)).clone())
    }

    /// The folder above `src`, else the working directory if it holds `start`, else the folder above the package.
    fn unmarked_root<'a>(&'a self, start: &'a Utf8Path) -> &'a Utf8Path {
        let outside_packages = |folder: &'a Utf8Path| {
            // One folder without `__init__.py` may lie between two that have it.
            let mut ancestors = folder.ancestors();
            ancestors
                .find(|at| !is_package(&*self.system, at) && !is_package(&*self.system, paths::parent(at)))
                .unwrap_or(folder)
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
