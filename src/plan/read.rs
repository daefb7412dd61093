//! Reads one module: decides its role, and which of its files the other modules see.

use camino::Utf8Path;

use super::directives::{asks_to_be_ignored, attaches_stub};
use super::load::{Loaded, Role};
use super::models::ModelId;
use super::stored::StubText;
use super::{Workspace, cython, syntax};
use crate::config::{ExecutionMode, FileSettings, Settings};
use crate::cython::{Library, Lowered, SourceMap};
use crate::diagnostics::codes::boundary::{SKIPPED_MODULE, UNIMPORTABLE_MODULE};
use crate::diagnostics::{Code, Diagnostic, catch_panic};
use crate::files::{self, Fate, ModuleFiles, Skip, Stubless};
use crate::merge::{Committed, has_markers};
use crate::model::{self, Module, ModuleName};
use crate::resolve::Unit;
use crate::system::System;

pub(super) struct Reading {
    pub loaded: Loaded,
    pub unit: Option<Unit>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) struct Reader<'a> {
    module: &'a ModuleFiles,
    root: &'a Utf8Path,
    settings: FileSettings,
    system: &'a dyn System,
    workspace: &'a Workspace,
    library: &'a Library<'a>,
}

struct Source {
    model: Module,
    id: Option<ModelId>,
    /// It has `lazy_loader` read its stub at run time.
    reads_its_stub: bool,
    map: Option<Box<SourceMap>>,
    warnings: Vec<Diagnostic>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        module: &'a ModuleFiles,
        project: &'a Settings,
        workspace: &'a Workspace,
        library: &'a Library<'a>,
    ) -> Self {
        let (settings, system) = (project.for_file(&module.source), &**workspace.system());
        Self { module, root: &project.root, settings, system, workspace, library }
    }

    pub(super) fn read(&self) -> Reading {
        let module = self.module;
        match (module.skip, module.stubless) {
            (Some(Skip::Excluded), _) => {
                return self
                    .left_alone("this module is excluded", "take it out of `exclude` to give it a stub");
            }
            (Some(Skip::Ignored), _) => return self.ignored(),
            _ if module.is_hidden && module.code().is_some() => {
                return self.reading(Role::LeftAlone, None, None);
            }
            (_, Some(Stubless::Test)) => {
                return self.left_alone("tests are given no stub", "name it in `include` to give it one");
            }
            (_, Some(Stubless::BySetting)) => {
                let remedy = "run `stubgen fix --create-stubs` on it to give it a stub";
                return self.left_alone("`create-stubs` is off", remedy);
            }
            (None, None) => {}
        }
        let bytes = module.has_source.then(|| files::read_listed(self.system, &module.source));
        if matches!(&bytes, Some(Ok(bytes)) if asks_to_be_ignored(bytes)) {
            let remedy = "delete its `# stubgen: ignore` to give it a stub";
            return self.left_alone("this module asks to be ignored", remedy);
        }
        let source = bytes.map(|bytes| self.lower(&bytes?));
        // Building a source that is read as Cython changes nothing.
        let is_cython = module.is_cython() || matches!(source, Some(Ok(Source { map: Some(_), .. })));
        let may_import = self.settings.module.execution_mode != ExecutionMode::AstOnly && !is_cython;
        if let Some(compiled) = module.compiled.as_ref().filter(|_| may_import) {
            let empty = || Module::empty(module.name.clone(), module.is_package, false);
            let model = self.stub_unit(true).map_or_else(empty, |unit| unit.module);
            return self.reading(Role::Compiled, Some(self.unit(model, compiled, false)), None);
        }
        match source {
            None => self.without_source(),
            Some(Ok(Source { model, reads_its_stub: true, .. })) => {
                let stub = module.adjacent_stub.as_deref().unwrap_or(&module.stub);
                let text = files::read_text(self.system, stub);
                let unit =
                    match text.and_then(|text| lower_text(&text, stub, &module.name, module.is_package)) {
                        Some(model) => self.unit(model, stub, false),
                        None => self.unit(model, &module.source, false),
                    };
                self.reading(Role::ReadAtRunTime, Some(unit), None)
            }
            Some(Ok(Source { model, id, map, warnings, .. })) => {
                let message = "no import statement can name this module";
                let unimportable =
                    || self.note(&UNIMPORTABLE_MODULE, message, "exclude it if it needs no stub");
                let note = if module.name.is_importable() { None } else { unimportable() };
                let mut reading =
                    self.reading(Role::Generated, Some(self.unit(model, &module.source, true)), note);
                (reading.loaded.model_id, reading.loaded.source_map) = (id, map);
                reading.diagnostics.extend(warnings);
                reading
            }
            Some(Err(fault)) => self.reading(
                Role::LeftAlone,
                self.stub_unit(true).or_else(|| Some(self.unknown())),
                Some(*fault),
            ),
        }
    }

    fn without_source(&self) -> Reading {
        let module = self.module;
        let skipped = |role, message, remedy| {
            self.reading(role, self.stub_unit(true), self.note(&SKIPPED_MODULE, message, remedy))
        };
        if module.unread_cython.is_some() {
            return skipped(Role::Unread, "this module is Cython's", "set `cython = true` to read it");
        }
        if module.compiled.is_some() {
            return skipped(
                Role::Unread,
                "this module is compiled",
                "set `execution-mode` to `auto` to import it",
            );
        }
        let stub =
            self.system.read(&module.stub).ok().and_then(|it| StubText::decode(&module.stub, &it).ok());
        match stub.unwrap_or_default() {
            StubText { mark: Some(_), .. } => {
                let remedy =
                    "build it to have the stub compared, or delete the stub if the extension is gone";
                skipped(Role::Unbuilt, "this stub's extension is not built", remedy)
            }
            // The build makes its source, so another checkout has it.
            StubText { text, .. }
                if has_markers(&text) && files::is_git_ignored(self.system, &module.source, self.root) =>
            {
                self.ignored()
            }
            _ => self.reading(Role::Sourceless, self.stub_unit(false), None),
        }
    }

    /// Gives the same unit whether or not the checkout has the source.
    fn ignored(&self) -> Reading {
        let note = self.note(
            &SKIPPED_MODULE,
            "an ignore file matches this module",
            "stop ignoring it to give it a stub",
        );
        self.reading(Role::LeftAlone, self.stub_unit(false), note)
    }

    /// Where we make no stub, checkers see the committed one, and failing that the source.
    fn left_alone(&self, why: &str, remedy: &str) -> Reading {
        let (module, note) = (self.module, self.note(&SKIPPED_MODULE, why, remedy));
        if module.is_hidden {
            return self.reading(Role::LeftAlone, None, note);
        }
        if let Some(unit) = self.stub_unit(true) {
            return self.reading(Role::LeftAlone, Some(unit), note);
        }
        match self.system.read(&module.source).ok().and_then(|bytes| self.lower(&bytes).ok()) {
            Some(Source { model, id, map, .. }) => {
                let mut reading =
                    self.reading(Role::LeftAlone, Some(self.unit(model, &module.source, false)), note);
                (reading.loaded.model_id, reading.loaded.source_map) = (id, map);
                reading
            }
            None => self.reading(Role::LeftAlone, module.has_source.then(|| self.unknown()), note),
        }
    }

    fn reading(&self, role: Role, unit: Option<Unit>, diagnostic: Option<Diagnostic>) -> Reading {
        let module = self.module;
        let carried = (role == Role::Generated).then(|| self.carried_stub()).flatten();
        let is_carried = carried.is_some();
        let stored = match role {
            Role::LeftAlone => Ok(None),
            _ => carried.unwrap_or_else(|| files::read_bytes(self.system, &module.stub)),
        };
        Reading {
            loaded: Loaded { is_carried, ..Loaded::new(role, self.settings.clone(), stored) },
            unit: unit.filter(|_| !module.is_hidden),
            diagnostics: diagnostic.into_iter().collect(),
        }
    }

    /// The former stub, if the new one is to be made from it.
    fn carried_stub(&self) -> Option<Result<Option<Vec<u8>>, Box<Diagnostic>>> {
        let former = self.module.former_stub.as_ref()?;
        let is_carried = match former.fate {
            Fate::Moved => true,
            Fate::Superseded => false,
            // One without markers may be another's, and its faults no concern of this run.
            Fate::Copied => files::read_text(self.system, &former.path)
                .is_some_and(|text| has_markers(&text) && Committed::new(text).has_hand_text()),
        };
        is_carried.then(|| files::read_listed(self.system, &former.path).map(Some))
    }

    fn note(&self, code: &'static Code, message: &str, remedy: &str) -> Option<Diagnostic> {
        let module = self.module;
        let path = module.code().or(module.unread_cython.as_deref()).unwrap_or(&module.stub);
        module.is_selected.then(|| Diagnostic::new(code, path, message, remedy))
    }

    fn unit(&self, module: Module, path: &Utf8Path, gets_stub: bool) -> Unit {
        Unit { module, path: path.to_owned(), settings: self.settings.module.clone(), gets_stub }
    }

    /// A module that may have any name.
    fn unknown(&self) -> Unit {
        let mut model = Module::empty(self.module.name.clone(), self.module.is_package, false);
        model.scope.is_dynamic = true;
        self.unit(model, &self.module.source, false)
    }

    /// From the committed stub, whose faults are reported when it is judged.
    fn stub_unit(&self, accepts_markers: bool) -> Option<Unit> {
        let module = self.module;
        let adjacent = module.adjacent_stub.as_deref().filter(|path| *path != module.stub);
        [module.stub.as_path()].into_iter().chain(adjacent).find_map(|path| {
            let text =
                files::read_text(self.system, path).filter(|text| accepts_markers || !has_markers(text))?;
            Some(self.unit(lower_text(&text, path, &module.name, module.is_package)?, path, false))
        })
    }

    fn lower(&self, bytes: &[u8]) -> Result<Source, Box<Diagnostic>> {
        let module = self.module;
        let (path, origin) = (&module.source, cython::origin(module));
        // Such a model follows from other files too, so it is not kept.
        let as_cython = || {
            let Lowered { module, map, warnings } = self.library.lower(&origin)?;
            Ok(Source { model: module, id: None, reads_its_stub: false, map: Some(Box::new(map)), warnings })
        };
        catch_panic(path, || {
            if module.is_cython() {
                return as_cython();
            }
            let text = files::decode(path, bytes)?.text;
            let models = self.workspace.models();
            let id = models.map(|_| ModelId::of(module, bytes));
            let mut model = match models.zip(id).and_then(|(models, id)| models.take(id)) {
                Some(kept) => kept,
                None => model::lower(&text, module.name.clone(), module.is_package, false)
                    .map_err(|error| syntax::diagnose(path, &text, &error))?,
            };
            if self.settings.module.cython && self.library.is_pure_mode(&origin, &model) {
                return as_cython();
            }
            let (system, file) = (self.workspace.system().clone(), path.clone());
            model.source.release(move || files::read_text(&*system, &file));
            let reads_its_stub = module.adjacent_stub.is_some() && attaches_stub(&text);
            Ok(Source { model, id, reads_its_stub, map: None, warnings: Vec::new() })
        })?
    }
}

pub(super) fn lower_text(text: &str, path: &Utf8Path, name: &ModuleName, is_package: bool) -> Option<Module> {
    let is_stub = path.extension() == Some("pyi");
    catch_panic(path, || model::lower(text, name.clone(), is_package, is_stub)).ok()?.ok()
}
