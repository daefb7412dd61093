//! The owner of a run's files and answers.
//!
//! Invariant: a plan follows from what the files hold now. What an earlier plan left only saves time.

use std::sync::Arc;

use camino::Utf8Path;
use rayon::prelude::*;
use ruff_text_size::{TextRange, TextSize};

use super::group::{Generated, Group};
use super::load::Role;
use super::models::Models;
use super::{Plan, Progress, Request, judge, validate};
use crate::config::Locator;
use crate::diagnostics::{Collector, Fatal, Lines};
use crate::files::{self, ProjectFiles};
use crate::system::System;
use crate::{generate, paths, types};

pub(crate) struct Workspace {
    system: Arc<dyn System>,
    /// `None` where there is just one run.
    models: Option<Models>,
}

impl Workspace {
    /// Keeps each source's model from one plan to the next, until the source changes or goes.
    pub(crate) fn new(system: Arc<dyn System>) -> Self {
        Self { system, models: Some(Models::default()) }
    }

    /// For a process that ends after this run, and sooner for not freeing what it made.
    pub(crate) fn for_one_run(system: Arc<dyn System>) -> Self {
        Self { system, models: None }
    }

    pub(crate) fn system(&self) -> &Arc<dyn System> {
        &self.system
    }

    pub(crate) fn read_from(&mut self, system: Arc<dyn System>) {
        self.system = system;
    }

    pub(super) fn models(&self) -> Option<&Models> {
        self.models.as_ref()
    }

    pub(super) fn is_for_one_run(&self) -> bool {
        self.models.is_none()
    }

    /// The projects that `paths` lie in, or with none the one around the working directory.
    pub(crate) fn discover(
        &self,
        locator: &mut Locator,
        paths: &[String],
    ) -> Result<Vec<ProjectFiles>, Fatal> {
        locator.system = self.system.clone();
        files::find_projects(locator, paths, false)
    }

    /// The same for one file, even if it is excluded or ignored.
    pub(crate) fn discover_file(
        &self,
        locator: &mut Locator,
        file: &str,
    ) -> Result<Vec<ProjectFiles>, Fatal> {
        locator.system = self.system.clone();
        files::find_projects(locator, &[file.to_owned()], true)
    }

    pub(crate) fn plan(&self, projects: &[ProjectFiles], request: &Request<'_>) -> Plan {
        let mut plan = Plan::default();
        for project in projects {
            let settings = &project.settings;
            for diagnostic in &project.diagnostics {
                plan.diagnostics.add([diagnostic.clone()], &settings.for_file(&diagnostic.path).levels);
            }
            plan.litter
                .extend(project.litter.iter().map(|path| (settings.tree_of(path).to_owned(), path.clone())));
            let judge = |group: &Generated<'_>| judge::judge_group(group, request);
            for (part, diagnostics) in self.generate(project, request.progress, &judge) {
                plan.append(part);
                plan.diagnostics.append(diagnostics);
            }
        }
        if let Some(models) = &self.models {
            models.forget_unused();
            types::free_unused();
        }
        plan.stubs.sort_by(|a, b| a.path.as_str().cmp(b.path.as_str()));
        validate::validate(&mut plan, &*self.system);
        plan
    }

    /// The fresh stub of the first selected module that can have one, with the diagnostics met on the way.
    pub(crate) fn fresh_stub(
        &self,
        projects: &[ProjectFiles],
        progress: &Progress,
    ) -> (Option<String>, Collector) {
        let first_text = |group: &Generated<'_>| {
            let mut faults = Collector::default();
            let text = group.selected().find_map(|(module, loaded)| match loaded.role {
                Role::ReadAtRunTime => files::read_text(&*self.system, module.adjacent_stub.as_ref()?),
                _ => {
                    let (unit, fresh) = group.source_of(loaded)?;
                    fresh.text(unit).map_err(|fault| faults.add([*fault], &loaded.settings.levels)).ok()
                }
            });
            (text, faults)
        };
        let (mut text, mut diagnostics) = (None, Collector::default());
        for project in projects {
            diagnostics.add(project.diagnostics.iter().cloned(), &project.settings.general.levels);
            for ((own, faults), met) in self.generate(project, progress, &first_text) {
                text = text.or(own);
                diagnostics.append(faults);
                diagnostics.append(met);
            }
        }
        (text, diagnostics)
    }

    /// The JSON of `stubgen inspect`, or why there is none; and the diagnostics of reading the project.
    pub(crate) fn inspect(
        &self,
        project: &ProjectFiles,
        name: &str,
        cwd: &Utf8Path,
        progress: &Progress,
    ) -> (Result<serde_json::Value, String>, Collector) {
        let group = Group::load(self, &project.default_set, &project.settings, None, progress);
        let locate = |path: &Utf8Path, offset: usize| {
            let module = group.modules.iter().position(|module| module.source == path);
            let map = module.and_then(|index| group.loaded[index].source_map.as_ref());
            let place = TextSize::try_from(offset).ok().map(TextRange::empty);
            let real = map.zip(place).and_then(|(map, place)| map.locate(place));
            let (path, offset) = real.map_or((path, offset), |(path, range)| (path, range.start().into()));
            let line =
                files::read_text(&*self.system, path).map(|text| Lines::new(&text).position(offset).line);
            (paths::shown(path, cwd), line)
        };
        let answer = generate::inspect(&group.project, name, &locate);
        (answer, group.close())
    }

    /// What `then` makes of each group of a project, and the diagnostics of generating it.
    fn generate<T: Send>(
        &self,
        project: &ProjectFiles,
        progress: &Progress,
        then: &(dyn Fn(&Generated<'_>) -> T + Sync),
    ) -> Vec<(T, Collector)> {
        let finish = |mut group: Group<'_>| (group.generate(progress, then), group.close());
        let default_set = Group::load(self, &project.default_set, &project.settings, None, progress);
        let outsider = |modules: &Vec<_>| {
            finish(Group::load(self, modules, &project.settings, Some(&default_set.project), progress))
        };
        let mut results: Vec<_> = project.outsiders.par_iter().map(outsider).collect();
        results.push(finish(default_set));
        results
    }
}
