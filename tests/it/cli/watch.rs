//! `--watch`, with the real binary and the system's own file events.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::sandbox::{Run, Sandbox};
use super::{DECLARATION, EDITED_DECLARATION, EDITED_SOURCE, SOURCE};

/// Only a watcher that has missed a change takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Watching {
    child: Child,
    lines: Receiver<String>,
}

impl Watching {
    fn start(project: &Sandbox, arguments: &[&str]) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = project.command(arguments);
        let child =
            command.arg("--watch").stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).all(|it| sender.send(it).is_ok())
        });
        Self { child, lines }
    }

    /// All that the next run prints.
    #[track_caller]
    fn answer(&self) -> String {
        let mut text = String::new();
        loop {
            match self.lines.recv_timeout(PATIENCE) {
                Ok(line) if line.starts_with("Watching") => return text,
                Ok(line) => text.extend([&line, "\n"]),
                Err(error) => panic!("{error} after:\n{text}"),
            }
        }
    }

    #[track_caller]
    fn says(&self, expected: &[&str]) {
        let text = self.answer();
        assert!(expected.iter().all(|part| text.contains(part)), "not all of {expected:?} are in:\n{text}");
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// In one step, so that a busy machine cannot make two changes of it.
fn save(project: &Sandbox, path: &str, text: &str) {
    project.write(&format!("{path}.swp"), text);
    fs::rename(project.path(&format!("{path}.swp")), project.path(path)).unwrap();
}

fn package() -> Sandbox {
    Sandbox::new(&[("stubgen.toml", ""), ("src/pkg/__init__.py", ""), ("src/pkg/a.py", SOURCE)])
}

#[test]
fn check_follows_sources_stubs_and_settings() {
    let project = package();
    project.run(&["fix"]).exits(0);
    let watching = Watching::start(&project, &["check"]);
    watching.says(&["2 stubs are up to date."]);
    project.write("src/pkg/a.py", EDITED_SOURCE);
    watching.says(&["Changed: src/pkg/a.py\n", "`height`", "Run `stubgen fix` to"]);
    save(&project, "src/pkg/a.pyi", EDITED_DECLARATION);
    watching.says(&["Changed: src/pkg/a.pyi\n", "2 stubs are up to date."]);
    save(&project, "stubgen.toml", "exclud = 'a.py'");
    watching.says(&["unknown key `exclud`"]);
    save(&project, "stubgen.toml", "exclude = 'a.py'");
    watching.says(&["1 stub is up to date."]);
}

#[test]
fn only_another_programs_change_to_an_input_starts_a_run() {
    for (arguments, stub) in
        [(&["fix"][..], "src/pkg/a.pyi"), (&["fix", "-o", "out/new"], "out/new/pkg/a.pyi")]
    {
        let project = package();
        project.write(".gitignore", "build\n");
        let watching = Watching::start(&project, arguments);
        watching.says(&["2 created"]);
        for path in
            ["README.md", "build/lib/b.py", ".venv/b.py", "src/pkg/__pycache__/a.pyc", "src/pkg/.#a.py"]
        {
            project.write(path, "x");
        }
        for (source, declaration) in [(EDITED_SOURCE, EDITED_DECLARATION), (SOURCE, DECLARATION)] {
            save(&project, "src/pkg/a.py", source);
            watching.says(&["Changed: src/pkg/a.py\n", "1 updated"]);
            assert!(project.read(stub).contains(declaration));
        }
        project.remove(stub);
        watching.says(&[&format!("Changed: {stub}\n"), "1 created"]);
    }
}

#[test]
fn folders_may_come_move_and_go() {
    let project = package();
    let watching = Watching::start(&project, &["fix"]);
    watching.answer();
    let rename = |from, to| fs::rename(project.path(from), project.path(to)).unwrap();
    project.write(".draft/deep/b.py", SOURCE);
    rename(".draft", "src/pkg/new");
    watching.says(&["Created src/pkg/new/deep/b.pyi"]);
    rename("src/pkg/new", "src/pkg/moved");
    watching.says(&["3 stubs are up to date."]);
    save(&project, "src/pkg/moved/deep/b.py", EDITED_SOURCE);
    watching.says(&["Updated src/pkg/moved/deep/b.pyi"]);
    rename("src/pkg/moved", ".gone");
    watching.says(&["2 stubs are up to date."]);
}

#[test]
fn a_syntax_error_stops_the_writing_but_not_the_watching() {
    let project = package();
    let watching = Watching::start(&project, &["fix"]);
    watching.answer();
    save(&project, "src/pkg/b.py", "def (");
    watching.says(&["ERROR[syntax-error]", "Nothing was written."]);
    save(&project, "src/pkg/a.py", EDITED_SOURCE);
    watching.says(&["Nothing was written."]);
    assert!(project.read("src/pkg/a.pyi").contains(DECLARATION));
    save(&project, "src/pkg/b.py", "");
    watching.says(&["1 created, 1 updated"]);
}

#[test]
fn tracked_follows_the_index() {
    let project = package();
    let git = |arguments: &[&str]| Run::of(project.program("git").args(arguments)).exits(0);
    git(&["init", "-q"]);
    git(&["add", "."]);
    project.run(&["fix"]).exits(0);
    let watching = Watching::start(&project, &["check", "--tracked"]);
    watching.says(&["untracked-stub"]);
    git(&["add", "."]);
    watching.says(&["2 stubs are up to date."]);
}

#[cfg(unix)]
#[test]
fn an_edit_to_the_target_of_a_link_is_seen() {
    let project = package();
    project.write(".shared/b.py", SOURCE);
    std::os::unix::fs::symlink("../../.shared/b.py", project.path("src/pkg/b.py")).unwrap();
    let watching = Watching::start(&project, &["fix"]);
    watching.answer();
    save(&project, ".shared/b.py", EDITED_SOURCE);
    watching.says(&["Updated src/pkg/b.pyi"]);
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_every_stub_or_none() {
    use rustix::process::{Pid, Signal, kill_process};

    let project = package();
    for number in 0..300 {
        project.write(&format!("src/pkg/m{number}.py"), SOURCE);
    }
    let mut watching = Watching::start(&project, &["fix", "-o", "out"]);
    // The folder is made as the writing starts.
    while !project.exists("out") {
        assert_eq!(watching.child.try_wait().unwrap(), None);
        std::thread::yield_now();
    }
    kill_process(Pid::from_child(&watching.child), Signal::INT).unwrap();
    assert!(!watching.child.wait().unwrap().success());
    assert_eq!(project.snapshot().keys().filter(|path| path.starts_with("out/")).count(), 302);
    project.run(&["check", "-o", "out"]).exits(0);
}

#[test]
fn a_run_that_cannot_start_is_not_watched() {
    package().run(&["check", "--watch", "absent"]).exits(2).says("does not exist");
    package().run(&["fix", "--watch", "--export", "out"]).exits(2).says("cannot be used with");
}
