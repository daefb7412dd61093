//! `print` and `inspect`: data on stdout, diagnostics on stderr, and nothing written.

use camino::Utf8Path;

use super::{Exit, output};
use crate::config::Locator;
use crate::diagnostics::{Collector, Fatal, Level};
use crate::files::{self, Request};
use crate::{plan, report};

pub(super) fn print(file: String, is_verbose: bool, mut locator: Locator) -> Result<Exit, Fatal> {
    if !locator.cwd.join(&file).is_file()
        && (locator.cwd.join(&file).is_dir() || crate::config::is_glob(&file))
    {
        return Err(Fatal(format!(
            "`{file}` is not a file\nName one module, such as a package's __init__.py."
        )));
    }
    let (text, diagnostics) = report::with_progress(|progress| {
        let request = Request { paths: std::slice::from_ref(&file), index: None, is_forced: true };
        files::discover(&mut locator, &request).map(|projects| plan::fresh_stub(&projects, progress))
    })?;
    let has_errors = diagnostics.has_errors();
    // An INFO diagnostic is what says why a module has no stub.
    let wants_info = is_verbose || (text.is_none() && !has_errors);
    show(diagnostics, if wants_info { Level::Info } else { Level::Warning }, &locator.cwd);
    match text {
        Some(text) => output::print_verbatim(text.as_bytes())?,
        None if has_errors => Exit::Errors,
        None => return Err(Fatal(format!("no stub is generated for `{file}`"))),
    };
    Ok(if has_errors { Exit::Errors } else { Exit::Clean })
}

pub(super) fn inspect(name: &str, mut locator: Locator) -> Result<Exit, Fatal> {
    let (answer, diagnostics) = report::with_progress(|progress| {
        let projects = files::discover(&mut locator, &Request { paths: &[], index: None, is_forced: false })?;
        let top_level = name.split('.').next().unwrap_or(name);
        let owner = projects
            .iter()
            .find(|project| project.default_set.iter().any(|module| module.name.root() == top_level));
        let project = owner.or(projects.first()).ok_or_else(|| Fatal("found no project".to_owned()))?;
        Ok::<_, Fatal>(plan::inspect(project, name, &locator.cwd, progress))
    })?;
    // A file that does not parse may be why a name is missing, or a type unknown.
    show(diagnostics, Level::Warning, &locator.cwd);
    output::print_verbatim(format!("{:#}\n", answer.map_err(Fatal)?).as_bytes())
}

fn show(diagnostics: Collector, least: Level, cwd: &Utf8Path) {
    // The answer on stdout matters more than a closed stderr.
    _ = report::write_diagnostics(&report::locate(&diagnostics.finish(least), cwd), &mut anstream::stderr());
}
