//! Reads and lowers a group of modules, in parallel, into a `Project`.

use std::sync::Arc;

use camino::Utf8Path;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directives::{asks_to_be_ignored, attaches_stub};
use super::{Progress, cython, syntax};
use crate::config::{ExecutionMode, FileSettings, Settings};
use crate::cython::{Library, Lowered, SourceMap};
use crate::diagnostics::codes::boundary::{SKIPPED_MODULE, UNIMPORTABLE_MODULE};
use crate::diagnostics::{Collector, Diagnostic, Level, catch_panic};
use crate::files::{self, Index, ModuleFiles, Skip, Stubless};
use crate::introspect::{self, Candidate};
use crate::merge::has_markers;
use crate::model::{self, Module, ModuleName};
use crate::resolve::{Loader, Project, Unit};

/// What becomes of a module's stub.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Generated,
    /// Generated if importing the module succeeds, else left alone.
    Compiled,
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
}

impl Loaded {
    /// Points a diagnostic about the module's source at the real file and place.
    pub(super) fn relocate(&self, module: &ModuleFiles, diagnostic: &mut Diagnostic) {
        if let Some(map) = self.source_map.as_ref().filter(|_| diagnostic.path == module.source) {
            map.relocate(diagnostic);
        }
    }
}

struct Reading {
    role: Role,
    unit: Option<Unit>,
    settings: FileSettings,
    diagnostics: Vec<Diagnostic>,
    source_map: Option<Box<SourceMap>>,
}

pub(super) fn load_group(
    modules: &[ModuleFiles],
    settings: &Settings,
    index: Option<&Index>,
    default_set: Option<&Arc<Project>>,
    progress: &Progress,
    diagnostics: &mut Collector,
) -> (Arc<Project>, Vec<Loaded>) {
    progress.begin("Reading", modules.len());
    let read_cython = |path: &Utf8Path| cython::read(path, settings, index);
    let library = Library::new(&read_cython, cython::include_path(settings));
    let included = cython::included_files(modules, &library);
    let read = |module: &ModuleFiles| {
        let part = included.contains(&module.source).then(|| module.without_cython());
        let reading = read_module(part.as_ref().unwrap_or(module), settings, &library);
        progress.advance();
        reading
    };
    let mut readings: Vec<_> = modules.par_iter().map(read).collect();
    import_modules(modules, &mut readings, settings, progress, diagnostics);

    let (mut units, mut loaded) = (Vec::with_capacity(modules.len()), Vec::with_capacity(modules.len()));
    let selected = modules.iter().filter(|module| module.is_selected);
    let selected_packages: FxHashSet<_> = selected.map(|module| module.name.root()).collect();
    for (module, Reading { role, unit, settings, diagnostics: mut own, source_map }) in
        modules.iter().zip(readings)
    {
        // A broken file that was not asked about may still leave its neighbours' stubs incomplete.
        for fault in own.iter_mut().filter(|_| !module.is_selected) {
            fault.level =
                if selected_packages.contains(module.name.root()) { Level::Warning } else { Level::Info };
        }
        diagnostics.add(own, &settings.levels);
        loaded.push(Loaded { role, unit: unit.is_some().then_some(units.len()), settings, source_map });
        units.extend(unit);
    }
    let project = Project::new(units, loader(settings, default_set), settings.general.module.target_minor);
    (Arc::new(project), loaded)
}

fn read_module(module: &ModuleFiles, project: &Settings, library: &Library<'_>) -> Reading {
    let settings = project.for_file(&module.source);
    let unit = |model, path: &Utf8Path, gets_stub| Unit {
        module: model,
        path: path.to_owned(),
        settings: settings.module.clone(),
        gets_stub,
    };
    let reading = |role, unit: Option<Unit>, diagnostic: Option<Diagnostic>| Reading {
        role,
        unit: unit.filter(|_| !module.is_hidden),
        settings: settings.clone(),
        diagnostics: diagnostic.into_iter().collect(),
        source_map: None,
    };
    let note = |code, message: &str, remedy: &str| {
        let path = module.code().unwrap_or(&module.stub);
        module.is_selected.then(|| Diagnostic::new(code, path, message, remedy))
    };
    // Where we make no stub, checkers see the committed one.
    let from_stub =
        |accepts_markers| read_stub(module, accepts_markers).map(|(model, path)| unit(model, path, false));
    let unknown = || {
        let mut model = Module::empty(module.name.clone(), module.is_package, false);
        model.scope.is_dynamic = true;
        unit(model, &module.source, false)
    };
    let left_alone = |why: &str, remedy: &str| {
        let from_source = || {
            let bytes = files::read(&module.source).ok()??;
            Some(unit(lower_source(module, &bytes, &settings, library).ok()?.model, &module.source, false))
        };
        let unit = match module.skip {
            _ if module.is_hidden => None,
            // The same unit as in a checkout that lacks the file.
            Some(Skip::Ignored) => from_stub(false),
            _ => from_stub(true).or_else(from_source).or_else(|| module.has_source.then(unknown)),
        };
        reading(Role::LeftAlone, unit, note(&SKIPPED_MODULE, why, remedy))
    };

    match module.skip {
        Some(Skip::Excluded) => {
            return left_alone("this module is excluded", "take it out of `exclude` to give it a stub");
        }
        Some(Skip::Ignored) => {
            return left_alone("an ignore file matches this module", "stop ignoring it to give it a stub");
        }
        None if module.is_hidden && module.code().is_some() => return reading(Role::LeftAlone, None, None),
        None => {}
    }
    match module.stubless {
        Some(Stubless::Test) => {
            return left_alone("tests are given no stub", "name it in `include` to give it one");
        }
        Some(Stubless::BySetting) => {
            return left_alone(
                "`create-stubs` is off",
                "run `stubgen fix --create-stubs` on it to give it a stub",
            );
        }
        None => {}
    }
    let bytes = module.has_source.then(|| files::read_listed(&module.source));
    if matches!(&bytes, Some(Ok(bytes)) if asks_to_be_ignored(bytes)) {
        return left_alone(
            "this module asks to be ignored",
            "delete its `# stubgen: ignore` to give it a stub",
        );
    }
    let may_import = settings.module.execution_mode != ExecutionMode::AstOnly && !module.is_cython();
    if let Some(compiled) = module.compiled.as_ref().filter(|_| may_import) {
        let empty = || Module::empty(module.name.clone(), module.is_package, false);
        let model = read_stub(module, true).map_or_else(empty, |(model, _)| model);
        return reading(Role::Compiled, Some(unit(model, compiled, false)), None);
    }
    let Some(bytes) = bytes else {
        if let Some(path) = &module.unread_cython {
            let remedy = "set `cython = true` to read it";
            let skipped = Diagnostic::new(&SKIPPED_MODULE, path, "this module is Cython's", remedy);
            return reading(Role::LeftAlone, from_stub(true), module.is_selected.then_some(skipped));
        }
        if module.compiled.is_none() {
            return reading(Role::Sourceless, from_stub(false), None);
        }
        let skipped =
            note(&SKIPPED_MODULE, "this module is compiled", "set `execution-mode` to `auto` to import it");
        return reading(Role::LeftAlone, from_stub(true), skipped);
    };
    match bytes.and_then(|bytes| lower_source(module, &bytes, &settings, library)) {
        Ok(Source { model, reads_its_stub: true, .. }) => {
            let stub = module.adjacent_stub.as_deref().unwrap_or(&module.stub);
            let unit = match lower_file(stub, &module.name, module.is_package) {
                Some(model) => unit(model, stub, false),
                None => unit(model, &module.source, false),
            };
            reading(Role::ReadAtRunTime, Some(unit), None)
        }
        Ok(Source { model, map, mut warnings, .. }) => {
            let unimportable = || {
                note(
                    &UNIMPORTABLE_MODULE,
                    "no import statement can name this module",
                    "exclude it if it needs no stub",
                )
            };
            let note = if module.name.is_importable() { None } else { unimportable() };
            warnings.extend(note);
            let unit = Some(unit(model, &module.source, true));
            Reading { diagnostics: warnings, source_map: map, ..reading(Role::Generated, unit, None) }
        }
        Err(diagnostic) => {
            reading(Role::LeftAlone, from_stub(true).or_else(|| Some(unknown())), Some(*diagnostic))
        }
    }
}

struct Source {
    model: Module,
    /// It has `lazy_loader` read its stub at run time.
    reads_its_stub: bool,
    map: Option<Box<SourceMap>>,
    warnings: Vec<Diagnostic>,
}

fn lower_source(
    module: &ModuleFiles,
    bytes: &[u8],
    settings: &FileSettings,
    library: &Library<'_>,
) -> Result<Source, Box<Diagnostic>> {
    let (path, origin) = (&module.source, cython::origin(module));
    let as_cython = || {
        let Lowered { module, map, warnings } = library.lower(&origin)?;
        Ok(Source { model: module, reads_its_stub: false, map: Some(Box::new(map)), warnings })
    };
    catch_panic(path, || {
        if module.is_cython() {
            return as_cython();
        }
        let text = files::decode(path, bytes)?.text;
        let model = model::lower(&text, module.name.clone(), module.is_package, false)
            .map_err(|error| syntax::diagnose(path, &text, &error))?;
        if settings.module.cython && library.is_pure_mode(&origin, &model) {
            return as_cython();
        }
        let reads_its_stub = module.adjacent_stub.is_some() && attaches_stub(&text);
        Ok(Source { model, reads_its_stub, map: None, warnings: Vec::new() })
    })?
}

/// The model of the module's committed stub. Its faults are reported when it is judged.
fn read_stub(module: &ModuleFiles, accepts_markers: bool) -> Option<(Module, &Utf8Path)> {
    let adjacent = module.adjacent_stub.as_deref().filter(|path| *path != module.stub);
    [module.stub.as_path()].into_iter().chain(adjacent).find_map(|path| {
        let text = files::read_quietly(path).filter(|text| accepts_markers || !has_markers(text))?;
        Some((lower_text(&text, path, &module.name, module.is_package)?, path))
    })
}

fn lower_file(path: &Utf8Path, name: &ModuleName, is_package: bool) -> Option<Module> {
    lower_text(&files::read_quietly(path)?, path, name, is_package)
}

fn lower_text(text: &str, path: &Utf8Path, name: &ModuleName, is_package: bool) -> Option<Module> {
    let is_stub = path.extension() == Some("pyi");
    catch_panic(path, || model::lower(text, name.clone(), is_package, is_stub)).ok()?.ok()
}

/// Hands runtime mode the modules that may be imported. With none, no Python is started.
fn import_modules(
    modules: &[ModuleFiles],
    readings: &mut [Reading],
    settings: &Settings,
    progress: &Progress,
    diagnostics: &mut Collector,
) {
    let mut candidates = Vec::new();
    for (module, reading) in modules.iter().zip(readings) {
        let is_compiled = reading.role == Role::Compiled;
        // In `auto` few modules are imported, and those that are can change a selected module's stub.
        let is_wanted = reading.role == Role::Generated
            && match reading.settings.module.execution_mode {
                ExecutionMode::AstOnly => false,
                ExecutionMode::Auto => true,
                ExecutionMode::Runtime => module.is_selected,
            };
        if let Some(unit) = reading.unit.as_mut().filter(|_| is_compiled || is_wanted) {
            candidates.push(Candidate { unit, is_compiled, import_root: module.import_root.clone() });
        }
    }
    if candidates.is_empty() {
        return;
    }
    progress.begin("Importing", 0);
    let options = introspect::Options {
        python: settings.python.as_deref(),
        root: &settings.root,
        doc_dir: settings.doc_dir.as_deref(),
    };
    let found = catch_panic(&settings.root, || introspect::introspect(candidates, &options));
    let compiled = modules.iter().filter_map(|module| Some((module.compiled.as_ref()?, &module.source)));
    let sources: FxHashMap<_, _> = compiled.collect();
    for diagnostic in found.unwrap_or_else(|panic| vec![*panic]) {
        let levels =
            settings.for_file(sources.get(&diagnostic.path).copied().unwrap_or(&diagnostic.path)).levels;
        diagnostics.add([diagnostic], &levels);
    }
}

/// Serves the modules that a group may use but does not hold: the default set's, then the search path's.
fn loader(settings: &Settings, default_set: Option<&Arc<Project>>) -> Option<Loader> {
    let default_set = default_set.filter(|project| !project.units().is_empty()).cloned();
    let search_path = settings.search_path.clone();
    if default_set.is_none() && search_path.is_empty() {
        return None;
    }
    Some(Box::new(move |name| {
        let units = default_set.as_deref().map_or(&[][..], Project::units);
        if let Ok(index) = units.binary_search_by(|unit| unit.module.name.cmp(name)) {
            return Some(units[index].module.clone());
        }
        let path = files::find_on_search_path(&search_path, name)?;
        lower_file(&path, name, path.file_stem() == Some("__init__"))
    }))
}
