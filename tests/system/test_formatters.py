"""Real formatters and import sorters never fight the hook."""

import subprocess

import pytest

SOURCES = {
    "__init__.py": '''
"""Fires tiles."""
from .kiln import Kiln, fire
from .tiles import *

__all__ = ["fire", "Kiln", "Tile"]
''',
    "empty.py": "",
    "tiles.py": '''
import enum
from dataclasses import dataclass
from typing import Dict, List, Literal, Optional, Union

Rows = List[Dict[str, Union[int, float, None]]]

class Glaze(enum.Enum):
    MATTE = 'it\\'s "matte"'
    GLOSS = 0XFF

@dataclass(frozen=True)
class Tile:
    """A square of clay.

        Indented oddly.
    """
    width: float = 1E3
    """In millimetres."""
    finish: Optional[Literal["rough", "smooth", "polished", "sandblasted"]] = None

class Cracked(Exception): ...
''',
    "kiln.py": '''
import os.path
import sys
from decimal import Decimal
from pathlib import Path
from typing import Callable, Generator, TypeVar, overload

import yaml

from pottery.tiles import Rows
from .tiles import Glaze, Tile

_T = TypeVar("_T", bound="Tile")

def fire(tile: _T, glaze: Glaze, *, report: Callable[[Decimal, Path], None]) -> _T:
    """Fires one tile."""
def refine(recipe, loader=None): ...
def rows(node: yaml.Node) -> Generator[Rows, None, None]: ...
def odd(first: int, second: str, third: bytes, fourth: int): ...  # type: ignore[misc]

class Kiln:
    @overload
    def read(self, size: int) -> bytes: ...
    @overload
    def read(self, size: None, where: os.PathLike[str] = ...) -> str: ...
    def read(self, size, where="."): ...

if sys.platform == "win32":
    def handle() -> int: ...
else:
    class Descriptor:
        number: int
''',
}

KEPT = "def refine(recipe: dict[str, Path], loader: str | None = None) -> Path: ..."

TOOLS = [
    "ruff format --line-length 40",
    "ruff format --line-length 200 --config format.quote-style='single'",
    "ruff format --config format.indent-style='tab' --config format.line-ending='cr-lf'",
    "ruff check --select I --fix",
    "ruff check --select I --fix --config lint.isort.force-single-line=true",
    "ruff check --select I --fix --config lint.isort.combine-as-imports=true",
    "ruff check --select F401,UP,RUF022,TID252 --fix --unsafe-fixes --exit-zero",
    "black --line-length 50",
    "black --line-length 130 --skip-magic-trailing-comma --preview",
    "isort --profile google",
]


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def stubs(folder):
    found = sorted(folder.rglob("*.pyi"))
    return {str(path.relative_to(folder)): path.read_bytes() for path in found}


def replace(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


@pytest.fixture(params=["false", "true"], ids=["plain", "docstrings"])
def project(request, tmp_path, stubgen):
    """A package with new stubs, in which one declaration is kept."""
    package = tmp_path / "src" / "pottery"
    package.mkdir(parents=True)
    for name, text in SOURCES.items():
        (package / name).write_text(text)
    (tmp_path / "pyproject.toml").write_text(
        '[project]\nname = "pottery"\nrequires-python = ">=3.10"\n'
        f"[tool.stubgen]\ninclude-docstrings = {request.param}\n"
    )
    run(tmp_path, stubgen, "fix")
    stub = package / "kiln.pyi"
    line = next(it for it in stub.read_text().splitlines() if "def refine" in it)
    replace(stub, line, f"{KEPT}  # stubgen: keep")
    run(tmp_path, "ruff", "format", "src/pottery/kiln.pyi")
    return tmp_path


def change_the_source(project):
    source = project / "src" / "pottery" / "kiln.py"
    replace(source, "import yaml\n", "import yaml\nfrom fractions import Fraction\n")
    replace(source, "loader=None", "loader=None, share: Fraction = Fraction(1)")
    replace(source, "def rows(node: yaml.Node)", "class Shelf: ...\ndef rows()")


@pytest.mark.parametrize("tool", TOOLS)
def test_a_reformatted_stub_is_current(project, stubgen, tool):
    run(project, *tool.split(), *stubs(project))
    formatted = stubs(project)
    run(project, stubgen, "check", "--strict")
    run(project, stubgen, "fix")
    assert stubs(project) == formatted

    change_the_source(project)
    run(project, stubgen, "fix")
    run(project, *tool.split(), *stubs(project))
    run(project, stubgen, "check", "--strict")
    text = "".join((project / "src" / "pottery" / "kiln.pyi").read_text().split())
    assert "recipe:dict[str,Path" in text
    assert "share:Fraction" in text


def test_new_and_updated_stubs_satisfy_ruff(project, stubgen):
    for step in (lambda _: None, change_the_source):
        step(project)
        run(project, stubgen, "fix")
        run(project, "ruff", "format", "--check", *stubs(project))
        run(
            project,
            "ruff",
            "check",
            "--select",
            "I,F",
            "--ignore",
            "F403,F405",
            *stubs(project),
        )


@pytest.mark.parametrize("stub", ["__init__.pyi", "kiln.pyi"])
@pytest.mark.parametrize("is_above", [True, False], ids=["above", "below"])
def test_sorting_imports_across_a_marker_is_harmless(project, stubgen, stub, is_above):
    path = project / "src" / "pottery" / stub
    own = "from numbers import Real\nfrom zipfile import ZipFile\n"
    text = own + path.read_text() if is_above else path.read_text() + own
    path.write_text(
        f"{text}\ndef magic(a: Real) -> ZipFile: ...  # stubgen: stub-only\n"
    )
    run(project, stubgen, "check", "--strict")
    run(project, "ruff", "check", "--select", "I", "--fix", *stubs(project))
    run(project, stubgen, "check", "--strict")
    change_the_source(project)
    run(project, stubgen, "fix")
    run(project, "ruff", "check", "--select", "F811,F821", *stubs(project))
