//! Tells a hand-written stub that its module left behind from one that never had a source.
//!
//! It takes a module without a stub that defines much the same names, text that its new stub would
//! lack, and no source that still imports the old name. That is evidence and no proof, so the stub is reported and not moved.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::asks_to_be_ignored;
use super::group::Generated;
use super::load::{Loaded, Role};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::STRANDED_STUB;
use crate::files::{self, ModuleFiles, Stubless};
use crate::model::{self, Module, ModuleName, Name};
use crate::paths;

/// The files that an extension of the same name may be built from.
const EXTENSION_SOURCES: [&str; 8] = ["c", "cc", "cpp", "cxx", "rs", "f90", "pyf", "pyx.in"];

/// An error for each selected stub that was left behind.
pub(super) fn stranded_stubs<'p>(group: &Generated<'p>) -> FxHashMap<&'p ModuleName, Diagnostic> {
    // A stub among the tests is a test of types, and describes no module.
    let is_alone = |(module, loaded): &(&ModuleFiles, &Loaded)| {
        loaded.role == Role::Sourceless
            && !module.is_hidden
            && !files::is_test(&module.source, &group.settings.root)
    };
    let alone = group.selected().filter(is_alone);
    let alone: Vec<_> =
        alone.filter_map(|(module, _)| Some((module, group.hand_written.get(&module.name)?))).collect();
    if alone.is_empty() {
        return FxHashMap::default();
    }
    let heirs = Heirs::new(group);
    let mut imported = None;
    let mut stranded = FxHashMap::default();
    for (module, stub) in alone.into_iter().filter(|_| !heirs.modules.is_empty()) {
        let Ok(model) = model::lower(&stub.text, module.name.clone(), module.is_package, true) else {
            continue;
        };
        let Some((heir, loaded)) = heirs.of(&defined_names(&model)) else { continue };
        let is_built = |extension: &&str| group.system.exists(&module.source.with_extension(extension));
        let says_no_more = group.source_of(loaded).is_some_and(|(_, fresh)| fresh.is_written_as(&stub.text));
        if says_no_more
            || asks_to_be_ignored(stub.text.as_bytes())
            || EXTENSION_SOURCES.iter().any(is_built)
            || imported.get_or_insert_with(|| imported_modules(group)).contains(&module.name)
        {
            continue;
        }
        let message = format!(
            "this stub has no source, and `{}` seems to have been renamed `{}`",
            module.name, heir.name
        );
        let remedy = format!(
            "move it to {}, or put `# stubgen: ignore` at its top if it describes another module",
            paths::shown(&heir.stub, &group.settings.root)
        );
        stranded.insert(&module.name, Diagnostic::new(&STRANDED_STUB, &module.stub, message, remedy));
    }
    stranded
}

/// The modules that have a source and no stub.
struct Heirs<'p> {
    /// Each with the number of names that it defines.
    modules: Vec<((&'p ModuleFiles, &'p Loaded), usize)>,
    by_name: FxHashMap<&'p Name, Vec<usize>>,
}

impl<'p> Heirs<'p> {
    fn new(group: &Generated<'p>) -> Self {
        let mut heirs = Self { modules: Vec::new(), by_name: FxHashMap::default() };
        for (module, loaded) in group.all() {
            let is_heir = module.has_source
                && module.skip.is_none()
                && module.stubless != Some(Stubless::Test)
                && matches!(loaded.stored, Ok(None));
            let Some(unit) = group.unit_of(loaded).filter(|unit| is_heir && !unit.module.is_stub) else {
                continue;
            };
            let names = defined_names(&unit.module);
            names.iter().for_each(|name| heirs.by_name.entry(name).or_default().push(heirs.modules.len()));
            heirs.modules.push(((module, loaded), names.len()));
        }
        heirs
    }

    /// The one that shares most names with a stub: two thirds of the stub's at least, and a third of its own.
    fn of(&self, names: &[&Name]) -> Option<(&'p ModuleFiles, &'p Loaded)> {
        let mut sharers: Vec<_> =
            names.iter().filter_map(|name| self.by_name.get(name)).flatten().copied().collect();
        sharers.sort_unstable();
        let shares = sharers.chunk_by(|a, b| a == b).map(|same| (self.modules[same[0]], same.len()));
        let alike = shares.filter(|((_, own), shared)| shared * 3 >= names.len() * 2 && shared * 3 >= *own);
        alike.max_by_key(|(_, shared)| *shared).map(|((module, _), _)| module)
    }
}

/// Its public functions and classes, or its variables if it has none.
fn defined_names(module: &Module) -> Vec<&Name> {
    let own =
        module.scope.declarations().iter().filter(|it| it.as_import().is_none() && !it.name.starts_with('_'));
    let (definitions, variables): (Vec<_>, Vec<_>) =
        own.partition(|it| it.as_function().is_some() || it.as_class().is_some());
    let mut names: Vec<_> =
        if definitions.is_empty() { variables } else { definitions }.into_iter().map(|it| &it.name).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// Every module that a source may import, among other names.
fn imported_modules(group: &Generated<'_>) -> FxHashSet<ModuleName> {
    let mut imported = FxHashSet::default();
    for module in group.project.units().iter().map(|unit| &unit.module) {
        // The stub of a module that is gone says nothing of what still runs.
        if module.is_stub {
            continue;
        }
        let declarations = module.scope.declarations().iter().chain(module.inner_imports.declarations());
        for import in declarations.filter_map(|it| it.as_import()) {
            imported.extend(import.module.clone());
            imported.extend(
                import.module.as_ref().zip(import.name.as_ref()).map(|(module, name)| module.child(name)),
            );
        }
        imported.extend(module.plain_imports.iter().cloned());
        imported.extend(module.star_imports.iter().map(|star| star.module.clone()));
    }
    imported
}
