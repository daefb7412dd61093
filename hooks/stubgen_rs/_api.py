"""The public functions. `args` holds command-line flags, and `cwd` is the folder to run in."""

from collections.abc import Sequence

from ._binary import StrPath, failure, run
from ._report import Report, parse_report


def check(
    *paths: StrPath, args: Sequence[str] = (), cwd: StrPath | None = None
) -> Report:
    """Compares the stubs with their sources, and writes nothing.

    A mismatch is in the report. `StubgenError` means that the run could not go on.
    """
    return _report("check", args, paths, cwd)


def fix(
    *paths: StrPath, args: Sequence[str] = (), cwd: StrPath | None = None
) -> Report:
    """Brings the stubs up to date: all of them, or none if the report has an error.

    `StubgenError` means that the run could not go on.
    """
    return _report("fix", args, paths, cwd)


def generate_stub(
    file: StrPath, *, args: Sequence[str] = (), cwd: StrPath | None = None
) -> str:
    """Returns a module's fresh stub, or raises `StubgenError`. Writes nothing."""
    done = run(["print", *_flags(args), "--", file], cwd)
    if done.returncode != 0:
        raise failure(done)
    return done.stdout


def _report(
    command: str, args: Sequence[str], paths: Sequence[StrPath], cwd: StrPath | None
) -> Report:
    done = run([command, *_flags(args), "--output-format=json", "--", *paths], cwd)
    try:
        return parse_report(done.stdout)
    except ValueError:
        raise failure(done) from None


def _flags(args: Sequence[str]) -> Sequence[str]:
    if isinstance(args, str):
        raise TypeError(f"args must be a list of flags, such as {args.split()!r}")
    return args
