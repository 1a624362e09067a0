"""What the lanes of one fetch share."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from rdnset.archive.store import Archive
from rdnset.fetcher.http import Client
from rdnset.fetcher.plan import Planner
from rdnset.fetcher.request import Request
from rdnset.fetcher.requester import Requester
from rdnset.fetcher.scope import FetchScope
from rdnset.fetcher.time_limits import TimeLimits

Watcher = Callable[[str, int, int, float], None]  # host, requests done, requests in all, seconds left


class Round(NamedTuple):
    """A feed's work on tomorrow's needs, or all its work. A fallback plans each once its betters have finished it."""

    feed: str
    for_tomorrow: bool


@dataclass
class Backlog:
    """The requests that one lane has yet to finish."""

    queue: list[Request]
    under_way: list[tuple[Request, float]] = field(default_factory=list)  # each with the moment when it began

    @property
    def requests(self) -> list[Request]:
        return [*(request for request, _ in self.under_way), *self.queue]

    def stuck_addresses(self, patience: float) -> set[str]:
        """The servers that have kept a request waiting for longer than that."""
        return {request.address for request, began in self.under_way if time.monotonic() - began > patience}


@dataclass
class Run:
    """Whoever touches a backlog or a set of rounds holds `changed`."""

    archive: Archive
    client: Client
    scope: FetchScope
    now: datetime
    planner: Callable[[], Planner]  # one that sees the archive as it is at that moment
    watcher: Watcher
    limits: TimeLimits
    is_wanted: Callable[[Request], bool]  # others are left out, though they are planned
    requesters: list[Requester] = field(default_factory=list)
    backlogs: list[Backlog] = field(default_factory=list)
    unplanned: set[Round] = field(default_factory=set)  # those that fallbacks have yet to plan
    busy: set[Round] = field(default_factory=set)  # those that may still bring something
    entries_planned_on: int = 0  # how many the archive had when a fallback was last planned
    changed: threading.Condition = field(default_factory=threading.Condition)
    crashes: list[BaseException] = field(default_factory=list)

    @property
    def requests_made(self) -> int:
        return sum(requester.requests for requester in self.requesters)

    def pending(self) -> list[Request]:
        return [request for backlog in self.backlogs for request in backlog.requests if not request.upkeep]

    def stuck_addresses(self) -> set[str]:
        return set().union(*(backlog.stuck_addresses(self.limits.patience) for backlog in self.backlogs))

    def expected(self) -> list[Request]:
        """The pending requests whose replies are worth waiting for."""
        stuck = self.stuck_addresses()
        return [request for request in self.pending() if request.address not in stuck]

    def is_gathering(self, since: float) -> bool:
        """A plan on new entries judges the whole history anew, so it waits a moment for replies that are to come."""
        has_news = len(self.archive.entries) != self.entries_planned_on
        return has_news and time.monotonic() < since + self.limits.gathering and bool(self.expected())

    def take_stock(self) -> None:
        """Work out once who is busy, and wake the threads that wait for a change."""
        expected = self.expected()
        self.busy = {Round(request.feed.name, for_tomorrow=False) for request in expected}
        self.busy |= {Round(each.feed.name, for_tomorrow=True) for each in expected if each.is_urgent(self.now)}
        self.busy |= self.unplanned
        self.changed.notify_all()

    def halt(self) -> None:
        self.client.stop.set()
        with self.changed:
            self.changed.notify_all()
