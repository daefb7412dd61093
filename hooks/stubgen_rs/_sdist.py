"""Adds a file to a built sdist, keeping its build reproducible."""

import copy
import gzip
import io
import shutil
import tarfile
import tempfile
from pathlib import Path

from ._binary import StubgenError


def list_files(sdist: Path) -> set[str]:
    """The paths below the archive's one top folder."""
    try:
        with tarfile.open(sdist) as archive:
            return {_below_top(entry) for entry in archive if not entry.isdir()}
    except tarfile.TarError as error:
        raise StubgenError(f"{sdist} is not a valid sdist: {error}") from error


def add_file(sdist: Path, name: str, content: bytes) -> None:
    """Rewrites `sdist` with this file beside its PKG-INFO, in place of any of that name."""
    with tempfile.TemporaryDirectory(dir=sdist.parent) as folder:
        staged = Path(folder, sdist.name)
        with (
            tarfile.open(sdist) as old,
            gzip.GzipFile(staged, "wb", mtime=0) as stream,
            tarfile.open(fileobj=stream, mode="w", format=tarfile.PAX_FORMAT) as new,
        ):
            metadata = next((e for e in old if _below_top(e) == "PKG-INFO"), None)
            if metadata is None:
                raise StubgenError(
                    f"{sdist} has no PKG-INFO, so it is not a valid sdist"
                )
            for entry in old.getmembers():
                if _below_top(entry) != name:
                    new.addfile(
                        entry, old.extractfile(entry) if entry.isfile() else None
                    )
            added = copy.copy(metadata)
            added.name = metadata.name.removesuffix("PKG-INFO") + name
            added.size, added.pax_headers = len(content), {}
            new.addfile(added, io.BytesIO(content))
        shutil.copymode(sdist, staged)
        staged.replace(sdist)


def _below_top(entry: tarfile.TarInfo) -> str:
    return entry.name.removeprefix("./").partition("/")[2]
