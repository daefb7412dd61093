//! Hands the Cython front end its files.

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::config::Settings;
use crate::cython::{Library, Origin};
use crate::diagnostics::{Diagnostic, catch_panic};
use crate::files::{self, Index, ModuleFiles};

/// A file's text, if every checkout has it.
pub(super) fn read(
    path: &Utf8Path,
    settings: &Settings,
    index: Option<&Index>,
) -> Result<Option<String>, Box<Diagnostic>> {
    if index.is_some_and(|index| !index.contains(path)) {
        return Ok(None);
    }
    let Some(bytes) = files::read(path)? else { return Ok(None) };
    // A module's own file was held to the ignore files when it was found.
    let is_module = matches!(path.extension(), Some("pyx" | "py"));
    if !is_module
        && index.is_none()
        && path.starts_with(&settings.root)
        && files::is_ignored(path, &settings.root)
    {
        return Ok(None);
    }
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

/// The files that some module pastes in, which are therefore no modules.
pub(super) fn included_files(modules: &[ModuleFiles], library: &Library<'_>) -> FxHashSet<Utf8PathBuf> {
    let sources: Vec<_> = modules.iter().filter(|module| module.is_cython()).collect();
    // A fault is reported when the module is lowered.
    let included = |module| catch_panic(origin(module).path, || library.included_by(&origin(module)));
    sources.into_par_iter().flat_map_iter(|module| included(module).unwrap_or_default()).collect()
}
