"""Compares stubgen with mypy's stubgen on compiled packages from PyPI.

Usage: python3.12 benches/compiled/compare.py [STUBGEN]

It installs the pinned packages into target/compiled, has both tools describe each
extension module, and prints a Markdown table. The stubs stay in that folder. The
exit status is 1 if stubgen's have more mypy errors or fewer typed slots on any.
"""

from __future__ import annotations

import argparse
import ast
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / "target" / "compiled"
PYTHON = CACHE / "venv" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
PYTHON_VERSION = (3, 12)
TOOLS = ["mypy==2.5.0", "numpy==2.5.5"]
BLANKS = {"Any", "Incomplete"}


class Subject(NamedTuple):
    requirement: str
    binding: str
    module: str


SUBJECTS = [
    Subject("contourpy==1.4.0", "pybind11", "contourpy._contourpy"),
    Subject("manifold3d==4.0.0", "nanobind", "manifold3d"),
    Subject("msgpack==1.2.4", "Cython", "msgpack._cmsgpack"),
    Subject("bitarray==3.13.0", "C API", "bitarray._bitarray"),
    Subject("rpds-py==2026.9.1", "PyO3", "rpds.rpds"),
]


class Score(NamedTuple):
    errors: int
    typed: int


def python(*arguments: str | Path, cwd: Path = CACHE) -> str:
    command = [PYTHON, "-B", *arguments]
    return subprocess.check_output(command, cwd=cwd, text=True)


def install() -> Path:
    """Give the environment's site-packages."""
    wanted = [*TOOLS, *(subject.requirement for subject in SUBJECTS)]
    if not PYTHON.exists():
        venv.create(CACHE / "venv", with_pip=True)
    python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", *wanted)
    where = python("-c", "import sysconfig; print(sysconfig.get_path('platlib'))")
    return Path(where.strip())


def copy_without_stubs(subject: Subject, site: Path, project: Path) -> Path:
    """Lay the package out as a project that has no stubs yet, and give its top."""
    name = subject.module.partition(".")[0]
    shutil.rmtree(project, ignore_errors=True)
    project.mkdir(parents=True)
    # An ignore file further up must not hide the copy.
    subprocess.run(["git", "init", "--quiet", project], check=True)
    if (site / name).is_dir():
        skipped = shutil.ignore_patterns("*.pyi", "__pycache__", "test*")
        return Path(shutil.copytree(site / name, project / name, ignore=skipped))
    (extension,) = (it for it in site.glob(f"{name}.*") if it.suffix != ".pyi")
    return Path(shutil.copy(extension, project))


def is_typed(annotation: ast.expr | None) -> bool:
    if isinstance(annotation, ast.Subscript):
        is_wrapper = ast.unparse(annotation.value) in ("ClassVar", "Final")
        return is_typed(annotation.slice) if is_wrapper else True
    if annotation is None:
        return False
    return ast.unparse(annotation).rpartition(".")[2] not in BLANKS


def typed_slots(body: list[ast.stmt], owner: str = "") -> Iterator[tuple[str, str]]:
    """Name each typed slot of the public interface. Overloads share their slots."""
    for node in body:
        name = getattr(node, "name", None)
        if isinstance(node, ast.AnnAssign):
            name = ast.unparse(node.target)
        if not name or (name.startswith("_") and not name.endswith("__")):
            continue
        symbol = f"{owner}.{name}"
        if isinstance(node, ast.ClassDef):
            yield from typed_slots(node.body, symbol)
        elif isinstance(node, ast.AnnAssign) and is_typed(node.annotation):
            yield symbol, "return"
        elif isinstance(node, ast.FunctionDef):
            if any(ast.unparse(it).endswith(".setter") for it in node.decorator_list):
                continue
            if is_typed(node.returns):
                yield symbol, "return"
            for parameter in ast.walk(node.args):
                if not isinstance(parameter, ast.arg):
                    continue
                is_receiver = parameter.arg in ("self", "cls")
                if not is_receiver and is_typed(parameter.annotation):
                    yield symbol, parameter.arg


def score(stub: Path, project: Path, relative: Path) -> Score:
    """Check the stub in its package, and count the errors that lie in it."""
    shutil.copy(stub, project / relative)
    flags = ["--config-file=", f"--cache-dir={CACHE}/mypy", "--follow-imports=silent"]
    checked = subprocess.run(
        [PYTHON, "-m", "mypy", *flags, relative],
        cwd=project,
        stdout=subprocess.PIPE,
        text=True,
    )
    (project / relative).unlink()
    stub.with_suffix(".errors").write_text(checked.stdout)
    errors = sum(": error:" in line for line in checked.stdout.splitlines())
    if checked.returncode and not errors:
        sys.exit(f"mypy could not check {stub}")
    return Score(errors, len(set(typed_slots(ast.parse(stub.read_text()).body))))


def compare(subject: Subject, site: Path, stubgen: Path) -> tuple[Score, Score]:
    folder = CACHE / subject.module
    shutil.rmtree(folder, ignore_errors=True)
    project, ours, theirs = folder / "project", folder / "stubgen", folder / "mypy"
    top = copy_without_stubs(subject, site, project)
    mode: list[str | Path] = ["--execution-mode", "auto", "--python", PYTHON]
    command = [stubgen, "fix", "--no-config", *mode, "-o", ours, top.name]
    subprocess.run(command, cwd=project, check=True, stdout=subprocess.DEVNULL)
    # Compiled mypy cannot run `-m mypy.stubgen`.
    run_theirs = "from mypy.stubgen import main; main()"
    python("-c", run_theirs, "-m", subject.module, "-o", theirs, cwd=project)
    relative = Path(subject.module.replace(".", "/") + ".pyi")
    return (
        score(ours / relative, project, relative),
        score(theirs / relative, project, relative),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    default = ROOT / "target" / "debug" / "stubgen"
    parser.add_argument("stubgen", nargs="?", type=Path, default=default)
    stubgen = parser.parse_args().stubgen.resolve()
    if sys.version_info[:2] != PYTHON_VERSION:
        parser.error(
            "run this with Python {}.{}, for which the packages are pinned".format(
                *PYTHON_VERSION
            )
        )
    site = install()
    errors = "mypy errors, ours | mypy errors, mypy's"
    print(
        f"| package | made with | {errors} | typed slots, ours | typed slots, mypy's |"
    )
    print("|---|---|--:|--:|--:|--:|")
    is_behind = False
    for subject in SUBJECTS:
        ours, theirs = compare(subject, site, stubgen)
        name = subject.requirement.replace("==", " ")
        figures = f"{ours.errors} | {theirs.errors} | {ours.typed} | {theirs.typed}"
        print(f"| {name} | {subject.binding} | {figures} |", flush=True)
        is_behind |= ours.errors > theirs.errors or ours.typed < theirs.typed
    return int(is_behind)


if __name__ == "__main__":
    sys.exit(main())
