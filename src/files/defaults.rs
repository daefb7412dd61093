//! What a project consists of when neither the command line nor `include` says.

use camino::{Utf8Path, Utf8PathBuf};
use ruff_python_stdlib::identifiers::is_identifier;

use super::ignore_rules::IgnoreRules;
use super::members::members;
use super::naming::{Naming, starts_project_name};
use super::walk::{FileKind, is_never_source};
use crate::config::{Locator, Settings};
use crate::system::{Kind, System};

/// Top-level folders and modules that serve a project's development and are not shipped.
const NEVER_SHIPPED: &str = "test tests conftest doc docs build dist venv typings stubs \
    setup noxfile toxfile fabfile dodo versioneer hatch_build pdm_build";
/// The same, unless the project has nothing else.
const SELDOM_SHIPPED: &str = "testing example examples sample samples demo demos bench benches benchmark benchmarks \
    script scripts tools bin ci tasks manage";

/// How far a module is looked for through folders whose names no import can spell.
const ODD_DEPTH: usize = 4;

/// The project's own, then the members of a monorepo.
pub(super) fn default_paths(settings: &Settings, locator: &mut Locator) -> Vec<Utf8PathBuf> {
    let mut found = own_paths(settings, &*locator.system);
    if settings.is_marked && !found.contains(&settings.root) {
        found.extend(members(settings, &found, locator));
    }
    found
}

/// The `src` folders; else `src/`; else the top-level packages and modules.
fn own_paths(settings: &Settings, system: &dyn System) -> Vec<Utf8PathBuf> {
    let root = &settings.root;
    let mut naming = Naming::new(settings, system);
    if !settings.src.is_empty() {
        let expand = |src: &Utf8PathBuf| {
            if src == root { top_level(settings, &mut naming) } else { vec![src.clone()] }
        };
        return settings.src.iter().flat_map(expand).collect();
    }
    if naming.is_package(root) {
        return vec![root.clone()];
    }
    // Beside a Rust or C extension, `src/` is often not Python's.
    let src = root.join("src");
    if holds_modules(&src, settings, system) { vec![src] } else { top_level(settings, &mut naming) }
}

fn top_level(settings: &Settings, naming: &mut Naming<'_>) -> Vec<Utf8PathBuf> {
    let found = top_level_less(&[NEVER_SHIPPED, SELDOM_SHIPPED], settings, naming);
    if found.is_empty() { top_level_less(&[NEVER_SHIPPED], settings, naming) } else { found }
}

fn top_level_less(name_lists: &[&str], settings: &Settings, naming: &mut Naming<'_>) -> Vec<Utf8PathBuf> {
    let (root, system) = (&settings.root, naming.system);
    let rules = IgnoreRules::above(system, root, root).with_own(system, root);
    let (mut found, mut other_folders, mut has_package) = (Vec::new(), Vec::new(), false);
    for (name, kind) in system.names(root) {
        let (name, path) = (name.as_str(), &root.join(&name));
        let stem = name.split('.').next().unwrap_or(name);
        let is_project_name = || settings.project_name.as_deref() == Some(stem);
        let is_for_development = name_lists.iter().flat_map(|list| list.split(' ')).any(|name| name == stem)
            || stem.starts_with("test_")
            || stem.ends_with("_test");
        if !is_identifier(stem) || stem.starts_with("__") || (is_for_development && !is_project_name()) {
            continue;
        }
        if kind != Kind::Folder {
            // A link to a package is not followed, but the walk must meet it to say so.
            let is_read = |(kind, _)| kind != FileKind::Cython || settings.for_file(path).module.cython;
            if FileKind::of(name).is_some_and(is_read) || (stem == name && naming.is_package(path)) {
                found.push(path.to_owned());
            }
        } else if stem != name || rules.ignores(path, true) || is_never_source(name) {
        } else if naming.is_package(path) || starts_project_name(settings, name.into()) {
            has_package |= holds_modules(path, settings, system);
            found.push(path.to_owned());
        } else {
            other_folders.push(path.to_owned());
        }
    }
    // Loose modules in a folder that is no project, such as a home folder, have nothing to do with its subfolders.
    if !settings.src.is_empty() || (!has_package && (found.is_empty() || settings.is_marked)) {
        found.extend(other_folders.into_iter().filter(|folder| holds_modules(folder, settings, system)));
    }
    found.sort();
    found
}

/// Whether a source lies anywhere below. In `src`, a stub will do.
fn holds_modules(start: &Utf8Path, settings: &Settings, system: &dyn System) -> bool {
    let mut pending = vec![(start.to_owned(), 0)];
    while let Some((folder, depth)) = pending.pop() {
        let names = system.names(&folder);
        if names.iter().any(|(name, _)| name == "pyvenv.cfg") {
            continue;
        }
        let is_src = |at: &Utf8Path| at.file_name() == Some("src");
        let takes_stubs = folder.ancestors().take(depth + 1).any(is_src);
        for (name, kind) in names {
            let path = folder.join(&name);
            let is_module = kind != Kind::Folder
                && match path.extension() {
                    Some("py") => true,
                    Some("pyx") => settings.for_file(&path).module.cython,
                    Some("pyi") => takes_stubs && (is_src(&folder) || name == "__init__.pyi"),
                    _ => false,
                };
            let is_entered = kind == Kind::Folder
                && !is_never_source(&name)
                && (depth < ODD_DEPTH || is_identifier(&name));
            if is_module && system.is_tracked(&path) {
                return true;
            } else if is_entered && system.is_tracked(&path) {
                pending.push((path, depth + 1));
            }
        }
    }
    false
}
