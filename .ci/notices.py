#!/usr/bin/env python3
"""Writes THIRD-PARTY-NOTICES.txt with cargo-about, or with --check tells whether it is stale.

A published crate never changes, so the check compares names and versions, and needs no
cargo-about. It also notices an edit to the file, or to what makes it.
"""

import argparse
import hashlib
import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomllib

ROOT = Path(__file__).resolve().parents[1]
NOTICES = ROOT / "THIRD-PARTY-NOTICES.txt"
SETTINGS = ROOT / ".ci/about.toml"

INSTALL = "cargo install --locked --features cli cargo-about@0.9.3"
REMEDY = f"Run `source .ci/tools.sh && .ci/notices.py`. It needs cargo-about: {INSTALL}"

INTRODUCTION = """\
The stubgen programs hold the code and data of others, under the terms below: these Rust
crates, the libraries that they bundle, among them typeshed and mimalloc, and Rust's standard
library (Copyright The Rust Project Contributors, under the MIT licence or Apache-2.0).
Not every platform's build holds every crate.
"""

# The files of a crate that cargo-about passes over.
UNSCANNED = ("*/**/LICEN[CS]E*", "NOTICE*", "license-mit")
BLANK = "<year> <copyright holders>"

RULE = "=" * 80
CHECKSUM = "Made by .ci/notices.py with cargo-about. Checksum: "


def cargo(*arguments: str | Path) -> str:
    done = subprocess.run(["cargo", *arguments], cwd=ROOT, stdout=subprocess.PIPE)
    if done.returncode != 0:
        sys.exit(f"`cargo {arguments[0]}` failed")
    return done.stdout.decode()


def linked_crates() -> set[str]:
    """The name and version of each crate that is in some platform's binary."""
    targets = tomllib.loads(SETTINGS.read_text())["targets"]
    tree = cargo(
        *("tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"),
        *(f"--target={target}" for target in targets),
    )
    found = re.findall(r"^(?!stubgen )(\S+) v(\S+)", tree, re.MULTILINE)
    return {f"{name} {version}" for name, version in found}


def label(package: dict[str, Any]) -> str:
    return f"{package['name']} {package['version']}"


def sections(
    about: dict[str, Any], crates: set[str]
) -> Iterator[tuple[str, list[str], str]]:
    """Each text, with its title and the crates that it applies to."""
    for licence in about["licenses"]:
        users = sorted({label(it["crate"]) for it in licence["used_by"]} & crates)
        # Where a crate has no licence file, the text is the standard one, with a blank.
        text = licence["text"].replace(BLANK, "the authors of these crates")
        if users:
            yield licence["name"], users, text

    packages = [
        it["package"] for it in about["crates"] if label(it["package"]) in crates
    ]
    for package in packages:
        folder = Path(package["manifest_path"]).parent
        bundled = [file for glob in UNSCANNED for file in folder.glob(glob)]
        for file in sorted(filter(Path.is_file, bundled)):
            title = f"Bundled: {file.relative_to(folder).as_posix()}"
            yield title, [label(package)], file.read_text(encoding="utf-8")

    # These crates are published without their licence file, which ruff's wheel has.
    of_ruff = [
        it for it in packages if (it["repository"] or "").endswith("astral-sh/ruff")
    ]
    text = importlib.metadata.distribution("ruff").read_text("licenses/LICENSE")
    if text is None:
        sys.exit("ruff's wheel no longer has licenses/LICENSE")
    yield "Ruff's licence", sorted(map(label, of_ruff)), text


def checksum(body: str) -> str:
    inputs = SETTINGS.read_bytes() + Path(__file__).read_bytes()
    return f"{CHECKSUM}{hashlib.sha256(inputs + body.encode()).hexdigest()}\n"


def write() -> None:
    if not shutil.which("cargo-about"):
        sys.exit(f"cargo-about is not on PATH. Install it: {INSTALL}")
    # With the network, cargo-about would ask other hosts for files, and its output would vary.
    cargo("fetch", "--locked")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "about.json")
        flags = ("--frozen", "--fail", "--format=json")
        cargo(
            "about", "generate", *flags, "--config", SETTINGS, "--output-file", output
        )
        about = json.loads(output.read_bytes())
    body = INTRODUCTION
    for title, users, text in sections(about, linked_crates()):
        names = "".join(f"Used by: {user}\n" for user in users)
        lines = "\n".join(line.rstrip() for line in text.strip("\r\n").splitlines())
        body += f"\n{RULE}\n{title}\n{names}{RULE}\n\n{lines}\n"
    body += "\n"
    NOTICES.write_bytes((body + checksum(body)).encode())


def check() -> None:
    text = NOTICES.read_text(encoding="utf-8") if NOTICES.exists() else ""
    listed = set(re.findall(r"^Used by: (.+)$", text, re.MULTILINE))
    linked = linked_crates()
    faults = [f"lacks {crate}" for crate in sorted(linked - listed)]
    faults += [
        f"lists {crate}, which is no longer used" for crate in sorted(listed - linked)
    ]
    body = text.rpartition(CHECKSUM)[0]
    if text != body + checksum(body):
        faults.append("was edited, or its script or settings were")
    if faults:
        sys.exit("".join(f"{NOTICES.name} {fault}\n" for fault in faults) + REMEDY)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing")
    if not parser.parse_args().check:
        write()
    check()
