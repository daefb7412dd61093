//! Hands the Cython front end its files.

use std::borrow::Cow;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::config::Settings;
use crate::cython::{Library, Origin};
use crate::diagnostics::{Diagnostic, catch_panic};
use crate::files::{self, ModuleFiles};
use crate::system::{Disk, System};

/// A file's text, if every checkout has it.
pub(super) fn read(
    system: &dyn System,
    path: &Utf8Path,
    settings: &Settings,
) -> Result<Option<String>, Box<Diagnostic>> {
    let is_borrowed = settings.search_path.iter().any(|folder| path.starts_with(folder));
    let is_own = settings.src.iter().chain([&settings.root]).any(|folder| path.starts_with(folder))
        || system.repository_of(&settings.root).is_some_and(|top| path.starts_with(top));
    let bytes = match system.is_tracked(path) {
        true if is_own || is_borrowed => files::read_bytes(system, path)?,
        false if is_borrowed => files::read_bytes(&Disk, path)?,
        _ => None,
    };
    // A module's own file was held to the ignore files when it was found.
    let is_module = matches!(path.extension(), Some("pyx" | "py"));
    let is_built = || !is_module && !is_borrowed && files::is_ignored(system, path, &settings.root);
    let Some(bytes) = bytes.filter(|_| !is_built()) else { return Ok(None) };
    Ok(Some(files::decode(path, &bytes)?.text.into_owned()))
}

pub(super) fn include_path(settings: &Settings) -> Vec<Utf8PathBuf> {
    settings.src.iter().chain([&settings.root]).chain(&settings.search_path).cloned().collect()
}

pub(super) fn origin(module: &ModuleFiles) -> Origin<'_> {
    Origin {
        path: &module.source,
        name: &module.name,
        is_package: module.is_package,
        import_root: &module.import_root,
    }
}

/// A `.pyx` file that another pastes in is no module, and naming it selects that other.
pub(super) fn set_parts_aside(
    modules: &mut Cow<'_, [ModuleFiles]>,
    library: &Library<'_>,
    system: &dyn System,
) {
    let sources: FxHashMap<_, _> = (0..)
        .zip(modules.iter())
        .filter(|(_, it)| it.is_cython())
        .map(|(index, it)| (&it.source, index))
        .collect();
    let parts_of = |(_, &index): (_, &usize)| {
        let origin = origin(&modules[index]);
        // A fault is reported when the module is lowered.
        let included = catch_panic(origin.path, || library.included_by(&origin)).unwrap_or_default();
        let parts: Vec<_> = included.iter().filter_map(|path| sources.get(path).copied()).collect();
        parts.into_iter().map(move |part| (index, part))
    };
    let pairs: Vec<_> = sources.par_iter().flat_map_iter(parts_of).collect();
    for (whole, part) in pairs {
        let modules = modules.to_mut();
        modules[whole].is_selected |= modules[part].is_selected;
        modules[part] = modules[part].without_cython(system);
    }
}
