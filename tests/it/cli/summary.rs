//! How much a report says, and what its last lines count.

use super::sandbox::Sandbox;
use super::{DECLARATION, EDITED_SOURCE, SOURCE};

/// Forty warnings of each of two codes.
fn noisy() -> Sandbox {
    let project = Sandbox::new(&[]);
    for number in 10..50 {
        let source = format!("__all__ = ['f', 'absent{number}']\ndef f(a: Unbound{number}) -> None: ...\n");
        project.write(&format!("src/m{number}.py"), source);
    }
    project
}

#[test]
fn a_pass_fits_a_screen_and_the_rest_can_be_asked_for() {
    let project = noisy();
    project.run(&["fix"]).exits(0);
    let run = project.run(&["check"]).exits(0).says("Unbound10").says("absent10").says("Found 80 warnings.");
    let short = run.says("... and 37 more of `undefined-name`").stdout;
    assert!(short.lines().count() < 24 && !short.contains("m49"), "{short}");
    project.run(&["check", "-v"]).exits(0).says("--> src/m49.py");
    project.run(&["check", "--output-format", "concise"]).exits(0).says("Unbound49");
    assert_eq!(project.report(&["check"]).diagnostics().len(), 80);
    project.run(&["check", "--strict"]).exits(1).says("--> src/m49.py");
}

#[test]
fn quiet_prints_only_errors_and_the_summary() {
    let project = noisy();
    assert_eq!(
        project.run(&["fix", "-q"]).exits(0).stdout,
        "Fixed 40 stubs: 40 created.\nFound 80 warnings.\n"
    );
    project.write("src/new.py", SOURCE);
    let run = project.run(&["check", "-v", "--quiet"]).exits(1).says("ERROR[missing-stub]");
    let said = run.says("Run `stubgen fix` to").stdout;
    assert!(!said.contains("WARNING") && !said.contains("+++"), "{said}");
    project.run(&["check", "-q", "-v"]).says("WARNING");
}

#[test]
fn a_stub_without_a_source_is_counted_apart() {
    let project = Sandbox::new(&[("pkg/__init__.pyi", "def crc() -> int: ...\n")]);
    let uncompared = "1 stub was not compared: no source was found.\n";
    assert_eq!(project.run(&["check", "pkg"]).exits(0).stdout, uncompared);
    project.write("pkg/a.py", SOURCE);
    assert!(
        project.run(&["fix"]).exits(0).stdout.ends_with(&format!("Fixed 1 stub: 1 created.\n{uncompared}"))
    );
    assert_eq!(project.run(&["check"]).exits(0).stdout, format!("1 stub is up to date.\n{uncompared}"));
    let run = project.report(&["check"]);
    assert_eq!(run.rows("stubs", &["file", "compared"]), ["pkg/__init__.pyi false", "pkg/a.pyi true"]);
    assert_eq!(run.json()["summary"]["not_compared"], 1);
}

#[test]
fn prune_lists_what_it_deleted_in_every_format() {
    let stub = format!("{DECLARATION}def volume() -> int: ...\n");
    let project = || Sandbox::new(&[("a.py", EDITED_SOURCE), ("a.pyi", &stub)]);
    project().run(&["fix", "--prune", "-q"]).exits(0).says("Deleted from a.pyi: `volume`");
    let run = project().report(&["fix", "--prune"]).exits(0);
    assert_eq!(run.rows("deleted", &["file", "line", "symbol"]), ["a.pyi 2 volume"]);
    assert!(project().report(&["fix"]).exits(1).rows("deleted", &["file"]).is_empty());
}
