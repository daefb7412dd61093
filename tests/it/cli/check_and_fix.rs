//! The boundary: `check` writes nothing, and `fix` writes everything or nothing.

use std::fs::File;
use std::time::{Duration, SystemTime};

use super::sandbox::Sandbox;
use super::{DECLARATION, EDITED_DECLARATION, EDITED_SOURCE, GENERATED_STUB, SOURCE};

#[test]
fn syntax_errors_and_stale_stubs_come_in_one_report_and_block_every_write() {
    let project = Sandbox::new(&[("pkg/__init__.py", "")]);
    for name in ["a", "b", "c", "d", "e"] {
        project.write(&format!("pkg/{name}.py"), SOURCE);
    }
    project.run(&["fix"]).exits(0);
    for name in ["a", "c", "e"] {
        project.write(&format!("pkg/{name}.py"), EDITED_SOURCE);
    }
    project.write("pkg/b.py", "def area(:\n");
    project.write("pkg/d.py", "x = 1\nclass\n");

    let before = project.snapshot();
    for command in ["check", "fix"] {
        let run = project.report(&[command]).exits(1);
        let mut files = run.rows("diagnostics", &["level", "file"]);
        files.dedup();
        assert_eq!(
            files,
            ["a.pyi", "b.py", "c.pyi", "d.py", "e.pyi"].map(|name| format!("ERROR pkg/{name}"))
        );
        project.run(&[command]).exits(1).says("Found 5 errors in 5 files.").says("`stubgen fix`");
        assert_eq!(project.snapshot(), before);
    }

    project.write("pkg/b.py", SOURCE);
    project.write("pkg/d.py", SOURCE);
    project.run(&["fix"]).exits(0).says("Updated pkg/a.pyi").says("3 updated, 3 unchanged");
    assert!(project.read("pkg/e.pyi").contains(EDITED_DECLARATION));
    project.run(&["check"]).exits(0).says("6 stubs are up to date.");

    let long_ago = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    for stub in project.stubs() {
        File::options().write(true).open(project.path(&stub)).unwrap().set_modified(long_ago).unwrap();
    }
    project.run(&["fix", "--exit-non-zero-on-fix"]).exits(0);
    for stub in project.stubs() {
        assert_eq!(project.path(&stub).metadata().unwrap().modified().unwrap(), long_ago, "{stub}");
    }
}

#[test]
fn missing_stale_and_orphaned_stubs_are_told_apart_and_mended() {
    let project = Sandbox::new(&[
        ("src/current.py", SOURCE),
        ("src/current.pyi", GENERATED_STUB),
        ("src/gone/orphan.pyi", GENERATED_STUB),
        ("src/missing.py", SOURCE),
        ("src/native.pyi", DECLARATION),
        ("src/stale.py", EDITED_SOURCE),
        ("src/stale.pyi", GENERATED_STUB),
    ]);
    let fields = ["file", "source", "module", "status", "written"];
    let expected = |written: bool| {
        [
            "src/current.pyi src/current.py current current false".to_owned(),
            format!("src/gone/orphan.pyi null gone.orphan orphaned {written}"),
            format!("src/missing.pyi src/missing.py missing missing {written}"),
            "src/native.pyi null native current false".to_owned(),
            format!("src/stale.pyi src/stale.py stale stale {written}"),
        ]
    };
    assert_eq!(project.report(&["check"]).exits(1).rows("stubs", &fields), expected(false));

    let run = project.report(&["fix", "--exit-non-zero-on-fix"]).exits(1);
    assert_eq!(run.rows("stubs", &fields), expected(true));
    let summary = serde_json::json!({"errors": 0, "warnings": 0, "files_with_errors": 0, "created": 1, "updated": 1, "removed": 1, "not_compared": 1});
    assert_eq!((&run.json()["summary"], &run.json()["ok"]), (&summary, &false.into()));
    assert_eq!(project.read("src/missing.pyi"), GENERATED_STUB);
    assert_eq!(project.read("src/native.pyi"), DECLARATION);
    assert!(!project.exists("src/gone"));
    project.run(&["check"]).exits(0);
}

#[test]
fn hand_written_text_goes_only_with_a_flag() {
    let orphan = format!("{GENERATED_STUB}\ndef mine() -> None: ...\n");
    let project = Sandbox::new(&[("a.py", SOURCE), ("a.pyi", DECLARATION), ("b.pyi", &orphan)]);
    let run = project.report(&["fix"]).exits(1);
    assert_eq!(run.rows("stubs", &["status"]), ["current", "orphaned"]);
    assert_eq!(project.read("b.pyi"), orphan);
    project.run(&["fix", "--prune"]).exits(0).says("Removed b.pyi");
    assert_eq!(project.read("a.pyi"), DECLARATION);
    project.run(&["fix", "--overwrite"]).exits(0);
    assert_eq!(project.read("a.pyi"), GENERATED_STUB);
}

#[test]
fn orphans_in_an_output_folder_are_found() {
    let files = ["src/pkg/__init__.py", "src/pkg/a.py", "src/old/__init__.py", "tests/test_a.py"];
    let project = Sandbox::new(&files.map(|path| (path, SOURCE)));
    project.run(&["fix", "-o", "out", "src", "tests"]).exits(0);
    project.remove("src/pkg/a.py");
    project.remove("src/old");
    project.run(&["fix", "-o", "out", "src/pkg"]).exits(0).says("Removed out/pkg/a.pyi");
    assert!(project.exists("out/old/__init__.pyi"));
    project.run(&["fix", "-o", "out"]).exits(0).says("Removed out/old/__init__.pyi");
    assert_eq!(project.stubs(), ["out/pkg/__init__.pyi", "out/tests/test_a.pyi"]);
}

#[test]
fn a_module_that_becomes_a_package_loses_its_old_stub() {
    let project = Sandbox::new(&[("src/a/__init__.py", SOURCE), ("src/a.pyi", GENERATED_STUB)]);
    project.run(&["fix"]).exits(0);
    assert_eq!(project.stubs(), ["src/a/__init__.pyi"]);
}

#[test]
fn a_broken_file_that_is_not_selected_only_warns() {
    let project = Sandbox::new(&[("pkg/__init__.py", ""), ("pkg/a.py", SOURCE), ("pkg/b.py", "def (")]);
    assert_eq!(
        project.report(&["fix", "pkg/a.py"]).exits(0).diagnostics(),
        ["WARNING syntax-error pkg/b.py"]
    );
    assert_eq!(project.stubs(), ["pkg/a.pyi"]);
}

#[test]
fn a_stub_that_lazy_loader_reads_is_a_source() {
    let stub = "from .shapes import   area as area\n";
    let project = Sandbox::new(&[
        (
            "pkg/__init__.py",
            "import lazy_loader as lazy\n__getattr__, __dir__, __all__ = lazy.attach_stub(__name__, __file__)\n",
        ),
        ("pkg/__init__.pyi", stub),
        ("pkg/shapes.py", SOURCE),
    ]);
    project.run(&["fix", "--overwrite", "--prune"]).exits(0);
    assert_eq!(project.read("pkg/__init__.pyi"), stub);
    assert_eq!(project.run(&["print", "pkg/__init__.py"]).exits(0).stdout, stub);
    project.run(&["fix", "-o", "out"]).exits(0);
    assert_eq!(project.read("out/pkg/__init__.pyi"), stub);
    project.write("pkg/__init__.pyi", "from . import shapes as shapes\n");
    let run = project.report(&["check", "-o", "out"]).exits(1);
    assert_eq!(run.diagnostics(), ["ERROR stale-copy out/pkg/__init__.pyi"]);
}

#[test]
fn a_stub_package_mirrors_the_package() {
    let files = ["src/pkg/__init__.py", "src/pkg/sub/a.py", "src/lone.py"];
    let project = Sandbox::new(&files.map(|path| (path, SOURCE)));
    project.run(&["fix", "--stub-package"]).exits(0);
    let stubs = ["lone-stubs/__init__.pyi", "pkg-stubs/__init__.pyi", "pkg-stubs/sub/a.pyi"];
    assert_eq!(project.stubs(), stubs.map(|stub| format!("src/{stub}")));
    project.run(&["check", "--stub-package"]).exits(0).says("3 stubs");
    project.run(&["check", "--stub-package", "src/pkg-stubs/sub/a.pyi"]).exits(0).says("1 stub ");

    project.run(&["fix", "--stub-package", "-o", "."]).exits(0);
    assert_eq!(project.stubs()[..3], stubs);
    project.remove("src/pkg/sub");
    project.run(&["fix", "--stub-package"]).exits(0).says("Removed src/pkg-stubs/sub/a.pyi");
}
