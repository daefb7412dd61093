"""A sample project, and ways to run commands on it."""

import importlib.metadata
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# `GasOven` forwards `**kwargs`, so its stub depends on base.py.
SAMPLE = {
    "pyproject.toml": """\
[project]
name = "kiln"
version = "1.0"
description = "A sample"
""",
    "src/kiln/__init__.py": "",
    "src/kiln/base.py": """\
class Oven:
    def __init__(self, heat: int = 900) -> None:
        self.heat = heat
""",
    "src/kiln/gas.py": """\
from kiln.base import Oven


class GasOven(Oven):
    def __init__(self, fuel: str, **kwargs) -> None:
        super().__init__(**kwargs)
""",
    "src/kiln/glaze.py": '''\
def mix(colour):
    """Mixes a glaze.

    Parameters
    ----------
    colour : str

    Returns
    -------
    bytes
    """
    return colour.encode()
''',
}

NEW_FUNCTION = "\n\ndef sieve(mesh: int) -> None:\n    pass\n"


def run(*command, cwd=None, env=None, status=0):
    """Runs a command, requires its exit status, and returns all that it printed."""
    done = subprocess.run(
        command,
        cwd=cwd,
        env=os.environ | (env or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == status, f"{command} printed:\n{done.stdout}"
    return done.stdout


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def append(file, text):
    with file.open("a", encoding="utf-8") as stream:
        stream.write(text)


def replace(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def pinned(name):
    """A requirement for the version that .ci/requirements.txt installed."""
    return f"{name}=={importlib.metadata.version(name)}"


class Venv:
    """A new virtual environment."""

    def __init__(self, folder):
        run(sys.executable, "-m", "venv", "--without-pip", folder)
        self.bin = folder / "bin"
        self.python = self.bin / "python"

    def pip(self, *arguments, **options):
        return run("nice", "pip", "--python", self.python, *arguments, **options)

    def install(self, *arguments, **options):
        """Installs with uv, which is quicker wherever pip itself is not under test."""
        return run("uv", "pip", "install", "-p", self.python, *arguments, **options)
