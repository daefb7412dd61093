//! Reads and lowers a group of modules, in parallel, into a `Project`.

use std::borrow::Cow;
use std::sync::Arc;

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Group;
use super::models::ModelId;
use super::read::{Reader, Reading, lower_text};
use super::stored::StubText;
use super::{Progress, Workspace, cython, moved, submodules};
use crate::config::{ExecutionMode, FileSettings, Settings};
use crate::cython::{Library, SourceMap};
use crate::diagnostics::{Collector, Diagnostic, Level, catch_panic};
use crate::files::{self, FormerStub, ModuleFiles, SearchPath};
use crate::introspect::{self, Candidate, Findings};
use crate::merge::{Committed, has_markers};
use crate::model::{Module, ModuleName};
use crate::resolve::{Loader, Project};
use crate::system::System;

/// What becomes of a module's stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Generated,
    /// Generated if importing the module succeeds, else left alone.
    Compiled,
    /// A compiled or Cython module that the settings have neither imported nor read.
    Unread,
    /// A stub that is marked as an extension's, and nothing else.
    Unbuilt,
    /// A stub and nothing else, so perhaps an orphan.
    Sourceless,
    /// `lazy_loader` reads the stub, which makes it a source.
    ReadAtRunTime,
    LeftAlone,
}

pub(super) struct Loaded {
    pub role: Role,
    /// Its index among the project's units.
    pub unit: Option<usize>,
    pub settings: FileSettings,
    /// For a Cython module, whose model's ranges lie in no file.
    pub source_map: Option<Box<SourceMap>>,
    /// For a model that another plan can use.
    pub model_id: Option<ModelId>,
    /// The committed stub. One that is left alone is not read.
    pub stored: Result<Option<Vec<u8>>, Box<Diagnostic>>,
    /// `stored` is the module's former stub.
    pub is_carried: bool,
}

impl Loaded {
    pub(super) fn new(
        role: Role,
        settings: FileSettings,
        stored: Result<Option<Vec<u8>>, Box<Diagnostic>>,
    ) -> Self {
        Self { role, unit: None, settings, source_map: None, model_id: None, stored, is_carried: false }
    }

    /// Points a diagnostic about the module's source at the real file and place.
    pub(super) fn relocate(&self, module: &ModuleFiles, diagnostic: &mut Diagnostic) {
        if let Some(map) = self.source_map.as_ref().filter(|_| diagnostic.path == module.source) {
            map.relocate(diagnostic);
        }
    }

    /// Where the stub is carried from.
    pub(super) fn origin<'a>(&self, module: &'a ModuleFiles) -> Option<&'a FormerStub> {
        module.former_stub.as_ref().filter(|_| self.is_carried)
    }

    /// The text of `stored`, as it would read in the stub's right place.
    pub(super) fn text(&self, module: &ModuleFiles, stored: &[u8]) -> Result<StubText, Box<Diagnostic>> {
        let origin = self.origin(module);
        let mut stub = StubText::decode(origin.map_or(&module.stub, |former| &former.path), stored)?;
        if origin.is_some_and(|former| former.is_package != module.is_package) {
            stub.text = moved::rebase_imports(&stub.text, module.name.last(), module.is_package);
        }
        Ok(stub)
    }
}

impl<'a> Group<'a> {
    /// A group outside the default set may use the names of `default_set`.
    pub(super) fn load(
        workspace: &'a Workspace,
        modules: &'a [ModuleFiles],
        settings: &'a Settings,
        default_set: Option<&Arc<Project>>,
        progress: &Progress,
    ) -> Self {
        let (system, mut diagnostics) = (&**workspace.system(), Collector::default());
        progress.begin("Reading", modules.len());
        let read_cython = |path: &Utf8Path| cython::read(system, path, settings);
        let library = Library::new(&read_cython, cython::include_path(settings));
        let mut modules = Cow::Borrowed(modules);
        cython::set_parts_aside(&mut modules, &library, system);
        submodules::claim_folders(&mut modules);
        let read = |module| {
            let reading = Reader::new(module, settings, workspace, &library).read();
            progress.advance();
            reading
        };
        let mut readings: Vec<_> = modules.par_iter().map(read).collect();
        let made = import_modules(&modules, &mut readings, settings, progress, &mut diagnostics);
        submodules::add(&mut modules, &mut readings, made, settings, system);
        let stubs = modules.par_iter().zip(&mut readings).filter(|(module, _)| !module.is_hidden);
        let hand_written = stubs
            .filter_map(|(module, reading)| Some((module.name.clone(), note_needs(module, reading, system)?)))
            .collect();

        let (mut units, mut all) = (Vec::with_capacity(modules.len()), Vec::with_capacity(modules.len()));
        let selected = modules.iter().filter(|module| module.is_selected);
        let selected_packages: FxHashSet<_> = selected.map(|module| module.name.root()).collect();
        for (module, Reading { loaded, unit, diagnostics: mut own }) in modules.iter().zip(readings) {
            // A broken file that was not asked about may still leave its neighbours' stubs incomplete.
            for fault in own.iter_mut().filter(|_| !module.is_selected) {
                fault.level =
                    if selected_packages.contains(module.name.root()) { Level::Warning } else { Level::Info };
            }
            diagnostics.add(own, &loaded.settings.levels);
            all.push(Loaded { unit: unit.is_some().then_some(units.len()), ..loaded });
            units.extend(unit);
        }
        let loader = loader(workspace, settings, default_set);
        let project = Arc::new(Project::new(units, loader, settings.general.module.target_minor));
        Self { workspace, settings, modules, loaded: all, project, hand_written, diagnostics }
    }
}

/// Records what a module's stub needs other stubs to offer. Gives the stub, if it has hand-written text.
fn note_needs(module: &ModuleFiles, reading: &mut Reading, system: &dyn System) -> Option<Committed> {
    let stored = reading.loaded.stored.as_ref().ok().and_then(Option::as_deref);
    let stub = stored.and_then(|bytes| reading.loaded.text(module, bytes).ok());
    let stub = stub.map(|stub| Committed::new(stub.text)).filter(Committed::has_hand_text);
    let Some(unit) = &mut reading.unit else { return stub };
    let needs = || {
        if unit.gets_stub {
            return stub.as_ref().map(|stub| stub.needs(&unit.module));
        }
        // No draft speaks for this stub, so its generated text has needs too.
        let path = if unit.module.is_stub { &unit.path } else { return None };
        let text =
            files::read_text(system, if path.extension() == Some("pyi") { path } else { &module.stub })?;
        let lines = text.split_inclusive('\n').filter(|line| !has_markers(line));
        Some(Committed::new(lines.collect()).needs(&unit.module))
    };
    unit.module.stub_needs = catch_panic(&module.stub, needs).ok().flatten().unwrap_or_default();
    stub
}

/// Hands runtime mode the modules that may be imported. With none, no Python is started.
/// Gives the modules that each extension makes in memory.
fn import_modules(
    modules: &[ModuleFiles],
    readings: &mut [Reading],
    settings: &Settings,
    progress: &Progress,
    diagnostics: &mut Collector,
) -> FxHashMap<ModuleName, Vec<Module>> {
    let mut candidates = Vec::new();
    for (module, Reading { loaded, unit, .. }) in modules.iter().zip(readings) {
        let is_compiled = loaded.role == Role::Compiled;
        // In `auto` few modules are imported, and those that are can change a selected module's stub.
        let is_wanted = loaded.role == Role::Generated
            && match loaded.settings.module.execution_mode {
                ExecutionMode::AstOnly => false,
                ExecutionMode::Auto => loaded.source_map.is_none(),
                ExecutionMode::Runtime => module.is_selected,
            };
        if let Some(unit) = unit.as_mut().filter(|_| is_compiled || is_wanted) {
            loaded.model_id = None;
            candidates.push(Candidate { unit, is_compiled, import_root: module.import_root.clone() });
        }
    }
    if candidates.is_empty() {
        return FxHashMap::default();
    }
    progress.begin("Importing", 0);
    let options = introspect::Options {
        python: settings.python.as_deref(),
        root: &settings.root,
        doc_dir: settings.doc_dir.as_deref(),
    };
    let found = catch_panic(&settings.root, || introspect::introspect(candidates, &options))
        .unwrap_or_else(Findings::from);
    let compiled = modules.iter().filter_map(|module| Some((module.compiled.as_ref()?, &module.source)));
    let sources: FxHashMap<_, _> = compiled.collect();
    for diagnostic in found.diagnostics {
        let levels =
            settings.for_file(sources.get(&diagnostic.path).copied().unwrap_or(&diagnostic.path)).levels;
        diagnostics.add([diagnostic], &levels);
    }
    found.submodules
}

/// Serves the modules that a group may use but does not hold: the default set's, then the search path's.
fn loader(workspace: &Workspace, settings: &Settings, default_set: Option<&Arc<Project>>) -> Option<Loader> {
    let default_set = default_set.filter(|project| !project.units().is_empty()).cloned();
    if default_set.is_none() && settings.search_path.is_empty() {
        return None;
    }
    let search_path = SearchPath::new(workspace.system(), &settings.search_path);
    Some(Box::new(move |name| {
        let units = default_set.as_deref().map_or(&[][..], Project::units);
        if let Ok(index) = units.binary_search_by(|unit| unit.module.name.cmp(name)) {
            return Some(units[index].module.clone());
        }
        let (path, text) = search_path.read(name)?;
        lower_text(&text, &path, name, path.file_stem() == Some("__init__"))
    }))
}
