"""Real commits through pre-commit, prek and the plain hook."""

import os
import shutil

import pytest

from support import NEW_FUNCTION, ROOT, append, contents, replace, run, write

CONFIG = """\
repos:
  - repo: {url}
    rev: {rev}
    hooks:
      - id: {hook}
"""

FRAMEWORKS = ["pre-commit", "prek"]


class Repo:
    """A project's repository, with current stubs committed."""

    def __init__(self, folder, stubgen, env):
        self.folder, self.stubgen, self.env = folder, stubgen, env

    @property
    def package(self):
        return self.folder / "src/kiln"

    def git(self, *arguments, status=0):
        return run(
            "nice", "git", *arguments, cwd=self.folder, env=self.env, status=status
        )

    def fix(self):
        run(self.stubgen, "fix", cwd=self.folder)

    def commit(self, *flags):
        return self.git("commit", "-m", "Change", *flags)

    def refuse(self, *flags):
        return self.git("commit", "-m", "Change", *flags, status=1)


@pytest.fixture(scope="session")
def framework_env(builder, tmp_path_factory):
    """One cache for the session, so that each framework builds the hook once."""
    return builder | {
        "PRE_COMMIT_HOME": str(tmp_path_factory.mktemp("pre-commit")),
        "PREK_HOME": str(tmp_path_factory.mktemp("prek")),
    }


@pytest.fixture
def hooked(request, project, stubgen):
    def install(runner, hook):
        if runner == "plain":
            env = {"PATH": f"{stubgen.parent}{os.pathsep}{os.environ['PATH']}"}
        else:
            env = request.getfixturevalue("framework_env")
            source = request.getfixturevalue("repository")
            rev = run("git", "rev-parse", "HEAD", cwd=source).strip()
            config = CONFIG.format(url=source.as_uri(), rev=rev, hook=hook)
            write(project, {".pre-commit-config.yaml": config})
        repo = Repo(project, stubgen, env)
        repo.fix()
        repo.git("init", "-b", "main")
        repo.git("add", "--all")
        repo.commit()
        if runner == "plain":
            shutil.copy(ROOT / "hooks/pre-commit", project / ".git/hooks")
        else:
            run(runner, "install", cwd=project, env=env)
        return repo

    return install


@pytest.fixture(params=[*FRAMEWORKS, "plain"])
def checking(request, hooked):
    return hooked(request.param, "stubgen-check")


@pytest.fixture(params=FRAMEWORKS)
def fixing(request, hooked):
    return hooked(request.param, "stubgen-fix")


@pytest.fixture(
    params=[
        *(
            (runner, f"stubgen-{hook}")
            for runner in FRAMEWORKS
            for hook in ("check", "fix")
        ),
        ("plain", "stubgen-check"),
    ],
    ids="-".join,
)
def repo(request, hooked):
    return hooked(*request.param)


# Each change stages sources alone, and returns the stubs that it leaves wrong.


def edit_source(repo):
    append(repo.package / "glaze.py", NEW_FUNCTION)
    repo.git("add", "--all")
    return {"src/kiln/glaze.pyi"}


def add_source(repo):
    write(repo.package, {"clay.py": NEW_FUNCTION})
    repo.git("add", "--all")
    return {"src/kiln/clay.pyi"}


def delete_source(repo):
    repo.git("rm", "src/kiln/glaze.py")
    return {"src/kiln/glaze.pyi"}


def rename_source(repo):
    repo.git("mv", "src/kiln/glaze.py", "src/kiln/slip.py")
    return {"src/kiln/glaze.pyi", "src/kiln/slip.pyi"}


def change_base_class(repo):
    replace(
        repo.package / "base.py", "heat: int = 900", "heat: int = 900, hours: int = 8"
    )
    # Its own stub is brought along, so only the subclass's is wrong.
    run(repo.stubgen, "fix", "src/kiln/base.py", cwd=repo.folder)
    repo.git("add", "--all")
    return {"src/kiln/gas.pyi"}


every_change = pytest.mark.parametrize(
    "change", [edit_source, add_source, delete_source, rename_source, change_base_class]
)


def unstaged(repo):
    lines = repo.git("status", "--porcelain").splitlines()
    return {line[3:] for line in lines if line[1] != " "}


@every_change
def test_check_refuses_a_commit_until_its_stubs_are_staged(checking, change):
    wrong = change(checking)
    output = checking.refuse()
    assert {stub for stub in wrong if stub in output} == wrong
    assert unstaged(checking) == set()

    checking.fix()
    checking.git("add", "--all")
    checking.commit()


@every_change
def test_fix_mends_the_stubs_and_refuses_until_they_are_staged(fixing, change):
    wrong = change(fixing)
    fixing.refuse()
    assert unstaged(fixing) == wrong

    fixing.git("add", "--all")
    fixing.commit()
    run(fixing.stubgen, "check", cwd=fixing.folder)


def test_a_stub_that_was_never_staged_does_not_pass(repo):
    add_source(repo)
    repo.fix()
    assert "clay.pyi" in repo.refuse()

    repo.git("add", "src/kiln/clay.pyi")
    repo.commit()


def test_an_ignored_stub_does_not_pass(repo):
    append(repo.folder / ".gitignore", "clay.pyi\n")
    add_source(repo)
    repo.fix()
    assert "clay.pyi" in repo.refuse()

    repo.git("add", "--force", "src/kiln/clay.pyi")
    repo.commit()


def test_an_unstaged_fix_does_not_pass(repo):
    edit_source(repo)
    repo.fix()
    assert "glaze.pyi" in repo.refuse()
    assert "def sieve" in (repo.package / "glaze.pyi").read_text()

    repo.commit("--all")


def test_scratch_files_and_unstaged_edits_do_not_fail_a_commit(repo):
    write(repo.folder, {"notes.txt": "cone 6\n"})
    repo.git("add", "notes.txt")
    write(repo.package, {"draft.py": NEW_FUNCTION})
    repo.fix()
    write(repo.package, {"scratch.py": NEW_FUNCTION, "broken.py": "def ("})
    append(repo.package / "glaze.py", NEW_FUNCTION)
    before = contents(repo.package)

    repo.commit()
    assert contents(repo.package) == before


def test_a_commit_of_named_paths_is_judged_on_those_alone(repo):
    add_source(repo)
    repo.fix()
    repo.git("add", "--all")
    assert "clay.pyi" in repo.refuse("src/kiln/clay.py")

    repo.commit("src/kiln/clay.py", "src/kiln/clay.pyi")


def test_a_linked_worktree_is_judged_on_its_own_files(repo, tmp_path):
    repo.git("worktree", "add", tmp_path / "linked")
    repo.folder = tmp_path / "linked"
    add_source(repo)
    repo.fix()
    assert "clay.pyi" in repo.refuse()

    repo.git("add", "--all")
    repo.commit()


def test_a_tracked_source_is_judged_though_its_name_is_ignored(repo):
    append(repo.folder / ".gitignore", "glaze.py\n")
    edit_source(repo)
    assert "glaze.pyi" in repo.refuse()


def test_a_base_class_outside_a_sparse_checkout_is_still_read(repo):
    repo.git("sparse-checkout", "set", "--no-cone", "/*", "!base.py")
    assert not (repo.package / "base.py").exists()
    repo.commit("--allow-empty")
    assert unstaged(repo) == set()

    edit_source(repo)
    assert "glaze.pyi" in repo.refuse()


def test_a_submodule_needs_no_stubs(repo, tmp_path):
    vendor = Repo(tmp_path / "vendor", repo.stubgen, repo.env)
    write(vendor.folder, {"vend/__init__.py": NEW_FUNCTION})
    vendor.git("init", "-b", "main")
    vendor.git("add", "--all")
    vendor.commit()
    allow = ("-c", "protocol.file.allow=always")
    repo.git(*allow, "submodule", "add", vendor.folder, "src/kiln/vendor")

    repo.commit()
    assert list((repo.package / "vendor").rglob("*.pyi")) == []


def test_the_stub_of_an_extension_outlives_its_binary(repo):
    append(repo.folder / ".gitignore", "*.so\n")
    shutil.copy(repo.package / "glaze.pyi", repo.package / "_fast.pyi")
    write(repo.package, {"_fast.abi3.so": ""})
    repo.fix()
    repo.git("add", "--all")
    repo.commit()

    (repo.package / "_fast.abi3.so").unlink()
    repo.commit("--allow-empty")
    assert unstaged(repo) == set()


@pytest.mark.parametrize("flag", ["--tracked", "--staged"])
def test_a_hook_may_change_folder_in_a_linked_worktree(hooked, tmp_path, flag):
    repo = hooked("plain", "stubgen-check")
    script = f"#!/bin/sh\ncd src && stubgen-rs check {flag}\n"
    write(repo.folder, {".git/hooks/pre-commit": script})
    repo.git("worktree", "add", tmp_path / "linked")
    repo.folder = tmp_path / "linked"
    repo.commit("--allow-empty")

    append(repo.package / "glaze.py", NEW_FUNCTION)
    assert "glaze.pyi" in repo.refuse("--all")


@pytest.mark.parametrize("runner", FRAMEWORKS)
def test_a_project_below_the_root_is_named_in_args(hooked, runner):
    repo = hooked(runner, "stubgen-check")
    (repo.folder / "server").mkdir()
    repo.git("mv", "src", "pyproject.toml", "server")
    append(repo.folder / "server/pyproject.toml", "[tool.stubgen]\n")
    args = "        args: [--config, server/pyproject.toml]\n"
    append(repo.folder / ".pre-commit-config.yaml", args)
    repo.git("add", "--all")
    repo.commit()

    repo.git("rm", "server/src/kiln/glaze.pyi")
    assert "server/src/kiln/glaze.pyi" in repo.refuse()


def test_the_plain_hook_leaves_out_files_that_are_only_intended(hooked):
    repo = hooked("plain", "stubgen-check")
    write(repo.package, {"clay.py": NEW_FUNCTION})
    repo.git("add", "--intent-to-add", "src/kiln/clay.py")
    repo.commit("--allow-empty")


def test_the_plain_hook_reads_the_staged_settings(hooked):
    repo = hooked("plain", "stubgen-check")
    edit_source(repo)
    write(repo.folder, {"stubgen.toml": 'exclude = ["**/glaze.py"]\n'})
    assert "glaze.pyi" in repo.refuse()

    repo.git("add", "stubgen.toml")
    repo.commit()


def test_the_plain_hook_says_when_stubgen_is_missing(tmp_path):
    output = run(ROOT / "hooks/pre-commit", env={"PATH": str(tmp_path)}, status=2)
    assert "stubgen-rs is not on PATH" in output
