//! Works out, in memory, what every stub must become.
//!
//! Invariant: nothing here writes, and a fault in one file never stops the others from being judged.

mod cython;
mod directives;
mod export;
mod judge;
mod load;
mod progress;
mod syntax;
mod validate;

use std::sync::Arc;

use camino::Utf8PathBuf;
use rayon::prelude::*;

use crate::config::Settings;
use crate::diagnostics::{Collector, Level};
use crate::files::{Index, ModuleFiles, ProjectFiles};
use crate::generate::{self, Fresh};
use crate::merge;
use crate::model::ModuleName;
use crate::resolve::Project;
use load::{Loaded, Role};

pub(crate) use export::exports;
pub(crate) use progress::Progress;

pub(crate) struct Options<'a> {
    pub merge: merge::Options,
    pub index: Option<&'a Index>,
    /// Keeps every stub's resulting bytes, changed or not.
    pub is_export: bool,
    pub progress: &'a Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Current,
    Missing,
    Stale,
    Orphaned,
}

/// One file to create, replace or delete.
#[derive(Debug)]
pub(crate) struct Change {
    /// Where a stub is a link, its target.
    pub path: Utf8PathBuf,
    /// The folder that the write stays within.
    pub tree: Utf8PathBuf,
    /// The bytes that were read; `None` when there was no file.
    pub before: Option<Vec<u8>>,
    /// `None` deletes the file.
    pub after: Option<Vec<u8>>,
    /// It could not be made again after a crash.
    pub has_hand_written_text: bool,
}

#[derive(Debug)]
pub(crate) struct JudgedStub {
    pub path: Utf8PathBuf,
    pub source: Option<Utf8PathBuf>,
    pub module: ModuleName,
    pub status: Status,
    pub change: Option<Change>,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// In order of path.
    pub stubs: Vec<JudgedStub>,
    /// What the changes mend.
    pub mismatches: Collector,
    /// Errors that `git add` mends. They fail the run, but do not stop the changes.
    pub untracked: Collector,
    /// The same for stubs that do not exist until the changes are made.
    pub untracked_once_written: Collector,
    /// All else. An error among these stops the changes.
    pub diagnostics: Collector,
    /// Staged files, perhaps of a run that was killed, each after the tree that holds it.
    pub litter: Vec<(Utf8PathBuf, Utf8PathBuf)>,
    exported: Vec<export::Exported>,
}

impl Plan {
    pub(crate) fn changes(&self) -> impl Iterator<Item = &Change> {
        self.stubs.iter().filter_map(|stub| stub.change.as_ref())
    }
}

pub(crate) fn plan(projects: &[ProjectFiles], options: &Options<'_>) -> Plan {
    let mut plan = Plan::default();
    for project in projects {
        let settings = &project.settings;
        for diagnostic in &project.diagnostics {
            plan.diagnostics.add([diagnostic.clone()], &settings.for_file(&diagnostic.path).levels);
        }
        plan.litter
            .extend(project.litter.iter().map(|path| (settings.tree_of(path).to_owned(), path.clone())));
        for group in generate_groups(project, options.index, options.progress) {
            judge_group(group, settings, options, &mut plan);
        }
    }
    plan.stubs.sort_by(|a, b| a.path.as_str().cmp(b.path.as_str()));
    validate::validate(&mut plan);
    plan
}

/// The fresh stub of the first selected module that can have one, with the diagnostics met on the way.
pub(crate) fn fresh_stub(projects: &[ProjectFiles], progress: &Progress) -> (Option<String>, Collector) {
    let (mut text, mut diagnostics) = (None, Collector::default());
    for project in projects {
        diagnostics.add(project.diagnostics.iter().cloned(), &project.settings.general.levels);
        for mut group in generate_groups(project, None, progress) {
            diagnostics.append(std::mem::take(&mut group.diagnostics));
            for (module, loaded) in
                group.modules.iter().zip(&group.loaded).filter(|(module, _)| module.is_selected)
            {
                let own = match loaded.role {
                    Role::ReadAtRunTime => {
                        module.adjacent_stub.as_deref().and_then(crate::files::read_quietly)
                    }
                    _ => {
                        let unit = loaded.unit.and_then(|index| group.project.units().get(index));
                        let formatted = group
                            .fresh_of(loaded)
                            .zip(unit)
                            .map(|(fresh, unit)| fresh.text(unit))
                            .transpose();
                        formatted.unwrap_or_else(|fault| {
                            diagnostics.add([*fault], &loaded.settings.levels);
                            None
                        })
                    }
                };
                text = text.or(own);
            }
        }
    }
    (text, diagnostics)
}

/// The JSON of `stubgen inspect`, or why there is none; and the diagnostics of reading the project.
pub(crate) fn inspect(
    project: &ProjectFiles,
    name: &str,
    cwd: &camino::Utf8Path,
    progress: &Progress,
) -> (Result<serde_json::Value, String>, Collector) {
    let mut diagnostics = Collector::default();
    let (resolver, loaded) =
        load::load_group(&project.default_set, &project.settings, None, None, progress, &mut diagnostics);
    let locate = |path: &camino::Utf8Path, offset| {
        let module = project.default_set.iter().position(|module| module.source == path);
        let map = module.and_then(|index| loaded[index].source_map.as_ref());
        let place = ruff_text_size::TextSize::try_from(offset).ok().map(ruff_text_size::TextRange::empty);
        let real = map.zip(place).and_then(|(map, place)| map.locate(place));
        let (path, offset) = real.map_or((path, offset), |(path, range)| (path, range.start().into()));
        let line = crate::files::read_quietly(path)
            .map(|text| crate::diagnostics::Lines::new(&text).position(offset).line);
        (crate::paths::shown(path, cwd), line)
    };
    (generate::inspect(&resolver, name, &locate), diagnostics)
}

/// A group of modules, with the fresh stubs of those that are selected.
struct Generated<'a> {
    modules: &'a [ModuleFiles],
    /// One for each module.
    loaded: Vec<Loaded>,
    project: Arc<Project>,
    /// One for each of the project's units.
    fresh: Vec<Option<Fresh>>,
    diagnostics: Collector,
}

impl Generated<'_> {
    fn fresh_of(&self, loaded: &Loaded) -> Option<&Fresh> {
        self.fresh.get(loaded.unit?)?.as_ref()
    }
}

fn generate_groups<'a>(
    project: &'a ProjectFiles,
    index: Option<&Index>,
    progress: &Progress,
) -> Vec<Generated<'a>> {
    let default_set = generate_group(&project.default_set, &project.settings, index, None, progress);
    let outsider = |group: &'a Vec<_>| {
        generate_group(group, &project.settings, index, Some(&default_set.project), progress)
    };
    let mut groups: Vec<_> = project.outsiders.par_iter().map(outsider).collect();
    groups.push(default_set);
    groups
}

fn generate_group<'a>(
    modules: &'a [ModuleFiles],
    settings: &Settings,
    index: Option<&Index>,
    default_set: Option<&Arc<Project>>,
    progress: &Progress,
) -> Generated<'a> {
    let mut diagnostics = Collector::default();
    let (project, loaded) =
        load::load_group(modules, settings, index, default_set, progress, &mut diagnostics);
    let with_units = || modules.iter().zip(&loaded).filter(|(_, loaded)| loaded.unit.is_some());
    let is_selected: Vec<_> = with_units().map(|(module, _)| module.is_selected).collect();
    progress.begin("Generating", 0);
    let mut fresh = if is_selected.contains(&true) {
        generate::generate(&project, &|unit| is_selected.get(unit) == Some(&true))
    } else {
        Vec::new()
    };
    for ((module, loaded), fresh) in with_units().zip(&mut fresh) {
        let Some(Fresh { diagnostics: own, .. }) = fresh else { continue };
        let mut own = std::mem::take(own);
        own.iter_mut().for_each(|diagnostic| loaded.relocate(module, diagnostic));
        // What was made of a module that failed is no measure of its stub.
        if own.iter().any(|diagnostic| diagnostic.level == Level::Error) {
            *fresh = None;
        }
        diagnostics.add(own, &loaded.settings.levels);
    }
    Generated { modules, loaded, project, fresh, diagnostics }
}

fn judge_group(mut group: Generated<'_>, settings: &Settings, options: &Options<'_>, plan: &mut Plan) {
    plan.diagnostics.append(std::mem::take(&mut group.diagnostics));
    let selected: Vec<_> =
        group.modules.iter().zip(&group.loaded).filter(|(module, _)| module.is_selected).collect();
    options.progress.begin("Comparing", selected.len());
    let judge = |&(module, loaded): &(&ModuleFiles, &Loaded)| {
        let mut verdict = judge::judge(module, loaded, &group, settings, options);
        for diagnostic in verdict.diagnostics.iter_mut().chain(&mut verdict.mismatches) {
            loaded.relocate(module, diagnostic);
        }
        options.progress.advance();
        verdict
    };
    let verdicts: Vec<_> = selected.par_iter().map(judge).collect();
    for ((_, loaded), verdict) in selected.iter().zip(verdicts) {
        let is_missing = verdict.stub.as_ref().is_some_and(|stub| stub.status == Status::Missing);
        let untracked = if is_missing { &mut plan.untracked_once_written } else { &mut plan.untracked };
        untracked.add(verdict.untracked, &loaded.settings.levels);
        plan.diagnostics.add(verdict.diagnostics, &loaded.settings.levels);
        // No setting silences a mismatch: `check` passes exactly when `fix` would do nothing.
        plan.mismatches.add(verdict.mismatches, &Default::default());
        plan.stubs.extend(verdict.stub);
        plan.exported.extend(verdict.exported);
    }
    // Freeing every model takes longer than the process has left to live.
    std::mem::forget(group);
}
