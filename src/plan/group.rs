//! Modules that are resolved together, from loading to their fresh stubs.

use std::borrow::Cow;
use std::sync::Arc;

use super::load::Loaded;
use super::{Progress, Workspace};
use crate::config::Settings;
use crate::diagnostics::{Collector, Level};
use crate::files::ModuleFiles;
use crate::generate::{self, Fresh};
use crate::infer::Knowledge;
use crate::merge::{Stubs, has_markers};
use crate::resolve::{Project, Unit};
use crate::system::System;

pub(super) struct Group<'a> {
    pub workspace: &'a Workspace,
    pub settings: &'a Settings,
    pub modules: Cow<'a, [ModuleFiles]>,
    /// One for each module.
    pub loaded: Vec<Loaded>,
    pub project: Arc<Project>,
    pub hand_written: Stubs,
    pub diagnostics: Collector,
}

/// A group, with the fresh stubs of the modules that are selected.
pub(super) struct Generated<'p> {
    pub system: &'p dyn System,
    pub settings: &'p Settings,
    pub project: &'p Project,
    pub knowledge: &'p Knowledge<'p>,
    pub hand_written: &'p Stubs,
    modules: &'p [ModuleFiles],
    loaded: &'p [Loaded],
    /// One for each of the project's units.
    fresh: &'p [Option<Fresh>],
}

impl<'p> Generated<'p> {
    pub(super) fn all(&self) -> impl Iterator<Item = (&'p ModuleFiles, &'p Loaded)> + use<'p> {
        self.modules.iter().zip(self.loaded)
    }

    pub(super) fn selected(&self) -> impl Iterator<Item = (&'p ModuleFiles, &'p Loaded)> + use<'p> {
        self.all().filter(|(module, _)| module.is_selected)
    }

    pub(super) fn unit_of(&self, loaded: &Loaded) -> Option<&'p Unit> {
        self.project.units().get(loaded.unit?)
    }

    /// What a module's stub is to be compared with.
    pub(super) fn source_of(&self, loaded: &Loaded) -> Option<(&'p Unit, &'p Fresh)> {
        self.unit_of(loaded).zip(self.fresh.get(loaded.unit?)?.as_ref())
    }
}

impl Group<'_> {
    /// The answers that generation finds live only until `then` returns.
    pub(super) fn generate<T>(
        &mut self,
        progress: &Progress,
        then: &(dyn Fn(&Generated<'_>) -> T + Sync),
    ) -> T {
        let (project, modules, loaded) = (&*self.project, &*self.modules, &*self.loaded);
        let with_units = || modules.iter().zip(loaded).filter(|(_, loaded)| loaded.unit.is_some());
        let is_selected: Vec<_> = with_units().map(|(module, _)| module.is_selected).collect();
        progress.begin("Generating", 0);
        let owned;
        let knowledge = if self.workspace.is_for_one_run() {
            Box::leak(Box::new(Knowledge::new(project)))
        } else {
            owned = Knowledge::new(project);
            &owned
        };
        let is_by_hand = |module: &ModuleFiles| {
            self.hand_written
                .get(&module.name)
                .is_some_and(|it| !it.text.trim().is_empty() && !has_markers(&it.text))
        };
        let is_written: Vec<_> = with_units().map(|(module, _)| !is_by_hand(module)).collect();
        let mut fresh = if is_selected.contains(&true) {
            generate::generate_with(knowledge, project, &|unit| is_selected[unit], &|unit| is_written[unit])
        } else {
            Vec::new()
        };
        for ((module, loaded), fresh) in with_units().zip(&mut fresh) {
            let Some(Fresh { diagnostics: own, .. }) = fresh else { continue };
            let mut own = std::mem::take(own);
            own.iter_mut().for_each(|diagnostic| loaded.relocate(module, diagnostic));
            // What the generator could not type is no fault of a stub that a person writes.
            for remark in own.iter_mut().filter(|it| it.level == Level::Warning && is_by_hand(module)) {
                remark.level = Level::Info;
            }
            // What was made of a module that failed is no measure of its stub.
            if own.iter().any(|diagnostic| diagnostic.level == Level::Error) {
                *fresh = None;
            }
            self.diagnostics.add(own, &loaded.settings.levels);
        }
        let (system, settings, hand_written) =
            (&**self.workspace.system(), self.settings, &self.hand_written);
        then(&Generated {
            system,
            settings,
            project,
            knowledge,
            hand_written,
            modules,
            loaded,
            fresh: &fresh,
        })
    }

    /// Hands the workspace the models that another plan can use.
    pub(super) fn close(self) -> Collector {
        let Self { workspace, loaded, project, hand_written, diagnostics, .. } = self;
        match workspace.models() {
            Some(models) => {
                let ids = loaded.iter().filter(|it| it.unit.is_some()).map(|it| it.model_id);
                let units = Arc::into_inner(project).map(Project::into_units).unwrap_or_default();
                models.keep(ids.zip(units).filter_map(|(id, unit)| Some((id?, unit?.module))));
            }
            None => std::mem::forget((loaded, project, hand_written)),
        }
        diagnostics
    }
}
