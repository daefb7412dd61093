"""mypy judges a caller of an annotated source just as it does with that source's stub."""

import re
import shutil

import pytest

from support import ROOT, run

CASES = ROOT / "fixtures" / "verdicts"
FINDING = re.compile(r"^(\w+)_caller\.py:(\d+): (error|note): (.*)$", re.MULTILINE)
REJECTED = "# rejected"
NAMES = sorted(path.stem for path in (CASES / "sources").glob("*.py"))


def verdicts(folder):
    """For each case, the code of each error and each revealed type, by line."""
    options = ["--config-file=", "--python-version=3.13", "--follow-imports=silent"]
    callers = [f"{name}_caller.py" for name in NAMES]
    output = run(
        "mypy",
        *options,
        "--enable-error-code=deprecated",
        *callers,
        cwd=folder,
        status=1,
    )
    found = {name: set() for name in NAMES}
    for name, line, severity, text in FINDING.findall(output):
        if severity == "error":
            found[name].add((int(line), text.rpartition("  ")[2]))
        elif text.startswith("Revealed type"):
            found[name].add((int(line), text))
    return found


@pytest.fixture(scope="module")
def judged(stubgen, tmp_path_factory):
    """The verdicts with the sources, and with their stubs alone."""
    sources, stubs = (tmp_path_factory.mktemp(it) for it in ("sources", "stubs"))
    shutil.copytree(CASES / "sources", sources, dirs_exist_ok=True)
    modules = [f"{name}.py" for name in NAMES]
    run(stubgen, "fix", "--no-config", "-o", stubs, *modules, cwd=sources)
    assert "no issues found" in run("mypy", "--python-version=3.13", ".", cwd=stubs)
    for folder in (sources, stubs):
        for name in NAMES:
            shutil.copy(CASES / "callers" / f"{name}.py", folder / f"{name}_caller.py")
    return verdicts(sources), verdicts(stubs)


@pytest.mark.parametrize("name", NAMES)
def test_a_caller_gets_the_same_verdicts(name, judged):
    with_source, with_stub = (it[name] for it in judged)
    assert with_stub == with_source

    lines = (CASES / "callers" / f"{name}.py").read_text(encoding="utf-8").splitlines()
    marked = {number for number, it in enumerate(lines, 1) if it.endswith(REJECTED)}
    assert marked
    assert {line for line, text in with_source if text.startswith("[")} == marked
