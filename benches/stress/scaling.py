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


def write(package: Path, files: Files) -> None:
    package.mkdir(exist_ok=True)
    for name, text in {"__init__.py": BASE, **files}.items():
        (package / name).write_text(text)


def measure(
    binary: Path, files: Files, edited: Files, runs: int = 5
) -> tuple[float, float]:
    """Median seconds and peak MiB of `check`, after `fix` and then the edits."""
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, "pkg"), files)
        subprocess.run(
            [binary, "fix"], cwd=folder, check=True, stdout=subprocess.DEVNULL
        )
        write(Path(folder, "pkg"), edited)
        command = [sys.executable, "-S", "-c", LAUNCHER, str(binary), "check"]
        results = [
            subprocess.check_output(command, cwd=folder).split() for _ in range(runs)
        ]
    if any(int(status) != bool(edited) for _, _, status in results):
        raise SystemExit("`stubgen check` did not give the expected result")
    seconds = statistics.median(float(seconds) for seconds, _, _ in results)
    return seconds, max(int(kib) for _, kib, _ in results) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    binary = parser.parse_args().binary.resolve()
    seconds, mib = measure(binary, many_files(20), {}, runs=21)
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
    ]
    for name, size, make, edit in shapes:
        small, large = (measure(binary, make(n), edit(n)) for n in (size, 10 * size))
        print(
            f"{size} to {10 * size} {name}: {small[0]:.3f} to {large[0]:.3f} s ({large[0] / small[0]:.1f} x),"
            f" {small[1]:.0f} to {large[1]:.0f} MiB ({large[1] / small[1]:.1f} x)"
        )


if __name__ == "__main__":
    main()
