"""The build backends, and ways to build the sample project with them."""

import base64
import csv
import hashlib
import json
import os
import shutil
import zipfile

from support import append, run, write


def wrapped(backend):
    return "stubgen_rs.backend", f'[tool.stubgen-build]\nbackend = "{backend}"'


# For each backend's distribution: `build-backend`, and the lines that turn stubgen on.
BACKENDS = {
    "hatchling": ("hatchling.build", "[tool.hatch.build.hooks.stubgen]"),
    "setuptools": ("setuptools.build_meta", "[tool.stubgen-build]"),
    "flit-core": wrapped("flit_core.buildapi"),
    "maturin": wrapped("maturin"),
    "meson-python": wrapped("mesonpy"),
    "pdm-backend": wrapped("pdm.backend"),
    "poetry-core": wrapped("poetry.core.masonry.api"),
    "uv-build": wrapped("uv_build"),
}

MESON = """\
project('kiln')
python = import('python').find_installation(pure: true)
install_subdir('src/kiln', install_dir: python.get_install_dir())
"""

CRATE = {
    "Cargo.toml": """\
[package]
name = "kiln"
version = "1.0.0"
edition = "2021"

[[bin]]
name = "light-kiln"
path = "main.rs"
""",
    "main.rs": "fn main() {}\n",
}

HAND_WRITTEN = """\
from typing import Literal

# Only these two are stocked.
def mix(colour: Literal["ash", "iron"]) -> bytes: ...
"""

STUBS = {f"kiln/{name}.pyi" for name in ("__init__", "base", "gas", "glaze")}


def set_backend(project, backend, mode, requires=()):
    name, table = BACKENDS[backend]
    text = (
        f'[build-system]\nrequires = {json.dumps(requires)}\nbuild-backend = "{name}"\n'
    )
    if backend == "maturin":
        write(project, CRATE)
        text += '[tool.maturin]\nbindings = "bin"\npython-source = "src"\n'
    if backend == "meson-python":
        write(project, {"meson.build": MESON})
    append(project / "pyproject.toml", f'{text}{table}\nmode = "{mode}"\n')


def commit(folder):
    run("git", "init", "-b", "main", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    run("git", "commit", "-m", "Change", cwd=folder)


def build(project, *flags, python="python", env=None, status=0):
    """Runs `python -m build`, which with no flags makes the wheel from the sdist."""
    if "--no-isolation" not in flags:
        flags = (*flags, "--installer=uv")
    dist = project.parent / "dist"
    shutil.rmtree(dist, ignore_errors=True)
    return run(
        python, "-m", "build", *flags, "-o", dist, project, env=env, status=status
    )


def build_in(venv, project, *flags, status=0):
    """Builds with the backends that `venv` holds, which is quicker than in isolation."""
    flags = (*flags, "--no-isolation", "--skip-dependency-check")
    env = {"PATH": f"{venv.bin}{os.pathsep}{os.environ['PATH']}"}
    return build(project, *flags, python=venv.python, env=env, status=status)


def built_wheel(project):
    (wheel,) = project.parent.glob("dist/*.whl")
    return wheel


def wheel_files(project):
    """The built wheel's files, once its RECORD is proved to list exactly those."""
    with zipfile.ZipFile(built_wheel(project)) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/")]
        files = {name: archive.read(name) for name in names}
    (record,) = (name for name in names if name.endswith(".dist-info/RECORD"))
    expected = [[record, "", ""]]
    for name in names:
        if name != record:
            digest = base64.urlsafe_b64encode(hashlib.sha256(files[name]).digest())
            checksum = f"sha256={digest.decode().rstrip('=')}"
            expected.append([name, checksum, str(len(files[name]))])
    assert sorted(csv.reader(files[record].decode().splitlines())) == sorted(expected)
    return files


def package_files(project):
    files = wheel_files(project).items()
    return {
        name: content
        for name, content in files
        if name.startswith("kiln")
        and ".dist-info/" not in name
        and ".data/scripts/" not in name
    }


def stubs_in(files):
    return {name for name in files if name.endswith(".pyi")}


def type_of_mix(venv, tmp_path):
    write(
        tmp_path / "user", {"use.py": "from kiln.glaze import mix\nreveal_type(mix)\n"}
    )
    mypy = ["mypy", "--python-executable", venv.python, "use.py"]
    return run(*mypy, cwd=tmp_path / "user")
