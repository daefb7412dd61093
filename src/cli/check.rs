//! `check` and `fix`: one plan, which only `fix` carries out.

use std::mem::take;
use std::sync::Arc;

use camino::Utf8Path;

use super::args::{CheckArgs, WriteArgs};
use super::installed::Installed;
use super::invocation::Invocation;
use super::{Exit, output};
use crate::config::Options;
use crate::diagnostics::{Fatal, Level};
use crate::files::ProjectFiles;
use crate::plan::{Plan, Progress, Request, Workspace};
use crate::report::{self, Format, Outcome, Report, Verbosity};
use crate::system::{self, System, View};
use crate::{merge, paths, plan, write};

/// A `check` or `fix` as it was asked for.
pub(super) struct Job<'a> {
    pub args: &'a CheckArgs,
    /// `None` for `check`.
    pub fix: Option<&'a WriteArgs>,
    pub is_staged: bool,
    pub invocation: &'a Invocation,
    pub cwd: &'a Utf8Path,
}

impl Job<'_> {
    pub(super) fn run(&self) -> Result<Exit, Fatal> {
        crate::resolve::preload();
        if self.args.watch {
            return super::watch::run(self);
        }
        let workspace = Workspace::for_one_run(self.open()?);
        let installed = self.find_installed()?;
        let mut plan = report::with_progress(|progress| {
            Ok(self.plan(&workspace, &self.discover(&workspace, installed.as_ref())?, progress))
        })?;
        self.conclude(&mut plan, &workspace, installed.as_ref()).map(|concluded| concluded.exit)
    }

    pub(super) fn view(&self) -> View {
        match (self.is_staged, self.args.tracked) {
            (true, _) => View::Staged,
            (_, true) => View::Tracked,
            _ => View::Disk,
        }
    }

    pub(super) fn open(&self) -> Result<Arc<dyn System>, Fatal> {
        system::open(self.view(), self.cwd)
    }

    fn find_installed(&self) -> Result<Option<Installed>, Fatal> {
        let CheckArgs { package: names, settings, .. } = self.args;
        if names.is_empty() {
            return Ok(None);
        }
        let own = settings.locator(self.cwd)?.settings_for(self.cwd)?;
        Installed::find(names, settings, &own, self.cwd).map(Some)
    }

    pub(super) fn discover(
        &self,
        workspace: &Workspace,
        installed: Option<&Installed>,
    ) -> Result<Vec<ProjectFiles>, Fatal> {
        let mut locator = self.args.settings.locator(self.cwd)?;
        match installed {
            Some(installed) => installed.discover(workspace, locator),
            None => workspace.discover(&mut locator, &self.args.paths),
        }
    }

    pub(super) fn plan(&self, workspace: &Workspace, projects: &[ProjectFiles], progress: &Progress) -> Plan {
        let merge = self.fix.map(|fix| merge::Options { prune: fix.prune, overwrite: fix.overwrite });
        let (merge, is_export) = (merge.unwrap_or_default(), self.export().is_some());
        workspace.plan(projects, &Request { merge, is_export, observer: None, progress })
    }

    fn export(&self) -> Option<&str> {
        self.fix?.export.as_deref()
    }

    /// Carries the plan out if this is a `fix` that may, and reports.
    pub(super) fn conclude(
        &self,
        plan: &mut Plan,
        workspace: &Workspace,
        installed: Option<&Installed>,
    ) -> Result<Concluded, Fatal> {
        let (cwd, verbosity) = (self.cwd, self.args.verbosity());
        let is_blocked = plan.diagnostics.has_errors();
        let mut shown = take(&mut plan.diagnostics);
        let mut deleted = Vec::new();
        if self.fix.is_none() || is_blocked {
            shown.append(take(&mut plan.mismatches));
        } else if self.export().is_none() {
            shown.append(take(&mut plan.untracked_once_written));
            deleted = take(&mut plan.mismatches).into_deletions();
        }
        shown.append(take(&mut plan.untracked));
        let least = if verbosity == Verbosity::Verbose { Level::Info } else { Level::Warning };
        let locate = |diagnostics: &[_]| report::locate(diagnostics, &**workspace.system(), cwd);
        let (mut diagnostics, deleted) = (locate(&shown.finish(least)), locate(&deleted));
        if let Some(installed) = installed {
            installed.reword(&mut diagnostics, &mut plan.stubs, cwd);
        }

        let outcome = self.carry_out(plan, is_blocked)?;
        let has_written = matches!(outcome, Outcome::Written);
        let fails_on_change = self.fix.is_none_or(|fix| fix.exit_non_zero_on_fix);
        let has_errors = diagnostics.iter().any(|located| located.diagnostic.level == Level::Error);
        let is_ok = !(has_errors || (fails_on_change && plan.changes().next().is_some()));
        let report = Report {
            outcome,
            is_ok,
            diagnostics,
            deleted,
            stubs: &plan.stubs,
            needs_a_person: is_blocked,
            fix_command: self.invocation.fix_command(),
            verbosity,
            cwd,
        };
        let format = Format::chosen(self.args.output_format);
        output::print_as(format, |out| report.write(format, out))?;
        Ok(Concluded { exit: if is_ok { Exit::Clean } else { Exit::Errors }, has_written })
    }

    fn carry_out(&self, plan: &mut Plan, is_blocked: bool) -> Result<Outcome, Fatal> {
        let export = self.export().map(|folder| Options::output_folder(self.cwd, folder));
        let export = export.transpose().map_err(|reason| Fatal(format!("invalid `--export`: {reason}")))?;
        match self.fix {
            None => return Ok(Outcome::Checked),
            Some(_) if is_blocked => return Ok(Outcome::Blocked),
            Some(_) => {}
        }
        report::with_progress(|progress| {
            progress.begin("Writing", 0);
            let Some(folder) = &export else {
                write::apply(&plan.changes().collect::<Vec<_>>(), &plan.litter, self.cwd)?;
                return Ok(Outcome::Written);
            };
            let (changes, count) = plan::exports(plan, folder)?;
            write::apply(&changes.iter().collect::<Vec<_>>(), &[], self.cwd)?;
            Ok(Outcome::Exported { folder: paths::shown(folder, self.cwd), count })
        })
    }
}

pub(super) struct Concluded {
    pub exit: Exit,
    /// The plan's changes were made.
    pub has_written: bool,
}
