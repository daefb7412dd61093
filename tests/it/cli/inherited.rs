//! Defaults that come from the settings of other tools.

use super::sandbox::Sandbox;

const WIDE: &str = "def blend(foreground_colour: int, background_colour: int, opacity_in_percent: int, gamma: int) -> int: ...\n";

fn is_wrapped(files: &[(&str, &str)]) -> bool {
    let project = Sandbox::new(files);
    project.write(".git/HEAD", "");
    project.write("app/a.py", WIDE);
    project.run(&["print", "app/a.py"]).exits(0).stdout != WIDE
}

#[test]
fn ruffs_extend_is_followed_from_the_file_that_has_it() {
    let base = ("config/base.toml", "line-length = 130");
    assert!(!is_wrapped(&[("pyproject.toml", "tool.ruff.extend = 'config/base.toml'"), base]));
    assert!(!is_wrapped(&[
        ("app/setup.cfg", ""),
        ("app/ruff.toml", "extend = '../config/pyproject.toml'"),
        ("config/pyproject.toml", "tool.ruff.extend = 'base.toml'"),
        base,
    ]));
    assert!(is_wrapped(&[("ruff.toml", "extend = 'config/base.toml'\nline-length = 80"), base]));
}

#[test]
fn an_extend_that_leads_nowhere_leaves_the_default() {
    assert!(is_wrapped(&[("ruff.toml", "extend = 'absent.toml'")]));
    assert!(is_wrapped(&[("ruff.toml", "extend = 'b.toml'"), ("b.toml", "extend = './ruff.toml'")]));
}

#[test]
fn the_nearest_ruff_config_hides_those_above_it() {
    let member = ("app/pyproject.toml", "tool.ruff.lint.select = ['E']");
    assert!(is_wrapped(&[("ruff.toml", "line-length = 130"), member]));
    assert!(!is_wrapped(&[("pyproject.toml", "tool.black.line-length = 130"), member]));
}

#[test]
fn setup_cfg_gives_the_target_version_unless_pyproject_does() {
    let project = Sandbox::new(&[
        ("setup.cfg", "[metadata]\nname = pkg\n[options]\npython_requires = >=3.8\n"),
        ("a.py", "from typing import Union\nKey = Union[int, str]\n"),
    ]);
    project.run(&["print", "a.py"]).exits(0).says("from typing_extensions import TypeAlias");
    project.write("pyproject.toml", "project.requires-python = '>=3.10'");
    project.run(&["print", "a.py"]).exits(0).says("from typing import TypeAlias");
}
