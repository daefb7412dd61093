//! Which files are modules, what they are called, and which are judged.

mod following;
mod monorepos;

use super::sandbox::{Run, Sandbox};
use super::{DECLARATION, GENERATED_STUB, SOURCE};

fn project(paths: &str) -> Sandbox {
    Sandbox::new(&paths.split_whitespace().map(|path| (path, "")).collect::<Vec<_>>())
}

/// The names of the modules that `check` judges.
#[track_caller]
fn modules(project: &Sandbox, arguments: &[&str]) -> String {
    project.report(&[&["check"], arguments].concat()).rows("stubs", &["module"]).join(" ")
}

#[test]
fn the_default_set_is_src_or_else_the_top_level() {
    let cases = [
        ("src/pkg/__init__.py src/lone.py other/__init__.py setup.py", "lone pkg"),
        (
            "pkg/__init__.py pkg/tests/a.py lone.py setup.py noxfile.py test_a.py tests/__init__.py docs/conf.py misc/a.py",
            "lone pkg",
        ),
        ("src/lib.rs python/pkg/__init__.py python/lone.py", "lone pkg"),
        ("ns/a.py ns/deep/b.py env/pyvenv.cfg env/c.py", "ns.a ns.deep.b"),
        ("src/ns/pkg/__init__.py src/ns/a.py", "ns.a ns.pkg"),
        (
            "pkg/__init__.py pkg/__main__.py pkg/_private.py pkg/0001_a.py",
            "pkg.0001_a pkg pkg.__main__ pkg._private",
        ),
        ("src/a.py src/.hidden/b.py src/__pycache__/c.py src/node_modules/d.py src/.#e.py", "a"),
        (".git/HEAD __init__.py pkg/__init__.py", "pkg"),
        ("pyproject.toml main.py helpers/a.py", "helpers.a main"),
        ("notes.py downloads/a.py", "notes"),
        ("demo/__init__.py tests/__init__.py", "demo"),
        ("demo/__init__.py pkg/__init__.py", "pkg"),
    ];
    for (files, expected) in cases {
        assert_eq!(modules(&project(files), &[]), expected, "{files}");
    }
}

#[test]
fn a_folder_above_a_package_is_a_namespace_only_if_something_says_so() {
    let project = project("acme/tools/__init__.py");
    assert_eq!(modules(&project, &[]), "tools");
    assert_eq!(modules(&project, &["--src", "."]), "acme.tools");
    project.write("pyproject.toml", "[project]\nname = 'acme-tools'\n");
    assert_eq!(modules(&project, &[]), "acme.tools");
}

#[test]
fn a_path_is_a_module_a_stub_a_folder_or_a_glob() {
    let project =
        project("src/pkg/__init__.py src/pkg/a.py src/pkg/sub/ab.py src/pkg/[x].py tests/test_a.py");
    let absolute = project.path("src/pkg/sub/../a.py");
    let cases = [
        ("src/pkg/a.py", "pkg.a"),
        ("src/pkg/a.pyi", "pkg.a"),
        (absolute.to_str().unwrap(), "pkg.a"),
        ("./src/pkg/sub/", "pkg.sub.ab"),
        ("src/**/a*.py", "pkg.a pkg.sub.ab"),
        ("src/pkg/a*.py", "pkg.a"),
        ("src/pkg/[x].py", "pkg.[x]"),
        ("tests", "tests.test_a"),
    ];
    for (path, expected) in cases {
        assert_eq!(modules(&project, &[path]), expected, "{path}");
    }
    project.run(&["fix", "-o", "out", "src/pkg/a.py", "src/pkg/a.py", "src/pkg/sub"]).exits(0);
    assert_eq!(project.stubs(), ["out/pkg/a.pyi", "out/pkg/sub/ab.pyi"]);
    assert_eq!(modules(&project, &["-o", "out", "out/pkg/a.pyi"]), "pkg.a");
}

#[test]
fn a_path_that_selects_nothing_is_exit_2() {
    let project = project("notes.txt empty/readme.md pkg/__init__.py");
    project.run(&["check", "nowhere"]).exits(2).says("`nowhere` does not exist");
    project.run(&["check", "notes.txt"]).exits(2).says("is not a Python module");
    project.run(&["check", "empty"]).exits(2).says("nothing to check");
    project.run(&["check", "pkg", "*/x*.py"]).exits(2).says("`*/x*.py` matches no Python module");
    project.run(&["check", "--exclude", "pkg"]).exits(2).says("excluded");
    assert_eq!(Sandbox::new(&[]).report(&["check"]).exits(2).says("nothing to check").stdout, "");
}

#[test]
fn a_package_beats_a_module_of_its_name() {
    let project = project("src/a.py src/a/__init__.py");
    assert_eq!(project.report(&["fix"]).exits(0).diagnostics(), ["WARNING shadowed-module src/a.py"]);
    assert_eq!(project.stubs(), ["src/a/__init__.pyi"]);
}

#[test]
fn two_packages_cannot_share_a_stub() {
    let project = project("one/pkg/__init__.py two/pkg/__init__.py app/__init__.py");
    project.run(&["fix", "-o", "out", "one", "two"]).exits(1).says("2 modules named `pkg` share this stub");
    project.run(&["fix", "one", "two"]).exits(0).says("2 created");
}

#[test]
fn ignored_and_excluded_modules_keep_their_stubs_untouched() {
    let project = Sandbox::new(&[
        ("stubgen.toml", "exclude = ['vendor', 'pkg/old_*.py']"),
        (".gitignore", "_version.py\ngenerated/\n"),
        ("pkg/.ignore", "scratch*.py\n!scratch_kept.py\n"),
        ("pkg/__init__.py", ""),
        ("pkg/scratch_kept.py", ""),
    ]);
    let skipped =
        ["vendor/a", "old_a", "_version", "generated/a", "scratch", "by_flag", "marked", "marked_for_stubpy"];
    for name in skipped {
        project.write(&format!("pkg/{name}.py"), "print 'not Python 3'\n");
        project.write(&format!("pkg/{name}.pyi"), GENERATED_STUB);
    }
    project.write("pkg/marked.py", b"#!/usr/bin/python\n# stubgen: ignore\n\xff");
    project.write("pkg/marked_for_stubpy.py", "# STUBPY: ignore\n");
    let run = project.report(&["fix", "--exclude", "by_flag.py"]).exits(0);
    assert_eq!(run.rows("stubs", &["module"]), ["pkg", "pkg.scratch_kept"]);
    for name in skipped {
        assert_eq!(project.read(&format!("pkg/{name}.pyi")), GENERATED_STUB);
    }
    for file in ["pkg/old_a.py", "pkg/generated/a.py"] {
        let run = project.report(&["check", "-v", "--exclude", "by_flag.py", file]).exits(0);
        assert_eq!(run.diagnostics(), [format!("INFO skipped-module {file}")]);
    }
}

#[test]
fn a_named_package_in_an_ignored_folder_is_still_read() {
    let project =
        project("pyproject.toml .venv/lib/site-packages/pkg/__init__.py .venv/lib/site-packages/pkg/a.py");
    project.write(".venv/.gitignore", "*\n");
    assert_eq!(modules(&project, &[".venv/lib/site-packages/pkg"]), "pkg pkg.a");
}

#[test]
fn a_compiled_module_is_seen_though_ignored_and_is_not_imported_by_default() {
    let project = project(
        "pkg/__init__.py pkg/a.cpython-312-x86_64-linux-gnu.so pkg/b.cp312-win_amd64.pyd pkg/c.abi3.so",
    );
    project.write(".gitignore", "*.so\n*.pyd\n");
    for name in ["a", "b", "gone"] {
        project.write(&format!("pkg/{name}.pyi"), GENERATED_STUB);
    }
    project.run(&["fix", "--python", "no-such-python"]).exits(0);
    assert_eq!(project.stubs(), ["pkg/__init__.pyi", "pkg/a.pyi", "pkg/b.pyi"]);
    project.run(&["check", "--python", "no-such-python", "--execution-mode", "auto"]).says("no-such-python");
}

#[test]
fn each_project_of_a_repository_has_its_own_settings() {
    let source = format!("{SOURCE}def _hidden() -> None: ...\n");
    let project = Sandbox::new(&[
        ("one/pyproject.toml", "[tool.stubgen]\ninclude-private = true\noutput-dir = 'typings'\n"),
        ("one/src/a.py", &source),
        ("two/pyproject.toml", ""),
        ("two/b.py", &source),
        ("two/setup.py", ""),
    ]);
    project.run(&["fix", "."]).exits(0);
    assert_eq!(project.stubs(), ["one/typings/a.pyi", "two/b.pyi"]);
    assert!(project.read("one/typings/a.pyi").contains("_hidden"));
    assert_eq!(project.read("two/b.pyi"), GENERATED_STUB);
    project.run(&["check", "one/src/a.py", "two"]).exits(1).says("two/setup.pyi").says("1 error in");
    project.write("stubgen.toml", "include = ['one/src']");
    assert_eq!(project.report(&["check"]).exits(0).rows("stubs", &["file"]), ["one/typings/a.pyi"]);
}

#[test]
fn a_nested_project_with_a_broken_config_matters_only_when_selected() {
    let project = project("src/pkg/__init__.py src/pkg/template/a.py");
    project.write("src/pkg/template/pyproject.toml", "{% if x %}");
    project.run(&["check"]).exits(2).says("template/pyproject.toml:1:").says("add it to `exclude`");
    assert_eq!(modules(&project, &["--exclude", "template"]), "pkg");
    assert_eq!(modules(&project, &["src/pkg/__init__.py"]), "pkg");
}

#[test]
fn outside_any_project_nothing_above_the_working_directory_is_written() {
    let project = project("one/__init__.py two/__init__.py");
    Run::of(project.command(&["fix"]).current_dir(project.path("one"))).exits(0);
    assert_eq!(project.stubs(), ["one/__init__.pyi"]);
}

#[test]
fn a_name_with_a_dot_is_no_module() {
    let project = Sandbox::new(&[("src/a.py", SOURCE), ("src/a.old.py", SOURCE)]);
    assert_eq!(project.report(&["fix"]).exits(0).diagnostics(), ["WARNING skipped-path src/a.old.py"]);
    assert_eq!(project.stubs(), ["src/a.pyi"]);
    assert_eq!(project.run(&["print", "src/a.pyi"]).exits(0).stdout, DECLARATION);
}

#[test]
fn tests_get_a_stub_only_if_they_are_named_or_have_one() {
    let project = project(
        "pkg/__init__.py pkg/conftest.py pkg/tests/a.py pkg/tests/deep/b.py pkg/tests/old.py pkg/tests/old.pyi",
    );
    project.write("pkg/tests/data.py", "print 'a sample of Python 2'");
    assert_eq!(modules(&project, &[]), "pkg pkg.tests.old");
    assert_eq!(modules(&project, &["pkg", "pkg/tests/deep"]), "pkg pkg.tests.deep.b pkg.tests.old");
    assert_eq!(modules(&project, &["pkg/conftest.py", "**/tests/a.py"]), "pkg.conftest pkg.tests.a");
    project.write("stubgen.toml", "include = ['pkg', 'pkg/tests/a.py']");
    assert_eq!(modules(&project, &["pkg"]), "pkg pkg.tests.a pkg.tests.old");
    project.run(&["fix"]).exits(0);
}

#[test]
fn without_create_stubs_only_the_stubs_that_exist_are_judged() {
    let project = project("pkg/__init__.py pkg/a.py pkg/a.pyi pkg/api/b.py");
    assert_eq!(modules(&project, &["--no-create-stubs"]), "pkg.a");
    project.run(&["check", "--no-create-stubs", "pkg/api"]).exits(0).says("No stub was due");
    project.write("stubgen.toml", "create-stubs = false\n[[overrides]]\nfiles = 'api'\ncreate-stubs = true");
    assert_eq!(modules(&project, &[]), "pkg.a pkg.api.b");
    assert_eq!(modules(&project, &["--create-stubs"]), "pkg pkg.a pkg.api.b");
    project.run(&["print", "pkg/__init__.py"]).exits(0);
}
