//! What a project consists of when neither the command line nor `include` says.

use camino::{Utf8Path, Utf8PathBuf};
use ruff_python_stdlib::identifiers::is_identifier;

use super::Index;
use super::ignore_rules::{IGNORE_FILES, IgnoreRules};
use super::naming::{Naming, starts_project_name};
use super::walk::{FileKind, is_never_source};
use crate::config::Settings;

/// Top-level folders and modules that serve a project's development and are not shipped.
const NEVER_SHIPPED: &str = "test tests conftest doc docs build dist venv typings stubs \
    setup noxfile toxfile fabfile dodo versioneer hatch_build pdm_build";
/// The same, unless the project has nothing else.
const SELDOM_SHIPPED: &str = "testing example examples sample samples demo demos bench benches benchmark benchmarks \
    script scripts tools bin ci tasks manage";

/// How far below a folder without `__init__.py` its first module is looked for.
const NAMESPACE_DEPTH: usize = 4;

/// The `src` folders; else `src/`; else the top-level packages and modules.
pub(crate) fn default_paths(settings: &Settings, index: Option<&Index>) -> Vec<Utf8PathBuf> {
    let root = &settings.root;
    let mut naming = Naming::new(settings, index);
    if !settings.src.is_empty() {
        let expand = |src: &Utf8PathBuf| {
            if src == root { top_level(settings, &mut naming, index) } else { vec![src.clone()] }
        };
        return settings.src.iter().flat_map(expand).collect();
    }
    if naming.is_package(root) {
        return vec![root.clone()];
    }
    // Beside a Rust or C extension, `src/` is often not Python's.
    let src = root.join("src");
    if holds_modules(&src, NAMESPACE_DEPTH, settings, index) {
        vec![src]
    } else {
        top_level(settings, &mut naming, index)
    }
}

fn top_level(settings: &Settings, naming: &mut Naming<'_>, index: Option<&Index>) -> Vec<Utf8PathBuf> {
    let found = top_level_less(&[NEVER_SHIPPED, SELDOM_SHIPPED], settings, naming, index);
    if found.is_empty() { top_level_less(&[NEVER_SHIPPED], settings, naming, index) } else { found }
}

fn top_level_less(
    name_lists: &[&str],
    settings: &Settings,
    naming: &mut Naming<'_>,
    index: Option<&Index>,
) -> Vec<Utf8PathBuf> {
    let root = &settings.root;
    let rules = IgnoreRules::above(root, root).with_files(root, IGNORE_FILES);
    let (mut found, mut other_folders, mut has_package) = (Vec::new(), Vec::new(), false);
    for entry in root.read_dir_utf8().into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name(), entry.path());
        let stem = name.split('.').next().unwrap_or(name);
        let is_project_name = || settings.project_name.as_deref() == Some(stem);
        let is_for_development = name_lists.iter().flat_map(|list| list.split(' ')).any(|name| name == stem)
            || stem.starts_with("test_")
            || stem.ends_with("_test");
        if !is_identifier(stem) || stem.starts_with("__") || (is_for_development && !is_project_name()) {
            continue;
        }
        if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            // A link to a package is not followed, but the walk must meet it to say so.
            let is_read = |(kind, _)| kind != FileKind::Cython || settings.for_file(path).module.cython;
            if FileKind::of(name).is_some_and(is_read) || (stem == name && naming.is_package(path)) {
                found.push(path.to_owned());
            }
        } else if stem != name || rules.ignores(path, true) || is_never_source(name) {
        } else if naming.is_package(path) || starts_project_name(settings, name.into()) {
            has_package |= holds_modules(path, NAMESPACE_DEPTH, settings, index);
            found.push(path.to_owned());
        } else {
            other_folders.push(path.to_owned());
        }
    }
    // Loose modules in a folder that is no project, such as a home folder, have nothing to do with its subfolders.

    if !settings.src.is_empty() || (!has_package && (found.is_empty() || settings.is_marked)) {
        found.extend(
            other_folders
                .into_iter()
                .filter(|folder| holds_modules(folder, NAMESPACE_DEPTH, settings, index)),
        );
    }
    found.sort();
    found
}

/// Whether a `.py` file lies at most `depth` folders down, or a package that is only a stub.
fn holds_modules(folder: &Utf8Path, depth: usize, settings: &Settings, index: Option<&Index>) -> bool {
    let is_src = folder.file_name() == Some("src");
    !folder.join("pyvenv.cfg").exists()
        && folder.read_dir_utf8().into_iter().flatten().flatten().any(|entry| {
            let path = entry.path();
            if index.is_some_and(|index| !index.contains(path)) {
                false
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                !is_never_source(entry.file_name())
                    && depth > 0
                    && ((is_src && path.join("__init__.pyi").is_file())
                        || holds_modules(path, depth - 1, settings, index))
            } else {
                match path.extension() {
                    Some("py") => true,
                    Some("pyx") => settings.for_file(path).module.cython,
                    extension => is_src && extension == Some("pyi"),
                }
            }
        })
}
