//! `check` and `fix`: one plan, which only `fix` carries out.

use std::mem::take;

use camino::Utf8Path;

use super::args::{CheckArgs, WriteArgs};
use super::invocation::Invocation;
use super::{Exit, output};
use crate::config::Options;
use crate::diagnostics::{Fatal, Level};
use crate::files::{self, Index};
use crate::report::{self, Format, Outcome, Report, Verbosity};
use crate::{merge, paths, plan, write};

/// `fix` is `None` for `check`.
pub(super) fn run(
    args: &CheckArgs,
    fix: Option<&WriteArgs>,
    is_staged: bool,
    invocation: &Invocation,
    cwd: &Utf8Path,
) -> Result<Exit, Fatal> {
    crate::resolve::preload();
    let mut locator = args.settings.locator(cwd)?;
    let index = (args.tracked || is_staged).then(|| Index::read(cwd)).transpose()?;
    let export = fix.and_then(|fix| fix.export.as_ref()).map(|folder| Options::output_folder(cwd, folder));
    let export = export.transpose().map_err(|reason| Fatal(format!("invalid `--export`: {reason}")))?;
    let merge =
        fix.map(|fix| merge::Options { prune: fix.prune, overwrite: fix.overwrite }).unwrap_or_default();

    let (plan, diagnostics, deleted, outcome, needs_a_person) = report::with_progress(|progress| {
        let index = index.as_ref();
        let projects =
            files::discover(&mut locator, &files::Request { paths: &args.paths, index, is_forced: false })?;
        let mut plan =
            plan::plan(&projects, &plan::Options { merge, index, is_export: export.is_some(), progress });

        let is_blocked = plan.diagnostics.has_errors();
        let mut shown = take(&mut plan.diagnostics);
        let mut deleted = Vec::new();
        if fix.is_none() || is_blocked {
            shown.append(take(&mut plan.mismatches));
        } else if export.is_none() {
            shown.append(take(&mut plan.untracked_once_written));
            deleted = take(&mut plan.mismatches).into_deletions();
        }
        shown.append(take(&mut plan.untracked));
        let least = if args.verbosity() == Verbosity::Verbose { Level::Info } else { Level::Warning };
        let (diagnostics, deleted) =
            (report::locate(&shown.finish(least), cwd), report::locate(&deleted, cwd));

        progress.begin("Writing", 0);
        let outcome = match (fix, &export) {
            (None, _) => Outcome::Checked,
            _ if is_blocked => Outcome::Blocked,
            (_, None) => {
                write::apply(&plan.changes().collect::<Vec<_>>(), &plan.litter, cwd)?;
                Outcome::Written
            }
            (_, Some(folder)) => {
                let (changes, count) = plan::exports(&mut plan, folder)?;
                write::apply(&changes.iter().collect::<Vec<_>>(), &[], cwd)?;
                Outcome::Exported { folder: paths::shown(folder, cwd), count }
            }
        };
        Ok::<_, Fatal>((plan, diagnostics, deleted, outcome, is_blocked))
    })?;

    let fails_on_change = fix.is_none_or(|fix| fix.exit_non_zero_on_fix);
    let has_errors = diagnostics.iter().any(|located| located.diagnostic.level == Level::Error);
    let is_ok = !(has_errors || (fails_on_change && plan.changes().next().is_some()));
    let fix_command = invocation.fix_command();
    let report = Report {
        outcome,
        is_ok,
        diagnostics,
        deleted,
        stubs: &plan.stubs,
        needs_a_person,
        fix_command,
        verbosity: args.verbosity(),
        cwd,
    };
    let format =
        args.output_format.unwrap_or(if report::is_github_actions() { Format::Github } else { Format::Full });
    match format {
        Format::Json => output::print_unstyled(|out| report.write(format, out))?,
        _ => output::print_styled(|out| report.write(format, out))?,
    }
    Ok(if is_ok { Exit::Clean } else { Exit::Errors })
}
