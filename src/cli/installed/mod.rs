//! `--package`: makes projects of packages that are installed.
//!
//! Invariant: no package is imported, and nothing is written where they lie.

mod environment;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use tempfile::TempDir;

use self::environment::Environment;
use super::args::SettingsArgs;
use super::invocation::joined;
use crate::config::{self, Locator, Settings};
use crate::diagnostics::{Fatal, Level, Stage};
use crate::files::ProjectFiles;
use crate::model::ModuleName;
use crate::paths;
use crate::plan::{JudgedStub, Workspace};
use crate::report::Located;

pub(super) struct Installed {
    /// The packages' folders and the modules' files, as if they had been named on the command line.
    paths: Vec<String>,
    /// One for each folder that holds some of them.
    projects: Vec<Arc<Settings>>,
    copies: Vec<Copy>,
}

/// An editable install may give a folder another name than its own, while a module's name follows from its path.
struct Copy {
    original: Utf8PathBuf,
    path: Utf8PathBuf,
    _folder: TempDir,
}

pub(super) fn parse_name(text: &str) -> Result<String, String> {
    match ModuleName::new(text).is_importable() {
        true => Ok(text.to_owned()),
        false => Err("expected the name that `import` takes, such as `yaml` or `google.protobuf`".to_owned()),
    }
}

impl Installed {
    pub(super) fn find(
        names: &[String],
        args: &SettingsArgs,
        own: &Settings,
        cwd: &Utf8Path,
    ) -> Result<Self, Fatal> {
        let python = environment::interpreter(own);
        let environment = environment::ask(&python, names)?;
        let mut installed = Self { paths: Vec::new(), projects: Vec::new(), copies: Vec::new() };
        let mut by_root: BTreeMap<Utf8PathBuf, Vec<String>> = BTreeMap::new();
        for (name, places) in names.iter().zip(&environment.places) {
            // An editable namespace package also lists a placeholder that is no path.
            let places: Vec<_> = places.iter().filter(|place| place.exists()).collect();
            if places.is_empty() {
                return Err(not_installed(name, &python, &environment));
            }
            for place in places.into_iter().map(|place| real(place)) {
                let root = import_root(&place, name);
                guard_output(own, &place, root, &environment, cwd)?;
                let (root, path) = match root {
                    Some(root) => (root.to_owned(), place.clone()),
                    None => installed.copy(&place, name)?,
                };
                by_root.entry(root).or_default().push(path.to_string());
                installed.paths.push(path.into_string());
            }
        }
        // The bundled typeshed describes the standard library better than its sources do.
        let others = environment.search_path.iter().filter(|it| !is_standard(it, &environment));
        let search_path: Vec<_> = by_root.keys().cloned().chain(others.map(|it| paths::real(it))).collect();
        for (root, include) in by_root {
            let exclude = args.excluded(&root)?;
            let folder = config::Installed {
                root: &root,
                include,
                exclude,
                python: &python,
                search_path: &search_path,
            };
            installed.projects.push(Arc::new(own.for_installed(folder)?));
        }
        Ok(installed)
    }

    pub(super) fn discover(
        &self,
        workspace: &Workspace,
        mut locator: Locator,
    ) -> Result<Vec<ProjectFiles>, Fatal> {
        self.projects.iter().for_each(|settings| locator.pin(settings.clone()));
        workspace.discover(&mut locator, &self.paths)
    }

    /// Gives the copy's import root and its path.
    fn copy(&mut self, original: &Utf8Path, name: &str) -> Result<(Utf8PathBuf, Utf8PathBuf), Fatal> {
        let mut attempt = || {
            let folder = tempfile::Builder::new().prefix("stubgen").tempdir()?;
            let root =
                Utf8PathBuf::try_from(folder.path().to_owned()).map_err(|error| error.into_io_error())?;
            let root = paths::real(&root);
            let mut path = root.join(name.replace('.', "/"));
            if original.is_file() {
                path.set_extension(original.extension().unwrap_or_default());
            }
            copy_code(original, &path)?;
            self.copies.push(Copy { original: original.to_owned(), path: path.clone(), _folder: folder });
            Ok((root, path))
        };
        attempt().map_err(|error| {
            Fatal(format!("cannot read `{name}` from {original}: {}", paths::reason(&error)))
        })
    }

    fn original(&self, path: &Utf8Path) -> Option<Utf8PathBuf> {
        self.copies
            .iter()
            .find_map(|copy| Some(paths::absolute(&copy.original, path.strip_prefix(&copy.path).ok()?)))
    }

    /// Makes a report name the real files, and advise only what can be done about code that is not the user's.
    pub(super) fn reword(&self, diagnostics: &mut [Located], stubs: &mut [JudgedStub], cwd: &Utf8Path) {
        for Located { diagnostic, file, .. } in diagnostics {
            let is_theirs = self.paths.iter().any(|path| diagnostic.path.starts_with(path));
            let roots = self.projects.iter().filter(|_| is_theirs);
            let below = roots.rev().find_map(|settings| diagnostic.path.strip_prefix(&settings.root).ok());
            let is_unreadable = diagnostic.code.stage <= Stage::Parse;
            if let Some(below) = below.filter(|_| diagnostic.level == Level::Error || is_unreadable) {
                let glob = globset::escape(&paths::with_slashes(below));
                diagnostic.remedy = format!("leave this file out with `--exclude{}`", joined([glob]));
            }
            if let Some(original) = self.original(&diagnostic.path) {
                *file = paths::shown(&original, cwd);
                diagnostic.path = original;
            }
        }
        for source in stubs.iter_mut().filter_map(|stub| stub.source.as_mut()) {
            if let Some(original) = self.original(source) {
                *source = original;
            }
        }
    }
}

/// A module that is a link keeps the link's name.
fn real(place: &Utf8Path) -> Utf8PathBuf {
    match place.file_name().filter(|_| place.is_file()) {
        Some(name) => paths::real(paths::parent(place)).join(name),
        None => paths::real(place),
    }
}

/// The folder from which the path to `place` spells `name`.
fn import_root<'a>(place: &'a Utf8Path, name: &str) -> Option<&'a Utf8Path> {
    name.rsplit('.').try_fold(place, |at, part| {
        let own = at.file_name()?;
        let stem = if at.is_file() { own.split('.').next()? } else { own };
        at.parent().filter(|_| stem == part)
    })
}

fn is_standard(folder: &Utf8Path, environment: &Environment) -> bool {
    let library = &environment.standard_library;
    folder == library || folder == library.join("lib-dynload")
}

fn not_installed(name: &str, python: &Utf8Path, environment: &Environment) -> Fatal {
    let searched: String = environment.search_path.iter().map(|folder| format!("\n  {folder}")).collect();
    Fatal(format!(
        "`{name}` is not installed for `{python}`, or has no file to read\nSearched:{searched}\n\
         Give the name that `import` takes, or name another environment with `--python`."
    ))
}

fn guard_output(
    settings: &Settings,
    place: &Utf8Path,
    root: Option<&Utf8Path>,
    environment: &Environment,
    cwd: &Utf8Path,
) -> Result<(), Fatal> {
    let Some(output) = &settings.output_dir else { return Ok(()) };
    let is_installers = environment.environment.iter().any(|folder| output.starts_with(paths::real(folder)));
    if is_installers || output.starts_with(place) || root == Some(output) {
        return Err(Fatal(format!(
            "`{}` is where packages are installed, and `--package` never writes there\n\
             Give `-o` a folder of your own, such as `typings`.",
            paths::shown(output, cwd)
        )));
    }
    Ok(())
}

fn copy_code(from: &Utf8Path, to: &Utf8Path) -> io::Result<()> {
    for entry in ignore::WalkBuilder::new(from).standard_filters(false).hidden(true).build().flatten() {
        let Some(path) = Utf8Path::from_path(entry.path()) else { continue };
        let is_code = matches!(path.extension(), Some("py" | "pyi" | "pyx" | "pxd" | "pxi" | "so" | "pyd"));
        if let Some(below) = path.strip_prefix(from).ok().filter(|_| is_code && path.is_file()) {
            let target = paths::absolute(to, below);
            fs::create_dir_all(paths::parent(&target))?;
            fs::copy(path, target)?;
        }
    }
    Ok(())
}
