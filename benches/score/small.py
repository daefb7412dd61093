#!/usr/bin/env python3
"""Times `stubgen check` on the corpus's packages of about 20 modules, as a commit hook runs it."""

from __future__ import annotations

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

import tomllib

sys.dont_write_bytecode = True
import lab  # noqa: E402
import speed  # noqa: E402

PACKAGES = ["click", "dateutil", "flask", "httpx", "requests"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    binary = str(parser.parse_args().binary.resolve())

    corpus = tomllib.loads(Path(__file__).with_name("corpus.toml").read_text())
    sources = lab.unpacked(
        "small", [corpus["packages"][package]["install"] for package in PACKAGES]
    )
    for package in PACKAGES:
        work = lab.ROOT / "results" / "small" / package
        shutil.rmtree(work, ignore_errors=True)
        lab.copy_sources(sources / package, work / "src" / package)
        (work / "stubgen.toml").touch()
        subprocess.run([binary, "fix"], cwd=work, check=True, stdout=subprocess.DEVNULL)
        row = speed.measure([binary, "check"], work, runs=101)
        modules = len(list(work.rglob("*.py")))
        print(
            f"{package:10}{modules:4} modules{row['seconds'] * 1000:6.0f} ms   exit {row['exit']}"
        )


if __name__ == "__main__":
    main()
