//! Decides which modules are read, which are read together, and which are judged.
//!
//! Invariant: the modules of a group do not depend on the paths that were named. A
//! project's default set is always one group, and each package outside it is another.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::{ModuleFiles, Skip, Stubless, assemble};
use super::naming::Naming;
use super::selection::{Selection, Target, is_test};
use super::walk::{FileKind, Walker};
use super::{Index, default_paths};
use crate::config::{Locator, Settings};
use crate::diagnostics::codes::boundary::{SHADOWED_MODULE, SKIPPED_MODULE};
use crate::diagnostics::{Diagnostic, Fatal};
use crate::paths;

pub(crate) struct Request<'a> {
    pub paths: &'a [String],
    pub index: Option<&'a Index>,
    /// Takes a named file even if it is excluded or ignored.
    pub is_forced: bool,
}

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

/// What is asked of one project.
#[derive(Default)]
struct Wanted {
    default_set: bool,
    targets: Vec<Target>,
}

pub(crate) fn discover(locator: &mut Locator, request: &Request<'_>) -> Result<Vec<ProjectFiles>, Fatal> {
    let cwd = locator.cwd.clone();
    // By root, so that a project comes before those nested in it.
    let mut queue: BTreeMap<Utf8PathBuf, (Arc<Settings>, Wanted)> = BTreeMap::new();
    let mut targets = Vec::new();
    for text in request.paths {
        let target = Target::parse(&cwd, text)?;
        let settings = owner(locator, &target)?;
        queue
            .entry(settings.root.clone())
            .or_insert((settings, Wanted::default()))
            .1
            .targets
            .push(target.clone());
        targets.push(target);
    }
    if request.paths.is_empty() {
        let settings = locator.settings_for(&cwd)?;
        // A root that is only a guess gives no right to write above the working directory.
        let default_set = settings.is_marked || settings.root == cwd;
        let targets = if default_set { Vec::new() } else { vec![Target::at(cwd.clone())] };
        queue.insert(settings.root.clone(), (settings, Wanted { default_set, targets }));
    }

    let mut projects = Vec::new();
    while let Some((_, (settings, wanted))) = queue.pop_first() {
        let (project, nested) = discover_project(settings, &wanted, locator, request)?;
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
    check_something_is_selected(&projects, &targets, &cwd, request)?;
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

fn discover_project(
    settings: Arc<Settings>,
    wanted: &Wanted,
    locator: &mut Locator,
    request: &Request<'_>,
) -> Result<(ProjectFiles, Nested), Fatal> {
    let included = included(&settings, request.index)?;
    let mut finder = Finder {
        settings: &settings,
        naming: Naming::new(&settings, request.index),
        walker: Walker::new(&settings, request.index, locator),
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
    let leftovers = finder.add_output_stubs(&mut default_set, true);
    for group in &mut outsiders {
        finder.add_output_stubs(group, false);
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
        ];
        module.is_selected = files.into_iter().flatten().any(|path| selection.selects(path));
        if module.is_selected && request.is_forced {
            module.skip = None;
        } else {
            module.stubless = stubless(module, &mut named_tests, &settings, request.index);
        }
    }
    // Only a run over the whole project can tell that a top-level package is gone.
    let is_whole = wanted.default_set && wanted.targets.is_empty();
    default_set.extend(leftovers.into_iter().map(|module| ModuleFiles { is_selected: is_whole, ..module }));
    outsiders.retain(|group| group.iter().any(|module| module.is_selected));

    let Walker { nested_projects, litter, mut diagnostics, .. } = finder.walker;
    diagnostics
        .retain(|diagnostic| selection.selects(&diagnostic.path) && !settings.is_excluded(&diagnostic.path));
    for group in outsiders.iter_mut().chain([&mut default_set]) {
        settle_names(group, &settings, &mut diagnostics);
    }

    let mut nested = Nested::new();
    for folder in nested_projects.into_iter().filter(|folder| !settings.is_excluded(folder)) {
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
    Ok((ProjectFiles { settings: settings.clone(), default_set, outsiders, litter, diagnostics }, nested))
}

fn stubless(
    module: &ModuleFiles,
    named_tests: &mut Selection,
    settings: &Settings,
    index: Option<&Index>,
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
    let has_stub = module.adjacent_stub.is_some()
        || (module.stub.exists() && index.is_none_or(|index| index.contains(&module.stub)));
    (!has_stub).then_some(reason)
}

fn included(settings: &Settings, index: Option<&Index>) -> Result<Vec<Target>, Fatal> {
    match &settings.include {
        Some(entries) => {
            let parse = |text: &String| {
                Target::parse(&settings.root, text)
                    .map_err(|Fatal(why)| Fatal(format!("invalid `include`: {why}")))
            };
            entries.iter().map(parse).collect()
        }
        None => Ok(default_paths(settings, index).into_iter().map(Target::at).collect()),
    }
}

fn check_something_is_selected(
    projects: &[ProjectFiles],
    targets: &[Target],
    cwd: &Utf8Path,
    request: &Request<'_>,
) -> Result<(), Fatal> {
    let modules = || {
        projects.iter().flat_map(|project| project.outsiders.iter().chain([&project.default_set]).flatten())
    };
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
    let which = if request.index.is_some() { "tracked Python modules" } else { "Python modules" };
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

    /// Adds the stubs of the group's packages that lie in an output folder and have no source.
    /// With `wants_leftovers`, gives those of top-level packages that are nowhere to be found.
    fn add_output_stubs(&mut self, group: &mut Group, wants_leftovers: bool) -> Group {
        let settings = self.settings;
        let import_roots: BTreeSet<_> = group.iter().map(|module| module.import_root.clone()).collect();
        let trees: Vec<_> = match &settings.output_dir {
            Some(output) if !group.is_empty() => vec![output],
            None if settings.stub_package => import_roots.iter().collect(),
            _ => return Vec::new(),
        };
        let homes: FxHashMap<_, _> =
            group.iter().map(|module| (module.name.root(), &module.import_root)).collect();
        let known: FxHashSet<_> = group.iter().map(|module| module.stub.as_str()).collect();
        let suffix = if settings.stub_package { "-stubs" } else { "" };
        let (mut own, mut leftovers) = (Vec::new(), Vec::new());
        for tree in trees {
            let is_gone = |top: &str| {
                let is_in = |folder: &Utf8PathBuf| {
                    (folder != tree || settings.stub_package) && folder.join(top).exists()
                        || ["py", "pyx"]
                            .iter()
                            .any(|extension| folder.join(top).with_extension(extension).exists())
                };
                let is_shared = settings.root.starts_with(tree) && !settings.stub_package;
                !is_shared && !import_roots.iter().chain([&settings.root]).any(is_in)
            };
            let wanted = |name: &str| {
                name.strip_suffix(suffix)
                    .is_some_and(|top| homes.contains_key(top) || (wants_leftovers && is_gone(top)))
            };
            for stub in self.walker.stubs(tree, &wanted) {
                if known.contains(stub.as_str()) || stub.with_extension("py").exists() {
                    continue;
                }
                let Some(module) = ModuleFiles::of_stub(stub, tree, &settings.root, settings) else {
                    continue;
                };
                match homes.get(module.name.root()) {
                    Some(home) => own.extend(ModuleFiles::of_stub(module.stub, tree, home, settings)),
                    None => leftovers.push(module),
                }
            }
        }
        group.extend(own);
        leftovers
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
