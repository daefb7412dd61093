"""Finds and runs the binary that was installed with this package.

PATH is never searched: it may hold another version, and its `stubgen` may be mypy's.
"""

import functools
import importlib.metadata
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

StrPath = str | os.PathLike[str]

_NAME = "stubgen-rs.exe" if sys.platform == "win32" else "stubgen-rs"


class StubgenError(Exception):
    """stubgen could not do its job. The message says why."""


def _candidates() -> Iterator[Path]:
    site = Path(__file__).parent.parent
    # `pip install --target` moves the scripts here without telling the record.
    yield site / "bin" / _NAME
    # The record is right under build isolation too, where `sysconfig` is not.
    for path in ([str(site)], sys.path):
        for installed in importlib.metadata.distributions(name="stubgen-rs", path=path):
            for file in installed.files or ():
                if file.name == _NAME:
                    yield Path(file.locate())


@functools.cache
def find_binary() -> Path:
    for candidate in _candidates():
        if candidate.is_file():
            return candidate.resolve()
    raise StubgenError(f"the {_NAME} program is missing; reinstall stubgen-rs")


def run(
    arguments: Sequence[StrPath], cwd: StrPath | None
) -> subprocess.CompletedProcess[str]:
    """Returns a run that came to a verdict, exit 0 or 1, and raises for any other."""
    try:
        done = subprocess.run(
            [find_binary(), *arguments],
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise StubgenError(f"cannot run stubgen: {error}") from error
    if done.returncode not in (0, 1):
        raise failure(done)
    return done


def failure(done: subprocess.CompletedProcess[str]) -> StubgenError:
    output = (done.stdout + done.stderr).strip()
    return StubgenError(output or f"stubgen ended with status {done.returncode}")
