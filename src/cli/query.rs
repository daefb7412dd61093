//! `print` and `inspect`: data on stdout, diagnostics on stderr, and nothing written.

use super::{Exit, output};
use crate::config::Locator;
use crate::diagnostics::{Fatal, Level};
use crate::plan::Workspace;
use crate::report;

pub(super) fn print(
    file: String,
    is_verbose: bool,
    workspace: &Workspace,
    mut locator: Locator,
) -> Result<Exit, Fatal> {
    if !locator.cwd.join(&file).is_file()
        && (locator.cwd.join(&file).is_dir() || crate::config::is_glob(&file))
    {
        return Err(Fatal(format!(
            "`{file}` is not a file\nName one module, such as a package's __init__.py."
        )));
    }
    let (text, diagnostics) = report::with_progress(|progress| {
        workspace.discover_file(&mut locator, &file).map(|projects| workspace.fresh_stub(&projects, progress))
    })?;
    let has_errors = diagnostics.has_errors();
    // An INFO diagnostic is what says why a module has no stub.
    let wants_info = is_verbose || (text.is_none() && !has_errors);
    let least = if wants_info { Level::Info } else { Level::Warning };
    output::print_diagnostics(diagnostics, least, &**workspace.system(), &locator.cwd);
    match text {
        Some(text) => output::print_verbatim(text.as_bytes())?,
        None if has_errors => Exit::Errors,
        None => return Err(Fatal(format!("no stub is generated for `{file}`"))),
    };
    Ok(if has_errors { Exit::Errors } else { Exit::Clean })
}

pub(super) fn inspect(name: &str, workspace: &Workspace, mut locator: Locator) -> Result<Exit, Fatal> {
    let (answer, diagnostics) = report::with_progress(|progress| {
        let projects = workspace.discover(&mut locator, &[])?;
        let top_level = name.split('.').next().unwrap_or(name);
        let owner = projects
            .iter()
            .find(|project| project.default_set.iter().any(|module| module.name.root() == top_level));
        let project = owner.or(projects.first()).ok_or_else(|| Fatal("found no project".to_owned()))?;
        Ok::<_, Fatal>(workspace.inspect(project, name, &locator.cwd, progress))
    })?;
    // A file that does not parse may be why a name is missing, or a type unknown.
    output::print_diagnostics(diagnostics, Level::Warning, &**workspace.system(), &locator.cwd);
    output::print_verbatim(format!("{:#}\n", answer.map_err(Fatal)?).as_bytes())
}
