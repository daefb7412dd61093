"""The two modes that the build plugins share. Neither writes to the source tree."""

import functools
import sys
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from . import _sdist, _wheel
from ._api import check
from ._binary import StubgenError, failure, run
from ._export import Export, export
from ._options import Mode
from ._report import Report
from ._seal import SEAL, Seal


@contextmanager
def exit_on_error() -> Iterator[None]:
    """Ends a failed build with stubgen's report, not with a traceback."""
    try:
        yield
    except StubgenError as error:
        raise SystemExit(f"stubgen stopped the build:\n\n{error}") from None


class Build:
    """One build of an sdist or a wheel: `begin` it, let the backend work, and finish it."""

    def __init__(self, root: Path, mode: Mode) -> None:
        self.root, self.mode = root, mode
        seal = Seal.read(root)
        self._flags = seal.flags() if seal else []
        self._seal = seal if seal and seal.holds(root, mode) else None
        self._outcome = functools.cache(self._judge)

    def begin(self) -> None:
        # Generate mode waits for the modules that the backend makes.
        if self.mode == "check" and not self._seal:
            self._outcome()

    def finish_wheel(self, wheel: Path) -> None:
        if self.mode == "generate":
            with _deleted_on_error(wheel):
                _wheel.edit(wheel, self.edits_for)

    def finish_sdist(self, sdist: Path) -> None:
        with _deleted_on_error(sdist):
            _sdist.add_file(sdist, SEAL, self.seal_for(_sdist.list_files(sdist)))

    def edits_for(self, shipped: Collection[str]) -> dict[str, bytes | None]:
        """The stubs and markers for a wheel that holds the `shipped` paths."""
        stubs = self._unseal(self._seal, shipped) if self._seal else self._outcome()[1]
        return stubs.edits_for(shipped)

    def seal_for(self, shipped: Collection[str]) -> bytes:
        """The seal for an sdist that holds the `shipped` paths."""
        seal = self._seal or Seal.of(self.root, self.mode, self._outcome(), shipped)
        return seal.to_bytes()

    def committed_stubs(self) -> list[str]:
        if self._seal:
            return [path for path in self._seal.digests if path.endswith(".pyi")]
        report, _ = self._outcome()
        return [stub.file for stub in report.stubs if stub.status != "missing"]

    def _judge(self) -> tuple[Report, Export]:
        if self.mode == "check":
            report, stubs = check(args=self._flags, cwd=self.root), Export()
        else:
            report, stubs = export(self.root, self._flags)
        if not report.ok:
            raise _readable_failure(self.root, self.mode, self._flags)
        return report, stubs

    def _unseal(self, seal: Seal, shipped: Collection[str]) -> Export:
        """The sealed stubs, and fresh ones for the modules that this build made."""
        unknown = filter(seal.export.lacks_source, shipped)
        made = [p for p in unknown if not any(it.endswith(p) for it in seal.unjudged)]
        if not made or seal.left_out:
            return seal.export
        try:
            return seal.export.with_new_modules_of(self._outcome()[1])
        except StubgenError as error:
            # The checkout passed, so this is for want of something that the sdist omits.
            print(f"stubgen did not read {', '.join(made)}:\n{error}", file=sys.stderr)
            return seal.export


def _readable_failure(root: Path, mode: Mode, flags: Sequence[str]) -> StubgenError:
    """Runs once more, for the report as a person reads it."""
    with tempfile.TemporaryDirectory(prefix="stubgen-") as folder:
        command = ["check"] if mode == "check" else ["fix", "--export", folder]
        return failure(run([*command, *flags, "--output-format=full"], root))


@contextmanager
def _deleted_on_error(artifact: Path) -> Iterator[None]:
    """Leaves nothing unfinished for someone to upload."""
    try:
        yield
    except BaseException:
        artifact.unlink(missing_ok=True)
        raise
