"""Runs stubgen from Python. Each function starts the binary that this package installed."""

from ._api import check, fix, generate_stub
from ._binary import StubgenError
from ._report import Diagnostic, Report, Stub, Summary

__all__ = [
    "Diagnostic",
    "Report",
    "Stub",
    "StubgenError",
    "Summary",
    "check",
    "fix",
    "generate_stub",
]
