//! Imports one module in an interpreter of its own.
//!
//! Invariant: when `Prober::import` returns, the processes that it started are gone. The supervisor
//! script sees to that even if stubgen is killed; the process group is for when the supervisor is.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde::Serialize;
use tempfile::TempDir;

use super::report::{Description, Outcome, Report};

pub(super) const TIME_LIMIT_VARIABLE: &str = "STUBGEN_IMPORT_TIMEOUT";
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
/// How long the supervisor gets to clean up once the time is up.
const GRACE: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(20);
const KEPT_OUTPUT: usize = 8192;
const SHOWN_OUTPUT: usize = 200;
/// The probe prints this just before the import.
const OUTPUT_MARK: &str = "\0import\0";

const SUPERVISOR: &str = "probe_supervisor.py";
const SCRIPTS: [(&str, &str); 4] = [
    (SUPERVISOR, include_str!("probe_supervisor.py")),
    ("probe.py", include_str!("probe.py")),
    ("probe_names.py", include_str!("probe_names.py")),
    ("probe_native.py", include_str!("probe_native.py")),
];

#[derive(Serialize)]
pub(super) struct Request<'a> {
    pub module: &'a str,
    pub is_compiled: bool,
    /// The front of `sys.path`; the module's own root is first.
    pub roots: Vec<PathBuf>,
    /// Names that come from these modules are left out.
    pub star_imports: Vec<&'a str>,
    /// More text whose words are to be looked up as types.
    pub mentions: &'a str,
}

pub(super) struct Imported {
    pub description: Description,
    /// The last line that it printed.
    pub printed: Option<String>,
    pub read_stdin: bool,
}

pub(super) enum Failure {
    /// No module can be imported with this interpreter.
    Interpreter(String),
    Raised {
        what: String,
        place: Option<String>,
    },
    /// The file is a shared library with no Python in it.
    NotAModule,
    Died(String),
    TimedOut(Duration),
}

pub(super) struct Prober {
    pub python: PathBuf,
    working_folder: PathBuf,
    time_limit: Duration,
    scripts: TempDir,
}

/// The limit that the variable's value sets, or `None` if it is no positive number.
pub(super) fn time_limit(value: Option<&str>) -> Option<Duration> {
    let Some(value) = value.map(str::trim).filter(|value| !value.is_empty()) else {
        return Some(DEFAULT_TIME_LIMIT);
    };
    Duration::try_from_secs_f64(value.parse().ok()?).ok().filter(|limit| !limit.is_zero())
}

impl Prober {
    pub(super) fn new(python: PathBuf, working_folder: PathBuf, time_limit: Duration) -> io::Result<Self> {
        let scripts = tempfile::Builder::new().prefix("stubgen-").tempdir()?;
        for (name, text) in SCRIPTS {
            fs::write(scripts.path().join(name), text)?;
        }
        Ok(Self { python, working_folder, time_limit, scripts })
    }

    pub(super) fn import(&self, request: &Request<'_>) -> Result<Imported, Failure> {
        let cannot_start = |error: io::Error| Failure::Interpreter(error.to_string());
        let folder = tempfile::tempdir_in(self.scripts.path()).map_err(cannot_start)?;
        let (is_on_time, output) = self.run(request, folder.path()).map_err(cannot_start)?;
        let output = String::from_utf8_lossy(&output);
        let after_mark = output.rsplit_once(OUTPUT_MARK).map(|(_, printed)| printed);
        let printed = last_line(after_mark.unwrap_or(&output));

        if let Ok(json) = fs::read(folder.path().join("report.json"))
            && let Ok(Report { outcome, read_stdin }) = serde_json::from_slice(&json)
        {
            return match outcome {
                Outcome::Imported(description) => Ok(Imported { description, printed, read_stdin }),
                Outcome::PlainLibrary => Err(Failure::NotAModule),
                Outcome::Failed { what, place } => Err(Failure::Raised { what: one_line(&what), place }),
            };
        }
        if !is_on_time {
            return Err(Failure::TimedOut(self.time_limit));
        }
        let status = fs::read_to_string(folder.path().join("status")).ok().and_then(|it| it.parse().ok());
        if after_mark.is_none() && output.len() < KEPT_OUTPUT {
            return Err(Failure::Interpreter(printed.unwrap_or_else(|| "it did not run the probe".into())));
        }
        let last_words = printed.map(|line| format!(" after printing `{line}`")).unwrap_or_default();
        Err(Failure::Died(format!("{}{last_words}", ending(status))))
    }

    /// Whether it ended on time, and the end of its output.
    fn run(&self, request: &Request<'_>, folder: &Path) -> io::Result<(bool, Vec<u8>)> {
        fs::write(folder.join("request.json"), serde_json::to_vec(request)?)?;
        let (reader, writer) = io::pipe()?;
        let chunks = drain(reader)?;
        let mut command = Command::new(&self.python);
        command
            .args(["-S", "-B"])
            .arg(std::path::absolute(self.scripts.path().join(SUPERVISOR))?)
            .arg(std::path::absolute(folder)?)
            .current_dir(&self.working_folder)
            .envs([("PYTHONDONTWRITEBYTECODE", "1"), ("PYTHONHASHSEED", "0"), ("PYTHONIOENCODING", "utf-8")])
            // The first would hide the probe's own modules, and the second wait at a prompt.
            .env_remove("PYTHONSAFEPATH")
            .env_remove("PYTHONINSPECT")
            .stdin(Stdio::piped())
            .stdout(writer.try_clone()?)
            .stderr(writer);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child = command.spawn()?;
        // It holds our copies of the pipe's writing end.
        drop(command);

        let mut running = Running { child, chunks, output: Vec::new() };
        let is_on_time = running.wait(self.time_limit);
        if !is_on_time {
            drop(running.child.stdin.take());
            running.wait(GRACE);
        }
        Ok((is_on_time, running.finish()))
    }
}

struct Running {
    child: Child,
    chunks: Receiver<Vec<u8>>,
    output: Vec<u8>,
}

impl Running {
    /// Whether the supervisor ended within the limit.
    fn wait(&mut self, limit: Duration) -> bool {
        let start = Instant::now();
        while !has_ended(&mut self.child) {
            if start.elapsed() >= limit {
                return false;
            }
            if self.receive(POLL) == Err(RecvTimeoutError::Disconnected) {
                thread::sleep(Duration::from_millis(1));
            }
        }
        true
    }

    fn receive(&mut self, patience: Duration) -> Result<(), RecvTimeoutError> {
        self.output.extend(self.chunks.recv_timeout(patience)?);
        self.output.drain(..self.output.len().saturating_sub(KEPT_OUTPUT));
        Ok(())
    }

    fn finish(mut self) -> Vec<u8> {
        kill_group(&mut self.child);
        let _ = self.child.wait();
        // A process that got away may hold the pipe open, so its end is not waited for long.
        let start = Instant::now();
        while self.receive(GRACE.saturating_sub(start.elapsed())).is_ok() && start.elapsed() < GRACE {}
        self.output
    }
}

fn drain(mut reader: io::PipeReader) -> io::Result<Receiver<Vec<u8>>> {
    let (sender, receiver) = mpsc::sync_channel(4);
    thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = reader.read(&mut buffer)
            && sender.send(buffer[..length].to_vec()).is_ok()
        {}
    })?;
    Ok(receiver)
}

/// The child is not reaped, so that its number still names our group when that is killed.
#[cfg(unix)]
fn has_ended(child: &mut Child) -> bool {
    use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    !matches!(waitid(WaitId::Pid(Pid::from_child(child)), options), Ok(None))
}

#[cfg(unix)]
fn kill_group(child: &mut Child) {
    use rustix::process::{Pid, Signal, kill_process_group};
    let _ = kill_process_group(Pid::from_child(child), Signal::KILL);
}

#[cfg(not(unix))]
fn has_ended(child: &mut Child) -> bool {
    !matches!(child.try_wait(), Ok(None))
}

/// The supervisor's job object takes the rest along.
#[cfg(not(unix))]
fn kill_group(child: &mut Child) {
    let _ = child.kill();
}

/// Words for a status as Python's `subprocess` gives it.
fn ending(status: Option<i64>) -> String {
    match status {
        None => "the interpreter was killed".into(),
        Some(-6) => "the interpreter aborted (SIGABRT)".into(),
        Some(-11) => "the interpreter crashed (SIGSEGV)".into(),
        Some(signal @ ..0) => format!("the interpreter was ended by signal {}", signal.unsigned_abs()),
        Some(code @ 0xC000_0000..) => format!("the interpreter crashed (status {code:#X})"),
        Some(code) => format!("the interpreter exited with status {code}"),
    }
}

fn last_line(output: &str) -> Option<String> {
    output.lines().rfind(|line| !line.trim().is_empty()).map(one_line)
}

/// Makes a module's own text fit for a message: short, and with nothing that steers a terminal.
fn one_line(text: &str) -> String {
    let mut characters = text.trim().chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut line: String = characters.by_ref().take(SHOWN_OUTPUT).collect();
    line.extend(characters.next().map(|_| '…'));
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_limit_is_a_positive_number_of_seconds() {
        assert_eq!(time_limit(None), Some(DEFAULT_TIME_LIMIT));
        assert_eq!(time_limit(Some("")), Some(DEFAULT_TIME_LIMIT));
        assert_eq!(time_limit(Some("0.5")), Some(Duration::from_millis(500)));
        for bad in ["0", "-1", "soon", "nan", "inf", "1e400"] {
            assert_eq!(time_limit(Some(bad)), None, "{bad}");
        }
    }

    #[test]
    fn shown_output_is_one_short_plain_line() {
        assert_eq!(last_line("a\n\x1b[31mb\rc\n \n").as_deref(), Some(" [31mb c"));
        assert_eq!(last_line("\n"), None);
        assert_eq!(one_line(&"é".repeat(999)).chars().count(), SHOWN_OUTPUT + 1);
    }
}
