"""Reads and checks the build plugins' settings."""

import sys
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Literal

from ._binary import StubgenError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Mode = Literal["check", "generate"]

TABLE = "[tool.stubgen-build]"


def read_table(root: Path) -> Mapping[str, object] | None:
    """Returns the project's `[tool.stubgen-build]`, if it has one."""
    try:
        with (root / "pyproject.toml").open("rb") as file:
            tools = tomllib.load(file).get("tool")
    except (OSError, ValueError):
        # The setuptools plugin looks at every project; a broken file is its backend's to report.
        return None
    table = tools.get("stubgen-build") if isinstance(tools, dict) else None
    if table is not None and not isinstance(table, dict):
        raise StubgenError(f"pyproject.toml: {TABLE} must be a table")
    return table


def read_mode(
    table: Mapping[str, object], name: str, other_keys: Collection[str]
) -> Mode:
    for key in table:
        if key != "mode" and key not in other_keys:
            raise StubgenError(
                f"unknown key {key!r} in {name}: this table sets `mode`, "
                "and the stubs' settings belong in [tool.stubgen]"
            )
    match table.get("mode", "check"):
        case "check":
            return "check"
        case "generate":
            return "generate"
        case other:
            raise StubgenError(
                f'`mode` in {name} must be "check" or "generate", not {other!r}'
            )
