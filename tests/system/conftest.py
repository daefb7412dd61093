"""Fixtures that all the system tests share."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session", autouse=True)
def environment():
    """Puts the pinned tools on PATH, and hides the CI service and the user's git."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        for name in list(os.environ):
            if name in ("CI", "SKIP") or name.startswith(("GITHUB_", "GIT_")):
                patch.delenv(name)
        patch.setenv("NO_COLOR", "1")
        patch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        patch.setenv("GIT_CONFIG_NOSYSTEM", "1")
        for role in ("AUTHOR", "COMMITTER"):
            patch.setenv(f"GIT_{role}_NAME", "test")
            patch.setenv(f"GIT_{role}_EMAIL", "test@example.invalid")
        yield


@pytest.fixture(scope="session")
def stubgen(environment):
    """The path of the dev binary. The `stubgen` on PATH is mypy's."""
    command = "cargo build --locked --bins --message-format=json-render-diagnostics"
    built = subprocess.run(
        command.split(), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    )
    artifacts = [json.loads(line) for line in built.stdout.splitlines()]
    programs = [
        Path(each["executable"]) for each in artifacts if each.get("executable")
    ]
    return next(program for program in programs if program.stem == "stubgen")
