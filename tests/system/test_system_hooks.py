"""The hooks that use an installed stubgen, through real commits."""

import os

import pytest

from builds import commit
from support import NEW_FUNCTION, append, run, write


@pytest.mark.parametrize("framework", ["pre-commit", "prek"])
@pytest.mark.parametrize("hook", ["stubgen-check-system", "stubgen-fix-system"])
def test_a_system_hook_compiles_nothing(
    installed, repository, project, tmp_path, framework, hook
):
    rev = run("git", "rev-parse", "HEAD", cwd=repository).strip()
    config = f"repos:\n- repo: {repository.as_uri()}\n  rev: {rev}\n  hooks:\n  - id: {hook}\n"
    write(project, {".pre-commit-config.yaml": config})
    write(tmp_path / "bin", {"cargo": "#!/bin/sh\nexit 1\n"})
    (tmp_path / "bin/cargo").chmod(0o755)
    (tmp_path / "bin/stubgen-rs").symlink_to(installed.bin / "stubgen-rs")
    env = {
        "PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "PRE_COMMIT_HOME": str(tmp_path / "pre-commit"),
        "PREK_HOME": str(tmp_path / "prek"),
    }
    run(installed.bin / "stubgen-rs", "fix", cwd=project)
    commit(project)
    run(framework, "install", cwd=project, env=env)

    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    commit_all = ["git", "commit", "--all", "-m", "Change"]
    assert "glaze.pyi" in run(*commit_all, cwd=project, env=env, status=1)
    was_fixed = "def sieve(" in (project / "src/kiln/glaze.pyi").read_text()
    assert was_fixed == (hook == "stubgen-fix-system")

    run(installed.bin / "stubgen-rs", "fix", cwd=project)
    run(*commit_all, cwd=project, env=env)
