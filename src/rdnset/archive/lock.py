"""One writer at a time. The system releases the lock when its holder dies, so none is ever left stale."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rdnset.basics.errors import RdnsetError
from rdnset.clock import timegrid


@contextmanager
def locked(path: Path, job: str, *, wait: float = 1) -> Iterator[None]:
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    holder = path.with_suffix(".holder")  # apart from the lock, which Windows does not let others read
    lock = FileLock(path, timeout=wait)
    try:
        lock.acquire()
    except Timeout:
        who = "another rdnset"
        with suppress(OSError):
            who = holder.read_text("utf-8", errors="replace") or who
        raise RdnsetError(f"{path.parent} is locked by {who}. Wait until it ends, or stop it.") from None
    try:
        since = f"{timegrid.now():%Y-%m-%d %H:%M} UTC"
        holder.write_text(f"`rdnset {job}`, process {os.getpid()} on {socket.gethostname()}, since {since}", "utf-8")
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()
