//! `--watch`: waits until a file that matters has changed.
//!
//! Invariant: an event only says where to look. A change is a file that differs from when it was last seen, so a
//! run's own writes are none, and the steps of an editor's save are one.

mod interrupt;
mod scope;
mod tree;

use std::collections::BTreeSet;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use camino::Utf8PathBuf;
use notify::Event;

use crate::diagnostics::Fatal;
use crate::plan::Change;
pub(crate) use interrupt::Interrupts;
pub(crate) use scope::Scope;
use tree::Tree;

/// The pause that ends a burst of events.
const PAUSE: Duration = Duration::from_millis(15);
/// The same while a file is gone or empty, as it is half way through a save.
const PAUSE_IN_A_SAVE: Duration = Duration::from_millis(250);
/// A file that never stops changing must not keep the others from being judged.
const LONGEST_BURST: Duration = Duration::from_secs(2);

pub(crate) struct Watcher {
    tree: Tree,
    events: Receiver<notify::Result<Event>>,
}

impl Watcher {
    pub(crate) fn new(scope: Scope) -> Result<Self, Fatal> {
        let (sender, events) = mpsc::channel();
        let forward = move |event: notify::Result<Event>| {
            // Each file that a run reads is an event too.
            if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
                _ = sender.send(event);
            }
        };
        Ok(Self { tree: Tree::new(forward, scope)?, events })
    }

    /// Follows the settings, which may have moved what matters.
    pub(crate) fn cover(&mut self, scope: Scope) -> Result<(), Fatal> {
        self.tree.cover(scope)
    }

    /// Takes note of what a run has written.
    pub(crate) fn accept<'a>(&mut self, changes: impl Iterator<Item = &'a Change>) {
        changes.for_each(|change| self.tree.accept(&change.path, change.after.as_deref()));
    }

    /// The files that changed, in order. There is at least one.
    pub(crate) fn wait(&mut self) -> Result<Vec<Utf8PathBuf>, Fatal> {
        loop {
            let first = self.events.recv().map_err(|_| Fatal("the file watcher has stopped".to_owned()))?;
            let places = self.burst(first);
            let changed = self.tree.look_at(&places)?;
            if !changed.is_empty() {
                return Ok(changed);
            }
        }
    }

    /// The places that matter in this event, and in those that follow it closely.
    fn burst(&self, first: notify::Result<Event>) -> BTreeSet<Utf8PathBuf> {
        let start = Instant::now();
        let (mut places, mut last, mut next) = (BTreeSet::new(), start, Some(first));
        while let Some(event) = next {
            for place in self.places_of(event) {
                places.insert(place);
                last = Instant::now();
            }
            if places.is_empty() || start.elapsed() > LONGEST_BURST {
                break;
            }
            let within =
                |pause: Duration| self.events.recv_timeout(pause.saturating_sub(last.elapsed())).ok();
            let is_in_a_save = || places.iter().any(|place| self.tree.has_vanished(place));
            next = within(PAUSE).or_else(|| is_in_a_save().then(|| within(PAUSE_IN_A_SAVE))?);
        }
        places
    }

    fn places_of(&self, event: notify::Result<Event>) -> Vec<Utf8PathBuf> {
        match event {
            Ok(event) if !event.need_rescan() => {
                let paths = event.paths.into_iter().filter_map(|path| Utf8PathBuf::try_from(path).ok());
                paths.filter(|path| self.tree.cares_for(path)).collect()
            }
            // Events were lost, so anything may have changed.
            _ => self.tree.roots().collect(),
        }
    }
}
