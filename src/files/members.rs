//! Finds the projects that a monorepo holds below its root.

use camino::{Utf8Path, Utf8PathBuf};

use super::ignore_rules::IgnoreRules;
use super::walk::is_never_source;
use crate::config::{Locator, PROJECT_FILES, Settings, TomlFile, glob_below};
use crate::system::Kind;

/// How far below the root a project is looked for, unless a workspace's manifest names it.
const DEPTH: usize = 8;

/// Folders whose projects are there to be tested, shown or built with, and are not the repository's own.
const SAMPLES: &str = "test tests testing testdata fixtures doc docs example examples sample samples demo demos \
    bench benches benchmark benchmarks template templates build dist venv \
    vendor vendored third external extern subprojects";

pub(super) fn is_sample(folder_name: &str) -> bool {
    let name = folder_name.trim_start_matches('_');
    let is_borrowed = name.starts_with("vendor") || name.starts_with("third");
    is_borrowed || SAMPLES.split(' ').any(|it| it == name)
}

/// The outermost ones, leaving out those in the folders of `known`, where a walk meets them anyway.
pub(super) fn members(settings: &Settings, known: &[Utf8PathBuf], locator: &mut Locator) -> Vec<Utf8PathBuf> {
    let (root, system) = (&settings.root, locator.system.clone());
    let mut candidates = listed_by_workspace(root, locator);
    let mut pending = vec![(root.clone(), 0, IgnoreRules::above(&*system, root, root))];
    while let Some((folder, depth, above)) = pending.pop() {
        let names = system.names(&folder);
        let has = |wanted: &str| names.iter().any(|(name, _)| name == wanted);
        if depth > 0
            && ["__init__.py", "pyvenv.cfg", "conda-meta", "CACHEDIR.TAG", ".git"].into_iter().any(has)
        {
            continue;
        }
        if depth > 0 && PROJECT_FILES.into_iter().any(has) && locator.is_project(&folder) {
            candidates.push(folder);
            continue;
        }
        let is_searched = |(name, kind): &&(String, Kind)| {
            depth < DEPTH && *kind == Kind::Folder && !is_never_source(name) && !is_sample(name)
        };
        let rules = above.with_listed(&*system, &folder, has);
        for path in names.iter().filter(is_searched).map(|(name, _)| folder.join(name)) {
            if !known.contains(&path) && !rules.ignores(&path, true) && !settings.is_excluded(&path) {
                pending.push((path, depth + 1, rules.clone()));
            }
        }
    }
    candidates.sort();
    candidates.dedup();
    candidates.retain(|folder| {
        system.is_tracked(folder)
            && !known.iter().any(|it| folder.starts_with(it))
            && locator.is_project(folder)
    });
    candidates
}

/// The `members` of a uv workspace, less its `exclude`.
fn listed_by_workspace(root: &Utf8Path, locator: &Locator) -> Vec<Utf8PathBuf> {
    let system = &*locator.system;
    let Ok(Some(manifest)) = TomlFile::load(system, &root.join("pyproject.toml"), &locator.cwd) else {
        return Vec::new();
    };
    let expand = |key| {
        let entries = manifest.get(&["tool", "uv", "workspace", key]).and_then(|it| it.as_array());
        let mut found = Vec::new();
        for (start, glob) in
            entries.into_iter().flatten().filter_map(|it| glob_below(root, it.as_str()?).ok())
        {
            let (depth, glob) = (Utf8Path::new(glob.glob()).iter().count(), glob.compile_matcher());
            let mut pending = vec![start];
            while let Some(folder) = pending.pop() {
                if folder.iter().count() < depth {
                    let folders = system.names(&folder).into_iter().filter(|(_, kind)| *kind == Kind::Folder);
                    pending.extend(folders.map(|(name, _)| folder.join(name)));
                } else if glob.is_match(&folder) && folder != root && folder.starts_with(root) {
                    found.push(folder);
                }
            }
        }
        found
    };
    let excluded = expand("exclude");
    expand("members").into_iter().filter(|folder| !excluded.contains(folder)).collect()
}
