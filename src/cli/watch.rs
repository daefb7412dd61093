//! `--watch`: the same job again after each change, until the process is interrupted.
//!
//! Invariant: once watching has begun, only a failure of the watcher itself ends it.

use camino::{Utf8Path, Utf8PathBuf};

use super::check::Job;
use super::{Exit, output};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::report::{self, Format, counted};
use crate::watch::{Interrupts, Scope, Watcher};

pub(super) fn run(job: &Job<'_>) -> Result<Exit, Fatal> {
    let index = job.reads_index().then(|| Scope::git_index(job.cwd)).flatten();
    let files: Vec<_> = job.args.settings.config_file(job.cwd).into_iter().chain(index).collect();
    // Watching starts before the first run reads anything, so that no edit falls between the two.
    let mut watcher = Watcher::new(Scope::of(&job.discover()?.0).with_files(&files))?;
    let interrupts = Interrupts::catch();
    loop {
        if let Err(fatal) = round(job, &mut watcher, &interrupts, &files) {
            output::print_fatal(&fatal);
        }
        output::print_status("Watching for changes. Ctrl-C stops.");
        let changed = watcher.wait()?;
        // What `fix` has done stays on the screen, as it may name text that was deleted.
        if job.fix.is_none() && job.args.output_format != Some(Format::Json) {
            output::clear_terminal();
        }
        output::print_status(&describe(&changed, job.cwd));
    }
}

fn round(
    job: &Job<'_>,
    watcher: &mut Watcher,
    interrupts: &Interrupts,
    files: &[Utf8PathBuf],
) -> Result<(), Fatal> {
    let mut plan = report::with_progress(|progress| {
        let (projects, index) = job.discover()?;
        watcher.cover(Scope::of(&projects).with_files(files))?;
        Ok(job.plan(&projects, index.as_ref(), progress))
    })?;
    if interrupts.held_during(|| job.conclude(&mut plan))?.has_written {
        watcher.accept(plan.changes());
    }
    Ok(())
}

fn describe(changed: &[Utf8PathBuf], cwd: &Utf8Path) -> String {
    let first = changed.first().map(|path| paths::shown(path, cwd)).unwrap_or_default();
    match changed.len() {
        0 | 1 => format!("Changed: {first}"),
        count => format!("Changed: {first} and {}", counted(count - 1, "other file")),
    }
}
