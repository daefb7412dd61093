"""A day's work with the installed wheel, and the recipes of docs/checkers.md with real checkers."""

import json
import os
import signal
import subprocess
import sys

import pytest

from support import NEW_FUNCTION, Venv, append, pinned, run, write

WRONG = "def size(text: str) -> int:\n    return text\n"
CALLER = "from kiln.wrong import size\n\nsize(1)\n"
TY = ("ty", "check", "--python", sys.prefix, "--output-format", "concise")


@pytest.fixture
def program(installed):
    return installed.bin / "stubgen"


@pytest.fixture
def faulty(project):
    """A project with a type error inside one module, and one between two."""
    write(project, {"src/kiln/wrong.py": WRONG, "src/kiln/caller.py": CALLER})
    return project


def assert_sees_both_errors(project, *command):
    output = run(*command, cwd=project, status=1)
    assert "src/kiln/wrong.py:2" in output
    assert "src/kiln/caller.py:3" in output


def test_stubs_beside_sources_hide_them_from_mypy_but_not_from_ty(program, faulty):
    advice = run(program, "init", cwd=faulty)
    run(program, "fix", cwd=faulty)
    assert "no issues found" in run("mypy", "src", cwd=faulty)
    assert_sees_both_errors(faulty, *TY)

    assert r"mypy --exclude '\.pyi$' ." in advice
    for folder in (".", "src"):
        assert_sees_both_errors(faulty, "mypy", "--exclude", r"\.pyi$", folder)
    append(faulty / "pyproject.toml", "[tool.mypy]\nexclude = ['\\.pyi$']\n")
    assert_sees_both_errors(faulty, "mypy", "src")


def test_an_output_folder_keeps_the_sources_checked(program, faulty):
    append(faulty / "pyproject.toml", '[tool.stubgen]\noutput-dir = "stubs"\n')
    run(program, "fix", cwd=faulty)
    assert_sees_both_errors(faulty, "mypy", "src")
    assert_sees_both_errors(faulty, *TY)
    assert "no issues found" in run("mypy", "stubs", cwd=faulty)


def test_so_does_creating_no_stubs(program, faulty):
    append(faulty / "pyproject.toml", "[tool.stubgen]\ncreate-stubs = false\n")
    run(program, "fix", cwd=faulty)
    assert_sees_both_errors(faulty, "mypy", "src")


@pytest.mark.parametrize("folder", ["src/dep", "dep", "lib"])
def test_checkers_use_the_stubs_of_an_editable_dependency(program, tmp_path, folder):
    """setuptools installs the first layout with a path, and the others with an import hook."""
    manifest = f"""\
[build-system]
requires = ["{pinned("setuptools")}"]
[project]
name = "dep"
version = "1"
[tool.setuptools]
packages = ["dep"]
package-dir = {{ {'"" = "src"' if folder == "src/dep" else f'dep = "{folder}"'} }}
"""
    source = 'def size(text):\n    """:param str text: Any."""\n\nraise SystemExit\n'
    write(
        tmp_path / "theirs",
        {"pyproject.toml": manifest, f"{folder}/__init__.py": source},
    )
    settings = '[tool.mypy]\nmypy_path = "typings"\n[tool.ty.environment]\nextra-paths = ["typings"]\n'
    ours = tmp_path / "ours"
    write(ours, {"pyproject.toml": settings, "app.py": "import dep\n\ndep.size(1)\n"})
    venv = Venv(tmp_path / "venv")
    venv.install("-e", tmp_path / "theirs")

    arguments = ("--package", "dep", "-o", "typings", "--python", venv.python)
    run(program, "fix", *arguments, cwd=ours)
    assert "1 stub is up to date" in run(program, "check", *arguments, cwd=ours)
    for checker in (("mypy",), TY):
        assert "app.py:3" in run(*checker, "app.py", cwd=ours, status=1)


def test_coverage_counts_what_the_docstring_gives(program, project):
    report = json.loads(run(program, "coverage", "--output-format=json", cwd=project))
    assert report["summary"]["origins"]["docstring"] == 2


def test_watching_follows_an_edit_and_ends_on_ctrl_c(program, project):
    with subprocess.Popen(
        [program, "fix", "--watch"],
        cwd=project,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as watcher:
        runs = (line for line in watcher.stderr if line.startswith("Watching"))
        try:
            next(runs)
            append(project / "src/kiln/glaze.py", NEW_FUNCTION)
            next(runs)
        finally:
            os.killpg(watcher.pid, signal.SIGINT)
    assert watcher.returncode == -signal.SIGINT
    assert "def sieve" in (project / "src/kiln/glaze.pyi").read_text()
