//! A stub depends on the repository, and not on how the tool was called.

use super::sandbox::{Run, Sandbox};

const BASE: &str = "class Base:\n    def __init__(self, size: int = 1) -> None: ...\n";
const EXPANDED: &str = "size: int = 1";

fn child_of(module: &str) -> String {
    format!(
        "from {module} import Base\nclass Child(Base):\n    def __init__(self, **kwargs) -> None:\n        super().__init__(**kwargs)\n"
    )
}

#[test]
fn paths_folder_and_threads_do_not_change_a_stub() {
    let project = Sandbox::new(&[
        ("pyproject.toml", ""),
        ("src/base/__init__.py", BASE),
        ("src/app/__init__.py", ""),
        ("src/app/child.py", &child_of("base")),
    ]);
    project.run(&["fix"]).exits(0);
    assert!(project.read("src/app/child.pyi").contains(EXPANDED));
    let calls = [
        ("", "src/app/child.py"),
        ("", "src/app"),
        ("", "."),
        ("src/app", "child.py"),
        ("src/base", "../app"),
    ];
    for ((folder, path), threads) in calls.into_iter().zip(["1", "2", "7"].into_iter().cycle()) {
        let mut command = project.command(&["check", path]);
        Run::of(command.current_dir(project.path(folder)).env("RAYON_NUM_THREADS", threads)).exits(0);
    }
    Run::of(project.command(&["check"]).current_dir(project.path("src/app"))).exits(0).says("3 stubs");
    Sandbox::new(&[]).run(&["check", project.path("src/app/child.py").to_str().unwrap()]).exits(0);
}

#[test]
fn a_package_outside_the_default_set_sees_it_but_is_never_seen() {
    let project = Sandbox::new(&[
        ("src/base.py", BASE),
        ("src/app.py", &child_of("extra")),
        ("extra/__init__.py", BASE),
        ("extra/child.py", &child_of("base")),
    ]);
    project.run(&["fix", "src", "extra"]).exits(0);
    assert!(project.read("extra/child.pyi").contains(EXPANDED));
    assert!(!project.read("src/app.pyi").contains(EXPANDED));
    project.run(&["check"]).exits(0);
    project.run(&["check", "extra/child.py"]).exits(0);
}

#[test]
fn names_resolve_through_modules_that_get_no_stub() {
    let orphan = format!("# stubgen: auto-generated begin\n{BASE}# stubgen: auto-generated end\n");
    let marked = format!("# stubgen: ignore\n{BASE}");
    let cases = [
        ("pkg/base.pyi", BASE, true),
        ("pkg/base.py", marked.as_str(), true),
        ("pkg/base/__init__.py", BASE, true),
        ("pkg/base.pyi", orphan.as_str(), false),
    ];
    for (path, text, resolves) in cases {
        let project = Sandbox::new(&[("pkg/__init__.py", &child_of("pkg.base")), (path, text)]);
        project.run(&["fix", "--exclude", "pkg/base/"]).exits(0);
        assert_eq!(project.read("pkg/__init__.pyi").contains(EXPANDED), resolves, "{path}: {text}");
        project.run(&["check", "--exclude", "pkg/base/"]).exits(0);
    }
}

#[test]
fn installed_packages_count_only_on_the_search_path() {
    let project = Sandbox::new(&[
        ("src/app.py", &child_of("lib")),
        ("site/lib/__init__.py", BASE),
        ("site/lib/py.typed", ""),
    ]);
    let stub = Run::of(project.command(&["print", "src/app.py"]).env("PYTHONPATH", project.path("site")))
        .exits(0)
        .stdout;
    assert!(!stub.contains(EXPANDED), "{stub}");
    project.run(&["print", "src/app.py", "--search-path", "site"]).exits(0).says(EXPANDED);
}
