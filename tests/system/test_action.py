"""Runs the shell steps of action.yml as a runner would. The cache steps are skipped."""

import re
import shutil

import pytest
import yaml

from support import NEW_FUNCTION, ROOT, append, run, write

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = {step["name"]: step for step in ACTION["runs"]["steps"] if "run" in step}


class Job:
    def __init__(self, workspace, temporary):
        self.workspace = workspace
        self.summary = temporary / "summary.md"
        self.outputs = temporary / "outputs"
        self.env = {
            "GITHUB_ACTIONS": "true",
            "GITHUB_ACTION_PATH": str(ROOT),
            "GITHUB_OUTPUT": str(self.outputs),
            "GITHUB_STEP_SUMMARY": str(self.summary),
            "GITHUB_WORKSPACE": str(workspace),
            "RUNNER_ARCH": "X64",
            "RUNNER_OS": "Linux",
            "RUNNER_TEMP": str(temporary),
        }
        write(temporary, {"summary.md": "", "outputs": ""})

    def step(self, name, inputs=None, status=0):
        values = {key: each["default"] for key, each in ACTION["inputs"].items()}
        values |= inputs or {}

        def expand(text):
            return re.sub(r"\$\{\{ inputs\.(\S+) }}", lambda m: values[m[1]], text)

        step = STEPS[name]
        return run(
            *("nice", "bash", "--noprofile", "--norc", "-eo", "pipefail", "-c"),
            expand(step["run"]),
            cwd=self.workspace / expand(step.get("working-directory", ".")),
            env=self.env | {k: expand(v) for k, v in step.get("env", {}).items()},
            status=status,
        )


@pytest.fixture
def job(project, tmp_path, stubgen):
    run(stubgen, "fix", cwd=project)
    return Job(project, tmp_path / "runner")


@pytest.fixture
def check(job, stubgen):
    def step(inputs, status=0):
        return job.step(
            "Check the stubs", {"executable": str(stubgen)} | inputs, status
        )

    return step


def commands(log):
    """The lines of a log that a runner would obey."""
    found, token = [], None
    for line in re.split(r"\r\n|\r|\n", log):
        if token:
            token = None if line == f"::{token}::" else token
        elif line.startswith("::stop-commands::"):
            token = line.removeprefix("::stop-commands::")
        elif line.lstrip().startswith("::") or "##[" in line:
            found.append(line)
    assert token is None
    return found


def test_the_action_builds_stubgen_then_passes_and_fails(job, repository, builder):
    job.env |= builder | {"GITHUB_ACTION_PATH": str(repository)}
    job.step("Build stubgen")
    assert commands(job.step("Check the stubs")) == []

    append(job.workspace / "src/kiln/glaze.py", NEW_FUNCTION)
    log = job.step("Check the stubs", status=1)
    (annotation,) = commands(log)
    assert annotation.startswith("::error file=src/kiln/glaze.py")
    assert "+def sieve(mesh: int) -> None: ..." in log
    assert "glaze.pyi" in job.summary.read_text()


def test_the_cache_key_follows_the_source_alone(job):
    # In a folder of another repository, as with `uses: ./tools/stubgen`.
    run("git", "init", cwd=job.workspace)
    copy = job.workspace / "tools/stubgen"
    for name in ("src", "hooks"):
        shutil.copytree(ROOT / name, copy / name)
    for name in ("Cargo.toml", "Cargo.lock"):
        shutil.copy(ROOT / name, copy)
    job.step("Name the build")
    job.env["GITHUB_ACTION_PATH"] = str(copy)
    job.step("Name the build")
    append(copy / "src/main.rs", "\n")
    job.step("Name the build")

    original, moved, edited = job.outputs.read_text().splitlines()
    assert original.startswith("key=stubgen-")
    assert original == moved != edited


def test_annotations_are_relative_to_the_workspace(job, check):
    append(job.workspace / "src/kiln/glaze.py", NEW_FUNCTION)
    (annotation,) = commands(check({"working-directory": "src/kiln"}, status=1))
    assert annotation.startswith("::error file=src/kiln/glaze.py")


def test_annotations_start_at_a_repository_below_the_workspace(job, check):
    run("git", "init", cwd=job.workspace)
    job.env["GITHUB_WORKSPACE"] = str(job.workspace.parent)
    append(job.workspace / "src/kiln/glaze.py", NEW_FUNCTION)
    (annotation,) = commands(check({"working-directory": "src"}, status=1))
    assert annotation.startswith("::error file=src/kiln/glaze.py")


def test_cargo_builds_the_action_inside_another_workspace(repository, tmp_path):
    write(tmp_path, {"Cargo.toml": "[workspace]\n"})
    copy = shutil.copytree(
        repository, tmp_path / "tools/stubgen", ignore=shutil.ignore_patterns(".git")
    )
    root = run(
        "cargo", "locate-project", "--workspace", "--message-format=plain", cwd=copy
    )
    assert root.strip() == str(copy / "Cargo.toml")


def test_paths_and_args_reach_the_command(job, check):
    append(job.workspace / "src/kiln/glaze.py", NEW_FUNCTION)
    check({"paths": "src/kiln/base.py\r\n\nsrc/kiln/gas.py\n"})
    check({"paths": "src/kiln/base.py\nsrc/kiln/gl*.py"}, status=1)
    check({"args": "--strict\n--exclude src/kiln/gl*"})

    write(job.workspace, {"-more code/clay.py": NEW_FUNCTION})
    assert "clay.pyi" in check({"paths": "-more code/clay.py"}, status=1)


@pytest.mark.parametrize("name", ["paths", "args"])
def test_inputs_are_never_evaluated(job, check, name):
    check({name: '$(touch one) `touch two`"; touch three; "'}, status=2)
    assert {path.name for path in job.workspace.iterdir()} == {"pyproject.toml", "src"}


def test_source_text_cannot_issue_a_workflow_command(job, check):
    source = 'def f() -> None:\n    """\n    ::notice::forged\n    ##[error]forged\n    """\n'
    write(job.workspace, {"src/kiln/clay.py": source})
    log = check({"args": "--include-docstrings"}, status=1)
    assert "::notice::forged" in log
    assert [
        line for line in commands(log) if not line.startswith("::error file=")
    ] == []
