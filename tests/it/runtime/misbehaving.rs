//! A module that misbehaves costs one diagnostic, and leaves no process behind.

use super::project;
use crate::cli::sandbox::{Run, Sandbox};

/// `pkg.bad` is dynamic and runs this code. `pkg.good` is dynamic too.
fn with_bad_module(mode: &str, code: &str) -> Sandbox {
    let bad = format!("import os, sys, time\nSEEN: int\nglobals()['made'.upper()] = 1\n{code}\n");
    project(mode, &[("bad.py", &bad), ("good.py", "globals()['made'.upper()] = 1\n")])
}

#[track_caller]
fn falls_back(code: &str, reason: &str) {
    let sandbox = with_bad_module("auto", code);
    let run = sandbox.report(&["fix"]).exits(0).says(reason);
    assert_eq!(run.diagnostics(), ["WARNING import-fallback pkg/bad.py"]);
    let stub = sandbox.read("pkg/bad.pyi");
    assert!(stub.contains("SEEN: int") && !stub.contains("MADE"), "{stub}");
    assert!(sandbox.read("pkg/good.pyi").contains("MADE: int"));
}

#[track_caller]
fn is_described_anyway(code: &str, effect: &str) {
    let sandbox = with_bad_module("auto", code);
    let run = sandbox.report(&["fix"]).exits(0).says(effect);
    assert_eq!(run.diagnostics(), ["WARNING import-side-effect pkg/bad.py"]);
    assert_eq!(run.stderr, "");
    assert!(sandbox.read("pkg/bad.pyi").contains("MADE: int"));
}

#[test]
fn prints() {
    is_described_anyway("print('{\"outcome\": 1}'); os.write(2, b'\\xff\\nhello')", "prints `hello`");
}

#[test]
fn prints_more_than_a_pipe_holds() {
    is_described_anyway("print('line\\n' * 400_000)", "prints `line`");
}

#[test]
fn reads_stdin() {
    is_described_anyway("sys.stdin.read()", "reads standard input");
    falls_back("input('Name: ')", "EOFError");
}

#[test]
fn raises() {
    falls_back("import no_such_module", "No module named 'no_such_module' (at pkg/bad.py:4)");
}

#[test]
fn exits() {
    falls_back("sys.exit(0)", "it called exit(0)");
    falls_back("os._exit(3)", "exited with status 3");
}

#[cfg(unix)]
#[test]
fn crashes() {
    falls_back("import signal; os.kill(os.getpid(), signal.SIGSEGV)", "crashed (SIGSEGV)");
    falls_back("os.abort()", "aborted (SIGABRT)");
}

#[test]
fn in_runtime_mode_a_failure_is_an_error_and_nothing_is_written() {
    let sandbox = with_bad_module("runtime", "raise KeyboardInterrupt");
    let mut diagnostics = sandbox.report(&["fix"]).exits(1).diagnostics();
    diagnostics.retain(|it| it.contains("import-"));
    assert_eq!(diagnostics, ["ERROR import-failed pkg/bad.py"]);
    assert_eq!(sandbox.stubs(), [""; 0]);
}

#[test]
fn threads_exit_handlers_and_closed_files_hold_nothing_up() {
    let code = "import atexit, threading\natexit.register(time.sleep, 600)\n\
                threading.Thread(target=time.sleep, args=[600]).start()\nos.closerange(0, 64)\nos.chdir('pkg')";
    let sandbox = with_bad_module("auto", code);
    assert_eq!(sandbox.report(&["fix"]).exits(0).diagnostics(), [""; 0]);
    assert!(sandbox.read("pkg/bad.pyi").contains("MADE: int"));
}

#[test]
fn a_bad_time_limit_is_an_error() {
    let sandbox = with_bad_module("auto", "");
    Run::of(sandbox.command(&["fix"]).env("STUBGEN_IMPORT_TIMEOUT", "soon")).exits(1).says("positive number");
}

/// Linux alone lets a process that starts its own session be found.
#[cfg(target_os = "linux")]
mod processes {
    use std::process::Stdio;
    use std::time::{Duration, Instant};

    use super::*;

    /// Starts a child and a daemon, then lists them and itself in the file `pids`.
    const SPAWN: &str = "\
import subprocess
pids = [subprocess.Popen(['sleep', '600'], start_new_session=own).pid for own in (False, True)]
with open('pids.part', 'w') as file: print(os.getpid(), *pids, file=file)
os.rename('pids.part', 'pids')
";
    const HANG: &str = "import signal; signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(600)";

    fn alive(sandbox: &Sandbox) -> usize {
        let is_alive = |pid: &&str| std::path::Path::new("/proc").join(pid).exists();
        sandbox.read("pids").split_whitespace().filter(is_alive).count()
    }

    #[track_caller]
    fn wait_until(condition: impl Fn() -> bool) {
        let start = Instant::now();
        while !condition() {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    #[test]
    fn are_ended_after_a_good_import() {
        let sandbox = with_bad_module("auto", SPAWN);
        assert_eq!(sandbox.report(&["fix"]).exits(0).diagnostics(), [""; 0]);
        assert_eq!(alive(&sandbox), 0);
    }

    #[test]
    fn are_ended_after_a_hang() {
        let sandbox = with_bad_module("auto", &format!("{SPAWN}{HANG}"));
        sandbox.remove("pkg/good.py");
        // A busy machine may need longer to get as far as the hang.
        for seconds in ["1", "4", "30"] {
            let mut command = sandbox.command(&["fix", "--output-format", "json"]);
            let run = Run::of(command.env("STUBGEN_IMPORT_TIMEOUT", seconds)).exits(0);
            assert_eq!(run.diagnostics(), ["WARNING import-fallback pkg/bad.py"]);
            run.says(&format!("did not finish within {seconds} s"));
            if sandbox.exists("pids") {
                break;
            }
        }
        assert_eq!(alive(&sandbox), 0);
    }

    #[test]
    fn are_ended_when_stubgen_is_killed() {
        let sandbox = with_bad_module("auto", &format!("{SPAWN}{HANG}"));
        let mut command = sandbox.command(&["fix"]);
        let mut stubgen = command.env("TMPDIR", sandbox.path("")).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| sandbox.exists("pids"));
        assert_eq!(alive(&sandbox), 3);
        stubgen.kill().unwrap();
        stubgen.wait().unwrap();
        wait_until(|| alive(&sandbox) == 0);
    }
}
