//! How far a run has come, for another thread to show.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub(crate) struct Progress {
    /// The activity, and how many files it has; 0 when they are not counted.
    step: Mutex<(&'static str, usize)>,
    done: AtomicUsize,
}

impl Progress {
    pub(crate) fn begin(&self, activity: &'static str, total: usize) {
        *self.step.lock().unwrap_or_else(PoisonError::into_inner) = (activity, total);
        self.done.store(0, Ordering::Relaxed);
    }

    pub(crate) fn advance(&self) {
        self.done.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn describe(&self) -> String {
        match *self.step.lock().unwrap_or_else(PoisonError::into_inner) {
            (activity, 0) => activity.to_owned(),
            (activity, total) => {
                format!("{activity} {}/{total}", self.done.load(Ordering::Relaxed).min(total))
            }
        }
    }
}
