//! The full, concise and JSON formats, colour, and closed pipes.

use std::process::Stdio;

use serde_json::json;

use super::sandbox::{Run, Sandbox};
use super::{EDITED_SOURCE, GENERATED_STUB, SOURCE};

const PYTHON_2: &str = "import os\né = 1; print 'x'\n";
const MESSAGE: &str = "this file is Python 2: it uses the `print` statement";
const REMEDY: &str = "port it to Python 3, or add the file to `exclude`";

#[test]
fn each_format_gives_the_place_the_message_and_the_count() {
    let project = Sandbox::new(&[("a.py", PYTHON_2)]);
    let full = format!(
        "ERROR[python2-source]: {MESSAGE}\n --> a.py:2:14\n  |\n2 | é = 1; print 'x'\n  |              ^^^\n  |\n  = help: {REMEDY}\n\n\
         Found 1 error in 1 file.\n"
    );
    let run = project.run(&["check"]).exits(1);
    assert_eq!((run.stdout, run.stderr), (full, String::new()));
    let concise = format!("a.py:2:14: ERROR[python2-source] {MESSAGE}\nFound 1 error in 1 file.\n");
    assert_eq!(project.run(&["check", "--output-format", "concise"]).exits(1).stdout, concise);
    let expected = json!({
        "version": 1, "command": "check", "ok": false,
        "diagnostics": [{
            "level": "ERROR", "code": "python2-source", "stage": "parse", "file": "a.py",
            "line": 2, "column": 14, "end_line": 2, "end_column": 17,
            "symbol": null, "message": MESSAGE, "remedy": REMEDY, "count": 1,
        }],
        "stubs": [],
        "deleted": [],
        "summary": {
            "errors": 1, "warnings": 0, "files_with_errors": 1,
            "created": 0, "updated": 0, "removed": 0, "not_compared": 0,
        },
    });
    assert_eq!(project.report(&["check"]).exits(1).json(), expected);
}

#[test]
fn a_mismatch_comes_with_the_diff_and_the_command_that_applies_it() {
    let project = Sandbox::new(&[("my lib/a.py", EDITED_SOURCE), ("my lib/a.pyi", GENERATED_STUB)]);
    let diff = "--- my lib/a.pyi\n+++ my lib/a.pyi\n@@ -1,5 +1,5 @@\n # stubgen: auto-generated begin\n \n\
                -def area(width: int) -> int: ...\n+def area(width: int, height: int) -> int: ...\n \n # stubgen: auto-generated end\n";
    let run = project.run(&["check", "--output-format=full", "--strict", "my lib"]).exits(1).says(diff);
    assert!(run.stdout.ends_with("Run `stubgen fix --strict 'my lib'` to fix 1 stub.\n"), "{}", run.stdout);
    assert_eq!(project.report(&["check", "my lib"]).json()["stubs"][0]["diff"], diff);
}

#[test]
fn a_long_diff_is_cut_unless_asked_for() {
    let source: String = (0..50).map(|n| format!("def f{n}() -> int: ...\n")).collect();
    let project = Sandbox::new(&[("a.py", &source)]);
    assert!(!project.run(&["check"]).says("more lines, which `-v` shows").stdout.contains("f49"));
    project.run(&["check", "-v"]).says("+def f49");
}

#[test]
fn info_shows_only_with_verbose() {
    let project = Sandbox::new(&[("src/0001_initial.py", SOURCE)]);
    assert!(project.report(&["fix", "--strict"]).exits(0).diagnostics().is_empty());
    let run = project.report(&["check", "-v", "--strict"]).exits(0);
    assert_eq!(run.diagnostics(), ["INFO unimportable-module src/0001_initial.py"]);
}

#[test]
fn colour_is_ours_alone_and_no_color_turns_it_off() {
    let project =
        Sandbox::new(&[("a.py", EDITED_SOURCE), ("a.pyi", GENERATED_STUB), ("b.py", "x = '\x1b[2J' (\n")]);
    let stdout = |variables: &[(&str, &str)]| {
        Run::of(project.command(&["check"]).envs(variables.iter().copied())).stdout
    };
    let coloured = stdout(&[("CLICOLOR_FORCE", "1")]);
    assert!(coloured.contains("\x1b[32m+def area") && !coloured.contains("\x1b[2J"), "{coloured}");
    assert!(!stdout(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]).contains('\x1b'));
    assert!(!stdout(&[]).contains('\x1b'));
}

#[test]
fn a_closed_pipe_changes_neither_the_work_nor_the_status() {
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    for (arguments, code) in
        [(&["check"][..], 1), (&["print", "a.py"], 0), (&["fix"], 0), (&["completions", "bash"], 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(project.command(arguments).stdout(Stdio::from(writer))).exits(code).stderr, "");
    }
    assert_eq!(project.read("a.pyi"), GENERATED_STUB);
}
