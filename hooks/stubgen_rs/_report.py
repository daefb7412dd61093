"""The JSON report as typed values. Paths are relative to the folder that stubgen ran in."""

import json
from dataclasses import dataclass, fields
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """One finding. `stubgen explain CODE` describes each code."""

    level: Literal["ERROR", "WARNING", "INFO"]
    code: str
    stage: str
    file: str
    line: int | None
    column: int | None
    end_line: int | None
    end_column: int | None
    symbol: str | None
    message: str
    remedy: str
    count: int


@dataclass(frozen=True, kw_only=True)
class Stub:
    """One stub that was judged. `status` is its state before the run."""

    file: str
    source: str | None
    module: str | None
    status: Literal["current", "missing", "stale", "orphaned"]
    written: bool
    diff: str | None


@dataclass(frozen=True, kw_only=True)
class Summary:
    """A run's counts."""

    errors: int
    warnings: int
    files_with_errors: int
    created: int
    updated: int
    removed: int


@dataclass(frozen=True, kw_only=True)
class Report:
    """The outcome of `check` or `fix`. It is true when the run passed."""

    ok: bool
    diagnostics: tuple[Diagnostic, ...]
    stubs: tuple[Stub, ...]
    summary: Summary

    def __bool__(self) -> bool:
        # Without this, `assert check()` could never fail.
        return self.ok


def parse_report(text: str) -> Report:
    report = json.loads(text)
    return Report(
        ok=report["ok"],
        diagnostics=tuple(
            Diagnostic(**_fields(Diagnostic, each)) for each in report["diagnostics"]
        ),
        stubs=tuple(Stub(**_fields(Stub, each)) for each in report["stubs"]),
        summary=Summary(**_fields(Summary, report["summary"])),
    )


def _fields(kind: type[Any], values: dict[str, Any]) -> dict[str, Any]:
    return {field.name: values[field.name] for field in fields(kind)}
