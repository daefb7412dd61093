"""Each way to install stubgen, used outside the checkout."""

import shutil
import subprocess
import tarfile
import zipfile

import pytest

from support import NEW_FUNCTION, ROOT, Venv, append, pinned, replace, run


def do_the_main_job(project, *command):
    assert "glaze.pyi" in run(*command, "check", cwd=project, status=1)
    run(*command, "fix", cwd=project)
    stub = (project / "src/kiln/glaze.pyi").read_text()
    assert "def mix(colour: str) -> bytes: ..." in stub
    run(*command, "check", cwd=project)

    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    assert "sieve" in run(*command, "check", cwd=project, status=1)


@pytest.mark.parametrize("command", ["stubgen", "stubgen-rs", "python -m stubgen_rs"])
def test_the_wheel(installed, project, command):
    program, *arguments = command.split()
    do_the_main_job(project, installed.bin / program, *arguments)


def test_the_wheel_holds_the_program_once(installed):
    launcher, program = (installed.bin / name for name in ("stubgen", "stubgen-rs"))
    assert launcher.stat().st_size < program.stat().st_size / 10


def test_the_launcher_finds_the_program_through_a_link(installed, project, tmp_path):
    (tmp_path / "stubgen").symlink_to(installed.bin / "stubgen")
    assert "`stubgen fix`" in run(tmp_path / "stubgen", "check", cwd=project, status=1)

    alone = shutil.copy(installed.bin / "stubgen", project)
    assert "Reinstall stubgen-rs" in run(alone, "--version", status=2)


def test_the_wheel_and_the_sdist_carry_the_notices(wheel, sdist):
    name = "THIRD-PARTY-NOTICES.txt"
    notices = (ROOT / name).read_bytes()
    assert b"vendor/typeshed/LICENSE" in notices
    with zipfile.ZipFile(wheel) as archive:
        (path,) = (it for it in archive.namelist() if it.endswith(f"/licenses/{name}"))
        assert archive.read(path) == notices
    with tarfile.open(sdist) as archive:
        top = sdist.name.removesuffix(".tar.gz")
        assert archive.extractfile(f"{top}/{name}").read() == notices


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("THIRD-PARTY-NOTICES.txt", "Used by: rayon ", "Used by: gone ", "lacks rayon"),
        ("THIRD-PARTY-NOTICES.txt", "Copyright (c)", "(c)", "was edited"),
        (
            "Cargo.toml",
            "[dev-dependencies]",
            "[target.'cfg(all())'.dependencies]",
            "lacks proptest",
        ),
    ],
)
def test_stale_notices_fail(repository, tmp_path, file, old, new, message):
    copy = shutil.copytree(
        repository, tmp_path / "copy", ignore=shutil.ignore_patterns(".git")
    )
    replace(copy / file, old, new)
    assert message in run("python", copy / ".ci/notices.py", "--check", status=1)


def test_pip_install_from_git(repository, builder, project, tmp_path):
    venv = Venv(tmp_path / "venv")
    venv.pip("install", f"git+{repository.as_uri()}", cwd=tmp_path, env=builder)
    do_the_main_job(project, venv.bin / "stubgen")


def test_cargo_install_from_git(repository, builder, project, tmp_path):
    install = ["cargo", "install", "--locked", "--git", repository.as_uri(), "stubgen"]
    run("nice", *install, "--root", tmp_path / "root", cwd=tmp_path, env=builder)
    programs = {path.name for path in (tmp_path / "root/bin").iterdir()}
    assert programs == {"stubgen", "stubgen-rs"}
    do_the_main_job(project, tmp_path / "root/bin/stubgen")


@pytest.mark.parametrize("flag", ["--target", "--prefix"])
def test_the_module_finds_its_binary_outside_an_environment(wheel, tmp_path, flag):
    venv = Venv(tmp_path / "venv")
    venv.pip("install", flag, tmp_path / "elsewhere", wheel)
    (package,) = (tmp_path / "elsewhere").rglob("stubgen_rs")
    command = [venv.python, "-m", "stubgen_rs", "--version"]
    env = {"PYTHONPATH": str(package.parent)}
    assert run(*command, env=env).startswith("stubgen")

    (tmp_path / "elsewhere/bin/stubgen-rs").unlink()
    assert "reinstall stubgen-rs" in run(*command, env=env, status=2)


def test_the_second_name_outlives_mypy(wheel, project, tmp_path):
    venv = Venv(tmp_path / "venv")
    venv.install(wheel)
    venv.install(pinned("mypy"))
    assert b"mypy.stubgen" in (venv.bin / "stubgen").read_bytes()
    venv.pip("uninstall", "--yes", "mypy")
    do_the_main_job(project, venv.bin / "stubgen-rs")


@pytest.mark.parametrize("arguments", ["-p kiln", "src/kiln/glaze.py"])
def test_a_call_meant_for_mypy_says_what_to_run(installed, project, arguments):
    command = [installed.bin / "stubgen", *arguments.split()]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert done.returncode == 2
    assert "from mypy.stubgen import main" in done.stderr
    assert "stubgen fix" in done.stderr
