//! What a project that has no settings yet already holds, for `init`.

use camino::Utf8PathBuf;

use super::defaults::default_paths;
use super::other_places::{Place, places_of};
use super::{ModuleFiles, find_projects, read_text};
use crate::config::Locator;
use crate::diagnostics::Fatal;
use crate::merge::has_markers;
use crate::paths;

#[derive(Default)]
pub(crate) struct Adoption {
    /// The default set, from the project's root. A member of a monorepo stands for its own.
    pub include: Vec<String>,
    /// A stub without markers.
    pub hand_written_stub: Option<Utf8PathBuf>,
    pub cython_source: Option<Utf8PathBuf>,
    /// The `pkg-stubs` folder that holds the stubs, if none lies beside a source.
    pub stub_package: Option<Utf8PathBuf>,
    /// The folder that holds them by module path, or holds the stub package, if that is not beside the sources.
    pub output_dir: Option<Utf8PathBuf>,
}

/// Of the project around the working directory, and its members.
pub(crate) fn adoption(locator: &mut Locator) -> Result<Adoption, Fatal> {
    let (system, settings) = (locator.system.clone(), locator.settings_for(&locator.cwd.clone())?);
    let is_source =
        |path: &Utf8PathBuf| system.is_dir(path) || matches!(path.extension(), Some("py" | "pyx"));
    let mut found = default_paths(&settings, locator);
    found.retain(is_source);
    let projects = find_projects(locator, &[], false).unwrap_or_default();
    let modules = || projects.iter().flat_map(|project| &project.default_set);
    let is_hand_written =
        |stub: &Utf8PathBuf| read_text(&*system, stub).is_some_and(|text| !has_markers(&text));
    let mut adoption = Adoption {
        include: found.iter().map(|path| paths::shown(path, &settings.root)).collect(),
        hand_written_stub: modules().filter_map(|module| module.adjacent_stub.clone()).find(is_hand_written),
        cython_source: modules().find_map(|module| module.unread_cython.clone()),
        ..Adoption::default()
    };
    if modules().any(|module| module.has_source && module.has_stub) {
        return Ok(adoption);
    }
    let own = projects.iter().filter(|project| project.settings.root == settings.root);
    let own: Vec<&ModuleFiles> = own.flat_map(|project| &project.default_set).collect();
    for place in places_of(&own, &settings, &*system, true) {
        let stubs: Vec<_> = own.iter().filter_map(|module| place.stub_of(module, &*system)).collect();
        if !stubs.is_empty() {
            let Place { tree, top, is_stub_package } = place;
            adoption.hand_written_stub =
                adoption.hand_written_stub.or(stubs.into_iter().find(is_hand_written));
            adoption.stub_package = is_stub_package.then(|| tree.join(format!("{top}-stubs")));
            adoption.output_dir = own.iter().all(|module| module.import_root != tree).then_some(tree);
            break;
        }
    }
    Ok(adoption)
}
