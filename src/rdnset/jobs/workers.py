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

WORKERS = 2


def start_workers(*, many_files: bool) -> Executor:
    """Call it before taking a lock, which processes would inherit and hold."""
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    if not (many_files and can_fork and len(os.sched_getaffinity(0)) > 1):
        return ThreadPoolExecutor(WORKERS)
    try:
        pool = ProcessPoolExecutor(WORKERS, multiprocessing.get_context("fork"), initializer=_follow_parent)
        pool.submit(int).result()  # the first task starts them all
    except (OSError, NotImplementedError):  # some containers allow no processes or semaphores
        return ThreadPoolExecutor(WORKERS)
    return pool


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    multiprocessing.connection.wait([parent.sentinel])
    os._exit(1)
