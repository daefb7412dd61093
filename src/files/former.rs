//! Finds the stub that a module had before it became a package, changed case, or its stubs' folder changed.

use camino::Utf8PathBuf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::ModuleFiles;
use crate::system::System;

#[derive(Clone, Debug)]
pub(crate) struct FormerStub {
    pub path: Utf8PathBuf,
    /// Its relative imports were written for a package's `__init__`.
    pub is_package: bool,
    pub fate: Fate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Moved,
    /// A flag chose the other folder for one run, so the project still wants it where it is.
    Copied,
    /// The module has a stub in the right place too.
    Superseded,
}

fn is_stub_alone(module: &ModuleFiles) -> bool {
    module.has_stub && module.code().is_none() && module.unread_cython.is_none() && module.skip.is_none()
}

/// Hands each stub without a source to the module that it is surely about.
pub(super) fn claim_namesakes(group: &mut Vec<ModuleFiles>, system: &dyn System) {
    let key = |module: &ModuleFiles| (module.import_root.clone(), module.name.as_str().to_lowercase());
    let alone = group.iter().enumerate().filter(|(_, module)| is_stub_alone(module));
    let mut alone: FxHashMap<_, _> = alone.map(|(index, module)| (key(module), index)).collect();
    if alone.is_empty() {
        return;
    }
    let parents: FxHashSet<_> = group.iter().filter_map(|module| module.name.parent()).collect();
    let mut claimed = FxHashSet::default();
    for index in 0..group.len() {
        let module = &group[index];
        let is_claimant = module.has_source && module.skip.is_none();
        let Some(other) = is_claimant.then(|| alone.remove(&key(module))).flatten() else { continue };
        let old = &group[other];
        // A folder of stubs may describe the submodules that a module makes as it runs.
        let describes_more = old.is_package && !module.is_package && parents.contains(&old.name);
        let is_taken =
            system.is_file(&module.stub) && system.is_spelled(&module.stub, common_folder(module, old));
        if describes_more || (is_taken && old.name != module.name) {
            continue;
        }
        let fate = if is_taken { Fate::Superseded } else { Fate::Moved };
        group[index].former_stub =
            Some(FormerStub { path: old.stub.clone(), is_package: old.is_package, fate });
        claimed.insert(other);
    }
    let mut index = 0..;
    group.retain(|_| index.next().is_none_or(|index| !claimed.contains(&index)));
}

fn common_folder<'a>(one: &'a ModuleFiles, other: &ModuleFiles) -> &'a camino::Utf8Path {
    one.stub.ancestors().find(|at| other.stub.starts_with(at)).unwrap_or(&one.import_root)
}

/// A stub beside a source, where stubs are kept elsewhere.
pub(super) fn claim_adjacent(module: &mut ModuleFiles, is_placed_by_flag: bool, system: &dyn System) {
    let adjacent = module.adjacent_stub.as_ref().filter(|path| **path != module.stub);
    let Some(path) = adjacent.filter(|_| module.has_source && module.former_stub.is_none()) else { return };
    // One may be a link to the other.
    let fate = match (system.is_file(&module.stub), is_placed_by_flag) {
        (true, true) => return,
        (true, false) if system.real(path) == system.real(&module.stub) => return,
        (true, false) => Fate::Superseded,
        (false, true) => Fate::Copied,
        (false, false) => Fate::Moved,
    };
    module.former_stub = Some(FormerStub { path: path.clone(), is_package: module.is_package, fate });
}
