//! The files in git's index, for `--tracked`.

use std::process::{Command, Stdio};

use camino::{Utf8Path, Utf8PathBuf};
use rustc_hash::FxHashSet;

use crate::diagnostics::Fatal;
use crate::paths;

pub(crate) struct Index {
    /// Python files, and the folders above them.
    paths: FxHashSet<Utf8PathBuf>,
}

impl Index {
    /// Runs git in the working directory, to which a hook's `GIT_DIR` and `GIT_INDEX_FILE` are relative.
    pub(crate) fn read(cwd: &Utf8Path) -> Result<Self, Fatal> {
        let output = Command::new("git")
            .args(["ls-files", "-z", "--cached", "--recurse-submodules", "--", ":/"])
            .env_remove("GIT_LITERAL_PATHSPECS")
            .stdin(Stdio::null())
            .output()
            .map_err(|error| Fatal(format!("`--tracked` cannot run git: {}", paths::reason(&error))))?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(Fatal(format!("`--tracked` needs a git repository\ngit said: {}", said.trim())));
        }
        let mut paths = FxHashSet::default();
        let names = output.stdout.split(|&byte| byte == 0).filter_map(|name| str::from_utf8(name).ok());
        for name in
            names.filter(|name| [".py", ".pyi", ".pyx", ".pxd", ".pxi"].iter().any(|end| name.ends_with(end)))
        {
            for path in paths::absolute(cwd, name).ancestors() {
                if !paths.insert(path.to_owned()) {
                    break;
                }
            }
        }
        Ok(Self { paths })
    }

    pub(crate) fn contains(&self, path: &Utf8Path) -> bool {
        self.paths.contains(path)
    }
}
