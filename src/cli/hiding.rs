//! Warns, in `init`, that a stub beside its source hides that source from mypy.

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;

use crate::files::{self, ModuleFiles, ProjectFiles};
use crate::model::{self, Kind, Scope};
use crate::paths;
use crate::report::printable;
use crate::system::System;

/// Names that show a type checker, as part of a file's name or as a word in one of `TOOL_FILES`.
const CHECKERS: [&str; 6] = ["mypy", "pyright", "basedpyright", "pyrightconfig", "pyrefly", "ty"];
const TOOL_FILES: [&str; 7] = [
    "pyproject.toml",
    "setup.cfg",
    "tox.ini",
    "noxfile.py",
    ".pre-commit-config.yaml",
    "Makefile",
    "justfile",
];
const WORKFLOWS: &str = ".github/workflows";

const ADVICE: &str = "\
mypy reads a stub in place of the source beside it, and stops checking that
source without a word. To keep it checked, do one of these:

  - set `output-dir = \"stubs\"`, to keep the stubs away from the sources
  - set `create-stubs = false`, to judge only the stubs that you have
  - run mypy on the sources alone: mypy --exclude '\\.pyi$' .
";

/// For projects in which `fix` would put a new stub beside a source that a checker has reason to read.
pub(super) fn warning(projects: &[ProjectFiles], system: &dyn System, cwd: &Utf8Path) -> Option<String> {
    let modules = projects.iter().flat_map(|project| &project.default_set);
    let hidden: Vec<_> = modules.filter(|module| would_be_hidden(module)).collect();
    hidden.first()?;
    let checker = projects.iter().find_map(|project| sign_of_checker(&project.settings.root, system));
    let cause = match checker {
        Some(file) => format!("{} shows that a type checker runs here", paths::shown(&file, cwd)),
        None => {
            let annotated = hidden.par_iter().find_first(|module| is_annotated(module, system))?;
            format!("{} is annotated inline", paths::shown(&annotated.source, cwd))
        }
    };
    Some(format!("Take care: {}.\n{ADVICE}", printable(&cause)))
}

fn would_be_hidden(module: &ModuleFiles) -> bool {
    module.has_source
        && module.skip.is_none()
        && module.stubless.is_none()
        && module.adjacent_stub.is_none()
        && module.stub == module.source.with_extension("pyi")
}

fn sign_of_checker(root: &Utf8Path, system: &dyn System) -> Option<Utf8PathBuf> {
    let names_checker =
        |text: &str| text.split(|c: char| !c.is_alphanumeric()).any(|word| CHECKERS.contains(&word));
    let listed = |folder: &Utf8Path| -> Vec<_> {
        system.names(folder).iter().map(|(name, _)| folder.join(name)).collect()
    };
    let is_own_config = |path: &&Utf8PathBuf| {
        matches!(path.extension(), Some("ini" | "toml" | "json"))
            && path.file_name().is_some_and(names_checker)
    };
    let mut tool_files = TOOL_FILES.iter().map(|name| root.join(name)).chain(listed(&root.join(WORKFLOWS)));
    listed(root).iter().find(is_own_config).cloned().or_else(|| {
        tool_files.find(|path| files::read_text(system, path).is_some_and(|text| names_checker(&text)))
    })
}

fn is_annotated(module: &ModuleFiles, system: &dyn System) -> bool {
    let text = files::read_text(system, &module.source);
    let lowered =
        text.and_then(|text| model::lower(&text, module.name.clone(), module.is_package, false).ok());
    lowered.is_some_and(|module| has_annotated_function(&module.scope))
}

/// By default mypy checks the bodies of these alone.
fn has_annotated_function(scope: &Scope) -> bool {
    scope.declarations().iter().any(|declaration| match &declaration.kind {
        Kind::Function(it) => it.returns.is_some() || it.parameters.iter().any(|it| it.annotation.is_some()),
        Kind::Class(class) => has_annotated_function(&class.scope),
        _ => false,
    })
}
