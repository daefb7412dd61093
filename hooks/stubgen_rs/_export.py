"""A project's stubs as `stubgen fix` would leave them, and those that belong in a wheel."""

import tempfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from ._api import fix
from ._binary import StubgenError
from ._report import Report

_CODE_SUFFIXES = (".py", ".pyc", ".so", ".pyd")


@dataclass(frozen=True)
class Export:
    """What `fix --export` wrote, by path below the folder where module names start."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    with_source: frozenset[str] = frozenset()
    """The modules whose stub was compared with code."""
    orphans: frozenset[str] = frozenset()
    """The modules whose committed stub `fix` would delete."""

    def lacks_source(self, path: str) -> bool:
        """Whether a wheel's file is code that no stub was compared with."""
        return path.endswith(_CODE_SUFFIXES) and module_of(path) not in self.with_source

    def with_new_modules_of(self, later: "Export") -> "Export":
        new = later.with_source - self.with_source
        stubs = {p: text for p, text in later.files.items() if module_of(p) in new}
        markers = {p: text for p, text in later.files.items() if _is_marker(p)}
        files = {**markers, **self.files, **stubs}
        return Export(files, self.with_source | new, self.orphans)

    def edits_for(self, shipped: Collection[str]) -> dict[str, bytes | None]:
        """The files to put in a wheel that holds `shipped`, and as None those to drop."""
        wanted = self._wanted(shipped)
        if not any(path.endswith(".pyi") for path in wanted):
            raise StubgenError(
                "no stub belongs to a module in the wheel: set `include` and `src` "
                "in [tool.stubgen] to the packages that it ships"
            )
        stubs = (path for path in shipped if path.endswith(".pyi"))
        dropped = {path: None for path in stubs if module_of(path) in self.orphans}
        return {**dropped, **{path: self.files[path] for path in wanted}}

    def _wanted(self, shipped: Collection[str]) -> list[str]:
        """Leaves out what describes code that the wheel leaves out, and its own markers."""
        modules = {
            module_of(path)
            for path in shipped
            if path.endswith((*_CODE_SUFFIXES, ".pyi"))
        }
        packages = {
            _dotted(above.parts)
            for path in shipped
            for above in PurePosixPath(path).parents[:-1]
        }
        tops = {path.partition("/")[0] for path in shipped}

        def is_wanted(path: str) -> bool:
            parts = path.split("/")
            in_package = _dotted(parts[:-1]) in packages
            if _is_marker(path):
                return in_package and path not in shipped
            in_stub_package = parts[0].endswith("-stubs") and parts[0] in tops
            if in_stub_package or module_of(path) in modules:
                return True
            return in_package and module_of(path) not in self.with_source

        return sorted(filter(is_wanted, self.files))


def export(root: Path, args: Sequence[str] = ()) -> tuple[Report, Export]:
    """Runs the binary once. The export has no files unless the report is true."""
    with tempfile.TemporaryDirectory(prefix="stubgen-") as folder:
        report = fix(args=[*args, "--export", folder], cwd=root)
        files = {
            name: Path(folder, name).read_bytes() for name in files_in(Path(folder))
        }
    named = [(stub.module, stub) for stub in report.stubs if stub.module]
    return report, Export(
        files,
        with_source=frozenset(name for name, stub in named if stub.source),
        orphans=frozenset(name for name, stub in named if stub.status == "orphaned"),
    )


def files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def module_of(path: str) -> str:
    *folders, name = path.split("/")
    return _dotted([*folders, name.partition(".")[0]]).removesuffix(".__init__")


def _dotted(parts: Iterable[str]) -> str:
    return ".".join(part.removesuffix("-stubs") for part in parts)


def _is_marker(path: str) -> bool:
    return path.rpartition("/")[2] == "py.typed"
