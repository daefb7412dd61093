//! `--watch`: the same job again after each change, until the process is interrupted.
//!
//! Invariant: once watching has begun, only a failure of the watcher itself ends it.

use camino::{Utf8Path, Utf8PathBuf};

use super::check::Job;
use super::{Exit, output};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::plan::Workspace;
use crate::report::{self, Format, counted};
use crate::system::View;
use crate::watch::{Interrupts, Scope, Watcher};

struct Session<'a> {
    job: &'a Job<'a>,
    workspace: Workspace,
    watcher: Watcher,
    interrupts: Interrupts,
    /// Inputs that may lie outside the projects.
    files: Vec<Utf8PathBuf>,
}

pub(super) fn run(job: &Job<'_>) -> Result<Exit, Fatal> {
    let index = (job.view() != View::Disk).then(|| Scope::git_index(job.cwd)).flatten();
    let files: Vec<_> = job.args.settings.config_file(job.cwd).into_iter().chain(index).collect();
    let workspace = Workspace::new(job.open()?);
    // Watching starts before the first run reads anything, so that no edit falls between the two.
    let watcher = Watcher::new(Scope::of(&job.discover(&workspace, None)?).with_files(&files))?;
    let mut session = Session { job, workspace, watcher, interrupts: Interrupts::catch(), files };
    loop {
        if let Err(fatal) = session.run() {
            output::print_fatal(&fatal);
        }
        output::print_status("Watching for changes. Ctrl-C stops.");
        let changed = session.watcher.wait()?;
        // What `fix` has done stays on the screen, as it may name text that was deleted.
        if job.fix.is_none() && job.args.output_format != Some(Format::Json) {
            output::clear_terminal();
        }
        output::print_status(&describe(&changed, job.cwd));
    }
}

impl Session<'_> {
    fn run(&mut self) -> Result<(), Fatal> {
        let Self { job, workspace, watcher, interrupts, files } = self;
        workspace.read_from(job.open()?);
        let mut plan = report::with_progress(|progress| {
            let projects = job.discover(workspace, None)?;
            watcher.cover(Scope::of(&projects).with_files(files))?;
            Ok(job.plan(workspace, &projects, progress))
        })?;
        if interrupts.held_during(|| job.conclude(&mut plan, workspace, None))?.has_written {
            watcher.accept(plan.changes());
        }
        Ok(())
    }
}

fn describe(changed: &[Utf8PathBuf], cwd: &Utf8Path) -> String {
    let first = changed.first().map(|path| paths::shown(path, cwd)).unwrap_or_default();
    match changed.len() {
        0 | 1 => format!("Changed: {first}"),
        count => format!("Changed: {first} and {}", counted(count - 1, "other file")),
    }
}
