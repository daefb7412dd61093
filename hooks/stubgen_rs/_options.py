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


def read_tool(root: Path, name: str) -> object:
    """Returns `[tool.NAME]` of the pyproject.toml in `root`, or None."""
    try:
        with (root / "pyproject.toml").open("rb") as file:
            tools = tomllib.load(file).get("tool")
    except (OSError, ValueError):
        # The setuptools plugin looks at every project; a broken file is its backend's to report.
        return None
    return tools.get(name) if isinstance(tools, dict) else None


def read_table(root: Path) -> Mapping[str, object] | None:
    """Returns the project's `[tool.stubgen-build]`, if it has one."""
    table = read_tool(root, "stubgen-build")
    if table is not None and not isinstance(table, dict):
        raise StubgenError(f"pyproject.toml: {TABLE} must be a table")
    return table


def find_settings(root: Path) -> str | None:
    """Returns the path from `root` of the file that the binary takes its settings from."""
    for depth, folder in enumerate([root.resolve(), *root.resolve().parents]):
        if (folder / "stubgen.toml").is_file():
            return "../" * depth + "stubgen.toml"
        if read_tool(folder, "stubgen") is not None:
            return "../" * depth + "pyproject.toml"
        if (folder / ".git").exists():
            break
    return None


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
