"""A Sphinx extension that shows the stubs' types in what autodoc renders."""

import importlib.metadata
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from .._binary import StubgenError
from .._export import export
from ._fields import add_types, remove_sig
from ._stubs import Stubs

__all__ = ["setup"]

# Documentation wants types for every module, and leaves warnings to `stubgen check`.
_DEFAULT_FLAGS = ("--create-stubs", "--no-strict")

# A run that something else stops reports these too.
_MENDED_BY_FIX = ("missing-stub", "stale-stub", "orphaned-stub", "stale-copy")

# Listeners run in rising order, and napoleon's and autodoc's own have 500.
_EARLY = 400

_logger = logging.getLogger(__name__)


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.autodoc")
    app.add_config_value("stubgen_root", ".", "", [str, type(Path())])
    app.add_config_value("stubgen_args", [], "", [list, tuple])
    extension = _Extension()
    app.connect("env-get-outdated", extension.load_stubs)
    app.connect("autodoc-process-docstring", extension.note_object, _EARLY)
    app.connect("object-description-transform", extension.describe, _EARLY)
    app.connect("env-purge-doc", _forget_page)
    app.connect("env-merge-info", _merge_pages)
    return {
        "version": importlib.metadata.version("stubgen-rs"),
        "env_version": 1,
        "parallel_read_safe": True,
        "parallel_write_safe": True,
    }


class _Extension:
    """Filled before any page is read, so that the readers of `-j` inherit it."""

    def __init__(self) -> None:
        self._stubs = Stubs({})
        self._defined_as: dict[str, str] = {}

    def load_stubs(self, app: Sphinx, *_: object) -> list[str]:
        """Returns the pages that used a stub which has changed since."""
        try:
            self._stubs = _run(app)
        except StubgenError as error:
            self._stubs = Stubs({})
            _logger.warning("stubgen adds no types: %s", error, type="stubgen")
        return [
            page
            for page, digests in _pages(app.env).items()
            if page in app.env.found_docs
            and any(self._stubs.digest(name) != it for name, it in digests.items())
        ]

    def note_object(
        self,
        app: Sphinx,
        what: str,
        name: str,
        obj: Any,
        options: Any,
        lines: list[str],
    ) -> None:
        # Before napoleon, which would take the field for a parameter of the section above.
        remove_sig(lines)
        self._defined_as[name] = _defining_name(obj) or name

    def describe(
        self, app: Sphinx, domain: str, kind: str, content: nodes.Element
    ) -> None:
        heading = content.parent[0]
        if domain != "py" or not isinstance(heading, nodes.Element):
            return
        name = f"{heading.get('module')}.{heading.get('fullname')}"
        if name not in self._defined_as:
            return
        consulted: set[str] = set()
        # A hand-written stub may declare a name where the source only imports it.
        signature = self._stubs.signature([name, self._defined_as[name]], consulted)
        digests = _pages(app.env).setdefault(app.env.docname, {})
        digests.update({module: self._stubs.digest(module) for module in consulted})
        if signature:
            add_types(content, signature)


def _run(app: Sphinx) -> Stubs:
    flags = app.config.stubgen_args
    if not isinstance(flags, list | tuple) or not all(
        isinstance(it, str) for it in flags
    ):
        raise StubgenError("`stubgen_args` must be a list of flags")
    root = Path(app.confdir, str(app.config.stubgen_root))
    if not root.is_dir():
        raise StubgenError(f"`stubgen_root` is {root}, which is not a folder")
    report, stubs = export(root, [*_DEFAULT_FLAGS, *flags])
    errors = [it for it in report.diagnostics if it.level == "ERROR"]
    if errors:
        cause = min(errors, key=lambda it: it.code in _MENDED_BY_FIX)
        place = f"{cause.file}:{cause.line}" if cause.line else cause.file
        raise StubgenError(
            f"{place}: {cause.message}. Run `stubgen check` to see more."
        )
    return Stubs(stubs.files)


def _defining_name(obj: object) -> str | None:
    try:
        module, name = getattr(obj, "__module__", 0), getattr(obj, "__qualname__", 0)
    except Exception:
        # A lazy proxy may raise anything.
        return None
    return (
        f"{module}.{name}"
        if isinstance(module, str) and isinstance(name, str)
        else None
    )


def _pages(env: BuildEnvironment) -> dict[str, dict[str, str]]:
    """For each page, the digests of the stubs that it looked in. Sphinx saves them."""
    pages: dict[str, dict[str, str]] = vars(env).setdefault("stubgen_pages", {})
    return pages


def _forget_page(app: Sphinx, env: BuildEnvironment, page: str) -> None:
    _pages(env).pop(page, None)


def _merge_pages(
    app: Sphinx, env: BuildEnvironment, pages: set[str], other: BuildEnvironment
) -> None:
    _pages(env).update(
        {page: it for page, it in _pages(other).items() if page in pages}
    )
