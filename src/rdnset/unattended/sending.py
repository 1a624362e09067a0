"""Publishing beside the rest of a run, so that a destination that hangs holds back nothing else."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextvars import copy_context
from typing import TypeVar

from rdnset.basics.errors import RdnsetError

Result = TypeVar("Result")
PATIENCE_SECONDS = 10  # the run waits so long for a destination, and then goes on beside it
LEAST_SECONDS = 60


class Sender:
    """Does the work for one destination, in order. What is unfinished when the process ends stops as if killed."""

    def __init__(self, label: str, deadline_seconds: float) -> None:
        self._label = label
        self._allowed = max(deadline_seconds, LEAST_SECONDS)
        self._thread: threading.Thread | None = None
        self._busy_since = time.monotonic()

    def send(self, work: Callable[[], Result]) -> Future[Result]:
        earlier = self._thread if self._thread and self._thread.is_alive() else None
        future: Future[Result] = Future()

        def in_turn() -> None:
            if earlier:
                earlier.join()
            self._busy_since = time.monotonic()
            try:
                future.set_result(work())
            except BaseException as error:
                future.set_exception(error)

        # A pool's threads would keep the process from ending.
        self._thread = threading.Thread(target=copy_context().run, args=(in_turn,), daemon=True)
        self._thread.start()
        if not earlier:
            self._thread.join(PATIENCE_SECONDS)
        return future

    def result(self, future: Future[Result]) -> Result:
        """Each piece of work gets as long as the run's deadline, and at least a minute."""
        while not future.done():
            seconds_left = self._busy_since + self._allowed - time.monotonic()
            if seconds_left <= 0:
                raise RdnsetError(
                    f"Publishing to {self._label} had not finished after {self._allowed:.0f} seconds, and was given "
                    "up. Check the destination or, if it is only slow, set a longer deadline."
                )
            wait([future], seconds_left)
        return future.result()
