"""Every value that a random program passes, returns or stores fits its stub.

`STUBGEN_SOUNDNESS_SEEDS=START:STOP` tries other programs.
"""

import ast
import os

import pytest

from soundness.judge import fits, judge
from soundness.programs import program
from support import run, write

SEEDS = range(*map(int, os.environ.get("STUBGEN_SOUNDNESS_SEEDS", "0:300").split(":")))
RUNS = 8


def test_every_value_fits_its_stub(stubgen, tmp_path):
    # Each is a package of its own, so that no program's calls are evidence for another.
    sources = {f"program_{seed}.py": program(seed) for seed in SEEDS}
    write(tmp_path, {"stubgen.toml": "", **sources})
    run(stubgen, "fix", cwd=tmp_path)

    failures, checked = [], 0
    for name, source in sources.items():
        faults, count = judge(source, (tmp_path / f"{name}i").read_text(), RUNS)
        failures += [f"{tmp_path / name}: {fault}" for fault in faults[:1]]
        checked += count
    assert not failures, "\n".join(failures)
    # Blank stubs would be sound too.
    assert checked > 50 * len(SEEDS)


@pytest.mark.parametrize(
    ("value", "annotation", "expected"),
    [
        (1, "float", True),
        (1.5, "int", False),
        (None, "str", False),
        ([1, "a"], "list[int]", False),
        ({"a": [None]}, "dict[str, list[int | None]]", True),
        ((1, 2), "tuple[int]", False),
        ((1, 2), "tuple[int, ...]", True),
        (0, "Literal[False]", False),
    ],
)
def test_the_judge_tells_a_misfit(value, annotation, expected):
    assert fits(value, ast.parse(annotation, mode="eval").body, {}) is expected
