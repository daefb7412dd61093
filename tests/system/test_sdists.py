"""A wheel built from the sdist equals one built from the checkout."""

import json
import shutil
import tarfile

import pytest

from builds import (
    BACKENDS,
    HAND_WRITTEN,
    STUBS,
    build_in,
    commit,
    package_files,
    set_backend,
    stubs_in,
)
from support import NEW_FUNCTION, Venv, append, pinned, replace, run, write

# The oldest versions that docs/packaging.md names.
OLDEST = {
    "flit-core": "3.9.0",
    "hatchling": "1.18.0",
    "maturin": "1.8.1",
    "meson-python": "0.16.0",
    "pdm-backend": "2.1.8",
    "poetry-core": "2.0.0",
    "setuptools": "69.0.2",
    "uv-build": "0.10.0",
}

each_mode = pytest.mark.parametrize("mode", ["check", "generate"])
each_plugin = pytest.mark.parametrize(
    "backend", ["hatchling", "setuptools", "uv-build"]
)


@pytest.fixture(scope="module")
def oldest(wheel, tmp_path_factory):
    venv = Venv(tmp_path_factory.mktemp("oldest"))
    versions = [f"{name}=={version}" for name, version in OLDEST.items()]
    # Old setuptools leaves wheels to `wheel`, which has since handed that job back.
    tools = ["wheel==0.42.0", *map(pinned, ["build", "meson", "ninja"])]
    venv.install("--compile-bytecode", wheel, *versions, *tools)
    return venv


def built_both_ways(venv, project):
    build_in(venv, project)
    from_sdist = package_files(project)
    build_in(venv, project, "--wheel")
    assert from_sdist == package_files(project)
    return from_sdist


def unpacked_sdist(venv, project):
    build_in(venv, project, "--sdist")
    (sdist,) = project.parent.glob("dist/*.tar.gz")
    run("tar", "-xf", sdist, cwd=project.parent)
    return project.parent / sdist.name.removesuffix(".tar.gz")


def ignore_a_version_file(project):
    """As a plugin that writes the version does, it has the backend ship the file."""
    write(project, {".gitignore": "_version.py\n", "src/kiln/_version.py": "v = 1\n"})
    append(
        project / "pyproject.toml", '[tool.hatch.build]\nartifacts = ["_version.py"]\n'
    )


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("versions", ["oldest", "backends"])
def test_kept_types_outside_the_package_reach_the_wheel(
    request, project, backend, versions
):
    set_backend(project, backend, "generate")
    append(project / "pyproject.toml", '[tool.stubgen]\noutput-dir = "typings"\n')
    write(project, {"typings/kiln/glaze.pyi": HAND_WRITTEN, ".gitignore": "/target\n"})
    commit(project)
    files = built_both_ways(request.getfixturevalue(versions), project)
    assert stubs_in(files) == STUBS
    assert files["kiln/glaze.pyi"].decode() == HAND_WRITTEN
    assert "kiln/py.typed" in files


@each_plugin
def test_check_mode_with_the_oldest_backends(oldest, project, stubgen, backend):
    set_backend(project, backend, "check")
    assert "glaze.pyi" in build_in(oldest, project, status=1)
    run(stubgen, "fix", cwd=project)
    build_in(oldest, project)
    assert stubs_in(package_files(project)) == STUBS


@each_plugin
@each_mode
def test_what_the_sdist_leaves_out_still_counts(
    backends, project, stubgen, backend, mode
):
    """An ignore file, a folder in `include`, and a search path."""
    set_backend(project, backend, mode)
    ignore_a_version_file(project)
    settings = '[tool.stubgen]\ninclude = ["src", "tools"]\nsearch-path = [".deps"]\n'
    omission = '[tool.hatch.build.targets.sdist]\nexclude = ["tools", ".deps"]\n'
    append(project / "pyproject.toml", settings + omission)
    base = "class Pot:\n    def __init__(self, litres: int) -> None: ...\n"
    heir = "from clay import Pot\n\nclass Jug(Pot):\n    def __init__(self, **kwargs):\n        super().__init__(**kwargs)\n"
    write(project, {".deps/clay/__init__.pyi": base, "src/kiln/jug.py": heir})
    write(project, {"tools/release.py": NEW_FUNCTION})
    if mode == "check":
        run(stubgen, "fix", cwd=project)
    commit(project)
    files = built_both_ways(backends, project)
    assert "kiln/_version.py" in files
    assert stubs_in(files) == STUBS | {"kiln/jug.pyi"}
    assert b"litres: int" in files["kiln/jug.pyi"]


@each_plugin
@each_mode
def test_settings_in_a_parent_folder(backends, project, stubgen, backend, mode):
    set_backend(project, backend, mode)
    append(project / "src/kiln/glaze.py", "\ndef _stir() -> None: pass\n")
    write(project.parent, {"stubgen.toml": "include-private = true\n"})
    if mode == "check":
        run(stubgen, "fix", cwd=project)
    commit(project.parent)
    assert b"def _stir(" in built_both_ways(backends, project)["kiln/glaze.pyi"]


@each_plugin
@each_mode
def test_a_patched_sdist_is_judged_again(backends, project, stubgen, backend, mode):
    set_backend(project, backend, mode)
    ignore_a_version_file(project)
    run(stubgen, "fix", cwd=project)
    commit(project)
    source = unpacked_sdist(backends, project)
    append(source / "src/kiln/glaze.py", NEW_FUNCTION)
    if mode == "check":
        output = build_in(backends, source, "--wheel", status=1)
        assert "+def sieve(" in output
        assert "_version.pyi" not in output
    else:
        build_in(backends, source, "--wheel")
        files = package_files(source)
        assert b"def sieve(" in files["kiln/glaze.pyi"]
        assert stubs_in(files) == STUBS


def test_a_patch_never_loses_kept_types_in_silence(backends, project):
    set_backend(project, "uv-build", "generate")
    append(project / "pyproject.toml", '[tool.stubgen]\noutput-dir = "typings"\n')
    write(project, {"typings/kiln/glaze.pyi": HAND_WRITTEN})
    source = unpacked_sdist(backends, project)

    # Neither metadata nor a second packing counts as a change.
    replace(source / "pyproject.toml", "A sample", "Repackaged")
    build_in(backends, source)
    assert package_files(source)["kiln/glaze.pyi"].decode() == HAND_WRITTEN

    append(source / "src/kiln/glaze.py", NEW_FUNCTION)
    output = build_in(backends, source, "--wheel", status=1)
    assert "src/kiln/glaze.py changed" in output
    assert "typings/kiln/glaze.pyi" in output
    assert "Traceback" not in output

    (source / "stubgen-build.json").unlink()
    build_in(backends, source, "--wheel")
    assert b"def sieve(" in package_files(source)["kiln/glaze.pyi"]


def test_uncommitted_edits_do_not_reach_an_sdist_of_the_last_commit(backends, project):
    set_backend(project, "meson-python", "generate")
    commit(project)
    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    build_in(backends, project)
    assert b"sieve" not in package_files(project)["kiln/glaze.pyi"]


def test_a_module_that_only_the_wheel_build_makes_gets_its_stub(backends, project):
    set_backend(project, "hatchling", "generate")
    append(
        project / "pyproject.toml", "[tool.hatch.build.targets.wheel.hooks.custom]\n"
    )
    hook = f"""\
from pathlib import Path
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

class Hook(BuildHookInterface):
    def initialize(self, version, build_data):
        Path("src/kiln/made.py").write_text({NEW_FUNCTION!r})
"""
    write(project, {"hatch_build.py": hook})
    assert b"def sieve(" in built_both_ways(backends, project)["kiln/made.pyi"]


@pytest.mark.parametrize("damage", ["cut", "outside"])
def test_a_damaged_seal_is_explained(backends, project, damage):
    set_backend(project, "flit-core", "generate")
    seal = unpacked_sdist(backends, project) / "stubgen-build.json"
    if damage == "cut":
        seal.write_bytes(seal.read_bytes()[:50])
    else:
        seal.write_text(
            json.dumps(json.loads(seal.read_text()) | {"files": {"../a.pyi": ""}})
        )
    output = build_in(backends, seal.parent, "--wheel", status=1)
    assert "cannot read stubgen-build.json" in output
    assert "Traceback" not in output


@pytest.mark.parametrize("backend", ["hatchling", "flit-core"])
def test_the_sdist_is_reproducible(backends, project, backend, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    set_backend(project, backend, "generate")
    elsewhere = shutil.copytree(project, project.parent / "elsewhere/copy")
    archives = []
    for folder in (project, elsewhere):
        build_in(backends, folder, "--sdist")
        archives += folder.parent.glob("dist/*.tar.gz")
    assert archives[0].read_bytes() == archives[1].read_bytes()
    with tarfile.open(archives[0]) as archive:
        assert "kiln-1.0/stubgen-build.json" in archive.getnames()


@each_plugin
def test_an_error_leaves_no_sdist(backends, project, backend):
    set_backend(project, backend, "generate")
    write(project, {"src/kiln/broken.py": "def (\n"})
    assert "broken.py:1" in build_in(backends, project, "--sdist", status=1)
    assert list(project.parent.glob("dist/*")) == []
