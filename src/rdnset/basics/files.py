"""Writes that leave either the old file or the new one, whenever the process dies or the disk fills."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_PREFIX = ".tmp-"


def scratch_beside(path: Path) -> Path:
    """A free name in the same folder, and so on the same disk, from which a rename is atomic."""
    return path.with_name(f"{SCRATCH_PREFIX}{secrets.token_hex(6)}-{path.name}")


def sync(path: Path) -> None:
    """Force a file to disk. For a folder, which Windows cannot open, this is best effort."""
    if path.is_file():
        with path.open("ab") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = scratch_beside(path)
    try:
        yield scratch
        if durable:
            sync(scratch)
        scratch.replace(path)
        if durable:
            sync(path.parent)
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes, *, durable: bool = True) -> None:
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(content)


def append_line(path: Path, line: str) -> None:
    """A line that a killed writer left unfinished is closed first, so that it does not spoil this one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        if file.seek(0, os.SEEK_END):
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                file.write(b"\n")
        file.write(line.encode() + b"\n")
