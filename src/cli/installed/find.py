"""Says where this interpreter would import some modules from, and imports none of them.

Run as `python -B -c TEXT NAME...`. Its last line of output is JSON.
"""

import sys

# `-c` puts the working directory first, where a `json.py` would be run.
if sys.path and not sys.path[0]:
    del sys.path[0]

import json
import os
import site
import types


def places(name: str) -> "list[str]":
    """The folders of a package, or the file of a module."""
    found: list[str] = []
    search = None
    parts = name.split(".")
    for count in range(1, len(parts) + 1):
        prefix = ".".join(parts[:count])
        specs = (it.find_spec(prefix, search) for it in sys.meta_path if only_looks(it))
        spec = next(
            (
                it
                for it in specs
                if it and (it.has_location or it.submodule_search_locations)
            ),
            None,
        )
        if spec is None:
            return []
        search = list(spec.submodule_search_locations or [])
        found = search or [str(spec.origin)]
        if search and prefix not in sys.modules:
            # A namespace package looks up its parent, for which an empty module can stand.
            sys.modules[prefix] = types.ModuleType(prefix)
            sys.modules[prefix].__path__ = search
    return [os.path.abspath(path) for path in found]


def only_looks(finder: object) -> bool:
    # setuptools' finder answers for `distutils` by importing it.
    return hasattr(finder, "find_spec") and finder.__module__ != "_distutils_hack"


def main() -> None:
    environment = [
        *site.getsitepackages(),
        site.getusersitepackages(),
        os.path.dirname(os.__file__),
    ]
    answer = {
        "search_path": [
            os.path.abspath(path) for path in sys.path if os.path.isdir(path)
        ],
        "standard_library": os.path.dirname(os.__file__),
        "environment": environment,
        "places": [places(name) for name in sys.argv[1:]],
    }
    print("\n" + json.dumps(answer))


main()
