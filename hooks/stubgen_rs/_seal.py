"""The file in which an sdist carries the outcome of its checkout.

An sdist lacks some of what decides a stub: git's ignore rules, settings in a parent
folder, whatever its backend leaves out. So a wheel is built on the sealed outcome, for
as long as the files that it was reached on are unchanged.
"""

import hashlib
import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from ._binary import StubgenError
from ._export import Export
from ._options import Mode, find_settings, read_tool
from ._report import Report

SEAL = "stubgen-build.json"

_FORMAT = 1
_SETTINGS = ("pyproject.toml", "stubgen.toml")
# These have a say in the outcome even where the report does not name them.
_WATCHED_SUFFIXES = (".pyi", ".pxd", ".pxi")


@dataclass(frozen=True)
class Seal:
    """Paths start at the project's folder."""

    mode: str
    digests: Mapping[str, str]
    unjudged: Sequence[str]
    """Sources in the sdist's packages that need no stub, such as a git-ignored one."""
    left_out: Sequence[str]
    """Settings and committed stubs that the sdist lacks."""
    export: Export

    @classmethod
    def of(
        cls,
        root: Path,
        mode: Mode,
        outcome: tuple[Report, Export],
        shipped: Collection[str],
    ) -> "Seal":
        """Seals a run in `root`, for an sdist that holds `shipped`."""
        report, export = outcome
        judged = [stub for stub in report.stubs if stub.source in shipped]
        sources = {stub.source for stub in judged if stub.source}
        packages = {PurePosixPath(path).parent for path in sources} - {PurePosixPath()}
        needed = [stub.file for stub in judged if stub.status != "missing"]
        watched = [
            path
            for path in sorted(shipped)
            if path in sources or path in _SETTINGS or path.endswith(_WATCHED_SUFFIXES)
        ]
        return cls(
            mode=mode,
            # From the checkout: a backend may pack other text, such as the last commit's.
            digests={path: _digest(root, path) for path in watched},
            unjudged=sorted(
                path
                for path in shipped
                if path.endswith(".py")
                and path not in sources
                and not packages.isdisjoint(PurePosixPath(path).parents)
            ),
            left_out=[
                p for p in [find_settings(root), *needed] if p and p not in shipped
            ],
            export=export,
        )

    @classmethod
    def read(cls, root: Path) -> "Seal | None":
        try:
            fields = json.loads((root / SEAL).read_bytes())
            if fields["format"] != _FORMAT:
                raise ValueError("another version of stubgen wrote it")
            files = {
                _within(path): text.encode(errors="surrogateescape")
                for path, text in fields["files"].items()
            }
            return cls(
                mode=fields["mode"],
                digests={_within(path): it for path, it in fields["digests"].items()},
                unjudged=list(map(_within, fields["unjudged"])),
                left_out=list(map(str, fields["left-out"])),
                export=Export(
                    files,
                    frozenset(fields["with-source"]),
                    frozenset(fields["orphans"]),
                ),
            )
        except FileNotFoundError:
            return None
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise StubgenError(
                f"cannot read {SEAL} ({error}): "
                "delete it to judge the stubs by the files that are here"
            ) from error

    def to_bytes(self) -> bytes:
        fields = {
            "format": _FORMAT,
            "mode": self.mode,
            "digests": self.digests,
            "unjudged": self.unjudged,
            "left-out": self.left_out,
            "with-source": sorted(self.export.with_source),
            "orphans": sorted(self.export.orphans),
            "files": {
                path: content.decode(errors="surrogateescape")
                for path, content in self.export.files.items()
            },
        }
        return f"{json.dumps(fields, indent=1)}\n".encode()

    def holds(self, root: Path, mode: Mode) -> bool:
        """Whether nothing has changed. Raises if something has, and no run can tell its effect."""
        changed = [
            p for p, digest in self.digests.items() if _digest(root, p) != digest
        ]
        if mode != self.mode:
            changed.append("`mode`")
        if changed and self.left_out:
            raise StubgenError(
                f"{_some(changed)} changed after this sdist was made, and the stubs "
                f"depend on {_some(self.left_out)}, which it leaves out.\n"
                "Build from the project's repository, "
                f"or delete {SEAL} to judge the stubs by the files that are here."
            )
        return not changed

    def flags(self) -> list[str]:
        """Makes a run in the unpacked sdist pass over what the checkout's did."""
        literal = (re.sub(r"[*?\[{}]", r"[\g<0>]", path) for path in self.unjudged)
        return [f"--exclude=./{path}" for path in literal]


def _digest(root: Path, path: str) -> str:
    if path == "pyproject.toml":
        # Backends and distributions rewrite the rest of this file.
        settings = read_tool(root, "stubgen")
        content = json.dumps(settings, sort_keys=True, default=str).encode()
    else:
        try:
            content = (root / path).read_bytes().replace(b"\r\n", b"\n")
        except OSError:
            return ""
    return hashlib.sha256(content).hexdigest()


def _within(path: str) -> str:
    # Windows has the wider notion of a separator and of a root.
    if PureWindowsPath(path).anchor or ".." in PureWindowsPath(path).parts:
        raise ValueError(f"{path!r} lies outside the project")
    return path


def _some(names: Sequence[str]) -> str:
    return names[0] + (f" and {len(names) - 1} more" if names[1:] else "")
