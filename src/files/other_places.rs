//! Notices a project's stubs where its settings do not look: in a `pkg-stubs`, or a former output folder.
//!
//! Nothing there is changed, since another command line may be what keeps it.

use std::collections::BTreeSet;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::ignore_rules::IgnoreRules;
use super::members::is_sample;
use super::modules::{ModuleFiles, stub_path};
use super::read_text;
use super::walk::is_never_source;
use crate::config::{PROJECT_FILES, Settings};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::{STRANDED_STUB, UNJUDGED_STUBS};
use crate::merge::Committed;
use crate::paths;
use crate::system::{Kind, System};

/// How far below a project's root an output folder is looked for.
const DEPTH: usize = 2;

/// A folder that may hold the stubs of one top-level package.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub tree: Utf8PathBuf,
    pub top: String,
    pub is_stub_package: bool,
}

impl Place {
    pub(super) fn stub_of(&self, module: &ModuleFiles, system: &dyn System) -> Option<Utf8PathBuf> {
        if module.name.root() != self.top || !module.has_source {
            return None;
        }
        let path = stub_path(&module.name, module.is_package, &self.tree, self.is_stub_package);
        // With a source beside it, it is that file's.
        let is_ours =
            path != module.stub && system.is_file(&path) && !system.exists(&path.with_extension("py"));
        (is_ours && system.is_tracked(&path)).then_some(path)
    }

    /// The settings under which it would be judged.
    fn settings(&self, module: &ModuleFiles, settings: &Settings) -> String {
        let folder = (self.tree != module.import_root).then(|| paths::shown(&self.tree, &settings.root));
        let keys = [
            folder.map(|folder| format!("`output-dir = \"{folder}\"`")),
            (self.is_stub_package != settings.stub_package)
                .then(|| format!("`stub-package = {}`", self.is_stub_package)),
        ];
        match keys.into_iter().flatten().collect::<Vec<_>>() {
            keys if keys.is_empty() => "set no `output-dir`".to_owned(),
            keys => format!("set {}", keys.join(" and ")),
        }
    }
}

/// With `looks_widely`, not only beside the packages.
pub(super) fn places_of(
    modules: &[&ModuleFiles],
    settings: &Settings,
    system: &dyn System,
    looks_widely: bool,
) -> BTreeSet<Place> {
    let tops: FxHashSet<_> = modules.iter().map(|module| module.name.root()).collect();
    let import_roots: BTreeSet<_> = modules.iter().map(|module| module.import_root.as_str()).collect();
    let root = &settings.root;
    let mut pending: Vec<_> =
        import_roots.into_iter().map(|it| (it.into(), DEPTH, IgnoreRules::default())).collect();
    if looks_widely && settings.is_marked {
        pending.push((root.clone(), 0, IgnoreRules::above(system, root, root)));
    }
    let mut places = BTreeSet::new();
    while let Some((folder, depth, above)) = pending.pop() {
        let folder: Utf8PathBuf = folder;
        let names = system.names(&folder);
        let is_foreign =
            |name: &str| PROJECT_FILES.contains(&name) || ["__init__.py", "pyvenv.cfg"].contains(&name);
        if folder != *root && names.iter().any(|(name, _)| is_foreign(name)) {
            continue;
        }
        let rules = if depth < DEPTH { above.with_own(system, &folder) } else { above };
        for (name, kind) in &names {
            let stem = if *kind == Kind::Folder { Some(name.as_str()) } else { name.strip_suffix(".pyi") };
            let Some(stem) = stem else { continue };
            let (path, top) = (folder.join(name), stem.strip_suffix("-stubs").unwrap_or(stem));
            if rules.ignores(&path, *kind == Kind::Folder) || settings.is_excluded(&path) {
            } else if tops.contains(top) {
                let is_stub_package = top != stem;
                let is_own = is_stub_package == settings.stub_package
                    && settings.output_dir.as_ref().is_some_and(|output| *output == folder);
                if !is_own && (is_stub_package || !holds_source(&folder, top, system)) {
                    places.insert(Place { tree: folder.clone(), top: top.to_owned(), is_stub_package });
                }
            } else if *kind == Kind::Folder && depth < DEPTH && !is_never_source(name) && !is_sample(name) {
                pending.push((path, depth + 1, rules.clone()));
            }
        }
    }
    places
}

fn holds_source(folder: &Utf8Path, top: &str, system: &dyn System) -> bool {
    [format!("{top}.py"), format!("{top}/__init__.py")].iter().any(|name| system.exists(&folder.join(name)))
}

/// One diagnostic for each place whose stubs this run would pass over or, worse, replace.
pub(super) fn report(
    modules: &[&ModuleFiles],
    settings: &Settings,
    is_placed_by_flag: bool,
    system: &dyn System,
) -> Vec<Diagnostic> {
    let lacks_stub =
        |module: &ModuleFiles| module.has_source && !module.has_stub && module.former_stub.is_none();
    let mut diagnostics = Vec::new();
    for place in places_of(modules, settings, system, modules.iter().any(|module| lacks_stub(module))) {
        let is_hand_written = |path: &Utf8Path| {
            read_text(system, path).is_some_and(|text| Committed::new(text).has_hand_text())
        };
        // Checkers prefer a stub package to the package, whatever that holds.
        let hides_own = place.is_stub_package && !settings.stub_package && settings.output_dir.is_none();
        let found: Vec<_> = (modules.iter().filter(|module| hides_own || lacks_stub(module)))
            .filter_map(|module| Some((*module, place.stub_of(module, system)?)))
            .filter(|(module, path)| {
                !settings.is_excluded(path) && (!lacks_stub(module) || is_hand_written(path))
            })
            .collect();
        let is_replaced =
            |module: &ModuleFiles| lacks_stub(module) && module.stubless.is_none() && !is_placed_by_flag;
        let Some((module, path)) = found.iter().find(|(module, _)| is_replaced(module)).or(found.first())
        else {
            continue;
        };
        let others = match found.len() {
            1 => String::new(),
            count => format!(", like {} more in its folder", count - 1),
        };
        let (right, keys) = (paths::shown(&module.stub, &settings.root), place.settings(module, settings));
        let remedy = format!("{keys}, move it to {right}, or add its folder to `exclude`");
        diagnostics.push(if is_replaced(module) {
            let message = format!(
                "a new stub of `{}` would lack the hand-written text of this one{others}",
                module.name
            );
            Diagnostic::new(&STRANDED_STUB, path, message, remedy)
        } else {
            let message = format!("this stub of `{}` is not compared with its source{others}", module.name);
            Diagnostic::new(&UNJUDGED_STUBS, path, message, remedy)
        });
    }
    diagnostics
}
