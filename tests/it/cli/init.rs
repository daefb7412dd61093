//! `stubgen init`.

use super::sandbox::Sandbox;
use super::{GENERATED_STUB, SOURCE};

#[test]
fn it_keeps_the_file_as_it_is_and_is_idempotent() {
    let old = "\u{feff}# Ours.\r\n[tool.ruff]\r\nline-length   = 100  # wide\r\n\r\n[project]\r\nname='pkg'";
    let project =
        Sandbox::new(&[("pyproject.toml", old), ("pkg/__init__.py", SOURCE), ("tests/__init__.py", "")]);
    let expected = format!("{old}\r\n\r\n[tool.stubgen]\r\ninclude = [\"pkg\"]\r\n");
    project.run(&["init"]).exits(0).says("Added [tool.stubgen]").says("id: stubgen-fix").says("- uses:");
    assert_eq!(project.read("pyproject.toml"), expected);
    project.run(&["init"]).exits(0).says("already has");
    assert_eq!(project.read("pyproject.toml"), expected);
    project.run(&["fix"]).exits(0).says("Created pkg/__init__.pyi");
}

#[test]
fn it_serves_any_shape_of_file() {
    for old in [
        None,
        Some("tool = { black = {} }\n"),
        Some("tool.black.line-length = 90\n"),
        Some("[tool]\nblack.x = 1\n"),
    ] {
        let project = Sandbox::new(&[("src/a.py", SOURCE)]);
        old.inspect(|old| project.write("pyproject.toml", old));
        project.run(&["init"]).exits(0);
        assert!(project.read("pyproject.toml").contains("include = [\"src\"]"));
        project.run(&["init"]).exits(0).says("already has");
    }
}

#[test]
fn it_writes_nothing_beside_a_stubgen_toml_or_a_broken_file() {
    let project = Sandbox::new(&[("stubgen.toml", ""), ("a.py", SOURCE)]);
    project.run(&["init"]).exits(0).says("stubgen.toml already holds");
    assert!(!project.exists("pyproject.toml"));
    let project = Sandbox::new(&[("pyproject.toml", "[project\n")]);
    project.run(&["init"]).exits(2).says("pyproject.toml:1:9: invalid TOML");
    assert_eq!(project.read("pyproject.toml"), "[project\n");
}

#[test]
fn it_imports_the_settings_of_stubpy_and_docstub() {
    let old = r#"[tool.stubpy]
strict = true

[tool.docstub]
ignore_files = ["src/vendor"]
types = { Path = "pathlib" }
type_prefixes = { np = "numpy" }
type_nicknames = { "file name" = "str" }
"#;
    let stubpy = "include_private = true\ninfer_types = true\ninfer_types_from_docstrings = false\nexecution_mode = 'ast_only'\n\
                  union_style = 'ancient'\nincremental = true\nexclude = ['*_pb2.py']\n";
    let project = Sandbox::new(&[("pyproject.toml", old), ("stubpy.toml", stubpy), ("src/a.py", SOURCE)]);
    project
        .run(&["init"])
        .exits(0)
        .says("stubpy.toml")
        .says("Left out `union_style`")
        .says("Left out `incremental`");
    let added = r#"
[tool.stubgen]
include = ["src"]
include-private = true
infer-types = false
execution-mode = "ast-only"
exclude = ["*_pb2.py", "src/vendor"]

[tool.stubgen.type-map]
Path = "pathlib.Path"
"np.*" = "numpy.*"
"file name" = "str"
"#;
    assert_eq!(project.read("pyproject.toml"), format!("{old}{added}"));
    project.run(&["fix"]).exits(0);
}

#[test]
fn it_sets_what_the_projects_files_call_for_and_says_why() {
    let cases = [
        ("pkg/_native.pyi", "create-stubs = false"),
        ("pkg/fast.pyx", "cython = true"),
        ("pkg-stubs/__init__.pyi", "stub-package = true"),
    ];
    for (path, setting) in cases {
        let project = Sandbox::new(&[("pyproject.toml", ""), ("pkg/__init__.py", ""), (path, "")]);
        project.run(&["init"]).exits(0).says(&format!("Set `{setting}`, as pkg"));
        assert!(project.read("pyproject.toml").contains(setting));
        project.run(&["fix"]).exits(0);
    }
    let project = Sandbox::new(&[("pkg/__init__.py", SOURCE), ("pkg/__init__.pyi", GENERATED_STUB)]);
    project.run(&["init"]).exits(0);
    assert_eq!(project.read("pyproject.toml"), "[tool.stubgen]\ninclude = [\"pkg\"]\n");
}

#[test]
fn it_warns_where_a_new_stub_would_hide_a_source_from_a_checker() {
    let warns = |file: (&str, &str)| {
        let project = Sandbox::new(&[("src/plain.py", "def f(a): ...\n"), file]);
        let said = project.run(&["init"]).exits(0).stdout;
        ["Take care", file.0, "`output-dir = ", "`create-stubs = false`"]
            .iter()
            .all(|part| said.contains(part))
    };
    assert!(warns(("src/a.py", SOURCE)));
    assert!(warns(("src/a.py", "class A:\n    def f(self) -> None: ...\n")));
    assert!(warns(("mypy.ini", "")));
    assert!(warns(("pyproject.toml", "[tool.pyright]\n")));
    assert!(warns((".github/workflows/ci.yml", "run: uvx ty check\n")));
    assert!(!warns(("pyproject.toml", "[project]\nname = 'empty'\n")));
    assert!(!warns(("pyproject.toml", "[tool.mypy]\n[tool.stubgen]\noutput-dir = 'stubs'\n")));
    assert!(!warns(("pyproject.toml", "[tool.mypy]\n[tool.stubgen]\ncreate-stubs = false\n")));
}
