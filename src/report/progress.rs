//! A spinner on a terminal, once a run has taken a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::ProgressBar;

use crate::plan::Progress;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// The spinner is gone by the time this returns.
pub(crate) fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    progress.begin("Finding modules", 0);
    if !std::io::stderr().is_terminal() {
        return work(progress);
    }
    std::thread::scope(|scope| {
        // Dropping the sender, also in a panic, ends the other thread.
        let (_is_working, finished) = mpsc::channel::<()>();
        let show = move || {
            let outlasts = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if outlasts(DELAY) {
                let spinner = ProgressBar::new_spinner();
                while outlasts(TICK) {
                    spinner.set_message(progress.describe());
                    spinner.tick();
                }
                spinner.finish_and_clear();
            }
        };
        // Without a thread to spare, the run goes on unseen.
        _ = std::thread::Builder::new().spawn_scoped(scope, show);
        work(progress)
    })
}
