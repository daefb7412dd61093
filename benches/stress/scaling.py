#!/usr/bin/env python3
"""Times `stubgen check` on a small package, and on made-up projects at one size and ten times that."""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

Files = dict[str, str]
Shape = Callable[[int], Files]

UNIT = '''
class Shelf{n}(Base):
    """A shelf.

    Args:
        label (str): What it is called.
    """

    def __init__(self, label, depth={n}, **rest):
        super().__init__(**rest)
        self.label = label
        self.items: list[Path] = []

    def find(self, name: str, limit: int | None = None):
        found = [item for item in self.items if item.name == name]
        return found[:limit]


def describe{n}(shelf: Shelf{n}, wide=False):
    return f"{{shelf.label}}" if wide else os.path.basename(shelf.label)
'''
DECORATOR = """
def d{n}(function):
    @d{m}
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs)

    return wrapper


@d{n}
def f{n}(size: int) -> int: ...
"""
CYTHON_UNIT = """
cdef class Shelf{n}:
    cdef readonly double depth
    cdef int _count

    def __cinit__(self, double depth={n}):
        self.depth = depth

    cpdef int count(self, bint wide=False):
        cdef int total = self._count
        return total
"""
HEAD = "import os\nfrom pathlib import Path\nfrom pkg import Base\n"
BASE = "class Base:\n    def __init__(self, colour: str = 'grey') -> None: ...\n"
# A child's peak memory starts at its parent's, so the parent must be a small process.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


def module(units: int) -> str:
    return HEAD + "".join(UNIT.format(n=n) for n in range(units))


def many_files(count: int) -> Files:
    return {f"m{n}.py": module(20) for n in range(count)}


def one_file(lines: int) -> Files:
    return {"big.py": module(lines // UNIT.count("\n"))}


def declarations(count: int, parameters: str = "a: int") -> Files:
    return {
        "flat.py": "".join(
            f"def f{n}({parameters}) -> None: ...\n" for n in range(count)
        )
    }


def class_chain(depth: int) -> Files:
    link = "class C{n}(C{m}):\n    def __init__(self, p{n}=0, **rest):\n        super().__init__(**rest)\n"
    return {
        "chain.py": "class C0: ...\n"
        + "".join(link.format(n=n + 1, m=n) for n in range(depth))
    }


def call_chain(depth: int) -> Files:
    link = "def f{n}(p{n}=0, **rest):\n    return f{m}(**rest)\n"
    return {
        "chain.py": "def f0(): return 1\n"
        + "".join(link.format(n=n + 1, m=n) for n in range(depth))
    }


def calls_to_one_function(count: int) -> Files:
    caller = "def f{n}(text: str):\n    return _log(text, {n}, wide=True)\n"
    return {
        "calls.py": "def _log(text, level=0, wide=False):\n    return text * level\n"
        + "".join(caller.format(n=n) for n in range(count))
    }


def decorator_chain(depth: int) -> Files:
    return {
        "chain.py": "def d0(function):\n    return function\n"
        + "".join(DECORATOR.format(n=n + 1, m=n) for n in range(depth))
    }


def one_pyx(lines: int) -> Files:
    units = range(lines // CYTHON_UNIT.count("\n"))
    return {
        "../stubgen.toml": "cython = true\n",
        "big.pyx": "".join(CYTHON_UNIT.format(n=n) for n in units),
    }


def monorepo(members: int) -> Files:
    files = {}
    for n in range(members):
        member = f"../packages/member{n}"
        files[f"{member}/pyproject.toml"] = f'[project]\nname = "member{n}"\n'
        files[f"{member}/src/member{n}/__init__.py"] = BASE
        files[f"{member}/src/member{n}/shelves.py"] = module(20).replace(
            "from pkg", f"from member{n}"
        )
    return files


def write(project: Path, files: Files) -> None:
    package = project / "pkg"
    package.mkdir(parents=True, exist_ok=True)
    (project / "stubgen.toml").touch()
    for name, text in {"__init__.py": BASE, **files}.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(text)


def run_check(binary: Path, folder: Path, is_stale: bool) -> tuple[float, float]:
    command = [sys.executable, "-S", "-c", LAUNCHER, str(binary), "check"]
    seconds, kib, status = subprocess.check_output(command, cwd=folder).split()
    if int(status) != is_stale:
        raise SystemExit("`stubgen check` did not give the expected result")
    return float(seconds), int(kib) / 1024


def measure(
    binary: Path, projects: list[tuple[Files, Files]], runs: int
) -> list[tuple[float, float]]:
    """Each project's median seconds and peak MiB of `check`, after `fix` and then its edits."""
    with tempfile.TemporaryDirectory() as top:
        prepared = []
        for number, (files, edited) in enumerate(projects):
            folder = Path(top, str(number))
            write(folder, files)
            subprocess.run(
                [binary, "fix"], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
            write(folder, edited)
            prepared.append((folder, bool(edited)))
        # They take turns, so that a slow spell of the machine falls on all alike.
        rounds = [[run_check(binary, *it) for it in prepared] for _ in range(runs)]
    return [
        (
            statistics.median(seconds for seconds, _ in results),
            max(mib for _, mib in results),
        )
        for results in zip(*rounds, strict=True)
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    binary = parser.parse_args().binary.resolve()
    [(seconds, mib)] = measure(binary, [(many_files(20), {})], runs=101)
    print(f"20 modules: {seconds * 1000:.0f} ms, {mib:.0f} MiB")

    def unchanged(_: int) -> Files:
        return {}

    shapes: list[tuple[str, int, Shape, Shape]] = [
        ("files", 400, many_files, unchanged),
        ("lines in one file", 10_000, one_file, unchanged),
        (
            "changed declarations",
            1_000,
            declarations,
            lambda count: declarations(count, "a: str, b: int"),
        ),
        ("classes in a chain", 1_000, class_chain, unchanged),
        ("calls in a chain", 1_000, call_chain, unchanged),
        ("calls to one function", 2_000, calls_to_one_function, unchanged),
        ("decorators in a chain", 500, decorator_chain, unchanged),
        ("lines in one .pyx", 10_000, one_pyx, unchanged),
        ("members of a monorepo", 40, monorepo, unchanged),
    ]
    for name, size, make, edit in shapes:
        projects = [(make(n), edit(n)) for n in (size, 10 * size)]
        small, large = measure(binary, projects, runs=11)
        print(
            f"{size} to {10 * size} {name}: {small[0]:.3f} to {large[0]:.3f} s ({large[0] / small[0]:.1f} x),"
            f" {small[1]:.0f} to {large[1]:.0f} MiB ({large[1] / small[1]:.1f} x)"
        )


if __name__ == "__main__":
    main()
