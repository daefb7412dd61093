//! The only writer.
//!
//! Invariant: whenever the process stops, each file is whole, old or new. Every file is staged
//! beside its target before any is renamed, and a failure puts back those already renamed.

mod lock;
mod stage;

use std::collections::BTreeSet;
use std::{fs, io};

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::diagnostics::Fatal;
use crate::paths;
use crate::plan::Change;
use crate::system::{Disk, System};
use stage::Staged;

/// Makes all the changes or none. Also deletes `litter`: the staged files that were seen in each tree.
pub(crate) fn apply(
    changes: &[&Change],
    litter: &[(Utf8PathBuf, Utf8PathBuf)],
    cwd: &Utf8Path,
) -> Result<(), Fatal> {
    // Two stubs that are links to one file make one change.
    let mut seen = BTreeSet::new();
    let changes: Vec<_> =
        changes.iter().copied().filter(|change| seen.insert(change.path.as_str())).collect();
    let trees: BTreeSet<_> =
        changes.iter().map(|change| &change.tree).chain(litter.iter().map(|(tree, _)| tree)).collect();

    let mut new_folders = Vec::new();
    let outcome = create_folders(&changes, &mut new_folders).and_then(|()| {
        // Taken in order, so that two runs cannot each wait for the other.
        let _locks: Vec<_> = trees.into_iter().map(|tree| lock::lock(tree)).collect();
        // A living run holds the lock until its staged files are gone, so these are a dead one's.
        for (_, path) in litter {
            _ = fs::remove_file(path);
        }
        replace_files(&changes)
    });
    match outcome {
        Ok(()) => {
            remove_emptied_folders(&changes, cwd);
            Ok(())
        }
        Err(failure) => {
            for folder in new_folders.iter().rev() {
                _ = fs::remove_dir(folder);
            }
            Err(failure.explain(cwd))
        }
    }
}

struct Failure {
    path: Utf8PathBuf,
    error: io::Error,
    /// Files that were changed and could not be put back.
    unrestored: usize,
}

impl Failure {
    fn at(path: &Utf8Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self { path: path.to_owned(), error, unrestored: 0 }
    }

    fn explain(&self, cwd: &Utf8Path) -> Fatal {
        let state = match self.unrestored {
            0 => "No file was changed.".to_owned(),
            count => format!("Every file is whole, but {count} could not be put back as they were."),
        };
        let (path, reason) = (paths::shown(&self.path, cwd), paths::reason(&self.error));
        Fatal(format!("cannot write {path}: {reason}\n{state} Remove the cause and run the command again."))
    }
}

fn create_folders(changes: &[&Change], created: &mut Vec<Utf8PathBuf>) -> Result<(), Failure> {
    let new_files = changes.iter().filter(|change| change.before.is_none());
    for folder in new_files.map(|change| paths::parent(&change.path)).collect::<BTreeSet<_>>() {
        let missing: Vec<_> = folder.ancestors().take_while(|at| !at.is_dir()).collect();
        for folder in missing.into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => created.push(folder.to_owned()),
                // Another run was quicker.
                Err(_) if folder.is_dir() => {}
                Err(error) => return Err(Failure::at(folder)(error)),
            }
        }
    }
    Ok(())
}

fn replace_files(changes: &[&Change]) -> Result<(), Failure> {
    let stage = |(number, change): (usize, &&Change)| {
        let stage = |bytes| {
            Staged::new(&change.path, bytes, number, change.before.is_some(), change.has_hand_written_text)
        };
        change.after.as_deref().map(stage).transpose().map_err(Failure::at(&change.path))
    };
    let staged = in_order(changes.par_iter().enumerate().map(stage))?;
    // Checked after staging, which is the slow part, so that an edit has the least time to slip in.
    let twins = case_twins(changes);
    let check = |change: &&Change| {
        let is_new_spelling = change.after.is_some() && twins.contains_key(&change.path);
        if is_new_spelling { Ok(true) } else { is_still_due(change).map_err(Failure::at(&change.path)) }
    };
    let is_due = in_order(changes.par_iter().map(check))?;
    let mut steps: Vec<_> = changes.iter().zip(staged).zip(is_due).filter(|(_, is_due)| *is_due).collect();
    // A stub that moves is deleted last, so that its text is somewhere whenever the process stops.
    steps.sort_by_key(|((change, staged), _)| match staged {
        None if twins.contains_key(&change.path) => 0,
        Some(_) => 1,
        None => 2,
    });

    let mut done: Vec<&Change> = Vec::new();
    for ((&change, staged), _) in steps {
        let result = match (staged, twins.get(&change.path)) {
            (Some(staged), _) => staged.rename_to(&change.path),
            (None, Some(twin)) => fs::rename(&change.path, twin),
            (None, None) => fs::remove_file(&change.path),
        };
        if let Err(error) = result {
            let unrestored =
                done.into_iter().rev().filter(|change| restore(change, changes.len()).is_err()).count();
            return Err(Failure { path: change.path.clone(), error, unrestored });
        }
        done.push(change);
    }
    for change in done.iter().filter(|change| change.after.is_some()) {
        twins.get(&change.path).into_iter().for_each(|old| respell_folders(old, &change.path));
    }
    Ok(())
}

/// Pairs each deletion with a creation whose path differs only in case, both ways. Where case is ignored
/// they are one file, which must be renamed and not deleted.
fn case_twins<'a>(changes: &[&'a Change]) -> FxHashMap<&'a Utf8PathBuf, &'a Utf8PathBuf> {
    let key = |change: &Change| change.path.as_str().to_lowercase();
    let deletions = changes.iter().filter(|change| change.after.is_none());
    let mut deleted: FxHashMap<_, _> = deletions.map(|change| (key(change), &change.path)).collect();
    let mut twins = FxHashMap::default();
    for change in changes.iter().filter(|change| change.before.is_none()) {
        if !deleted.is_empty()
            && let Some(old) = deleted.remove(&key(change))
        {
            twins.extend([(old, &change.path), (&change.path, old)]);
        }
    }
    twins
}

/// Where case is ignored, a file that moved to a folder of another spelling is still in the old one.
fn respell_folders(old: &Utf8Path, new: &Utf8Path) {
    for (old, new) in old.ancestors().zip(new.ancestors()).skip(1) {
        if old.file_name() != new.file_name() && !Disk.is_spelled(new, paths::parent(new)) {
            _ = fs::rename(old, new);
        }
    }
}

/// The results, or the failure that comes first whichever thread met it.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T, Failure>>) -> Result<Vec<T>, Failure> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// False when another run has just made the same change.
fn is_still_due(change: &Change) -> io::Result<bool> {
    let now = match fs::read(&change.path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        result => Some(result?),
    };
    if now == change.before || now == change.after {
        Ok(now != change.after)
    } else {
        Err(io::Error::other("it changed after it was read"))
    }
}

fn restore(change: &Change, number: usize) -> io::Result<()> {
    match &change.before {
        Some(bytes) => {
            Staged::new(&change.path, bytes, number, change.after.is_some(), true)?.rename_to(&change.path)
        }
        None => fs::remove_file(&change.path),
    }
}

/// An empty folder would still be importable, as a namespace package.
fn remove_emptied_folders(changes: &[&Change], cwd: &Utf8Path) {
    for change in changes.iter().filter(|change| change.after.is_none()) {
        let is_removable =
            |folder: &&Utf8Path| paths::parent(folder).starts_with(&change.tree) && !cwd.starts_with(folder);
        for folder in change.path.ancestors().skip(1).take_while(is_removable) {
            if fs::remove_dir(folder).is_err() {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listing(folder: &Utf8Path) -> Vec<(String, String)> {
        let row = |entry: camino::Utf8DirEntry| {
            (entry.file_name().to_owned(), fs::read_to_string(entry.path()).unwrap())
        };
        let mut rows: Vec<_> = folder.read_dir_utf8().unwrap().map(|entry| row(entry.unwrap())).collect();
        rows.sort();
        rows
    }

    fn change(tree: &Utf8Path, name: &str, before: Option<&str>, after: Option<&str>) -> Change {
        let (before, after) = (before.map(Vec::from), after.map(Vec::from));
        Change { path: tree.join(name), tree: tree.to_owned(), before, after, has_hand_written_text: true }
    }

    #[test]
    fn a_file_that_changed_since_it_was_read_stops_every_write() {
        let temporary = tempfile::tempdir().unwrap();
        let tree = Utf8Path::from_path(temporary.path()).unwrap();
        fs::write(tree.join("b.pyi"), "edited").unwrap();
        let changes =
            [&change(tree, "a/a.pyi", None, Some("new")), &change(tree, "b.pyi", Some("old"), Some("new"))];
        let Fatal(message) = apply(&changes, &[], tree).unwrap_err();
        assert!(message.starts_with("cannot write b.pyi: it changed after it was read"), "{message}");
        assert_eq!(listing(tree), [("b.pyi".into(), "edited".into())]);
    }

    #[test]
    fn a_change_that_another_run_has_made_is_no_conflict() {
        let temporary = tempfile::tempdir().unwrap();
        let tree = Utf8Path::from_path(temporary.path()).unwrap();
        fs::write(tree.join("a.pyi"), "new").unwrap();
        let changes =
            [&change(tree, "a.pyi", Some("old"), Some("new")), &change(tree, "b.pyi", Some("old"), None)];
        apply(&changes, &[], tree).unwrap();
        assert_eq!(listing(tree), [("a.pyi".into(), "new".into())]);
    }

    #[test]
    fn a_stub_whose_name_changes_case_is_renamed() {
        let temporary = tempfile::tempdir().unwrap();
        let tree = Utf8Path::from_path(temporary.path()).unwrap();
        fs::write(tree.join("foo.pyi"), "same").unwrap();
        let changes =
            [&change(tree, "Foo.pyi", None, Some("same")), &change(tree, "foo.pyi", Some("same"), None)];
        // Where case is ignored, the new name opens the old bytes already.
        if !tree.join("Foo.pyi").exists() {
            fs::write(tree.join("Foo.pyi"), "same").unwrap();
        }
        apply(&changes, &[], tree).unwrap();
        assert_eq!(listing(tree), [("Foo.pyi".into(), "same".into())]);
    }

    #[test]
    fn a_failure_half_way_puts_back_what_was_renamed() {
        let temporary = tempfile::tempdir().unwrap();
        let tree = Utf8Path::from_path(temporary.path()).unwrap();
        for name in ["a.pyi", "c.pyi"] {
            fs::write(tree.join(name), "old").unwrap();
        }
        let before = listing(tree);
        // The second deletion passes every check, and then finds its file gone.
        let deletion = change(tree, "c.pyi", Some("old"), None);
        let (update, creation) =
            (change(tree, "a.pyi", Some("old"), Some("new")), change(tree, "b.pyi", None, Some("new")));
        let failure = replace_files(&[&update, &creation, &deletion, &deletion]).err().unwrap();
        assert_eq!((failure.path, failure.unrestored), (tree.join("c.pyi"), 0));
        assert_eq!(listing(tree), before);
    }
}
