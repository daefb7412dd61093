//! Plans made in this process, on files in memory.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};

use super::{Plan, Progress, Request, Status, Workspace};
use crate::config::{ConfigChoice, Locator, Options};
use crate::system::{Memory, System};

struct Project {
    files: Arc<Memory>,
    workspace: Workspace,
}

fn at(path: &str) -> Utf8PathBuf {
    Utf8Path::new("/nowhere/project").join(path)
}

impl Project {
    fn new(memory: Memory, files: &[(&str, &str)]) -> Self {
        let memory = Arc::new(memory);
        let project = Self { files: memory.clone(), workspace: Workspace::new(memory) };
        project.write(".git/HEAD", "");
        files.iter().for_each(|(path, text)| project.write(path, text));
        project
    }

    fn write(&self, path: &str, text: &str) {
        self.files.write(&at(path), text.as_bytes());
    }

    fn read(&self, path: &str) -> String {
        String::from_utf8(self.files.read(&at(path)).unwrap()).unwrap()
    }

    fn plan_with(&self, workspace: &Workspace) -> Plan {
        let mut locator = Locator::new(at(""), Options::default(), ConfigChoice::Nearest);
        let projects = workspace.discover(&mut locator, &[]).unwrap();
        let progress = &Progress::default();
        workspace.plan(
            &projects,
            &Request { merge: Default::default(), is_export: false, observer: None, progress },
        )
    }

    /// Carries a plan out, and tells what it changed. A workspace that starts afresh must agree.
    fn fix(&self) -> Vec<(String, Status)> {
        let plan = self.plan_with(&self.workspace);
        let afresh = self.plan_with(&Workspace::new(self.files.clone()));
        assert_eq!(format!("{:?}", plan.stubs), format!("{:?}", afresh.stubs));
        assert!(!plan.diagnostics.has_errors(), "{:?}", plan.diagnostics);
        let (deletions, writes): (Vec<_>, Vec<_>) = plan.changes().partition(|change| change.after.is_none());
        deletions.iter().for_each(|change| assert_eq!(self.files.remove(&change.path), change.before));
        writes.iter().for_each(|change| self.files.write(&change.path, change.after.as_ref().unwrap()));
        let changed = plan.stubs.iter().filter(|stub| stub.change.is_some());
        changed.map(|stub| (crate::paths::shown(&stub.path, &at("")), stub.status)).collect()
    }
}

const BASE: &str = "class Base:\n    def __init__(self, retries: int = 1) -> None: ...\n";
const APP: &str = "from .base import Base\nclass App(Base):\n    def __init__(self, **kwargs):\n        super().__init__(**kwargs)\n";

#[test]
fn an_edit_between_two_plans_reaches_the_stubs_of_files_that_did_not_change() {
    let project = Project::new(
        Memory::default(),
        &[("pkg/__init__.py", ""), ("pkg/base.py", BASE), ("pkg/app.py", APP)],
    );
    assert_eq!(project.fix().len(), 3);
    assert!(project.read("pkg/app.pyi").contains("retries: int"));
    assert_eq!(project.fix(), []);

    project.write("pkg/base.py", &BASE.replace("retries", "timeout"));
    assert_eq!(
        project.fix(),
        [("pkg/app.pyi".into(), Status::Stale), ("pkg/base.pyi".into(), Status::Stale)]
    );
    assert!(project.read("pkg/app.pyi").contains("timeout: int"));

    project.write("stubgen.toml", "expand-kwargs = false");
    assert_eq!(project.fix(), [("pkg/app.pyi".into(), Status::Stale)]);
}

#[test]
fn only_the_models_of_the_sources_as_they_now_are_stay_in_memory() {
    let project = Project::new(
        Memory::default(),
        &[("pkg/__init__.py", ""), ("pkg/base.py", BASE), ("pkg/app.py", APP)],
    );
    let kept = || project.workspace.models().unwrap().len();
    for edit in 0..5 {
        project.write("pkg/__init__.py", &format!("version = {edit}"));
        project.fix();
        assert_eq!(kept(), 3);
    }
    project.files.remove(&at("pkg/app.py"));
    assert_eq!(project.fix(), [("pkg/app.pyi".into(), Status::Orphaned)]);
    assert_eq!(kept(), 2);
}

#[test]
fn a_fallback_that_one_plan_took_is_not_kept_for_the_next() {
    let source =
        "try:\n    from ._fast import size\nexcept ImportError:\n    def size(text: str) -> int: ...\n";
    let project = Project::new(Memory::default(), &[("pkg/__init__.py", source)]);
    project.fix();
    assert!(project.read("pkg/__init__.pyi").contains("def size"));
    project.write("pkg/_fast.py", "def size(text: bytes) -> int: ...\n");
    project.fix();
    assert!(project.read("pkg/__init__.pyi").contains("from ._fast import"));
}

#[test]
fn a_rename_that_changes_only_case_moves_the_stub_on_any_file_system() {
    let stub = "def label(x: int) -> str: ...\n";
    for (settings, folder) in [("", "pkg"), ("output-dir = 'typings'", "typings/pkg")] {
        for memory in [Memory::default(), Memory::ignoring_case()] {
            let (old, new) = (format!("{folder}/Foo.pyi"), format!("{folder}/foo.pyi"));
            let files = [
                ("stubgen.toml", settings),
                ("pkg/__init__.py", ""),
                ("pkg/Foo.py", "def label(x): ...\n"),
                (&old, stub),
            ];
            let project = Project::new(memory, &files);
            project.fix();
            let source = project.files.remove(&at("pkg/Foo.py")).unwrap();
            project.files.write(&at("pkg/foo.py"), &source);

            assert_eq!(project.fix(), [(old, Status::Orphaned), (new.clone(), Status::Missing)]);
            assert_eq!(project.read(&new), stub);
            assert!(project.files.is_spelled(&at(&new), &at("")));
            assert_eq!(project.fix(), []);
        }
    }
}
