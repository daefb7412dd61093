"""Prints the methods of the given modules that a base class has with the same shape.

Removing such an override changes no signature. This asks Python, in the corpus's own
environment, so that the tool under test has no say in what counts as a change.
"""

from __future__ import annotations

import contextlib
import importlib
import inspect
import sys


def shape(member: object) -> object:
    if inspect.isdatadescriptor(member) or not inspect.isroutine(member):
        return "attribute"
    if member is object.__init__:
        return []
    try:
        signature = inspect.signature(getattr(member, "__func__", member))
    except (TypeError, ValueError):
        return member
    parameters = list(signature.parameters.values())[1:]
    return [(it.name, it.kind, it.default is it.empty) for it in parameters]


def report(module_name: str) -> None:
    for owner in list(vars(importlib.import_module(module_name)).values()):
        if not inspect.isclass(owner) or owner.__module__ != module_name:
            continue
        for name, member in vars(owner).items():
            bases = [vars(base) for base in owner.__mro__[1:] if name in vars(base)]
            if bases and shape(bases[0][name]) == shape(member):
                print(module_name, f"{owner.__qualname__}.{name}")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        # Some modules need another platform or an optional package.
        with contextlib.suppress(Exception):
            report(argument)
