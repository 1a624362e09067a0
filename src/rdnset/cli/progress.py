"""A fetch's progress on stderr: a bar for each lane on a terminal, and plain lines elsewhere."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rdnset.cli.common import say

if TYPE_CHECKING:
    from rdnset.fetcher.run import Watcher

_LINE_EVERY_SECONDS = 30


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _state(done: int, total: int, seconds: float) -> str:
    return f"{done}/{total}, " + ("done" if done == total else f"about {duration(seconds)} left")


@contextmanager
def watching() -> Iterator["Watcher"]:
    if not sys.stderr.isatty():
        said: dict[str, float] = {}

        def line(host: str, done: int, total: int, seconds: float) -> None:
            if done == total or host not in said or time.monotonic() - said[host] > _LINE_EVERY_SECONDS:
                said[host] = time.monotonic()
                say(f"{host}: {_state(done, total, seconds)}")

        yield line
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID

    tasks: dict[str, TaskID] = {}
    with Progress("{task.description}", BarColumn(), "{task.fields[state]}", console=Console(stderr=True)) as bars:

        def bar(host: str, done: int, total: int, seconds: float) -> None:
            if host not in tasks:
                tasks[host] = bars.add_task(host, state="")
            bars.update(tasks[host], completed=done, total=total, state=_state(done, total, seconds))

        yield bar
