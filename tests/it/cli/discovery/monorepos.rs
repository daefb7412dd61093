//! Repositories that hold several projects.

use super::modules;
use crate::cli::sandbox::{Run, Sandbox};

const CHAIN: &str = "class Chain:\n    def link(self): return self\n";

fn monorepo(root: &str, members: &[(&str, &str)]) -> Sandbox {
    let project = Sandbox::new(&[(".git/HEAD", ""), ("pyproject.toml", root)]);
    for (folder, name) in members {
        let manifest = format!("[project]\nname = '{name}'\nrequires-python = '>=3.10'\n");
        project.write(&format!("{folder}/pyproject.toml"), manifest);
        project.write(&format!("{folder}/src/{name}/__init__.py"), CHAIN);
        project.write(&format!("{folder}/noxfile.py"), "");
    }
    project
}

#[test]
fn every_member_is_judged_whatever_its_folder_is_called_but_no_sample() {
    let members = [
        ("acme-core", "core"),
        ("a/b.c/d/e/f/g", "deep"),
        ("tools/cli", "cli"),
        ("examples/x", "x"),
        ("tests/utils", "utils"),
    ];
    for root in ["", "[tool.stubgen]\n"] {
        let project = monorepo(root, &members);
        assert_eq!(modules(&project, &[]), "deep core cli", "{root}");
        project.write("app/__init__.py", "");
        assert_eq!(modules(&project, &["--exclude", "tools"]), "deep core app", "{root}");
    }
    let workspace = "[tool.uv.workspace]\nmembers = ['tests/*', 'examples/*']\nexclude = ['examples/x']\n";
    assert_eq!(modules(&monorepo(workspace, &members), &[]), "deep core utils cli");
}

#[test]
fn init_changes_nothing_for_a_member() {
    let project = monorepo(
        "[project]\nname = 'root'\nrequires-python = '>=3.12'\n",
        &[("libs/one", "one"), ("two-x", "two")],
    );
    project.run(&["fix"]).exits(0);
    assert!(project.read("libs/one/src/one/__init__.pyi").contains("typing_extensions"));
    project.run(&["init"]).exits(0);
    project.run(&["check"]).exits(0).says("2 stubs are up to date");
    Run::of(project.command(&["check"]).current_dir(project.path("two-x"))).exits(0).says("1 stub is");
}

#[test]
fn members_share_the_roots_settings_and_its_output_folder() {
    let project =
        monorepo("[tool.stubgen]\noutput-dir = 'typings'\n", &[("libs/one", "one"), ("libs/two", "two")]);
    project.write("app/__init__.py", "");
    for folder in ["", "", "libs/one"] {
        Run::of(project.command(&["fix"]).current_dir(project.path(folder))).exits(0);
        assert_eq!(project.stubs(), ["app", "one", "two"].map(|name| format!("typings/{name}/__init__.pyi")));
    }
    project.remove("libs/two");
    project.run(&["fix"]).exits(0).says("1 removed");
}

#[test]
fn an_include_that_reaches_into_members_makes_them_one_project() {
    let project =
        monorepo("[tool.stubgen]\ninclude = ['libs/*/src']\n", &[("libs/one", "one"), ("libs/two", "two")]);
    project.write("libs/one/src/one/__init__.py", "def size() -> int: ...\n");
    project.write("libs/two/src/two/__init__.py", "from one import size\ndef twice(): return size()\n");
    project.run(&["fix"]).exits(0);
    assert!(project.read("libs/two/src/two/__init__.pyi").contains("def twice() -> int"));
}

#[test]
fn a_namespace_may_be_of_any_depth() {
    let project = Sandbox::new(&[("pyproject.toml", ""), ("src/a/b/c/d/e/f/g/__init__.py", "")]);
    assert_eq!(modules(&project, &[]), "a.b.c.d.e.f.g");
}
