"""Stubs made from Cython sources, judged against what Cython builds of them."""

import shutil
import sys

import pytest

from support import ROOT, append, contents, run

MODULES = ["loom/thread.pyx", "loom/weave.pyx", "loom/shuttle.py"]

# Cython's own helpers, and the mirror of an operator, which gives `NotImplemented`.
ALLOWED = r"""
.*\.__(reduce|setstate)_cython__
.*\.__test__
loom\.thread\.Thread\.__rpow__
"""
if sys.version_info < (3, 12):
    # Checkers know a buffer by this method, whatever the version.
    ALLOWED += r"loom\.thread\.Bobbin\.__buffer__"

CALLS = """\
from array import array

from typing_extensions import assert_type

from loom.shuttle import Shuttle, throw
from loom.thread import Bobbin, Fibre, Thread
from loom.weave import checksum, diagonal, floor, label, longest, repeat, stretch

thread = Thread(Fibre.SILK, length=3)
thread.weight = 0.5
assert assert_type(thread.cut().fibre, Fibre) is Fibre.SILK
assert type(assert_type(thread**3, int)) is int
assert type(assert_type(Bobbin(thread, is_full=True).is_full, bool)) is bool
assert type(assert_type(diagonal(3, 4), float)) is float
assert type(assert_type(floor(2.5), float)) is float
assert type(assert_type(checksum(array("B", [1])), int)) is int
assert type(label(b"hem", "x")) is bytes
assert assert_type(repeat("twill"), tuple[int, int]) == (2, 5)
assert type(assert_type(throw(2), bool)) is bool
assert type(assert_type(Shuttle(1).trips, int)) is int
assert stretch(1) == stretch(1.0)
assert longest([], None) is None
"""

REFUSED = [
    "thread.fibre = Fibre.WOOL",
    "thread.plies",
    "thread.wear(1)",
    "Bobbin(None)",
    "Shuttle(1).wear",
    "label('hem')",
    "checksum(None)",
    "from loom.shuttle import halve",
    "from loom.thread import made",
    "from loom.weave import sqrt",
]


@pytest.fixture(scope="module")
def built(stubgen, tmp_path_factory):
    """The stubs are made before the build, from the sources alone."""
    root = tmp_path_factory.mktemp("cython") / "project"
    ignored = shutil.ignore_patterns("*.pyi")
    shutil.copytree(ROOT / "fixtures" / "cython", root, ignore=ignored)
    run(stubgen, "fix", "--strict", cwd=root)
    run("cythonize", "-i", *MODULES, cwd=root, env={"CFLAGS": "-O0"})
    return root


def test_stubtest_accepts_the_stubs(built, tmp_path):
    allowlist = tmp_path / "allowlist.txt"
    allowlist.write_text(ALLOWED)
    command = [sys.executable, "-m", "mypy.stubtest", "loom", "--allowlist", allowlist]
    assert "no issues found in 4" in run(*command, cwd=built)


def test_mypy_and_the_built_modules_accept_the_same_calls(built, tmp_path):
    script = tmp_path / "calls.py"
    script.write_text(CALLS)
    options = {"cwd": built, "env": {"PYTHONPATH": str(built)}}
    run(sys.executable, "-B", script, **options)
    for line in REFUSED:
        run(sys.executable, "-B", "-c", CALLS + line, status=1, **options)
        append(script, f"{line}  # type: ignore\n")
    run("mypy", "--warn-unused-ignores", "loom", script, cwd=built)


@pytest.mark.parametrize("mode", ["ast-only", "auto"])
def test_a_build_changes_no_stub(stubgen, built, mode):
    before = contents(built / "loom")
    run(stubgen, "fix", "--strict", "--execution-mode", mode, cwd=built)
    assert contents(built / "loom") == before
