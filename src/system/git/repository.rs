//! Runs git on the repository around the working directory, whatever a hook's variables say.
//!
//! Git gives a hook `GIT_DIR` and `GIT_INDEX_FILE`, which hold only in the folder where the hook started.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use camino::{Utf8Path, Utf8PathBuf};

use crate::paths;
use crate::system::{Disk, System, check_size};

/// What says where a repository is, apart from its index.
const PLACE_VARIABLES: [&str; 4] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_PREFIX"];

pub(super) struct Repository {
    pub top: Utf8PathBuf,
    git_folder: Utf8PathBuf,
    /// `git commit -a` and `git commit PATH` commit another index than the repository's own.
    index_file: Option<Utf8PathBuf>,
    batch: Mutex<Option<Batch>>,
}

impl Repository {
    /// The error is what git said.
    pub(super) fn around(cwd: &Utf8Path) -> io::Result<Self> {
        let variable = |name| std::env::var(name).ok().filter(|it| !it.is_empty()).map(Utf8PathBuf::from);
        let nearest = Disk.repository_of(cwd);
        // A working tree whose git folder is kept elsewhere has no `.git` to be found by.
        let named = variable("GIT_WORK_TREE").filter(|it| it.is_absolute()).map(|it| paths::real(&it));
        let is_named =
            named.is_some_and(|it| cwd.starts_with(&it) && nearest.is_none_or(|top| it.starts_with(top)));
        let mut command = Command::new("git");
        if nearest.is_some() && !is_named {
            PLACE_VARIABLES.iter().for_each(|name| _ = command.env_remove(name));
        }
        let said =
            output(command.current_dir(cwd).args(["rev-parse", "--show-toplevel", "--absolute-git-dir"]))?;
        let said = String::from_utf8_lossy(&said);
        let mut lines = said.lines().map(|line| paths::real(line.into()));
        let (top, git_folder) =
            lines.next().zip(lines.next()).ok_or_else(|| io::Error::other(said.trim()))?;
        let is_ours = |file: &Utf8PathBuf| {
            let folder = paths::parent(file);
            file.is_file() && (folder == git_folder || !folder.join("HEAD").is_file())
        };
        let index_file = variable("GIT_INDEX_FILE").map(|it| paths::real(&paths::absolute(&top, it)));
        Ok(Self { index_file: index_file.filter(is_ours), top, git_folder, batch: Mutex::new(None) })
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new("git");
        PLACE_VARIABLES.iter().chain(&["GIT_INDEX_FILE"]).for_each(|name| _ = command.env_remove(name));
        command.envs([("GIT_DIR", &self.git_folder), ("GIT_WORK_TREE", &self.top)]);
        command.envs(self.index_file.iter().map(|file| ("GIT_INDEX_FILE", file)));
        command.env("GIT_OPTIONAL_LOCKS", "0").current_dir(&self.top).args(arguments);
        command
    }

    pub(super) fn run(&self, arguments: &[&str]) -> io::Result<Vec<u8>> {
        output(&mut self.command(arguments))
    }

    /// A blob as a checkout would write it at `name`: decrypted, and in its working-tree encoding.
    pub(super) fn checked_out(&self, object: &str, name: &str) -> io::Result<Vec<u8>> {
        let bytes = self.run(&["cat-file", "--filters", &format!("--path={name}"), object])?;
        check_size(bytes.len() as u64).map(|()| bytes)
    }

    /// A blob as it is stored. One process serves them all.
    pub(super) fn blob(&self, object: &str) -> io::Result<Vec<u8>> {
        let mut slot = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        let mut batch =
            slot.take().map_or_else(|| Batch::start(self.command(&["cat-file", "--batch"])), Ok)?;
        // After a fault, what is left in the pipe is unknown.
        let bytes = batch.read(object)?;
        *slot = Some(batch);
        Ok(bytes)
    }
}

fn output(command: &mut Command) -> io::Result<Vec<u8>> {
    let output = command.stdin(Stdio::null()).output()?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(io::Error::other(String::from_utf8_lossy(&output.stderr).trim()))
    }
}

struct Batch {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Batch {
    fn start(mut command: Command) -> io::Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { child, answers })
    }

    fn read(&mut self, object: &str) -> io::Result<Vec<u8>> {
        let questions = self.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        questions.write_all(format!("{object}\n").as_bytes())?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let size = header.split_whitespace().nth(2).and_then(|size| size.parse::<usize>().ok());
        let size = size.ok_or_else(|| io::Error::other("git does not have its contents"))?;
        check_size(size as u64)?;
        // A line end follows the contents.
        let mut bytes = vec![0; size + 1];
        self.answers.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(bytes)
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
