"""A PEP 517 backend that wraps the one that `[tool.stubgen-build]` names."""

import functools
import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._binary import StubgenError
from ._build import Build, exit_on_error
from ._options import TABLE, Mode, read_mode, read_table

__all__ = ["build_sdist", "build_wheel"]


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    with exit_on_error():
        backend, build = _begin()
        name: str = backend.build_wheel(
            wheel_directory, config_settings, metadata_directory
        )
        build.finish_wheel(Path(wheel_directory, name))
    return name


def build_sdist(
    sdist_directory: str, config_settings: Mapping[str, Any] | None = None
) -> str:
    with exit_on_error():
        backend, build = _begin()
        name: str = backend.build_sdist(sdist_directory, config_settings)
        build.finish_sdist(Path(sdist_directory, name))
    return name


def __getattr__(name: str) -> Any:
    """Offers exactly the optional hooks that the wrapped backend has."""
    is_hook = name.startswith(("build_", "get_requires_for_", "prepare_metadata_for_"))
    if not is_hook and name != "UnsupportedOperation":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with exit_on_error():
        backend, _ = _load()
    return getattr(backend, name)


def _begin() -> tuple[Any, Build]:
    backend, mode = _load()
    build = Build(Path.cwd(), mode)
    build.begin()
    return backend, build


def _load() -> tuple[Any, Mode]:
    table = read_table(Path.cwd()) or {}
    mode = read_mode(table, TABLE, ("backend",))
    name = table.get("backend")
    if not isinstance(name, str) or name == __name__:
        raise StubgenError(
            f"pyproject.toml: set `backend` in {TABLE} to the backend to wrap, "
            'such as "flit_core.buildapi"'
        )
    module, _, attributes = name.partition(":")
    try:
        path = attributes.split(".") if attributes else []
        return functools.reduce(getattr, path, importlib.import_module(module)), mode
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise StubgenError(
            f"cannot load the backend {name!r} ({error}): check `backend` in {TABLE}, "
            "and that `requires` in [build-system] has its package"
        ) from error
