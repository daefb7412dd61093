//! `--tracked`, against real git.

mod staged;

use super::sandbox::{Run, Sandbox};
use super::{GENERATED_STUB, SOURCE};

fn git(project: &Sandbox, arguments: &[&str]) {
    Run::of(project.program("git").args(arguments)).exits(0);
}

fn repository() -> Sandbox {
    let project = Sandbox::new(&[("src/a.py", SOURCE)]);
    git(&project, &["init", "-q"]);
    git(&project, &["add", "."]);
    project
}

#[test]
fn a_stub_must_be_staged_though_fix_still_writes_it() {
    let project = repository();
    for command in ["fix", "fix", "check"] {
        let run = project.report(&[command, "--tracked"]).exits(1);
        assert_eq!(run.diagnostics(), ["ERROR untracked-stub src/a.pyi"]);
        assert_eq!(project.read("src/a.pyi"), GENERATED_STUB);
    }
    git(&project, &["add", "."]);
    project.run(&["check", "--tracked"]).exits(0);
    Run::of(project.command(&["check", "--tracked"]).current_dir(project.path("src"))).exits(0);
}

#[test]
fn untracked_files_do_not_exist() {
    let project = repository();
    project.run(&["fix"]).exits(0);
    git(&project, &["add", "."]);
    project.write("src/scratch.py", "def (");
    project.write("src/__init__.py", "");
    project.write("src/leftover.pyi", GENERATED_STUB);
    let run = project.report(&["fix", "--tracked"]).exits(0);
    assert_eq!(run.rows("stubs", &["module"]), ["a"]);
    assert!(project.exists("src/leftover.pyi"));

    git(&project, &["rm", "-q", "--cached", "src/a.py"]);
    assert_eq!(project.report(&["check", "--tracked"]).exits(1).rows("stubs", &["status"]), ["orphaned"]);
}

#[test]
fn it_needs_a_repository() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    let mut command = project.command(&["check", "--tracked"]);
    Run::of(command.env("GIT_DIR", project.path("none"))).exits(2).says("needs a git repository");
}
