#!/usr/bin/env python3
"""Times a line of Cython beside a line of Python, and beside stubgen-pyx.

Python  Django, SymPy and NetworkX
Cython  the .pyx, .pxd and .pxi files of the packages in pyx.toml

Each figure is the median processor time of a run, over all threads, start-up included.
"""

from __future__ import annotations

import argparse
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import tomllib

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "score"))
import lab  # noqa: E402
import pyx  # noqa: E402
import speed  # noqa: E402

CYTHON = {".pyx", ".pxd", ".pxi"}


def seconds(command: list[str], cwd: Path, runs: int, may_fail: bool = False) -> float:
    """A run that fails has done less work, so it ends the benchmark."""
    times = []
    for _ in range(runs):
        child = subprocess.Popen(
            command, cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status and not may_fail:
            sys.exit(f"`{' '.join(command)}` failed in {cwd}")
        times.append(usage.ru_utime + usage.ru_stime)
    return statistics.median(times)


def files(folder: Path, suffixes: set[str]) -> list[Path]:
    return [path for path in folder.rglob("*") if path.suffix in suffixes]


def lay_out(work: Path) -> dict[str, Path]:
    """Makes a project of each corpus, with its packages in `src`."""
    python, cython = work / "python", work / "cython"
    shutil.rmtree(work, ignore_errors=True)
    sources = lab.unpacked("speed", list(speed.PACKAGES.values()))
    for package in speed.PACKAGES:
        pyx.copy_package(sources, package, python / "src", {".py"})

    corpus = tomllib.loads(Path(__file__).with_name("pyx.toml").read_text())
    site = next(pyx.install(corpus).glob("lib/*/site-packages"))
    for package in corpus["packages"]:
        pyx.copy_package(site, package, cython / "src", CYTHON)
        for folder in {path.parent for path in files(cython / "src" / package, CYTHON)}:
            (folder / "__init__.py").touch()
    return {"Python": python, "Cython": cython}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="a release build")
    parser.add_argument("--peer", action="store_true", help="also time stubgen-pyx")
    args = parser.parse_args()

    projects = lay_out(lab.ROOT / "results" / "per-line")
    options = ["--no-config", "--cython", "-o", "out", "src"]
    rows = {}
    for name, project in projects.items():
        seconds([str(args.binary.resolve()), "fix", *options], project, 1)
        rows[name] = (
            project,
            seconds([str(args.binary.resolve()), "check", *options], project, 7),
        )
    if args.peer:
        peer = lab.venv("pyx-peer", pyx.PEER) / "bin/stubgen-pyx"
        command = [str(peer), "src", "--continue-on-error"]
        rows["stubgen-pyx"] = (
            projects["Cython"],
            # It cannot read every module, and goes on with the others.
            seconds(command, projects["Cython"], 1, may_fail=True),
        )

    print(f"{'':14}{'lines':>9}{'seconds':>9}{'µs a line':>11}{'to Python':>11}")
    costs = {}
    for name, (project, time) in rows.items():
        lines = sum(
            path.read_bytes().count(b"\n") for path in files(project, pyx.SOURCES)
        )
        costs[name] = time / lines * 1e6
        print(
            f"{name:14}{lines:9}{time:9.2f}{costs[name]:11.2f}{costs[name] / costs['Python']:11.2f}"
        )


if __name__ == "__main__":
    main()
