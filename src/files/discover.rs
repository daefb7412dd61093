//! Decides which modules are read, which are read together, and which are judged.
//!
//! Invariant: the modules of a group do not depend on the paths that were named. A
//! project's default set is always one group, and each package outside it is another.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use super::defaults::default_paths;
use super::modules::{ModuleFiles, Skip, Stubless, assemble};
use super::naming::Naming;
use super::output_stubs::add_output_stubs;
use super::selection::{Selection, Target, is_test};
use super::walk::{FileKind, Walker};
use super::{former, other_places};
use crate::config::{Locator, Settings};
use crate::diagnostics::codes::boundary::{SHADOWED_MODULE, SKIPPED_MODULE};
use crate::diagnostics::{Diagnostic, Fatal};
use crate::paths;
use crate::system::System;

/// Modules that are resolved together, in order of name.
pub(crate) type Group = Vec<ModuleFiles>;

pub(crate) struct ProjectFiles {
    pub settings: Arc<Settings>,
    pub default_set: Group,
    /// Named packages outside the default set. They may use its names, but it never sees theirs.
    pub outsiders: Vec<Group>,
    pub litter: Vec<Utf8PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

impl ProjectFiles {
    pub(crate) fn modules(&self) -> impl Iterator<Item = &ModuleFiles> {
        self.outsiders.iter().chain([&self.default_set]).flatten()
    }
}

/// What is asked of one project.
#[derive(Default)]
struct Wanted {
    default_set: bool,
    targets: Vec<Target>,
}

/// With `is_forced`, takes a named file even if it is excluded or ignored.
pub(crate) fn find_projects(
    locator: &mut Locator,
    paths: &[String],
    is_forced: bool,
) -> Result<Vec<ProjectFiles>, Fatal> {
    let (cwd, system) = (locator.cwd.clone(), locator.system.clone());
    // By root, so that a project comes before those nested in it.
    let mut queue: BTreeMap<Utf8PathBuf, (Arc<Settings>, Wanted)> = BTreeMap::new();
    let mut targets = Vec::new();
    for text in paths {
        let target = Target::parse(&*system, &cwd, text)?;
        let settings = owner(locator, &target)?;
        queue
            .entry(settings.root.clone())
            .or_insert((settings, Wanted::default()))
            .1
            .targets
            .push(target.clone());
        targets.push(target);
    }
    if paths.is_empty() {
        let settings = locator.settings_for(&cwd)?;
        // A root that is only a guess gives no right to write above the working directory.
        let default_set = settings.is_marked || settings.root == cwd;
        let targets = if default_set { Vec::new() } else { vec![Target::at(&*system, cwd.clone())] };
        queue.insert(settings.root.clone(), (settings, Wanted { default_set, targets }));
    }

    let (mut projects, mut leftovers) = (Vec::new(), Vec::new());
    while let Some((_, (settings, wanted))) = queue.pop_first() {
        let (project, own_leftovers, nested) = discover_project(settings, &wanted, locator, is_forced)?;
        leftovers.push(own_leftovers);
        for (folder, inherited) in nested {
            let advise = |Fatal(why)| {
                Fatal(format!("{why}\nIf that folder is no project of yours, add it to `exclude`."))
            };
            let settings = locator.settings_for(&folder).map_err(advise)?;
            let wanted = &mut queue.entry(folder).or_insert((settings, Wanted::default())).1;
            wanted.default_set |= inherited.default_set;
            wanted.targets.extend(inherited.targets);
        }
        projects.push(project);
    }
    // Projects may share an output folder.
    let modules =
        projects.iter().flat_map(ProjectFiles::modules).filter(|_| leftovers.iter().any(|it| !it.is_empty()));
    let mut taken: FxHashSet<_> = modules.map(|module| module.name.root().to_owned()).collect();
    for (project, mut leftovers) in projects.iter_mut().zip(leftovers) {
        leftovers.retain(|module| !taken.contains(module.name.root()));
        taken.extend(leftovers.iter().map(|module| module.name.root().to_owned()));
        project.default_set.extend(leftovers);
        for group in project.outsiders.iter_mut().chain([&mut project.default_set]) {
            settle_names(group, &project.settings, &mut project.diagnostics);
        }
    }
    check_something_is_selected(&projects, &targets, &cwd, &*system)?;
    Ok(projects)
}

/// An output folder may lie outside the project whose stubs it holds.
fn owner(locator: &mut Locator, target: &Target) -> Result<Arc<Settings>, Fatal> {
    let settings = locator.settings_for(target.folder())?;
    if is_in_output(&target.path, &settings) || settings.output_dir.as_ref() == Some(&settings.root) {
        let here = locator.settings_for(&locator.cwd.clone())?;
        if is_in_output(&target.path, &here) {
            return Ok(here);
        }
    }
    Ok(settings)
}

fn is_in_output(path: &Utf8Path, settings: &Settings) -> bool {
    settings
        .output_dir
        .as_ref()
        .is_some_and(|output| path.starts_with(output) && !settings.root.starts_with(output))
}

type Nested = Vec<(Utf8PathBuf, Wanted)>;

/// Also gives the stubs of top-level packages that the project no longer has.
fn discover_project(
    settings: Arc<Settings>,
    wanted: &Wanted,
    locator: &mut Locator,
    is_forced: bool,
) -> Result<(ProjectFiles, Group, Nested), Fatal> {
    let system = &*locator.system.clone();
    let included = included(&settings, locator)?;
    let (is_installed, is_placed_by_flag) = (settings.is_installed, locator.places_stubs_by_flag());
    // A member does not know what else its monorepo keeps in their output folder.
    let wants_leftovers = !is_installed && !locator.is_member(&settings);
    let mut finder = Finder {
        settings: &settings,
        naming: Naming::new(&settings, system),
        walker: Walker::new(&settings, system, locator),
    };
    let mut default_set = finder.modules(&included);
    let mut outsiders: BTreeMap<_, Group> = BTreeMap::new();
    for module in finder.modules(&wanted.targets) {
        outsiders
            .entry((module.import_root.clone(), module.name.root().to_owned()))
            .or_default()
            .push(module);
    }

    let asked: Vec<_> = wanted.targets.iter().chain(included.iter().filter(|_| wanted.default_set)).collect();
    let mut selection = Selection::new(asked.iter().copied());
    let mut outsiders: Vec<_> = outsiders.into_values().collect();
    let mut leftovers = add_output_stubs(&mut default_set, wants_leftovers, &settings, &mut finder.walker);
    for group in &mut outsiders {
        add_output_stubs(group, false, &settings, &mut finder.walker);
    }
    for group in outsiders.iter_mut().chain([&mut default_set]).filter(|_| !is_installed) {
        former::claim_namesakes(group, system);
        group.iter_mut().for_each(|module| former::claim_adjacent(module, is_placed_by_flag, system));
    }
    let mut named_tests =
        Selection::new(wanted.targets.iter().chain(&included).filter(|it| it.names_tests(&settings.root)));
    for module in outsiders.iter_mut().chain([&mut default_set]).flatten() {
        let files = [
            Some(&module.source),
            Some(&module.stub),
            module.compiled.as_ref(),
            module.unread_cython.as_ref(),
            module.adjacent_stub.as_ref(),
            module.former_stub.as_ref().map(|former| &former.path),
        ];
        module.is_selected = files.into_iter().flatten().any(|path| selection.selects(path));
        if module.is_selected && is_forced {
            module.skip = None;
        } else {
            module.stubless = stubless(module, &mut named_tests, &settings, system);
        }
    }
    // Only a run over the whole project can tell that a top-level package is gone.
    let is_whole = wanted.default_set && wanted.targets.is_empty();
    leftovers.iter_mut().for_each(|module| module.is_selected = is_whole);
    outsiders.retain(|group| group.iter().any(|module| module.is_selected));

    let Walker { nested_projects, litter, mut diagnostics, .. } = finder.walker;
    diagnostics
        .retain(|diagnostic| selection.selects(&diagnostic.path) && !settings.is_excluded(&diagnostic.path));
    if !is_installed && !is_forced {
        let modules = outsiders.iter().chain([&default_set]).flatten();
        let judged: Vec<_> = modules.filter(|module| module.is_selected && module.skip.is_none()).collect();
        diagnostics.extend(other_places::report(&judged, &settings, is_placed_by_flag, system));
    }

    let mut nested = Nested::new();
    for folder in nested_projects.into_iter().filter(|folder| !settings.is_excluded(folder)) {
        // A submodule is judged in its own repository, as a checkout may lack it.
        let is_submodule =
            system.exists(&folder.join(".git")) && system.repository_of(&settings.root).is_some();
        if is_submodule && !asked.iter().any(|target| target.path.starts_with(&folder)) {
            continue;
        }
        let default_set = selection.selects(&folder);
        let part_within = |target: &&Target| match target.glob {
            _ if target.path.starts_with(&folder) => Some((*target).clone()),
            Some(_) if folder.starts_with(&target.path) => {
                Some(Target { path: folder.clone(), ..(*target).clone() })
            }
            _ => None,
        };
        let targets: Vec<_> = asked.iter().filter(|_| !default_set).filter_map(part_within).collect();
        if default_set || !targets.is_empty() {
            nested.push((folder, Wanted { default_set, targets }));
        }
    }
    for target in wanted.targets.iter().filter(|target| !target.is_folder && !selection.has_matched(target)) {
        let message = "this file is ignored or untracked, or lies in such a folder";
        diagnostics.push(Diagnostic::new(&SKIPPED_MODULE, &target.path, message, "add it to the repository"));
    }
    Ok((
        ProjectFiles { settings: settings.clone(), default_set, outsiders, litter, diagnostics },
        leftovers,
        nested,
    ))
}

fn stubless(
    module: &ModuleFiles,
    named_tests: &mut Selection,
    settings: &Settings,
    system: &dyn System,
) -> Option<Stubless> {
    let reason = if is_test(&module.source, &settings.root)
        && !named_tests.selects(&module.source)
        && !named_tests.selects(&module.stub)
    {
        Stubless::Test
    } else if settings.for_file(&module.source).module.create_stubs {
        return None;
    } else {
        Stubless::BySetting
    };
    let has_stub = module.has_stub
        || module.adjacent_stub.is_some()
        || module.former_stub.is_some()
        || (module.stub.parent() != module.source.parent()
            && system.exists(&module.stub)
            && system.is_tracked(&module.stub));
    (!has_stub).then_some(reason)
}

fn included(settings: &Settings, locator: &mut Locator) -> Result<Vec<Target>, Fatal> {
    let system = &*locator.system.clone();
    match &settings.include {
        Some(entries) => {
            let parse = |text: &String| {
                Target::parse(system, &settings.root, text)
                    .map_err(|Fatal(why)| Fatal(format!("invalid `include`: {why}")))
            };
            entries.iter().map(parse).collect()
        }
        None => {
            Ok(default_paths(settings, locator).into_iter().map(|path| Target::at(system, path)).collect())
        }
    }
}

fn check_something_is_selected(
    projects: &[ProjectFiles],
    targets: &[Target],
    cwd: &Utf8Path,
    system: &dyn System,
) -> Result<(), Fatal> {
    let modules = || projects.iter().flat_map(ProjectFiles::modules);
    let mut globs = Selection::new(targets.iter().filter(|target| target.glob.is_some()));
    if targets.iter().any(|target| target.glob.is_some()) {
        for module in modules().filter(|module| module.is_selected) {
            _ = globs.selects(&module.source) | globs.selects(&module.stub);
        }
    }
    if let Some(target) = targets.iter().find(|target| target.glob.is_some() && !globs.has_matched(target)) {
        return Err(Fatal(format!("`{}` matches no Python module", target.text)));
    }
    // A hook passes whichever files changed, so a named file that is skipped is no fault.
    let is_unread = |module: &ModuleFiles| {
        module.unread_cython.is_some() && module.code().is_none() && module.adjacent_stub.is_none()
    };
    if modules().any(|module| module.is_selected && module.skip.is_none() && !is_unread(module))
        || targets.iter().any(|target| !target.is_folder)
        || projects.iter().any(|project| !project.diagnostics.is_empty())
    {
        return Ok(());
    }
    let place = match (targets, projects) {
        ([], [project, ..]) => format!("the project at `{}`", paths::shown(&project.settings.root, cwd)),
        ([target], _) => format!("`{}`", target.text),
        _ => "these paths".to_owned(),
    };
    let which = if system.follows_index() { "tracked Python modules" } else { "Python modules" };
    Err(Fatal(if modules().any(|module| module.is_selected && module.skip.is_none()) {
        format!("nothing to check: every module in {place} is Cython's\nSet `cython = true` to read them.")
    } else if modules().any(|module| module.is_selected) {
        format!("nothing to check: every module in {place} is excluded or ignored")
    } else {
        format!("nothing to check: found no {which} in {place}\nName the package's folder, or set `include`.")
    }))
}

struct Finder<'a> {
    settings: &'a Settings,
    naming: Naming<'a>,
    walker: Walker<'a>,
}

impl Finder<'_> {
    /// The modules of the top-level packages around `targets`, less those that an earlier call gave.
    fn modules(&mut self, targets: &[Target]) -> Group {
        let mut containers = BTreeSet::new();
        let mut top_levels: BTreeMap<Utf8PathBuf, BTreeSet<String>> = BTreeMap::new();
        for target in targets {
            let is_stub_package =
                self.settings.stub_package && target.path.iter().any(|name| name.ends_with("-stubs"));
            if is_stub_package {
                continue;
            }
            if target.is_folder
                && let Some(root) = self.walker.nested_owner(&target.path)
            {
                self.walker.nested_projects.push(root);
                continue;
            }
            let import_root = self.naming.import_root(target.folder());
            match target.path.strip_prefix(&import_root).ok().and_then(|below| below.iter().next()) {
                Some(name) => {
                    let stem = FileKind::of(name).map_or(name, |(_, stem)| stem);
                    top_levels.entry(import_root).or_default().insert(stem.to_owned());
                }
                None => _ = containers.insert(import_root),
            }
        }
        let mut files = Vec::new();
        for folder in &containers {
            files.extend(self.walker.sources(folder, None));
        }
        for (folder, names) in &top_levels {
            files.extend(self.walker.sources(folder, Some(names)));
        }
        assemble(files, self.settings, &mut self.naming, &mut self.walker)
    }
}

/// Sorts a group, and gives each name to the file that Python would import.
fn settle_names(group: &mut Group, settings: &Settings, diagnostics: &mut Vec<Diagnostic>) {
    let rank = |module: &ModuleFiles| {
        let root = settings.src.iter().position(|src| *src == module.import_root);
        (module.skip.is_some(), module.code().is_none(), root, !module.is_package)
    };
    group.sort_by(|a, b| a.name.cmp(&b.name).then_with(|| (rank(a), &a.stub).cmp(&(rank(b), &b.stub))));
    for namesakes in group.chunk_by_mut(|a, b| a.name == b.name) {
        let Some((winner, losers)) = namesakes.split_first_mut() else { continue };
        for loser in losers {
            loser.is_hidden = true;
            if let Some(path) = loser.code().filter(|_| loser.is_selected && loser.skip.is_none()) {
                let other = paths::shown(winner.code().unwrap_or(&winner.stub), &settings.root);
                let message =
                    format!("`{}` is also the name of {other}, so this file gets no stub", loser.name);
                diagnostics.push(Diagnostic::new(
                    &SHADOWED_MODULE,
                    path,
                    message,
                    "delete, rename or exclude one of them",
                ));
            }
        }
    }
    // A top-level package that is excluded whole is no part of the project.
    let kept: FxHashSet<_> = group
        .iter()
        .filter(|module| module.skip != Some(Skip::Excluded))
        .map(|module| module.name.root().to_owned())
        .collect();
    for module in group.iter_mut().filter(|module| !kept.contains(module.name.root())) {
        module.is_hidden = true;
    }
}
