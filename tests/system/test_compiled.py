"""Stubs of real extensions, built from fixtures/runtime and judged by mypy."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pybind11
import pytest

import support
from support import replace

FIXTURES = Path(__file__).resolve().parents[2] / "fixtures" / "runtime"
SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
CONFIG = """
[project]
name = "pottery"
requires-python = ">=3.10"

[tool.stubgen]
execution-mode = "auto"
doc-dir = "docs"
"""
STUDIO_CALLS = """
from pottery._studio import Clay, Wheel, finishing, throwing, wheel
from pottery._studio.throwing.kick import spin

clay: Clay = throwing.Wheel().centre(Clay())
same: throwing.Wheel = Wheel()
is_spinning: bool = spin(wheel())
finishing.polish()
"""


def build(source, package, *flags):
    """Compiles a fixture to the module `_NAME` in the package."""
    source = FIXTURES / source
    if source.suffix == ".c":
        compiler = [os.environ.get("CC", "cc")]
    else:
        compiler = [os.environ.get("CXX", "c++"), "-std=c++17"]
    if sys.platform == "darwin":
        compiler += ["-undefined", "dynamic_lookup"]
    headers = [f"-I{sysconfig.get_path('include')}", f"-I{pybind11.get_include()}"]
    target = package / f"_{source.stem}{SUFFIX}"
    target.unlink(missing_ok=True)
    options = ["-O0", "-shared", "-fPIC", *headers, *flags]
    subprocess.run([*compiler, *options, source, "-o", target], check=True)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    root = tmp_path_factory.mktemp("built")
    (root / "pottery").mkdir()
    (root / "docs").mkdir()
    (root / "pyproject.toml").write_text(CONFIG)
    (root / "pottery" / "__init__.py").write_text(
        "from ._kiln import Cracked as Cracked, Kiln as Kiln\n"
    )
    shutil.copy(FIXTURES / "kiln.rst", root / "docs")
    build("kiln.c", root / "pottery")
    build("glaze.cpp", root / "pottery")
    return root


@pytest.fixture
def project(built, tmp_path):
    return shutil.copytree(built, tmp_path / "project")


@pytest.fixture
def run(stubgen, project):
    def run(*arguments, status=0):
        command = [stubgen, *arguments, "--python", sys.executable]
        done = subprocess.run(command, cwd=project, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize("name", ["kiln", "glaze"])
def test_the_stub_is_the_expected_one(run, project, name):
    run("fix", "--strict")
    stub = (project / "pottery" / f"_{name}.pyi").read_text()
    assert stub == (FIXTURES / f"{name}.pyi").read_text()
    run("check", "--strict")
    assert not list(project.rglob("__pycache__"))


@pytest.mark.parametrize("tool", ["mypy", "mypy.stubtest"])
def test_mypy_accepts_the_stubs(run, project, tool):
    run("fix")
    command = [sys.executable, "-m", tool, "pottery"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "no issues found in 3" in done.stdout


def test_a_changed_signature_fails_check_and_keeps_a_refinement(run, project):
    run("fix")
    stub = project / "pottery" / "_kiln.pyi"
    lines = stub.read_text().splitlines(keepends=True)
    (index,) = (i for i, line in enumerate(lines) if line.startswith("def fire("))
    lines[index] = "def fire(heat: int, hours: int = 8) -> int: ...  # stubgen: keep\n"
    stub.write_text("".join(lines))
    run("check")

    build("kiln.c", project / "pottery", "-DWITH_RAMP")
    assert "ramp" in run("check", status=1)
    run("fix")
    (line,) = (it for it in stub.read_text().splitlines() if "def fire(" in it)
    assert line.startswith("def fire(heat: int, hours: int = 8, *, ramp")
    assert line.endswith("1.5) -> int: ...  # stubgen: keep")
    run("check")


def test_an_unknown_signature_can_be_written_by_hand(run, project):
    run("fix")
    stub = project / "pottery" / "_kiln.pyi"
    unknown = "def mystery(*args, **kwargs): ..."
    refined = "def mystery(clay: str, /) -> None: ...  # stubgen: keep"
    stub.write_text(stub.read_text().replace(unknown, refined))
    run("check")
    run("fix")
    assert refined in stub.read_text()


def test_ast_only_leaves_an_extensions_stub_alone(run, project):
    run("fix")
    stub = project / "pottery" / "_kiln.pyi"
    before = stub.read_text()
    build("kiln.c", project / "pottery", "-DWITH_RAMP")
    run("check", "--execution-mode", "ast-only")
    run("fix", "--execution-mode", "ast-only")
    assert stub.read_text() == before


def test_an_extension_beats_a_source_of_the_same_name(run, project):
    (project / "pottery" / "_kiln.py").write_text("def fallback() -> None: ...\n")
    run("fix")
    stub = (project / "pottery" / "_kiln.pyi").read_text()
    # With a source there, the stub needs no mark to outlive the build.
    assert stub + "# stubgen: compiled\n" == (FIXTURES / "kiln.pyi").read_text()


def test_an_extension_that_does_not_load_keeps_its_committed_stub(run, project):
    run("fix")
    stub = project / "pottery" / "_glaze.pyi"
    before = stub.read_text()
    (project / "pottery" / f"_glaze{SUFFIX}").write_text("not a library")
    assert "import-fallback" in run("fix")
    assert "import-failed" in run("fix", "--execution-mode", "runtime", status=1)
    assert stub.read_text() == before


def test_a_plain_shared_library_is_no_module(run, project):
    package = project / "pottery"
    shutil.copy(package / f"_kiln{SUFFIX}", package / "libheat.so")
    run("fix", "--execution-mode", "runtime", "--strict")
    assert not (package / "libheat.pyi").exists()


def test_a_cpp_name_is_reported_when_asked_for(run):
    assert "studio::Unbound" in run("fix", "-v")


def test_a_module_made_in_memory_gets_a_stub_of_its_own(run, project):
    package, folder = project / "pottery", project / "pottery" / "_studio"

    def stubs():
        return sorted(it.relative_to(folder).as_posix() for it in folder.rglob("*.pyi"))

    build("studio.cpp", package, "-DSUBMODULES=0")
    run("fix")
    kept = "def wedge(clay: Clay) -> None: ...  # stubgen: keep"
    replace(package / "_studio.pyi", "def wedge(clay: object) -> None: ...", kept)

    build("studio.cpp", package, "-DSUBMODULES=2")
    assert "pottery._studio.finishing" in run("check", status=1)
    run("fix", "--strict")
    run("check", "--strict")
    nested = ["throwing/__init__.pyi", "throwing/kick.pyi"]
    assert stubs() == ["__init__.pyi", "finishing.pyi", *nested]
    assert kept in (folder / "__init__.pyi").read_text()
    assert not (package / "_studio.pyi").exists()
    (project / "use.py").write_text(STUDIO_CALLS)
    support.run(sys.executable, "-B", "use.py", cwd=project)
    support.run("mypy", "--disallow-any-expr", "use.py", cwd=project)
    support.run("mypy", "pottery", cwd=project)

    (package / f"_studio{SUFFIX}").unlink()
    run("fix")
    assert stubs() == ["__init__.pyi", "finishing.pyi", *nested]

    build("studio.cpp", package, "-DSUBMODULES=1")
    run("fix", "--strict")
    assert stubs() == ["__init__.pyi", "throwing/__init__.pyi"]
