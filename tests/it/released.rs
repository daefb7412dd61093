//! What users stored with a released version opens whole, and what they built on its report still works.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cli::sandbox::Sandbox;

const HAND_WRITTEN_LINES: [(&str, &str); 2] = [
    (
        "src/orchard/trees.pyi",
        r#"    def prune(self, branches: list[str], tool: str = "shears") -> list[str]: ...  # stubgen: keep
# stubgen: keep - a row holds nothing but trees
class Row:
    trees: list[Tree]
    def __init__(self, trees: list[Tree]) -> None: ...
    def first(self) -> Tree: ...
# A plugin adds this at start-up.
def graft(stock: Tree, scion: Tree) -> Tree: ...  # stubgen: stub-only"#,
    ),
    (
        "src/orchard/harvest.pyi",
        "# Outside the markers, so it stands in for the generated one.
def pick(tree: object, ripe_only: bool = ...) -> list[bytes]: ...",
    ),
];
const HAND_WRITTEN_FILES: [&str; 3] =
    ["src/orchard/press.pyi", "src/orchard/magic.pyi", "src/orchard/_native.pyi"];

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/released").join(name)
}

fn format_1_project() -> Sandbox {
    let (top, project) = (released("format-1"), Sandbox::new(&[]));
    for file in ignore::WalkBuilder::new(&top).standard_filters(false).build().map(Result::unwrap) {
        if file.path().is_file() {
            let name = file.path().strip_prefix(&top).unwrap().to_str().unwrap();
            project.write(name, fs::read(file.path()).unwrap());
        }
    }
    project
}

fn edit(project: &Sandbox, file: &str, old: &str, new: &str) {
    let text = project.read(file);
    assert!(text.contains(old), "`{old}` is not in {file}");
    project.write(file, text.replace(old, new));
}

#[test]
fn fix_migrates_the_project_and_keeps_every_hand_written_line() {
    let project = format_1_project();
    let before = project.snapshot();

    project.run(&["fix"]).exits(0);
    project.run(&["check", "--strict"]).exits(0);

    let after = project.snapshot();
    assert!(before.keys().eq(after.keys()), "{:?}", after.keys());
    for file in HAND_WRITTEN_FILES {
        assert_eq!(before[file], after[file], "{file}");
    }
    for (file, lines) in HAND_WRITTEN_LINES {
        let stub = project.read(file);
        for line in lines.lines() {
            assert!(stub.lines().any(|kept| kept == line), "`{line}` is not in\n{stub}");
        }
    }
}

#[test]
fn its_markers_directives_and_settings_still_apply() {
    let project = format_1_project();
    edit(&project, "src/orchard/trees.py", "tool=\"shears\"", "tool=\"shears\", /");
    edit(&project, "src/orchard/harvest.py", "-> float", "-> complex");
    edit(&project, "src/orchard/legacy/ledger.py", "-> int | None", "-> float | None");

    project.run(&["fix"]).exits(0);

    let trees = project.read("src/orchard/trees.pyi");
    assert!(trees.contains(r#"branches: list[str], tool: str = "shears", /) -> list[str]"#), "{trees}");
    assert!(trees.contains("PathLike"), "{trees}");
    assert!(project.read("src/orchard/harvest.pyi").contains("-> complex"));
    let ledger = project.read("src/orchard/legacy/ledger.pyi");
    assert!(ledger.contains("-> Optional[float]") && ledger.contains("Add up the rows."), "{ledger}");
}

#[test]
fn the_json_report_has_all_that_it_had() {
    let project = format_1_project();
    project.run(&["fix"]).exits(0);
    edit(&project, "src/orchard/press.py", "apples, *", "apples, yeast, *");

    let report = project.report(&["check"]).exits(1).json();

    let earlier = serde_json::from_slice(&fs::read(released("format-1-report.json")).unwrap()).unwrap();
    assert_holds(&report, &earlier, "report");
}

/// `now` may have more keys than `earlier`, and must otherwise equal it.
fn assert_holds(now: &Value, earlier: &Value, place: &str) {
    match (now, earlier) {
        (Value::Object(_), Value::Object(fields)) => {
            for (key, value) in fields {
                let found = now.get(key).unwrap_or_else(|| panic!("{place} has no `{key}`"));
                assert_holds(found, value, &format!("{place}.{key}"));
            }
        }
        (Value::Array(now), Value::Array(earlier)) if now.len() == earlier.len() => {
            for (index, (now, earlier)) in now.iter().zip(earlier).enumerate() {
                assert_holds(now, earlier, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(now, earlier, "{place}"),
    }
}
