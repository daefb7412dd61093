//! `--package`, against a real virtual environment.

use super::sandbox::{Run, Sandbox};
use super::{DECLARATION, EDITED_SOURCE, SOURCE};

/// Leaves a file behind if it is ever run.
const TELLTALE: &str = "open(__file__ + '.ran', 'w')\n";

struct Environment {
    project: Sandbox,
    /// Its site-packages, from the project's root.
    site: String,
}

impl Environment {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Sandbox::new(&[(".git/HEAD", ""), ("pyproject.toml", ""), ("json.py", TELLTALE)]);
        let python = if cfg!(windows) { "python" } else { "python3" };
        Run::of(project.program(python).args(["-I", "-m", "venv", "--without-pip", ".venv"])).exits(0);
        project.write(".venv/.gitignore", "*\n");
        let python =
            project.path(if cfg!(windows) { ".venv/Scripts/python.exe" } else { ".venv/bin/python" });
        let script = "import os, sysconfig; print(os.path.relpath(sysconfig.get_path('purelib')))";
        let site =
            Run::of(project.program(python).args(["-Ic", script])).exits(0).stdout.trim().replace('\\', "/");
        let environment = Self { project, site };
        files.iter().for_each(|(path, text)| environment.install(path, text));
        environment
    }

    fn install(&self, path: &str, text: &str) {
        self.project.write(&format!("{}/{path}", self.site), text);
    }

    fn run(&self, line: &str) -> Run {
        let arguments: Vec<_> = line.split(' ').collect();
        Run::of(self.project.command(&arguments).env_remove("VIRTUAL_ENV").env_remove("PYTHONPATH"))
    }

    /// Runs it, and asserts that it changed nothing outside `typings`.
    #[track_caller]
    fn fix(&self, arguments: &str) -> Vec<String> {
        let outside = || {
            let mut files = self.project.snapshot();
            files.retain(|path, _| !path.starts_with("typings/"));
            files
        };
        let before = outside();
        self.run(&format!("fix -o typings {arguments}")).exits(0);
        assert!(before == outside(), "a file outside `typings` was touched");
        self.project
            .stubs()
            .iter()
            .filter_map(|path| path.strip_prefix("typings/"))
            .map(str::to_owned)
            .collect()
    }
}

#[test]
fn packages_and_modules_get_stubs_without_being_imported() {
    let environment = Environment::new(&[
        ("dep/__init__.py", TELLTALE),
        ("dep/a.py", SOURCE),
        ("dep/a.pyi", "def area(width: float) -> int: ...\n"),
        ("dep/tests/test_a.py", SOURCE),
        ("lone.py", SOURCE),
        ("ns/inner/__init__.py", TELLTALE),
        ("ns/other/__init__.py", ""),
        ("unrelated.py", "def ("),
    ]);
    environment.project.write("stubgen.toml", "create-stubs = false\ninclude = ['json.py']");
    assert_eq!(
        environment.fix("--package dep --package lone"),
        ["dep/__init__.pyi", "dep/a.pyi", "lone.pyi"]
    );
    assert_eq!(environment.fix("--package ns.inner")[2..], ["lone.pyi", "ns/inner/__init__.pyi"]);
    assert!(environment.project.read("typings/lone.pyi").contains(DECLARATION));
    environment.run("check --package lone -o typings").exits(0).says("1 stub is up to date");
    environment.install("lone.py", EDITED_SOURCE);
    environment
        .run("check --package lone -o typings")
        .exits(1)
        .says("`stubgen fix --package lone -o typings`");
    environment.project.remove(&format!("{}/dep/a.py", environment.site));
    environment.project.remove(&format!("{}/dep/a.pyi", environment.site));
    environment.run("check --package dep -o typings").exits(1).says("typings/dep/a.pyi");
}

#[test]
fn names_resolve_in_the_environment() {
    let environment = Environment::new(&[
        ("base/py.typed", ""),
        ("base/__init__.py", "class Client:\n    def __init__(self, retries: int = 1) -> None: ...\n"),
        (
            "shop.py",
            "from base import Client\nclass Shop(Client):\n    def __init__(self, **kw): super().__init__(**kw)\n",
        ),
    ]);
    assert_eq!(environment.fix("--package shop"), ["shop.pyi"]);
    assert!(environment.project.read("typings/shop.pyi").contains("retries: int"));
}

#[test]
fn editable_installs_are_found_by_a_path_or_by_a_finder() {
    let finder = "import importlib.util, os, sys
class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name == 'mapped':
            return importlib.util.spec_from_file_location(name, os.path.abspath('checkout/lib/__init__.py'))
sys.meta_path.append(Finder)
";
    let environment = Environment::new(&[("finder.py", finder), ("finder.pth", "import finder\n")]);
    let project = &environment.project;
    environment.install("linked.pth", project.path("checkout/src").to_str().unwrap());
    project.write("checkout/pyproject.toml", "tool.stubgen.output-dir = 'theirs'");
    project.write("checkout/src/linked/__init__.py", TELLTALE);
    project.write("checkout/lib/__init__.py", TELLTALE);
    project.write("checkout/lib/a.py", SOURCE);
    let stubs = environment.fix("--package linked --package mapped");
    assert_eq!(stubs, ["linked/__init__.pyi", "mapped/__init__.pyi", "mapped/a.pyi"]);
    project.write("checkout/lib/a.py", "def (");
    environment
        .run("fix --package mapped -o typings")
        .exits(1)
        .says("--> checkout/lib/a.py:1")
        .says("mapped/a.py`");
}

#[test]
fn a_file_that_does_not_parse_names_the_flag_that_leaves_it_out() {
    let environment = Environment::new(&[("dep/__init__.py", ""), ("dep/old.py", "print 'x'\n")]);
    environment.run("fix --package dep -o typings").exits(1).says("`--exclude dep/old.py`");
    assert_eq!(environment.fix("--package dep --exclude dep/old.py"), ["dep/__init__.pyi"]);
}

#[test]
fn a_mistake_is_exit_2_and_writes_nothing() {
    let environment = Environment::new(&[("dep/__init__.py", "")]);
    let (before, site) = (environment.project.snapshot(), &environment.site);
    environment
        .run("fix --package dep --package absent -o typings")
        .exits(2)
        .says("`absent`")
        .says("site-packages");
    environment.run("fix --package dep").exits(2).says("--output-dir");
    environment.run("fix --package python-dep -o typings").exits(2).says("`import`");
    environment.run("fix --package dep -o typings json.py").exits(2).says("cannot be used with");
    environment.run("fix --package dep -o typings --python ./absent").exits(2).says("--python");
    for folder in [site.clone(), format!("{site}/stubs")] {
        environment.run(&format!("fix --package dep -o {folder}")).exits(2).says("never writes there");
    }
    assert!(environment.project.snapshot() == before);
}
