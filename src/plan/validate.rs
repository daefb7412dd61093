//! Refuses changes that cannot be made safely.
//!
//! Invariant: every change that is left has a path of its own, which lies in its tree with links resolved.

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashMap;

use super::{Change, Plan};
use crate::diagnostics::codes::boundary::UNWRITABLE_STUB;
use crate::diagnostics::{Diagnostic, Levels};
use crate::paths;
use crate::system::System;

pub(super) fn validate(plan: &mut Plan, system: &dyn System) {
    let mut refusals = Vec::new();
    let mut refuse = |path: &Utf8Path, message: String, remedy: &str| {
        refusals.push(Diagnostic::new(&UNWRITABLE_STUB, path, message, remedy));
    };
    for namesakes in plan.stubs.chunk_by(|a, b| a.path.as_str() == b.path.as_str()) {
        if let [first, _, ..] = namesakes {
            let message = format!("{} modules named `{}` share this stub", namesakes.len(), first.module);
            refuse(&first.path, message, "give them output folders of their own, or exclude one");
        }
    }
    let mut links = Links::default();
    for stub in &mut plan.stubs {
        if stub.change.is_some() && system.is_outside_checkout(&stub.path) {
            let message = "this stub must change, and lies outside the sparse checkout".to_owned();
            refuse(&stub.path, message, "bring its folder in with `git sparse-checkout add`");
        }
        if let Some(Err(why)) = stub.change.as_mut().map(|change| links.resolve(change)) {
            refuse(
                &stub.path,
                why.to_owned(),
                "replace the link with a real file or folder, or exclude the module",
            );
        }
    }
    let mut results: FxHashMap<&str, _> = FxHashMap::default();
    for (stub, change) in plan.stubs.iter().filter_map(|stub| Some((stub, stub.change.as_ref()?))) {
        let first_result = *results.entry(change.path.as_str()).or_insert(&change.after);
        let judged = plan.stubs.binary_search_by(|other| other.path.as_str().cmp(change.path.as_str()));
        let is_current_for_another = judged
            .is_ok_and(|index| plan.stubs[index].change.is_none() && plan.stubs[index].source.is_some());
        if is_current_for_another || *first_result != change.after {
            let message =
                "through a link, this is also the stub of a module that needs other text".to_owned();
            refuse(&stub.path, message, "replace the link with a real file");
        }
    }
    plan.diagnostics.add(refusals, &Levels::default());
}

#[derive(Default)]
pub(super) struct Links {
    real_folders: FxHashMap<Utf8PathBuf, Utf8PathBuf>,
}

impl Links {
    /// Asks the disk once about each folder, however many lie below it.
    fn real_folder(&mut self, folder: &Utf8Path) -> Utf8PathBuf {
        if let Some(known) = self.real_folders.get(folder) {
            return known.clone();
        }
        let real = match (folder.parent(), folder.file_name()) {
            (Some(parent), Some(name)) if !folder.is_symlink() => self.real_folder(parent).join(name),
            _ => paths::real(folder),
        };
        self.real_folders.insert(folder.to_owned(), real.clone());
        real
    }

    /// Points the change at the file that it would really touch.
    pub(super) fn resolve(&mut self, change: &mut Change) -> Result<(), &'static str> {
        let real_folder = self.real_folder(paths::parent(&change.path));
        change.path = real_folder.join(change.path.file_name().unwrap_or_default());
        // Deleting a link leaves its target alone.
        if change.after.is_some() && change.path.is_symlink() {
            change.path = paths::canonical(&change.path).map_err(|_| "this stub is a broken link")?;
            if change.path.extension() != Some("pyi") {
                return Err("this stub is a link to a file that is not a stub");
            }
        }
        if change.path.starts_with(&change.tree) {
            Ok(())
        } else {
            Err("a link leads this stub out of the output tree")
        }
    }
}
