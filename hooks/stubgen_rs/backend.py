"""A PEP 517 backend that wraps the one that `[tool.stubgen-build]` names."""

import functools
import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._binary import StubgenError
from ._build import add_stubs_to_wheel, exit_on_error, require_current_stubs
from ._options import TABLE, Mode, read_mode, read_table

__all__ = ["build_sdist", "build_wheel"]


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    root = Path.cwd()
    with exit_on_error():
        backend, mode = _load()
        if mode == "check":
            require_current_stubs(root)
        name: str = backend.build_wheel(
            wheel_directory, config_settings, metadata_directory
        )
        if mode == "generate":
            add_stubs_to_wheel(root, Path(wheel_directory, name))
    return name


def build_sdist(
    sdist_directory: str, config_settings: Mapping[str, Any] | None = None
) -> str:
    with exit_on_error():
        backend, mode = _load()
        if mode == "check":
            require_current_stubs(Path.cwd())
    name: str = backend.build_sdist(sdist_directory, config_settings)
    return name


def __getattr__(name: str) -> Any:
    """Offers exactly the optional hooks that the wrapped backend has."""
    is_hook = name.startswith(("build_", "get_requires_for_", "prepare_metadata_for_"))
    if not is_hook and name != "UnsupportedOperation":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with exit_on_error():
        backend, _ = _load()
    return getattr(backend, name)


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
