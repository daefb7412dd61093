#!/usr/bin/env python3
"""Runs stubgen over whole standard libraries: no panic, every stub parses, and `check` passes."""

from __future__ import annotations

import argparse
import ast
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any


def report(binary: Path, command: str, work: Path) -> dict[str, Any]:
    done = subprocess.run(
        [binary, command, "--output-format", "json"],
        cwd=work,
        capture_output=True,
        text=True,
    )
    if done.returncode not in (0, 1):
        sys.exit(f"`stubgen {command}` ended with {done.returncode}: {done.stderr}")
    parsed: dict[str, Any] = json.loads(done.stdout)
    return parsed


def faults(binary: Path, library: Path, work: Path) -> list[str]:
    skipped = shutil.ignore_patterns(
        "site-packages", "__pycache__", "*.so", "*.a", "*.pyi"
    )
    shutil.copytree(library, work / "src", ignore=skipped)
    (work / "stubgen.toml").touch()
    # A standard library's tests hold files that are broken on purpose.
    diagnostics = report(binary, "check", work)["diagnostics"]
    broken = sorted({it["file"] for it in diagnostics if it["stage"] == "parse"})
    (work / "stubgen.toml").write_text(f"exclude = {json.dumps(broken)}\n")

    found = []
    for command in ("fix", "check"):
        for it in report(binary, command, work)["diagnostics"]:
            if it["level"] == "ERROR" and it["code"] != "missing-stub":
                found.append(f"{command}: {it['file']}: {it['code']}: {it['message']}")
    stubs = sorted(work.rglob("*.pyi"))
    for stub in stubs:
        try:
            ast.parse(stub.read_bytes())
        except SyntaxError as error:
            found.append(f"{stub.relative_to(work)} does not parse: {error}")
    print(
        f"{library}: {len(stubs)} stubs, {len(broken)} files refused, {len(found)} faults"
    )
    return found if stubs else [*found, "no stub was written"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument(
        "libraries", nargs="+", type=Path, help="folders such as /usr/lib/python3.13"
    )
    args = parser.parse_args()
    found = []
    for library in args.libraries:
        with tempfile.TemporaryDirectory() as work:
            found += faults(args.binary.resolve(), library, Path(work))
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
