"""Fixtures that all the system tests share."""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

pytest.register_assert_rewrite("builds", "support")

from builds import BACKENDS  # noqa: E402
from support import ROOT, SAMPLE, Venv, pinned, run, write  # noqa: E402

CACHE = ROOT / "target" / "system-tests"

# Names a wheel to test, so that the tests which only need one compile nothing.
GIVEN_WHEEL = os.environ.get("STUBGEN_TEST_WHEEL")


@pytest.fixture(scope="session", autouse=True)
def environment():
    """Puts the pinned tools on PATH, and hides the CI service and the user's git."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
        for name in list(os.environ):
            is_git = name.startswith("GIT_") and not name.startswith("GIT_SSL_")
            if is_git or name.startswith("GITHUB_") or name in ("CI", "SKIP"):
                patch.delenv(name)
        patch.setenv("NO_COLOR", "1")
        patch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
        patch.setenv("GIT_CONFIG_NOSYSTEM", "1")
        for role in ("AUTHOR", "COMMITTER"):
            patch.setenv(f"GIT_{role}_NAME", "test")
            patch.setenv(f"GIT_{role}_EMAIL", "test@example.invalid")
        yield


@pytest.fixture(scope="session")
def stubgen(request, environment):
    """The path of the dev binary. The `stubgen` on PATH is mypy's."""
    if GIVEN_WHEEL:
        return request.getfixturevalue("installed").bin / "stubgen"
    command = "cargo build --locked --bins --message-format=json-render-diagnostics"
    built = subprocess.run(
        command.split(), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True
    )
    artifacts = [json.loads(line) for line in built.stdout.splitlines()]
    programs = [
        Path(each["executable"]) for each in artifacts if each.get("executable")
    ]
    return next(program for program in programs if program.stem == "stubgen")


@pytest.fixture(scope="session")
def builder(environment):
    """Variables under which every install shares one quick, unoptimised Rust build."""
    return {
        "CARGO_TARGET_DIR": str(CACHE / "cargo"),
        # A profile's variables would not reach the crates that have settings of their own.
        "RUSTFLAGS": "-C opt-level=0 -C codegen-units=256",
        "MATURIN_NO_INSTALL_RUST": "1",
    }


@pytest.fixture(scope="session")
def repository(environment):
    """A git repository whose one commit holds the checkout's files as they are now."""
    # A fixed path, because Cargo keeps a clone and a build for each URL that it sees.
    copy = CACHE / "repository"
    shutil.rmtree(copy, ignore_errors=True)
    listing = run("git", "ls-files", "-zco", "--exclude-standard", cwd=ROOT)
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", "-b", "main", cwd=copy)
    run("git", "add", "--all", "--force", cwd=copy)
    run("git", "commit", "-m", "Snapshot", cwd=copy)
    return copy


@pytest.fixture(scope="session")
def sdist(repository, builder, tmp_path_factory):
    """This project's sdist."""
    folder = tmp_path_factory.mktemp("sdist")
    run("maturin", "sdist", "--out", folder, cwd=repository, env=builder)
    (built,) = folder.glob("*.tar.gz")
    return built


@pytest.fixture(scope="session")
def wheel(request, builder, tmp_path_factory):
    """This project's wheel, built from its sdist so that the sdist is tested too."""
    if GIVEN_WHEEL:
        return Path(GIVEN_WHEEL).resolve()
    sdist, folder = request.getfixturevalue("sdist"), tmp_path_factory.mktemp("wheel")
    # -m drops the sdist's fixed dates, by which Cargo would take an old build as current.
    run("tar", "-xmf", sdist, cwd=folder)
    source = folder / sdist.name.removesuffix(".tar.gz")
    run("nice", "pyproject-build", "-wn", "-o", folder, source, env=builder)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    """A virtual environment that holds the wheel alone."""
    venv = Venv(tmp_path_factory.mktemp("installed"))
    venv.install(wheel)
    return venv


@pytest.fixture(scope="session")
def backends(wheel, tmp_path_factory):
    """A virtual environment that holds the wheel and every pinned build backend."""
    venv = Venv(tmp_path_factory.mktemp("backends"))
    names = [*BACKENDS, "build", "editables", "hatch-vcs", "meson", "ninja"]
    venv.install("--compile-bytecode", wheel, *map(pinned, names))
    return venv


@pytest.fixture
def project(tmp_path):
    """The sample project, with no stubs yet."""
    write(tmp_path / "project", SAMPLE)
    return tmp_path / "project"
