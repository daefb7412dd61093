//! Writes that fail, die or race: every stub stays whole, and nothing is left behind.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::sandbox::{Run, Sandbox};
use super::{EDITED_DECLARATION, EDITED_SOURCE, GENERATED_STUB, SOURCE};

const NOBODY: u32 = 65534;

fn set_mode(project: &Sandbox, path: &str, mode: u32) {
    fs::set_permissions(project.path(path), Permissions::from_mode(mode)).unwrap();
}

/// Stale stubs in two folders, of which the last is far larger than the rest.
fn stale_project() -> Sandbox {
    let project = Sandbox::new(&[]);
    for name in ["a/one", "a/two", "z/large"] {
        project.write(&format!("src/{name}.py"), EDITED_SOURCE);
        project.write(&format!("src/{name}.pyi"), GENERATED_STUB);
    }
    project.write(
        "src/z/large.py",
        (0..300).map(|n| format!("def function_{n}() -> int: ...\n")).collect::<String>(),
    );
    project
}

/// Makes commands for a user whom permissions bind, as they do not bind root.
fn unprivileged(project: &Sandbox) -> impl Fn(&str) -> Command {
    let is_root = project.path("").metadata().unwrap().uid() == 0;
    if is_root {
        // The build folder may be closed to that user.
        Run::of(project.program("cp").args([env!("CARGO_BIN_EXE_stubgen"), "stubgen"])).exits(0);
        Run::of(project.program("chown").args(["-R", &NOBODY.to_string(), "."])).exits(0);
    }
    move |argument| {
        let mut command =
            if is_root { project.program(project.path("stubgen")) } else { project.command(&[]) };
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command.arg(argument);
        command
    }
}

/// `fix` under a limit on file size, which binds root too.
fn fix_with_small_files(project: &Sandbox, preamble: &str, flags: &[&str]) -> Run {
    let script = format!("{preamble} ulimit -c 0; ulimit -f 4; exec \"$0\" fix \"$@\"");
    Run::of(project.program("sh").args(["-c", &script, env!("CARGO_BIN_EXE_stubgen")]).args(flags))
}

#[test]
fn a_read_only_folder_stops_every_write() {
    let project = stale_project();
    let command = unprivileged(&project);
    set_mode(&project, "src/z", 0o555);
    let before = project.snapshot();
    Run::of(&mut command("fix"))
        .exits(2)
        .says("cannot write src/z/large.pyi: permission denied")
        .says("No file was changed");
    assert!(project.snapshot() == before);
    set_mode(&project, "src/z", 0o755);
    Run::of(&mut command("fix")).exits(0);
}

#[test]
fn an_unreadable_file_or_folder_is_an_error() {
    let project = stale_project();
    project.run(&["fix"]).exits(0);
    let command = unprivileged(&project);
    let paths = ["src/a/one.py", "src/a/two.pyi", "src/z"];
    paths.iter().for_each(|path| set_mode(&project, path, 0));
    let run = Run::of(command("check").arg("--output-format=json"));
    paths.iter().for_each(|path| set_mode(&project, path, 0o755));
    assert_eq!(run.exits(1).diagnostics(), paths.map(|path| format!("ERROR unreadable-file {path}")));
}

#[test]
fn a_failed_write_changes_nothing() {
    let project = stale_project();
    let before = project.snapshot();
    fix_with_small_files(&project, "trap '' XFSZ;", &[]).exits(2).says("cannot write src/z/large.pyi");
    fix_with_small_files(&project, "trap '' XFSZ;", &["-o", "new/out"]).exits(2);
    assert!(project.snapshot() == before);
    assert!(!project.exists("new"));
}

#[test]
fn a_kill_in_mid_write_leaves_whole_stubs_and_the_next_run_tidies_up() {
    for flags in [&[][..], &["-o", "out"]] {
        let project = stale_project();
        let before = project.snapshot();
        // The system kills the process as the large stub passes the limit.
        fix_with_small_files(&project, "", flags).exits(-1);
        let (litter, rest): (Vec<_>, Vec<_>) =
            project.snapshot().into_iter().partition(|(path, _)| path.ends_with(".tmp"));
        assert!(!litter.is_empty());
        assert!(rest.into_iter().eq(before));

        project.run(&[&["fix"], flags].concat()).exits(0);
        assert_eq!(project.snapshot().into_keys().find(|path| path.ends_with(".tmp")), None);
        project.run(&[&["check"], flags].concat()).exits(0);
    }
}

#[test]
fn several_fixes_at_once_all_succeed() {
    let (project, alone) = (stale_project(), stale_project());
    for number in 0..40 {
        project.write(&format!("src/many/m{number}.py"), SOURCE);
        alone.write(&format!("src/many/m{number}.py"), SOURCE);
    }
    let start = |_| project.command(&["fix"]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    for child in [1, 2, 3, 4].map(start) {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    alone.run(&["fix"]).exits(0);
    assert!(project.snapshot() == alone.snapshot());
}

#[test]
fn a_rewritten_stub_keeps_its_mode_and_owner() {
    let project = stale_project();
    set_mode(&project, "src/a/one.pyi", 0o440);
    // Succeeds only for root, which is also who would otherwise take the file over.
    _ = chown(project.path("src/a/one.pyi"), Some(NOBODY), None);
    let before = project.path("src/a/one.pyi").metadata().unwrap();
    project.run(&["fix"]).exits(0);
    let after = project.path("src/a/one.pyi").metadata().unwrap();
    assert_eq!((after.mode(), after.uid()), (before.mode(), before.uid()));
    assert!(project.read("src/a/one.pyi").contains(EDITED_DECLARATION));
}

#[test]
fn links_are_followed_only_within_the_output_tree() {
    let outside = Sandbox::new(&[("a.pyi", GENERATED_STUB)]);
    let project =
        Sandbox::new(&[("src/pkg/a.py", EDITED_SOURCE), ("kept/a.pyi", GENERATED_STUB), ("out/.keep", "")]);
    symlink(outside.path("a.pyi"), project.path("src/pkg/a.pyi")).unwrap();
    symlink(outside.path(""), project.path("out/pkg")).unwrap();
    project.run(&["fix"]).exits(1).says("out of the output tree");
    project.run(&["fix", "-o", "out"]).exits(1).says("out of the output tree");
    assert_eq!(outside.read("a.pyi"), GENERATED_STUB);

    project.remove("src/pkg/a.pyi");
    symlink("../../kept/a.pyi", project.path("src/pkg/a.pyi")).unwrap();
    project.run(&["fix"]).exits(0);
    assert!(project.path("src/pkg/a.pyi").is_symlink());
    assert!(project.read("kept/a.pyi").contains(EDITED_DECLARATION));
}

#[test]
fn a_stub_that_links_to_its_source_never_overwrites_it() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    symlink("a.py", project.path("a.pyi")).unwrap();
    project.run(&["fix", "--overwrite"]).exits(1).says("not a stub");
    assert_eq!(project.read("a.py"), SOURCE);
}
