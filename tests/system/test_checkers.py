"""Real type checkers and ruff judge the demo's stubs and every fixture's."""

import re
import shutil
import sys

import pytest

from support import ROOT, run, write

DEMO = ROOT / "fixtures" / "demo"
FENCE = re.compile(r"^```(\S+) ([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.fixture
def demo(stubgen, tmp_path):
    """The demo's sources, and in `stubs` what stubgen makes of them."""
    shutil.copytree(DEMO, tmp_path, dirs_exist_ok=True)
    run(stubgen, "fix", "--export", "stubs", cwd=tmp_path)
    return tmp_path


def test_mypy_accepts_the_demo(demo):
    assert "no issues found" in run("mypy", "--strict", "stubs/pottery", cwd=demo)


def test_ty_accepts_the_demo(demo):
    output = run("ty", "check", "--python", sys.prefix, "pottery", cwd=demo / "stubs")
    assert "All checks passed" in output


def test_stubtest_accepts_the_demo(demo):
    paths = {"MYPYPATH": "stubs", "PYTHONPATH": "src"}
    assert "Success" in run("stubtest", "pottery", cwd=demo, env=paths)


def cases():
    for file in sorted((ROOT / "fixtures" / "stubs").glob("*.md")):
        for section in file.read_text(encoding="utf-8").split("\n## ")[1:]:
            fences = FENCE.findall(section)
            if any(kind == "pyi" for kind, _, _ in fences):
                yield pytest.param(fences, id=section.splitlines()[0])


@pytest.fixture(scope="module")
def mypy_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("mypy")


@pytest.mark.parametrize("fences", list(cases()))
def test_checkers_accept_a_fixture(fences, tmp_path, mypy_cache):
    stubs, settings, use = {}, "", ""
    for kind, info, body in fences:
        path = info.partition("path=")[2]
        if kind == "pyi":
            stubs[path] = body
        elif kind == "toml":
            settings += body
        elif path:
            stubs[path + "i"] = ""
        else:
            use = body
    write(tmp_path, stubs)
    width = re.search(r"line-length = (\d+)", settings)
    layout = ["--isolated", "--line-length", width[1] if width else "88"]
    run("ruff", "format", "--check", *layout, cwd=tmp_path)
    run(
        "ruff",
        "check",
        "--select",
        "I,F",
        "--ignore",
        "F403,F405,F822",
        "--target-version",
        "py313",
        *layout,
        cwd=tmp_path,
    )

    # Some fixtures are about packages that cannot be read, and those are not installed.
    config = "[mypy]\n[mypy-numpy.*,potter.*]\nignore_missing_imports = True\n"
    use = "from typing import assert_type\n" + use
    write(tmp_path, {"use.py": use, "mypy.ini": config})
    options = ["--python-version", "3.13", "--cache-dir", mypy_cache]
    assert "no issues found" in run(
        "mypy", "--warn-unused-ignores", *options, ".", cwd=tmp_path
    )
