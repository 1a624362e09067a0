"""One lane a host, side by side, so that a slow or failing host holds back no other."""

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from rdnset.fetcher.archiving import archive_silence
from rdnset.fetcher.lane import Lane
from rdnset.fetcher.lane_log import LaneLog
from rdnset.fetcher.request import Request
from rdnset.fetcher.run import Run

_LOOK_EVERY_SECONDS = 0.1


@dataclass(frozen=True)
class Covered:
    """A provider that fails, while others keep its series current."""

    provider: str
    failures: list[str]
    refuses: bool  # it answers, but not with the data


@dataclass
class FetchResult:
    """What a fetch did. `failures` has one line for each; all that was fetched before and beside them is kept."""

    requests: int = 0
    replies: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    holes: list[str] = field(default_factory=list)
    unfinished: dict[str, str] = field(default_factory=dict)  # a line for each provider that the deadline cut short
    covered: list[Covered] = field(default_factory=list)  # their lines are in `failures` too
    answered: list[str] = field(default_factory=list)  # the providers that replied and never failed
    history_left: bool = False  # it stopped so that a release need not wait for history
    gave_way: bool = False  # it stopped because a refresh needed the archive


class Ending(Enum):
    DONE = auto()
    DEADLINE = auto()
    HISTORY_LEFT = auto()
    GAVE_WAY = auto()


@dataclass(frozen=True)
class Outcome:
    ending: Ending
    requests: int
    logs: list[LaneLog]
    left: list[Request]  # planned and not answered, apart from upkeep


def run_lanes(run: Run, requests: Sequence[Request]) -> Outcome:
    hosts = dict.fromkeys(feed.host for feed in run.scope.feeds)
    lanes = [Lane(run, [feed for feed in run.scope.feeds if feed.host == host], requests) for host in hosts]
    # They are daemons so that Ctrl-C need not wait for a parser.
    threads = [threading.Thread(target=lane.work, daemon=True) for lane in lanes for _ in range(lane.most_threads)]
    with run.changed:
        run.take_stock()
    try:
        for thread in threads:
            thread.start()
        ending = _watch(run, lanes, threads)
    finally:
        run.halt()
    for thread in threads:
        thread.join()  # one that has its reply still archives it
    if run.crashes:
        raise run.crashes[0]
    for request in (*run.pending(), *(request for lane in lanes for request in lane.log.unanswered)):
        archive_silence(run.archive, request, run.now)
    return Outcome(ending, run.requests_made, [lane.log for lane in lanes], run.pending())


def _watch(run: Run, lanes: list[Lane], threads: list[threading.Thread]) -> Ending:
    stuck: set[str] = set()
    for thread in threads:
        while thread.is_alive() and not run.crashes:
            with run.changed:
                if stuck != run.stuck_addresses():
                    stuck = run.stuck_addresses()
                    run.take_stock()
                if ending := _reason_to_stop(run, lanes):
                    return ending
            thread.join(_LOOK_EVERY_SECONDS)
    return Ending.DONE


def _reason_to_stop(run: Run, lanes: list[Lane]) -> Ending | None:
    limits, now = run.limits, time.monotonic()
    if now >= limits.deadline:
        return Ending.DEADLINE
    if limits.holds_up_a_release and any(each.for_tomorrow for each in run.busy):
        return None
    if limits.is_lock_wanted():
        return Ending.GAVE_WAY
    if not limits.holds_up_a_release or any(request.is_urgent(run.now) for request in run.pending()):
        return None
    seconds_left = [lane.seconds_left() for lane in lanes if lane.backlog.requests]
    if seconds_left and now + min(seconds_left) > limits.history_until:
        return Ending.HISTORY_LEFT
    return None
