//! Gives a stub to each module that an extension makes in memory.
//!
//! Checkers find `_ext.io` only in a folder, so such an extension's own stub is `_ext/__init__.pyi`.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::load::{Loaded, Role};
use super::read::Reading;
use crate::config::Settings;
use crate::files::{self, Fate, FormerStub, ModuleFiles};
use crate::model::{Module, ModuleName};
use crate::resolve::Unit;
use crate::system::System;

/// Where a folder of stubs has an extension's name, makes its `__init__.pyi` the extension's stub.
pub(super) fn claim_folders(modules: &mut Cow<'_, [ModuleFiles]>) {
    for index in (1..modules.len()).rev() {
        let (extension, folder) = (&modules[index - 1], &modules[index]);
        let is_pair = extension.compiled.is_some()
            && !extension.has_source
            && extension.name == folder.name
            && extension.import_root == folder.import_root
            && folder.is_package
            && folder.has_stub
            && folder.code().is_none();
        if !is_pair {
            continue;
        }
        let modules = modules.to_mut();
        let (folder, extension) = (modules.remove(index), &mut modules[index - 1]);
        let path = std::mem::replace(&mut extension.stub, folder.stub);
        extension.former_stub =
            extension.has_stub.then_some(FormerStub { path, is_package: false, fate: Fate::Superseded });
        extension.is_selected |= folder.is_selected;
        (extension.is_package, extension.has_stub) = (true, true);
        (extension.adjacent_stub, extension.stubless) = (folder.adjacent_stub, folder.stubless);
    }
}

/// `submodules` has those of each extension that was imported. The group stays in order of name.
pub(super) fn add(
    modules: &mut Cow<'_, [ModuleFiles]>,
    readings: &mut Vec<Reading>,
    mut submodules: FxHashMap<ModuleName, Vec<Module>>,
    settings: &Settings,
    system: &dyn System,
) {
    if submodules.is_empty() {
        return;
    }
    let mut group =
        Entries { all: modules.iter().cloned().zip(readings.drain(..)).collect(), settings, system };
    for index in 0..group.all.len() {
        let (module, reading) = &group.all[index];
        if reading.loaded.role == Role::Compiled
            && let Some(made) = submodules.remove(&module.name)
        {
            group.add_below(index, made);
        }
    }
    group.all.sort_by(|(a, _), (b, _)| a.name.cmp(&b.name));
    let (all_modules, all_readings): (Vec<_>, _) = group.all.into_iter().unzip();
    (*modules, *readings) = (Cow::Owned(all_modules), all_readings);
}

struct Entries<'a> {
    all: Vec<(ModuleFiles, Reading)>,
    settings: &'a Settings,
    system: &'a dyn System,
}

impl Entries<'_> {
    fn add_below(&mut self, index: usize, made: Vec<Module>) {
        let (extension, own_settings) =
            (self.all[index].0.clone(), self.all[index].1.loaded.settings.clone());
        let Some(compiled) = &extension.compiled else { return };
        if !made.is_empty() {
            self.make_package(index);
        }
        let prefix = format!("{}.", extension.name);
        let below = self.all.iter().enumerate().filter(|(_, (it, _))| it.name.as_str().starts_with(&prefix));
        let mut below: FxHashMap<_, _> = below
            .filter(|(_, (it, _))| !it.is_hidden)
            .map(|(index, (it, _))| (it.name.clone(), index))
            .collect();
        for model in made {
            let index = match below.remove(&model.name) {
                Some(known) if matches!(self.all[known].1.loaded.role, Role::Unbuilt | Role::Sourceless) => {
                    known
                }
                None if own_settings.module.create_stubs => {
                    let Some(files) = self.files_of(&model.name, &extension) else { continue };
                    let stored = files::read_bytes(self.system, &files.stub);
                    let loaded = Loaded::new(Role::Compiled, own_settings.clone(), stored);
                    self.all.push((files, Reading { loaded, unit: None, diagnostics: Vec::new() }));
                    self.all.len() - 1
                }
                _ => continue,
            };
            if model.is_package {
                self.make_package(index);
            }
            let (files, reading) = &mut self.all[index];
            files.compiled = Some(compiled.clone());
            files.is_selected |= extension.is_selected;
            let (module, settings) =
                (Module { is_package: files.is_package, ..model }, own_settings.module.clone());
            reading.unit = Some(Unit { module, path: compiled.clone(), settings, gets_stub: true });
            reading.loaded.role = Role::Compiled;
            reading.diagnostics.clear();
        }
        // The extension is built and lacks the rest. Only in a real package could they be other extensions.
        if compiled.file_name().is_some_and(|name| !name.starts_with("__init__.")) {
            for (files, reading) in self.all.iter_mut().filter(|(it, _)| below.contains_key(&it.name)) {
                if reading.loaded.role == Role::Unbuilt {
                    files.is_selected |= extension.is_selected;
                    (reading.loaded.role, reading.unit) = (Role::Sourceless, None);
                    reading.diagnostics.clear();
                }
            }
        }
    }

    /// `None` for a submodule that is excluded.
    fn files_of(&self, name: &ModuleName, extension: &ModuleFiles) -> Option<ModuleFiles> {
        let source = extension.import_root.join(name.as_str().replace('.', "/") + ".py");
        let mut files = ModuleFiles {
            name: name.clone(),
            is_package: false,
            source,
            has_stub: false,
            former_stub: None,
            adjacent_stub: None,
            ..extension.clone()
        };
        files.stub = self.stub_of(&files);
        (!self.settings.is_excluded(&files.source) && !self.settings.is_excluded(&files.stub))
            .then_some(files)
    }

    fn stub_of(&self, files: &ModuleFiles) -> camino::Utf8PathBuf {
        files.stub_below(self.settings.output_dir.as_ref().unwrap_or(&files.import_root), self.settings)
    }

    /// Moves a module's stub into a folder of its name, with any text that it has.
    fn make_package(&mut self, index: usize) {
        let package = ModuleFiles { is_package: true, ..self.all[index].0.clone() };
        let stub = self.stub_of(&package);
        let (files, Reading { loaded, .. }) = &mut self.all[index];
        let path = std::mem::replace(files, ModuleFiles { stub, ..package }).stub;
        if path != files.stub && matches!(loaded.stored, Ok(Some(_))) {
            files.former_stub = Some(FormerStub { path, is_package: false, fate: Fate::Moved });
            (files.has_stub, loaded.is_carried) = (false, true);
        }
    }
}
