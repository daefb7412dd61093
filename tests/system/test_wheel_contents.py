"""What a build ships besides plain modules' stubs, and what it must not."""

import shutil

import pytest

from builds import (
    BACKENDS,
    STUBS,
    build_in,
    built_wheel,
    commit,
    package_files,
    set_backend,
    stubs_in,
    type_of_mix,
)
from support import Venv, append, pinned, replace, run, write

EXTENSION = """\
#include <Python.h>
static PyObject *cones(PyObject *self, PyObject *args) { return PyLong_FromLong(6); }
static PyMethodDef functions[] = {{"cones", cones, METH_VARARGS, "cones(heat: int) -> int"}, {0}};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "_native", NULL, -1, functions};
PyMODINIT_FUNC PyInit__native(void) { return PyModule_Create(&module); }
"""

SETUP = """\
from setuptools import Extension, setup

setup(ext_modules=[Extension("kiln._native", ["native.c"])])
"""


@pytest.mark.parametrize("mode", ["check", "generate"])
def test_an_unbuilt_extensions_stub_is_shipped(backends, project, stubgen, mode):
    set_backend(project, "setuptools", mode)
    append(project / "pyproject.toml", '[tool.stubgen]\nexecution-mode = "auto"\n')
    ignored = "*.so\nbuild\n*.egg-info\n__pycache__\n"
    write(project, {"native.c": EXTENSION, "setup.py": SETUP, ".gitignore": ignored})
    run(backends.python, "setup.py", "build_ext", "--inplace", cwd=project)
    run(stubgen, "fix", "--python", backends.python, cwd=project)
    commit(project)
    run("git", "clean", "-fdx", cwd=project)

    committed = (project / "src/kiln/_native.pyi").read_bytes()
    assert b"def cones(heat: int, /) -> int" in committed
    for flags in ([], ["--wheel"]):
        build_in(backends, project, *flags)
        assert package_files(project)["kiln/_native.pyi"] == committed


@pytest.mark.parametrize("backend", ["hatchling", "setuptools"])
def test_mypy_sees_a_namespace_package(backends, project, tmp_path, backend):
    set_backend(project, backend, "generate")
    append(
        project / "pyproject.toml",
        '[tool.hatch.build.targets.wheel]\npackages = ["src/kiln"]\n',
    )
    (project / "src/kiln/__init__.py").unlink()
    build_in(backends, project)
    venv = Venv(tmp_path / "venv")
    venv.install(built_wheel(project))
    assert "(colour: str) -> bytes" in type_of_mix(venv, tmp_path)


@pytest.mark.parametrize("backend", ["hatchling", "setuptools", "uv-build"])
def test_generate_drops_an_orphan(backends, project, stubgen, backend):
    set_backend(project, backend, "generate")
    run(stubgen, "fix", cwd=project)
    (project / "src/kiln/glaze.py").unlink()
    build_in(backends, project)
    assert stubs_in(package_files(project)) == STUBS - {"kiln/glaze.pyi"}


def test_stubs_follow_their_modules_into_a_wheels_data_folder(
    backends, project, tmp_path
):
    """A wheel may keep modules in `.data/purelib`, as one with both kinds of library does."""
    set_backend(project, "hatchling", "generate")
    moved = '{ "src/kiln" = "kiln-1.0.data/purelib/kiln" }'
    table = f"[tool.hatch.build.targets.wheel]\nbypass-selection = true\nforce-include = {moved}\n"
    append(project / "pyproject.toml", table)
    build_in(backends, project, "--wheel")
    assert stubs_in(package_files(project)) == {
        f"kiln-1.0.data/purelib/{it}" for it in STUBS
    }
    venv = Venv(tmp_path / "venv")
    venv.install(built_wheel(project))
    assert "(colour: str) -> bytes" in type_of_mix(venv, tmp_path)


def test_nothing_comes_from_an_earlier_setuptools_build(backends, project, stubgen):
    set_backend(project, "setuptools", "generate")
    run(stubgen, "fix", "--include-docstrings", cwd=project)
    build_in(backends, project, "--wheel")
    assert b"Mixes a glaze" not in package_files(project)["kiln/glaze.pyi"]

    # setuptools would keep the newer files in build/lib.
    replace(project / "pyproject.toml", '"generate"', '"check"')
    write(
        project, {"stubgen.toml": 'include-docstrings = true\nexclude = ["gas.py"]\n'}
    )
    (project / "src/kiln/gas.pyi").unlink()
    build_in(backends, project, "--wheel")
    files = package_files(project)
    assert b"Mixes a glaze" in files["kiln/glaze.pyi"]
    assert stubs_in(files) == STUBS - {"kiln/gas.pyi"}
    assert "kiln/py.typed" not in files


@pytest.mark.parametrize(
    ("commands", "folder"),
    [("build_py build", "build/lib"), ("build --build-lib src", "src")],
)
def test_cleaning_spares_the_committed_stubs(
    backends, project, stubgen, commands, folder
):
    set_backend(project, "setuptools", "check")
    write(project, {"setup.py": "from setuptools import setup\n\nsetup()\n"})
    run(stubgen, "fix", cwd=project)
    run(backends.python, "setup.py", *commands.split(), cwd=project)
    assert all((project / folder / stub).is_file() for stub in STUBS)


def test_cleaning_spares_what_the_projects_own_command_wrote(backends, project):
    set_backend(project, "setuptools", "generate")
    setup = """\
from pathlib import Path
from setuptools import setup
from setuptools.command.build import build

class Build(build):
    def run(self):
        Path(self.build_lib, "kiln").mkdir(parents=True)
        Path(self.build_lib, "kiln/bound.pyi").write_text("CONES: int")
        super().run()

setup(cmdclass={"build": Build})
"""
    write(project, {"setup.py": setup})
    build_in(backends, project, "--wheel")
    assert stubs_in(package_files(project)) == STUBS | {"kiln/bound.pyi"}


@pytest.mark.parametrize("backend", ["hatchling", "setuptools", "pdm-backend"])
def test_an_editable_install_never_starts_stubgen(backends, project, tmp_path, backend):
    set_backend(project, backend, "check")
    # Any run would stop at this.
    append(project / "pyproject.toml", '[tool.stubgen]\nsearch-path = ["absent"]\n')
    module = BACKENDS[backend][0]
    code = f"import {module} as backend; backend.build_editable({str(tmp_path)!r})"
    run(backends.python, "-c", code, cwd=project)
    assert len(list(tmp_path.glob("*.whl"))) == 1


# hatchling imports every plugin once a project uses any. Its hook class has had one type
# parameter, and in 1.32.3 two. setuptools 58 has no `build` command of its own.
@pytest.mark.parametrize(
    "version", ["hatchling==1.18.0", "hatchling==1.32.3", "setuptools==58.5.3"]
)
def test_another_project_builds_with_stubgen_installed(
    wheel, project, tmp_path, version
):
    venv = Venv(tmp_path / "venv")
    if version.startswith("hatchling"):
        venv.install(wheel, version, "hatch-vcs==0.4.0", pinned("build"))
        replace(project / "pyproject.toml", 'version = "1.0"', 'dynamic = ["version"]')
        system = '[build-system]\nrequires = []\nbuild-backend = "hatchling.build"\n'
        append(
            project / "pyproject.toml",
            f'{system}[tool.hatch.version]\nsource = "vcs"\n',
        )
        commit(project)
    else:
        venv.install(wheel, version, "wheel==0.42.0", pinned("build"))
        (project / "pyproject.toml").unlink()
        shutil.move(project / "src/kiln", project)
        write(
            project,
            {
                "setup.py": 'from setuptools import setup\n\nsetup(name="kiln", packages=["kiln"])\n'
            },
        )
    build_in(venv, project, "--wheel")
    files = package_files(project)
    assert "kiln/glaze.py" in files
    assert stubs_in(files) == set()
