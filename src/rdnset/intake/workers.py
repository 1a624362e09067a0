"""Workers for parsing many files on two cores.

Parsing spends about half of its time in Python itself, which threads cannot share out. So where processes are cheap
and safe to start, and there is enough to do, the workers are processes.
"""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from importlib import import_module
from importlib.abc import MetaPathFinder

WORKERS = 2  # with the parent, which stores what they have parsed, they keep two cores busy


def start_workers(*, many_files: bool) -> Executor:
    """Call it before taking a lock, which processes would inherit and hold."""
    has_threads = threading.active_count() > 1 or "jax" in sys.modules  # Python does not count those of JAX
    can_fork = sys.platform == "linux" and not has_threads
    if not (many_files and can_fork and len(os.sched_getaffinity(0)) > 1):
        return ThreadPoolExecutor(WORKERS)
    import_module("rdnset.sources.formats")  # once here, not once in each process
    try:
        pool = ProcessPoolExecutor(WORKERS, multiprocessing.get_context("fork"), initializer=_set_up)
        pool.submit(int).result()  # the first task starts them all
    except (OSError, NotImplementedError):  # some containers allow no processes or semaphores
        return ThreadPoolExecutor(WORKERS)
    return pool


class _NoPandas(MetaPathFinder):
    """Arrow imports pandas at its first conversion, if it can. The parsers need none, and it takes half a second."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "pandas":
            raise ImportError("The workers that parse files do without pandas.")


def _set_up() -> None:
    sys.meta_path.insert(0, _NoPandas())
    _follow_parent()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    multiprocessing.connection.wait([parent.sentinel])
    os._exit(1)
