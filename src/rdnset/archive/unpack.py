"""From the paths that a user names to the files inside them: folders, .gz and .zip, within limits."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path, PurePosixPath
from typing import IO

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.sources.unknown import is_document
from rdnset.tabular.workbook import is_workbook

_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini", "__MACOSX", ".git"}
_BROKEN = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


@dataclass(frozen=True)
class Found:
    """A file's content, or why it has none."""

    place: str  # for messages
    name: str  # for the archive: no folder of this machine
    content: bytes = b""
    error: str = ""
    is_clutter: bool = False  # left by an operating system or by Excel
    path: str = ""  # of the file on disk that is or holds it
    gzipped: bytes = b""  # the content as it came, where that was one plain gzip stream


@dataclass
class _Allowance:
    bytes: int = limits.UNPACKED_BYTES
    files: int = limits.PACKED_FILES


def walk(paths: Sequence[Path], skip: Path) -> Iterator[Found]:
    """Every file under `paths`, in a fixed order. The data folder, `skip`, is never entered."""
    seen = {skip.resolve()}
    for path in paths:
        yield from _walk(path, seen)


def are_many(paths: Sequence[Path], least: int) -> bool:
    """Whether there are at least so many files. A quick look: it opens nothing, and counts a .zip as one."""
    inside = chain.from_iterable(path.rglob("*") if path.is_dir() else [path] for path in paths)
    try:
        return len(list(islice(inside, least))) == least
    except OSError:
        return False


def _walk(path: Path, seen: set[Path]) -> Iterator[Found]:
    place, name = _printable(str(path)), _printable(path.name)
    try:
        if _is_clutter(path.name):
            yield Found(place, name, is_clutter=True)
        elif path.is_dir():
            if path.resolve() not in seen:
                seen.add(path.resolve())
                for child in sorted(path.iterdir(), key=lambda child: child.name):
                    yield from _walk(child, seen)
        elif not path.is_file():
            yield Found(place, name, error="there is no such file or folder. Check the path.")
        else:
            with path.open("rb") as file:
                content = _read(file)
            for found in _unpack(Found(place, name, content), 0, _Allowance()):
                yield replace(found, path=place)
    except OSError as error:
        yield Found(place, name, error=f"it cannot be opened: {error.strerror}. Check its permissions.")
    except ReadError as error:
        yield Found(place, name, error=str(error))


def _printable(text: str) -> str:
    """A name as UTF-8, whatever the locale took it for."""
    return os.fsencode(text).decode("utf-8", "replace")


def _is_clutter(name: str) -> bool:
    return name in _CLUTTER or name.startswith(("._", "~$"))


def _read(file: IO[bytes] | gzip.GzipFile) -> bytes:
    blocks, size = [], 0
    while block := file.read(4 * limits.MEGABYTE):
        blocks.append(block)
        if (size := size + len(block)) > limits.FILE_BYTES:
            raise ReadError(f"it holds over {limits.FILE_BYTES // limits.MEGABYTE} MB. Split it into smaller files.")
    return b"".join(blocks)


def _unpack(found: Found, depth: int, left: _Allowance) -> Iterator[Found]:
    is_gzip, is_zip = found.content[:2] == b"\x1f\x8b", found.content[:4] in (b"PK\x03\x04", b"PK\x05\x06")
    if not (is_gzip or is_zip) or is_workbook(found.content) or is_document(found.content):
        yield found
        return
    try:
        if depth == limits.NESTING:
            raise ReadError(f"it is packed more than {limits.NESTING} deep. Unpack it first.")
        for inner in _gunzipped(found, left) if is_gzip else _unzipped(found, left):
            yield from _unpack(inner, depth + 1, left)
    except ReadError as error:
        yield Found(found.place, found.name, error=str(error))
    except _BROKEN as error:
        yield Found(found.place, found.name, error=f"it cannot be unpacked ({error}). Download it again.")


def _spend(left: _Allowance, size: int, files: int) -> None:
    left.bytes, left.files = left.bytes - size, left.files - files
    if left.bytes < 0 or left.files < 0:
        most = f"{limits.UNPACKED_BYTES // limits.MEGABYTE} MB or {limits.PACKED_FILES:,} files"
        raise ReadError(f"it unpacks to over {most}. Unpack it first, and import what you need.")


def _gunzipped(found: Found, left: _Allowance) -> Iterator[Found]:
    _spend(left, 0, 1)
    try:
        content = _read(gzip.GzipFile(fileobj=io.BytesIO(found.content)))
    except ReadError:
        left.bytes -= limits.FILE_BYTES
        raise
    _spend(left, len(content), 0)
    stated_size = int.from_bytes(found.content[-4:], "little")  # of the last stream, if several are joined
    is_plain = stated_size == len(content) and len(found.content) < len(content)
    yield Found(found.place, found.name, content, gzipped=found.content if is_plain else b"")


def _unzipped(found: Found, left: _Allowance) -> Iterator[Found]:
    packed = zipfile.ZipFile(io.BytesIO(found.content))
    members = sorted(
        (item for item in packed.infolist() if not item.filename.endswith("/")), key=lambda item: item.filename
    )
    if not members:
        raise ReadError("it is an empty zip file. Download it again.")
    _spend(left, sum(item.file_size for item in members), len(members))
    for item in members:
        place, name = f"{found.place}/{item.filename}", f"{found.name}/{item.filename}"
        if any(map(_is_clutter, PurePosixPath(item.filename).parts)):
            yield Found(place, name, is_clutter=True)
            continue
        try:
            if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without a bound
                raise ReadError("it is packed by an unusual method. Unpack it first.")
            with packed.open(item) as file:
                inner = Found(place, name, _read(file))
        except ReadError as error:
            inner = Found(place, name, error=str(error))
        except _BROKEN as error:
            inner = Found(
                place, name, error=f"it cannot be unpacked ({error}). Unpack it by hand, or download it again."
            )
        yield inner
