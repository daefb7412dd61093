"""Changes files in a built wheel, keeping its RECORD true and its build reproducible."""

import base64
import copy
import csv
import hashlib
import io
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from ._binary import StubgenError

_RECORD = re.compile(r"[^/]+\.dist-info/RECORD")
# What lies in these is installed beside what lies at the top.
_LIBRARY = re.compile(r"[^/]+\.data/(purelib|platlib)/")

Edits = Mapping[str, bytes | None]


def edit(wheel: Path, edits_for: Callable[[Collection[str]], Edits]) -> None:
    """Rewrites `wheel`. Given its files as installed, `edits_for` says what to set and drop."""
    with tempfile.TemporaryDirectory(dir=wheel.parent) as folder:
        staged = Path(folder, wheel.name)
        with ZipFile(wheel) as old, ZipFile(staged, "w") as new:
            files = (entry.filename for entry in old.infolist() if not entry.is_dir())
            homes = {path: home for home, path in map(_split, files)}
            tops = {_top(path): home for path, home in homes.items()}
            edits = {
                homes.get(path, tops.get(_top(path), "")) + path: content
                for path, content in edits_for(homes).items()
            }
            _rewrite(old, new, edits)
        shutil.copymode(wheel, staged)
        staged.replace(wheel)


def _split(name: str) -> tuple[str, str]:
    """An entry's folder of installed files, and its path below that."""
    library = _LIBRARY.match(name)
    return (library[0], name[library.end() :]) if library else ("", name)


def _top(path: str) -> str:
    return re.split(r"[/.]", path)[0]


def _rewrite(old: ZipFile, new: ZipFile, files: Edits) -> None:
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
        if content is not None:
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


def _updated_record(record: str, files: Edits) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for name, content in files.items():
        if content is None:
            continue
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
        writer.writerow([name, f"sha256={digest.decode().rstrip('=')}", len(content)])
    rows = csv.reader(io.StringIO(record, newline=""))
    writer.writerows(row for row in rows if row and row[0] not in files)
    return text.getvalue()
