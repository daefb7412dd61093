//! `coverage`: the plan that `fix` would make, counted and not carried out.

use std::sync::{Mutex, PoisonError};

use camino::Utf8Path;

use super::args::CoverageArgs;
use super::{Exit, output};
use crate::diagnostics::{Fatal, Level};
use crate::plan::{Observer, Request, Workspace};
use crate::report::{self, CoverageReport, Format};
use crate::{coverage, merge};

pub(super) fn run(args: &CoverageArgs, workspace: &Workspace, cwd: &Utf8Path) -> Result<Exit, Fatal> {
    crate::resolve::preload();
    let system = &**workspace.system();
    let measured = Mutex::new(Vec::new());
    let observer: &Observer<'_> = &|_, knowledge, stubs| {
        let modules = coverage::measure(knowledge, stubs, system);
        measured.lock().unwrap_or_else(PoisonError::into_inner).extend(modules);
    };
    let plan = report::with_progress(|progress| {
        let projects = workspace.discover(&mut args.settings.locator(cwd)?, &args.paths)?;
        let merge = merge::Options::default();
        Ok(workspace
            .plan(&projects, &Request { merge, is_export: false, observer: Some(observer), progress }))
    })?;
    let has_errors = plan.diagnostics.has_errors();
    output::print_diagnostics(plan.diagnostics, Level::Error, system, cwd);

    let mut modules = measured.into_inner().unwrap_or_else(PoisonError::into_inner);
    coverage::sort_worst_first(&mut modules);
    let report = CoverageReport {
        modules: &modules,
        total: modules.iter().map(|module| module.tally).sum(),
        fail_under: args.fail_under,
        has_errors,
        is_verbose: args.verbose,
        cwd,
    };
    let format = Format::chosen(args.output_format);
    output::print_as(format, |out| report.write(format, out))?;
    Ok(if report.is_ok() { Exit::Clean } else { Exit::Errors })
}

pub(super) fn parse_percent(text: &str) -> Result<f64, String> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|it| (0.0..=100.0).contains(it)).ok_or_else(|| "expected a number from 0 to 100".to_owned())
}
