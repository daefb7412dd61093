//! A temporary project, and the real binary to run in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

/// stubgen looks upward for its project, so below a stray `setup.py` the tests would write outside their sandboxes.
static OUTSIDE_ANY_PROJECT: LazyLock<PathBuf> = LazyLock::new(|| {
    let marks = ["stubgen.toml", "pyproject.toml", "setup.cfg", "setup.py", ".git"];
    let is_project = |folder: &Path| marks.iter().any(|mark| folder.join(mark).exists());
    [std::env::temp_dir(), PathBuf::from("/var/tmp")]
        .into_iter()
        .find(|folder| folder.is_dir() && !folder.ancestors().any(is_project))
        .unwrap_or_else(|| panic!("set TMPDIR to a folder that has none of {marks:?} in it or above it"))
});

pub(crate) struct Sandbox {
    folder: tempfile::TempDir,
}

/// A finished run.
#[derive(Debug)]
pub(crate) struct Run {
    /// -1 when a signal ended it.
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    /// A project of these files, each a path and its text.
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("stubgen").tempdir_in(&*OUTSIDE_ANY_PROJECT).unwrap();
        let sandbox = Self { folder };
        for (path, text) in files {
            sandbox.write(path, text);
        }
        sandbox
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.folder.path().join(path)
    }

    pub(crate) fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    #[track_caller]
    pub(crate) fn read(&self, path: &str) -> String {
        match fs::read_to_string(self.path(path)) {
            Ok(text) => text,
            Err(error) => panic!("cannot read {path}: {error}"),
        }
    }

    pub(crate) fn exists(&self, path: &str) -> bool {
        self.path(path).exists()
    }

    pub(crate) fn remove(&self, path: &str) {
        let path = self.path(path);
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
    }

    /// Every regular file outside `.git`, by its path with `/`.
    pub(crate) fn snapshot(&self) -> BTreeMap<String, Vec<u8>> {
        let (mut files, mut pending) = (BTreeMap::new(), vec![self.folder.path().to_owned()]);
        while let Some(folder) = pending.pop() {
            for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
                let (path, kind) = (entry.path(), entry.file_type().unwrap());
                if kind.is_dir() && entry.file_name() != ".git" {
                    pending.push(path);
                } else if kind.is_file() {
                    let name =
                        path.strip_prefix(self.folder.path()).unwrap().to_string_lossy().replace('\\', "/");
                    files.insert(name, fs::read(path).unwrap());
                }
            }
        }
        files
    }

    /// The paths of all `.pyi` files, sorted.
    pub(crate) fn stubs(&self) -> Vec<String> {
        self.snapshot().into_keys().filter(|path| path.ends_with(".pyi")).collect()
    }

    /// Any program, run at the project's top and out of reach of CI's and git's variables.
    pub(crate) fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        for (name, _) in std::env::vars_os() {
            let prefixes = ["GITHUB_", "GIT_", "CLICOLOR", "NO_COLOR", "RUST_BACKTRACE"];
            if prefixes.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
                command.env_remove(name);
            }
        }
        command
    }

    /// `stubgen` with these arguments, for a test that must set more. [`Run::of`] runs it.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_stubgen"));
        command.args(arguments);
        command
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Runs `check` or `fix` with `--output-format json`.
    pub(crate) fn report(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(arguments).args(["--output-format", "json"]))
    }
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    /// Asserts the exit status.
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that stdout or stderr has this text.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        let is_said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(is_said, "`{text}` is not in\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        match serde_json::from_str(&self.stdout) {
            Ok(value) => value,
            Err(error) => panic!("{error} in\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr),
        }
    }

    /// Each diagnostic of a JSON report, as `LEVEL code file`.
    #[track_caller]
    pub(crate) fn diagnostics(&self) -> Vec<String> {
        self.rows("diagnostics", &["level", "code", "file"])
    }

    /// These fields of each entry in one of a JSON report's lists, joined by spaces.
    #[track_caller]
    pub(crate) fn rows(&self, list: &str, fields: &[&str]) -> Vec<String> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let row =
            |entry: &Value| fields.iter().map(|field| text(&entry[field])).collect::<Vec<_>>().join(" ");
        self.json()[list].as_array().unwrap().iter().map(row).collect()
    }
}
