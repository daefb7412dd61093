//! `stubgen coverage`.

use serde_json::json;

use super::SOURCE;
use super::sandbox::{Run, Sandbox};

/// Of its five slots, one has each generated origin and two are blank.
const MIXED: &str = r#"import elsewhere

def mix(a: int, b, c):
    """
    :param str b: The second.
    """
    elsewhere.use(c)

handle = elsewhere.open()

def _private(x): ...
"#;

fn package() -> Sandbox {
    Sandbox::new(&[("pkg/__init__.py", ""), ("pkg/good.py", SOURCE), ("pkg/mixed.py", MIXED)])
}

#[test]
fn it_shows_the_worst_module_first_and_writes_nothing() {
    let project = package();
    let before = project.snapshot();
    let expected = "                      typed blanks  module
████████████░░░░░░░░  60.0%      2  pkg.mixed
████████████████████ 100.0%      0  pkg.good

71.4% typed in 3 stubs: 3 of 4 parameters, 2 of 2 returns, 0 of 1 variables.
By origin: annotation 3, docstring 1, inferred 1, by hand 0.
";
    assert_eq!(project.run(&["coverage"]).exits(0).stdout, expected);
    project.run(&["coverage", "pkg/good.py"]).exits(0).says("100.0% typed in 1 stub");
    assert_eq!(project.snapshot(), before);
    project.run(&["fix"]).exits(0);
    assert_eq!(project.run(&["coverage"]).stdout, expected);
}

#[test]
fn each_blank_has_its_place_and_reason() {
    let project = package();
    let run = project.run(&["coverage", "-v"]).exits(0).says("pkg/mixed.py:3:20: parameter `c` of `mix`: ");
    run.says("pkg/mixed.py:9:1: `handle`: ");
    let report = project.report(&["coverage", "--no-infer-types"]).exits(0).json();
    let expected = json!({
        "file": "pkg/mixed.py", "line": 3, "column": 17, "symbol": "mix", "kind": "parameter", "parameter": "b",
        "reason": "it has no annotation, and `infer-types` is off",
    });
    assert!(report["modules"][0]["blanks"].as_array().unwrap().contains(&expected), "{report}");
}

#[test]
fn hand_written_types_count_and_so_does_what_fix_would_add() {
    let project = package();
    project.run(&["fix"]).exits(0);
    let stub =
        project.read("pkg/mixed.pyi").replace("c) -> None: ...", "c: bytes) -> None: ...  # stubgen: keep");
    project.write("pkg/mixed.pyi", stub);
    project.write("pkg/mixed.py", format!("{MIXED}LIMIT: int = 3\n"));
    project.write("pkg/good.pyi", "def area(width) -> int: ...\n");
    project.write("pkg/native.pyi", "def crc(data: bytes, seed) -> int: ...\n");
    let run = project.report(&["coverage"]).exits(0);
    assert_eq!(
        run.json()["summary"]["origins"],
        json!({"annotation": 2, "docstring": 1, "inferred": 1, "by_hand": 4})
    );
    assert_eq!(
        run.rows("modules", &["module", "percent"])[..3],
        ["pkg.good 50.0", "pkg.native 66.6", "pkg.mixed 83.3"]
    );
    project.run(&["coverage", "-v"]).says("left blank by hand").says("pkg/native.pyi:1:22: parameter `seed`");
}

#[test]
fn only_what_can_have_a_type_is_counted() {
    let stub = "import enum, typing as t
from _typeshed import Incomplete as Unknown
__all__ = ['_listed', 'Box']
Alias: t.TypeAlias = int
T = t.TypeVar('T')
_listed: int
_hidden: int
class Colour(enum.Enum):
    RED = 1
class Box:
    size: t.ClassVar[Unknown]
    items: list[Unknown]
    owner: Unknown | None
    def __len__(self) -> int: ...
    @staticmethod
    def make(first, *rest: t.Any): ...
    @classmethod
    def load(cls) -> Box: ...
";
    let summary =
        &Sandbox::new(&[("pkg/__init__.pyi", stub)]).report(&["coverage", "pkg"]).exits(0).json()["summary"];
    let shares = ["parameters", "returns", "variables"]
        .map(|it| format!("{}/{}", summary[it]["typed"], summary[it]["total"]));
    assert_eq!(shares, ["1/2", "2/3", "2/4"]);
}

#[test]
fn a_low_share_or_an_error_fails_the_gate() {
    let project = package();
    project.run(&["coverage", "--fail-under", "71.4"]).exits(0);
    project.run(&["coverage", "--fail-under", "72"]).exits(1).says("71.4% is below the 72%");
    assert_eq!(project.report(&["coverage", "--fail-under=72"]).exits(1).json()["ok"], false);
    for bound in ["101", "nan", "many"] {
        project.run(&["coverage", "--fail-under", bound]).exits(2).says("from 0 to 100");
    }
    project.write("pkg/mixed.py", "def (");
    project.run(&["coverage", "--fail-under", "72"]).exits(1).says("ERROR[syntax-error]").says("incomplete");
}

#[test]
fn under_actions_it_writes_a_job_summary_in_which_names_are_text() {
    let project = package();
    project.write("pkg/[a](b).py", SOURCE);
    let mut command = project.command(&["coverage", "--fail-under", "90"]);
    command.env("GITHUB_ACTIONS", "true").env("GITHUB_STEP_SUMMARY", project.path("summary.md"));
    Run::of(&mut command).exits(1).says("::error title=stubgen coverage::77.7%25 is below");
    let summary = project.read("summary.md");
    assert!(
        summary.contains("| pkg.mixed | 60.0% | 2 | 1 | 1 | 1 | 0 |\n") && !summary.contains("[a]"),
        "{summary}"
    );
}
