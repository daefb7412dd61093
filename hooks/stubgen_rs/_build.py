"""The two modes that the build plugins share. Neither writes to the source tree."""

import tempfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ._api import fix
from ._binary import StubgenError, failure, run
from ._wheel import add_files, list_files

_MODULE_SUFFIXES = (".py", ".pyc", ".pyi", ".so", ".pyd")


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Ends a failed build with stubgen's report, not with a traceback."""
    try:
        yield
    except StubgenError as error:
        raise SystemExit(f"stubgen stopped the build:\n\n{error}") from None


def require_current_stubs(root: Path) -> None:
    _require_success(["check"], root)


def add_stubs_to_wheel(root: Path, wheel: Path) -> None:
    try:
        add_files(wheel, stubs_for(root, list_files(wheel)))
    except BaseException:
        # A wheel without its stubs must not be left for someone to upload.
        wheel.unlink(missing_ok=True)
        raise


def stubs_for(root: Path, shipped: Collection[str]) -> dict[str, bytes]:
    """Returns the stubs and markers for a wheel that holds the `shipped` paths."""
    with tempfile.TemporaryDirectory(prefix="stubgen-") as folder:
        export = ["--export", folder]
        report = fix(args=export, cwd=root)
        if not report.ok:
            # Once more, for the report as a person reads it.
            _require_success(["fix", *export], root)
        exported = {
            PurePosixPath(file.relative_to(folder).as_posix()): file.read_bytes()
            for file in Path(folder).rglob("*")
            if file.is_file()
        }
    with_source = {stub.module for stub in report.stubs if stub.source and stub.module}
    wanted = _select(exported, map(PurePosixPath, shipped), with_source)
    if not any(path.suffix == ".pyi" for path in wanted):
        raise StubgenError(
            "no stub belongs to a module in the wheel: "
            "set `include` and `src` in [tool.stubgen] to the packages that it ships"
        )
    return {str(path): exported[path] for path in wanted}


def _select(
    exported: Iterable[PurePosixPath],
    shipped: Iterable[PurePosixPath],
    with_source: Collection[str],
) -> list[PurePosixPath]:
    """Leaves out what describes code that the wheel leaves out, and its own markers."""
    files = set(shipped)
    modules = {_module(path) for path in files if path.suffix in _MODULE_SUFFIXES}
    packages = {_dotted(above) for path in files for above in path.parents[:-1]}
    stub_packages = {
        path.parts[0] for path in files if path.parts[0].endswith("-stubs")
    }

    def is_wanted(path: PurePosixPath) -> bool:
        in_package = _dotted(path.parent) in packages
        if path.name == "py.typed":
            return in_package and path not in files
        if path.parts[0] in stub_packages or _module(path) in modules:
            return True
        return in_package and _module(path) not in with_source

    return sorted(filter(is_wanted, exported))


def _module(path: PurePosixPath) -> str:
    stem = path.name.partition(".")[0]
    return _dotted(path.parent / stem).removesuffix(".__init__")


def _dotted(path: PurePosixPath) -> str:
    return ".".join(part.removesuffix("-stubs") for part in path.parts)


def _require_success(arguments: list[str], root: Path) -> None:
    done = run([*arguments, "--output-format=full"], root)
    if done.returncode != 0:
        raise failure(done)
