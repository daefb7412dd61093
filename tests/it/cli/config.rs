//! Where settings come from, which wins, and what a mistake in them gets.

use super::SOURCE;
use super::sandbox::{Run, Sandbox};

const PRIVATE: &str = "def _hidden() -> None: ...\n";

fn shows_private(project: &Sandbox, arguments: &[&str]) -> bool {
    project.run(&[&["print"], arguments].concat()).exits(0).stdout.contains("_hidden")
}

#[test]
fn flags_beat_stubgen_toml_which_beats_pyproject() {
    let project = Sandbox::new(&[
        ("src/a.py", PRIVATE),
        ("pyproject.toml", "[tool.stubgen]\ninclude_private = true\n"),
        ("other.toml", "include-private = false\n"),
    ]);
    assert!(shows_private(&project, &["src/a.py"]));
    assert!(!shows_private(&project, &["src/a.py", "--no-include-private"]));
    assert!(shows_private(&project, &["src/a.py", "--no-include-private", "--include-private"]));
    assert!(!shows_private(&project, &["src/a.py", "--no-config"]));
    assert!(!shows_private(&project, &["src/a.py", "--config", "other.toml"]));
    project.write("stubgen.toml", "");
    assert!(!shows_private(&project, &["src/a.py"]));
    assert!(shows_private(&project, &["src/a.py", "--config", "pyproject.toml"]));
    project.run(&["check", "--config", "absent.toml"]).exits(2).says("no config file `absent.toml`");
}

#[test]
fn the_search_ends_at_the_top_of_the_repository() {
    let project = Sandbox::new(&[("stubgen.toml", "include-private = true"), ("clone/a.py", PRIVATE)]);
    assert!(shows_private(&project, &["clone/a.py"]));
    project.write("clone/.git", "gitdir: elsewhere");
    assert!(!shows_private(&project, &["clone/a.py"]));
}

#[test]
fn paths_in_a_config_are_relative_to_it() {
    let project = Sandbox::new(&[
        ("stubgen.toml", "src = ['code']\ninclude = ['code/ns/a*.py']\noutput-dir = 'out'\n"),
        ("code/ns/a.py", SOURCE),
        ("code/ns/b.py", SOURCE),
    ]);
    Run::of(project.command(&["fix"]).current_dir(project.path("code/ns"))).exits(0);
    assert_eq!(project.stubs(), ["out/ns/a.pyi"]);
}

#[test]
fn later_overrides_beat_earlier_ones_and_flags_beat_all() {
    let config = "[[overrides]]\nfiles = ['src/legacy']\ninclude-private = true\n\n\
                  [[overrides]]\nfiles = 'new_*.py'\ninclude-private = false\n";
    let paths = ["src/a.py", "src/legacy/b.py", "src/legacy/new_c.py"];
    let project = Sandbox::new(&paths.map(|path| (path, PRIVATE)));
    project.write("stubgen.toml", config);
    assert_eq!(paths.map(|path| shows_private(&project, &[path])), [false, true, false]);
    assert!(!shows_private(&project, &["src/legacy/b.py", "--no-include-private"]));
}

#[test]
fn levels_and_strict_decide_what_blocks() {
    let project = Sandbox::new(&[("src/a.py", SOURCE), ("src/a.old.py", "")]);
    let levels = |arguments: &[&str], code| {
        let run = project.report(arguments).exits(code);
        run.diagnostics().into_iter().filter(|row| row.contains("skipped-path")).collect::<Vec<_>>()
    };
    assert_eq!(levels(&["fix", "--strict"], 1), ["ERROR skipped-path src/a.old.py"]);
    assert!(project.stubs().is_empty());
    assert_eq!(levels(&["fix"], 0), ["WARNING skipped-path src/a.old.py"]);
    project.write("stubgen.toml", "levels.skipped-path = 'error'");
    assert_eq!(levels(&["check"], 1), ["ERROR skipped-path src/a.old.py"]);
    project.write(
        "stubgen.toml",
        "strict = true\n[[overrides]]\nfiles = ['*.old.py']\nlevels = { skipped-path = 'ignore' }",
    );
    assert!(levels(&["check"], 0).is_empty());
}

#[test]
fn line_length_comes_from_ruff_or_black() {
    let project = Sandbox::new(&[("a.py", "def area(width: int, height: int, depth: int) -> int: ...\n")]);
    let is_wrapped = || project.run(&["print", "a.py"]).exits(0).stdout.lines().count() > 1;
    assert!(!is_wrapped());
    project.write("pyproject.toml", "[tool.black]\nline-length = 40\n");
    assert!(is_wrapped());
    project.write("pyproject.toml", "[tool.black]\nline-length = 40\n[tool.ruff]\nline-length = 100\n");
    assert!(!is_wrapped());
    project.write("ruff.toml", "line-length = 40\n");
    assert!(is_wrapped());
    project.write("stubgen.toml", "line-length = 100\n");
    assert!(!is_wrapped());
}

#[test]
fn target_version_comes_from_requires_python() {
    let source = "from typing import TypeAlias\nRow: TypeAlias = list[int]\n";
    let project =
        Sandbox::new(&[("a.py", source), ("pyproject.toml", "[project]\nrequires-python = '>=3.12'\n")]);
    let has_new_syntax = |flags: &[&str]| {
        project
            .run(&[&["print", "a.py", "--alias-style=auto"], flags].concat())
            .exits(0)
            .stdout
            .contains("type Row")
    };
    assert!(has_new_syntax(&[]));
    assert!(!has_new_syntax(&["--target-version", "py311"]));
    project.write("stubgen.toml", "target-version = 3.10\n");
    assert!(!has_new_syntax(&[]));
}

#[test]
fn a_mistake_is_exit_2_with_its_line_and_the_nearest_valid_word() {
    let cases = [
        ("strict = true\ninclude-privat = true", ":2:1: unknown key `include-privat`", "`include-private`"),
        ("out_dir = 'x'", ":1:1: unknown key `out_dir`", "`output-dir`"),
        ("union-style = 'legasy'", ":1:15: invalid `union-style`", "Did you mean `legacy`?"),
        ("strict = 'yes'", ":1:10: invalid `strict`", "`true` or `false`"),
        ("target-version = '2.7'", ":1:18: invalid `target-version`", "from 3.7"),
        ("line-length = 0", ":1:15: invalid `line-length`", "from 1 to 320"),
        ("exclude = [\n  'a',\n  'b[',\n]", ":3:3: invalid `exclude`", "not a valid glob"),
        ("exclude = [1]", ":1:12: invalid `exclude`", "a list of strings"),
        ("src = ['nowhere']", ":1:8: invalid `src`", "no folder `nowhere`"),
        ("[levels]\nskiped-path = 'ignore'", ":2:1: unknown diagnostic code", "`skipped-path`"),
        ("[levels]\nsyntax-error = 'ignore'", ":2:1: `syntax-error` is an error", "warning"),
        ("[levels]\nskipped-path = 'warn'", ":2:16: invalid `skipped-path`", "Did you mean `warning`?"),
        ("[type-map]\nnp.array = 'x'", ":2:1: a word with a dot", "quotes"),
        (
            "[[overrides]]\nfiles = []\nstrict = true",
            ":3:1: `strict` holds for the whole project",
            "override",
        ),
        ("\n[[overrides]]\ninfer-types = false", ":2:1: this override needs `files`", "globs"),
        ("[overrides]\nfiles = []", ":1:1: invalid `overrides`", "double brackets"),
        ("respect-all = true\nrespect_all = true", ":2:1: `respect-all` is set twice", ""),
        ("strict\u{a0}= true", ":1:", "a no-break space"),
        ("\nstrict = ", ":2:10: invalid TOML", ""),
    ];
    let project = Sandbox::new(&[("a.py", SOURCE)]);
    for (config, place, advice) in cases {
        project.write("stubgen.toml", config);
        assert_eq!(
            project.report(&["fix"]).exits(2).says(&format!("stubgen.toml{place}")).says(advice).stdout,
            ""
        );
    }
    assert!(project.stubs().is_empty());
}
