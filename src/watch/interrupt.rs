//! Ctrl-C ends the process at once, unless files are being written.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

pub(crate) struct Interrupts {
    may_end: Arc<AtomicBool>,
    /// The signal that had to wait, or 0.
    pending: Arc<AtomicUsize>,
}

impl Interrupts {
    pub(crate) fn catch() -> Self {
        let interrupts = Self { may_end: Arc::new(AtomicBool::new(true)), pending: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal ends the process wherever it is, which still leaves each file whole.
            if flag::register_conditional_default(signal, interrupts.may_end.clone()).is_ok() {
                _ = flag::register_usize(signal, interrupts.pending.clone(), signal as usize);
            }
        }
        interrupts
    }

    /// Lets `work` finish before a signal takes effect.
    pub(crate) fn held_during<T>(&self, work: impl FnOnce() -> T) -> T {
        self.may_end.store(false, Ordering::SeqCst);
        let result = work();
        self.may_end.store(true, Ordering::SeqCst);
        if let Ok(signal @ 1..) = self.pending.load(Ordering::SeqCst).try_into() {
            _ = low_level::emulate_default_handler(signal);
        }
        result
    }
}
