"""The `stubgen_rs` package, imported from the installed wheel."""

import importlib
import sys

import pytest

from support import NEW_FUNCTION, append, contents, run, write


@pytest.fixture(scope="module")
def api(installed):
    (site,) = installed.bin.parent.glob("lib/*/site-packages")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        yield importlib.import_module("stubgen_rs")
    for name in [name for name in sys.modules if name.startswith("stubgen_rs")]:
        del sys.modules[name]


def test_check_reports_and_fix_writes(api, project):
    before = contents(project)
    report = api.check(cwd=project)
    assert not report
    assert {stub.status for stub in report.stubs} == {"missing"}
    assert contents(project) == before

    report = api.fix(cwd=project)
    assert report
    assert report.summary.created == 4
    assert all(stub.written for stub in report.stubs)
    assert api.check(cwd=project).ok


def test_a_stale_stub_comes_with_its_diff(api, project, monkeypatch):
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    monkeypatch.chdir(project)
    api.fix()
    append(project / "src/kiln/glaze.py", NEW_FUNCTION)
    (stub,) = api.check(project / "src/kiln/glaze.py").stubs
    assert (stub.file, stub.source) == ("src/kiln/glaze.pyi", "src/kiln/glaze.py")
    assert (stub.module, stub.status) == ("kiln.glaze", "stale")
    assert "+def sieve(mesh: int) -> None: ..." in stub.diff


def test_an_error_in_the_source_is_a_diagnostic(api, project):
    write(project, {"src/kiln/broken.py": "\ndef (\n"})
    report = api.fix(cwd=project)
    assert not report.ok
    error = next(each for each in report.diagnostics if each.file.endswith(".py"))
    assert (error.level, error.file, error.line) == ("ERROR", "src/kiln/broken.py", 2)
    assert list(project.rglob("*.pyi")) == []


def test_generate_stub_returns_the_text(api, project):
    write(project, {"src/kiln/clay.py": "def _pétrir(kilos: int) -> None: pass\n"})
    stub = api.generate_stub(
        "src/kiln/clay.py", args=["--include-private"], cwd=project
    )
    assert "def _pétrir(kilos: int) -> None: ...\n" in stub
    assert list(project.rglob("*.pyi")) == []


def test_a_run_that_cannot_go_on_raises(api, project):
    write(project, {"src/kiln/broken.py": "def (\n"})
    with pytest.raises(api.StubgenError, match="broken.py"):
        api.generate_stub("src/kiln/broken.py", cwd=project)
    with pytest.raises(api.StubgenError, match="-absent.py"):
        api.check("-absent.py", cwd=project)
    with pytest.raises(api.StubgenError, match="nowhere"):
        api.check(cwd=project / "nowhere")
    with pytest.raises(TypeError, match="list of flags"):
        api.fix(args="--prune", cwd=project)


def test_the_package_is_typed(installed, tmp_path):
    source = "import stubgen_rs\nreveal_type(stubgen_rs.check().diagnostics[0].line)\n"
    write(tmp_path, {"use.py": source})
    mypy = ["mypy", "--strict", "--python-executable", installed.python, "use.py"]
    assert 'Revealed type is "int | None"' in run(*mypy, cwd=tmp_path)
