//! Matches the stubs in an output folder or a stub package with a group's modules.

use std::collections::BTreeSet;

use camino::Utf8PathBuf;
use rustc_hash::FxHashMap;

use super::modules::ModuleFiles;
use super::walk::Walker;
use crate::config::Settings;

/// Notes which modules have a stub there, and adds the stubs of the group's packages that have no source.
/// With `wants_leftovers`, gives those of top-level packages that are nowhere to be found.
pub(super) fn add_output_stubs(
    group: &mut Vec<ModuleFiles>,
    wants_leftovers: bool,
    settings: &Settings,
    walker: &mut Walker<'_>,
) -> Vec<ModuleFiles> {
    let system = walker.system;
    let import_roots: BTreeSet<_> = group.iter().map(|module| module.import_root.clone()).collect();
    let trees: Vec<_> = match &settings.output_dir {
        Some(output) if !group.is_empty() => vec![output],
        None if settings.stub_package => import_roots.iter().collect(),
        _ => return Vec::new(),
    };
    let homes: FxHashMap<_, _> =
        group.iter().map(|module| (module.name.root(), &module.import_root)).collect();
    let known: FxHashMap<_, _> =
        group.iter().enumerate().map(|(index, module)| (module.stub.as_str(), index)).collect();
    let suffix = if settings.stub_package { "-stubs" } else { "" };
    let (mut listed, mut own, mut leftovers) = (Vec::new(), Vec::new(), Vec::new());
    for tree in trees {
        let is_gone = |top: &str| {
            let is_in = |folder: &Utf8PathBuf| {
                (folder != tree || settings.stub_package) && system.exists(&folder.join(top))
                    || ["py", "pyx"].iter().any(|it| system.exists(&folder.join(top).with_extension(it)))
            };
            let is_shared = settings.root.starts_with(tree) && !settings.stub_package;
            !is_shared && !import_roots.iter().chain([&settings.root]).any(is_in)
        };
        let wanted = |name: &str| {
            name.strip_suffix(suffix)
                .is_some_and(|top| homes.contains_key(top) || (wants_leftovers && is_gone(top)))
        };
        for stub in walker.stubs(tree, &wanted) {
            if let Some(&index) = known.get(stub.as_str()) {
                listed.push(index);
            } else if !system.exists(&stub.with_extension("py"))
                && let Some(module) = ModuleFiles::of_stub(stub, tree, &settings.root, settings)
            {
                match homes.get(module.name.root()) {
                    Some(home) => own.extend(ModuleFiles::of_stub(module.stub, tree, home, settings)),
                    None => leftovers.push(module),
                }
            }
        }
    }
    listed.into_iter().for_each(|index| group[index].has_stub = true);
    group.extend(own);
    leftovers
}
