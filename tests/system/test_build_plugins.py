"""Real builds through the hatchling hook, the setuptools plugin and the PEP 517 wrapper."""

import json
import shutil

import pytest

from builds import (
    BACKENDS,
    HAND_WRITTEN,
    STUBS,
    build,
    built_wheel,
    commit,
    set_backend,
    stubs_in,
    type_of_mix,
    wheel_files,
)
from support import NEW_FUNCTION, Venv, append, contents, pinned, replace, run, write

each_plugin = pytest.mark.parametrize(
    "backend", ["hatchling", "setuptools", "flit-core"]
)
each_mode = pytest.mark.parametrize("mode", ["check", "generate"])


@pytest.fixture
def configure(project, wheel):
    # A direct reference, so that the name can never resolve to a registry.
    return lambda backend, mode: set_backend(
        project, backend, mode, [pinned(backend), f"stubgen-rs @ {wheel.as_uri()}"]
    )


@pytest.mark.parametrize("backend", BACKENDS)
def test_generate_ships_merged_stubs_that_mypy_uses(
    configure, project, tmp_path, backend
):
    configure(backend, "generate")
    write(project, {"src/kiln/glaze.pyi": HAND_WRITTEN})
    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    # meson packs the last commit.
    commit(project)
    build(project)

    files = wheel_files(project)
    assert stubs_in(files) == STUBS
    assert files["kiln/glaze.pyi"].decode().startswith(HAND_WRITTEN)
    assert b"def sieve(mesh: int) -> None: ..." in files["kiln/glaze.pyi"]
    venv = Venv(tmp_path / "venv")
    venv.install(built_wheel(project))
    assert "Literal['ash']" in type_of_mix(venv, tmp_path)
    if backend == "maturin":
        run(venv.bin / "light-kiln")


@each_plugin
def test_generate_leaves_the_tree_alone_and_is_reproducible(
    configure, project, backend, monkeypatch
):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    configure(backend, "generate")
    before = contents(project / "src/kiln")
    build(project, "--wheel")
    assert stubs_in(wheel_files(project)) == STUBS
    first = built_wheel(project).read_bytes()

    build(project, "--wheel")
    assert built_wheel(project).read_bytes() == first
    assert contents(project / "src/kiln") == before


@each_plugin
def test_check_passes_current_stubs_and_fails_stale_ones(
    configure, project, tmp_path, stubgen, backend
):
    configure(backend, "check")
    write(project, {"src/kiln/py.typed": ""})
    run(stubgen, "fix", cwd=project)
    build(project)
    venv = Venv(tmp_path / "venv")
    venv.install(built_wheel(project))
    assert "(colour: str) -> bytes" in type_of_mix(venv, tmp_path)

    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    for target in ("--wheel", "--sdist"):
        output = build(project, target, status=1)
        assert "+def sieve(mesh: int) -> None: ..." in output
        assert "Found 1 error" in output
        assert "Traceback" not in output
        assert list(tmp_path.glob("dist/*")) == []


@each_plugin
def test_an_error_in_generate_mode_leaves_no_wheel(configure, project, backend):
    configure(backend, "generate")
    write(project, {"src/kiln/broken.py": "def (\n"})
    assert "broken.py:1" in build(project, "--wheel", status=1)
    assert list(project.parent.glob("dist/*")) == []


@each_plugin
@each_mode
def test_an_editable_install_works_whatever_the_stubs(
    configure, project, backend, mode
):
    configure(backend, mode)
    venv = Venv(project.parent / "venv")
    venv.install("--editable", project)
    location = run(venv.python, "-c", "import kiln; print(kiln.__file__)").strip()
    assert location == str(project / "src/kiln/__init__.py")
    assert list(project.parent.rglob("*.pyi")) == []


@each_plugin
def test_pip_builds_in_isolation(configure, project, tmp_path, backend):
    configure(backend, "generate")
    venv = Venv(tmp_path / "venv")
    venv.pip("install", project)
    assert "(colour: str) -> bytes" in type_of_mix(venv, tmp_path)


@pytest.fixture(scope="module", params=["mypy-first", "mypy-last"])
def beside_mypy(request, wheel, tmp_path_factory):
    """The Python of an environment where the two `stubgen` commands have met."""
    venv = Venv(tmp_path_factory.mktemp(request.param))
    venv.install(*map(pinned, ["build", "hatchling", "setuptools", "flit-core"]))
    is_last = request.param == "mypy-last"
    for package in [wheel, pinned("mypy")] if is_last else [pinned("mypy"), wheel]:
        venv.pip("install", "--no-compile", package)
    script = (venv.bin / "stubgen").read_bytes()
    assert script.startswith(b"#!") == is_last
    return venv.python


@each_plugin
def test_both_modes_work_beside_mypy(configure, project, beside_mypy, stubgen, backend):
    flags = ["--no-isolation", "--skip-dependency-check"]
    configure(backend, "generate")
    build(project, *flags, python=beside_mypy)
    assert stubs_in(wheel_files(project)) == STUBS

    replace(project / "pyproject.toml", '"generate"', '"check"')
    assert "glaze.pyi" in build(project, *flags, python=beside_mypy, status=1)
    run(stubgen, "fix", cwd=project)
    build(project, *flags, python=beside_mypy)


@pytest.mark.parametrize("backend", ["hatchling", "setuptools"])
def test_a_project_that_has_not_opted_in_is_left_alone(configure, project, backend):
    configure(backend, "check")
    replace(project / "pyproject.toml", BACKENDS[backend][1], "[tool.other]")
    build(project)
    assert stubs_in(wheel_files(project)) == set()


def test_only_what_the_wheel_ships_gets_a_stub(configure, project):
    configure("hatchling", "generate")
    append(
        project / "pyproject.toml",
        '[tool.hatch.build.targets.wheel]\npackages = ["src/kiln"]\nexclude = ["gas.py"]\n',
    )
    write(
        project, {"src/tools/__init__.py": NEW_FUNCTION, "src/script.py": NEW_FUNCTION}
    )
    write(project, {"src/kiln/py.typed": "partial\n"})
    build(project, "--wheel")
    files = wheel_files(project)
    assert stubs_in(files) == STUBS - {"kiln/gas.pyi"}
    assert "tools/py.typed" not in files
    assert files["kiln/py.typed"] == b"partial\n"


@pytest.mark.parametrize("folder", ["kiln", "kiln-stubs"])
def test_stubs_kept_in_another_folder_reach_the_wheel(
    configure, project, tmp_path, folder
):
    configure("setuptools", "generate")
    settings = f'output-dir = "stubs"\nstub-package = {json.dumps(folder != "kiln")}\n'
    write(project, {"stubgen.toml": settings})
    write(
        project / "stubs" / folder,
        {"glaze.pyi": HAND_WRITTEN, "_native.pyi": "CONES: int\n"},
    )
    build(project)
    expected = {name.replace("kiln", folder) for name in STUBS | {"kiln/_native.pyi"}}
    assert stubs_in(wheel_files(project)) == expected
    venv = Venv(tmp_path / "venv")
    venv.install(built_wheel(project))
    assert "Literal['ash']" in type_of_mix(venv, tmp_path)


def test_a_distribution_of_stubs_alone_gets_all_of_them(configure, project):
    configure("hatchling", "generate")
    append(
        project / "pyproject.toml",
        '[tool.hatch.build.targets.wheel]\npackages = ["stubs/kiln-stubs"]\n',
    )
    write(project, {"stubgen.toml": 'output-dir = "stubs"\nstub-package = true\n'})
    write(project, {"stubs/kiln-stubs/glaze.pyi": HAND_WRITTEN})
    build(project, "--wheel")
    files = {name for name in wheel_files(project) if ".dist-info/" not in name}
    assert files == {name.replace("kiln", "kiln-stubs") for name in STUBS}


def test_generate_refuses_a_wheel_that_it_adds_nothing_to(configure, project):
    configure("hatchling", "generate")
    write(project, {"stubgen.toml": 'include = ["tools"]\n', "tools/cone.py": ""})
    assert "no stub belongs to a module" in build(project, "--wheel", status=1)


@each_mode
def test_setuptools_with_a_flat_layout_and_its_own_commands(
    configure, project, stubgen, mode
):
    configure("setuptools", mode)
    shutil.move(project / "src/kiln", project)
    (project / "src").rmdir()
    setup = """\
from setuptools import setup
from setuptools.command.build import build

class Build(build):
    sub_commands = list(build.sub_commands)

setup(cmdclass={"build": Build}, packages=["kiln"])
"""
    write(project, {"setup.py": setup})
    if mode == "check":
        assert "glaze.pyi" in build(project, "--wheel", status=1)
        run(stubgen, "fix", cwd=project)
    # The second build meets the first one's build/ folder.
    for _ in range(2):
        build(project, "--wheel")
        assert stubs_in(wheel_files(project)) == STUBS


@each_plugin
@pytest.mark.parametrize(
    ("wrong", "message"),
    [('mode = "fix"', '"check" or "generate"'), ('mod = "check"', "unknown key 'mod'")],
)
def test_a_wrong_setting_is_explained(configure, project, backend, wrong, message):
    configure(backend, "check")
    replace(project / "pyproject.toml", 'mode = "check"', wrong)
    output = build(project, "--wheel", status=1)
    assert message in output
    assert "Traceback" not in output


@pytest.mark.parametrize(
    ("wrong", "message"),
    [("", "set `backend`"), ('backend = "absent.api"', "cannot load the backend")],
)
def test_the_wrapper_needs_a_backend(configure, project, wrong, message):
    configure("flit-core", "check")
    replace(project / "pyproject.toml", 'backend = "flit_core.buildapi"', wrong)
    assert message in build(project, "--wheel", status=1)
