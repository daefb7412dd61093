"""Adds files to a built wheel, keeping its RECORD true and its build reproducible."""

import base64
import copy
import csv
import hashlib
import io
import re
import shutil
import stat
import tempfile
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ._binary import StubgenError

_RECORD = re.compile(r"[^/]+\.dist-info/RECORD")


def list_files(wheel: Path) -> list[str]:
    with ZipFile(wheel) as archive:
        return [entry.filename for entry in archive.infolist() if not entry.is_dir()]


def add_files(wheel: Path, files: Mapping[str, bytes]) -> None:
    """Rewrites `wheel` with `files`, which replace any entries of the same name."""
    with tempfile.TemporaryDirectory(dir=wheel.parent) as folder:
        staged = Path(folder, wheel.name)
        with ZipFile(wheel) as old, ZipFile(staged, "w") as new:
            _rewrite(old, new, files)
        shutil.copymode(wheel, staged)
        staged.replace(wheel)


def _rewrite(old: ZipFile, new: ZipFile, files: Mapping[str, bytes]) -> None:
    record = next((e for e in old.infolist() if _RECORD.fullmatch(e.filename)), None)
    if record is None:
        raise StubgenError(f"{old.filename} has no RECORD, so it is not a valid wheel")
    metadata = record.filename.removesuffix("RECORD")
    kept = [e for e in old.infolist() if e is not record and e.filename not in files]

    # The wheel format recommends that the metadata come last.
    for entry in kept:
        if not entry.filename.startswith(metadata):
            _copy(entry, old, new)
    for name, content in files.items():
        new.writestr(_entry(name, dated_as=record), content)
    for entry in kept:
        if entry.filename.startswith(metadata):
            _copy(entry, old, new)
    rows = _updated_record(old.read(record).decode(), files)
    new.writestr(_entry(record.filename, dated_as=record), rows)


def _copy(entry: ZipInfo, old: ZipFile, new: ZipFile) -> None:
    # Writing changes the ZipInfo that it is given.
    with old.open(entry) as source, new.open(copy.copy(entry), "w") as target:
        shutil.copyfileobj(source, target)


def _entry(name: str, dated_as: ZipInfo) -> ZipInfo:
    entry = ZipInfo(name, dated_as.date_time)
    entry.compress_type = ZIP_DEFLATED
    entry.external_attr = (stat.S_IFREG | 0o644) << 16
    return entry


def _updated_record(record: str, files: Mapping[str, bytes]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
        writer.writerow([name, f"sha256={digest.decode().rstrip('=')}", len(content)])
    rows = csv.reader(io.StringIO(record, newline=""))
    writer.writerows(row for row in rows if row and row[0] not in files)
    return text.getvalue()
