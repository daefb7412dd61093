//! A file that waits beside its target.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};

use camino::{Utf8Path, Utf8PathBuf};

use crate::files::{STAGING_PREFIX, STAGING_SUFFIX};

/// Deleted when dropped, unless it was renamed.
pub(super) struct Staged(Option<Utf8PathBuf>);

impl Staged {
    /// `number` tells it from this run's other staged files.
    pub(super) fn new(
        target: &Utf8Path,
        bytes: &[u8],
        number: usize,
        replaces: bool,
        syncs: bool,
    ) -> io::Result<Self> {
        let path =
            target.with_file_name(format!("{STAGING_PREFIX}{}-{number}{STAGING_SUFFIX}", std::process::id()));
        let mut file = File::create_new(&path).or_else(|error| {
            // In a container, a run that was killed may have had this very process id.
            fs::remove_file(&path).map_err(|_| error)?;
            File::create_new(&path)
        })?;
        let staged = Self(Some(path));
        if let Some(old) = replaces.then(|| fs::metadata(target).ok()).flatten() {
            keep_ownership(&file, &old);
        }
        file.write_all(bytes)?;
        if syncs {
            file.sync_all()?;
        }
        Ok(staged)
    }

    pub(super) fn rename_to(mut self, target: &Utf8Path) -> io::Result<()> {
        if let Some(path) = &self.0 {
            fs::rename(path, target)?;
        }
        self.0 = None;
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            _ = fs::remove_file(path);
        }
    }
}

/// Only root may give a file away, and some file systems have no modes: neither is worth failing for.
fn keep_ownership(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        _ = fchown(file, Some(old.uid()), Some(old.gid()));
    }
    _ = file.set_permissions(old.permissions());
}
