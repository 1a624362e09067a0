"""One writer at a time. The system releases the lock when its holder dies, so none is ever left stale."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rdnset.basics.errors import RdnsetError
from rdnset.clock import timegrid


class LockedError(RdnsetError):
    """Another process holds the lock."""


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
        raise LockedError(f"{path.parent} is locked by {who}. Wait until it ends, or stop it.") from None
    try:
        since = f"{timegrid.now():%Y-%m-%d %H:%M} UTC"
        who = f"`rdnset {job}`, process {os.getpid()} on {socket.gethostname()}, since {since}"
        with suppress(OSError):  # `prune` must get the lock on a full disk
            holder.write_text(who, "utf-8")
        yield
    finally:
        with suppress(OSError):
            holder.unlink()
        lock.release()


class WriterLock:
    """The archive's lock. A writer that cannot wait holds a second lock meanwhile, as a sign for the first to see."""

    def __init__(self, folder: Path) -> None:
        self._writer, self._sign = folder / "writer.lock", folder / "waiting.lock"

    @contextmanager
    def held(self, job: str, deadline: float | None = None) -> Iterator[None]:
        with ExitStack() as stack:
            if deadline is None:
                stack.enter_context(locked(self._writer, job))
            else:
                with locked(self._sign, job, wait=_seconds_until(deadline)):
                    stack.enter_context(locked(self._writer, job, wait=_seconds_until(deadline)))
            yield

    def is_wanted(self) -> bool:
        """Whether another writer asks the holder to give way."""
        return self._sign.exists() and not _is_free(self._sign)

    def wait_until_free(self) -> None:
        while not _is_free(self._writer) or self.is_wanted():
            time.sleep(0.2)


def _seconds_until(deadline: float) -> float:
    return max(deadline - time.monotonic(), 0.1)


def _is_free(path: Path) -> bool:
    from filelock import FileLock, Timeout

    try:
        with FileLock(path, timeout=0.05):  # long enough to outlast another process's own look
            return True
    except Timeout:
        return False
