"""What the lanes of one fetch share."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from rdnset.archive.store import Archive
from rdnset.fetcher.http import Client
from rdnset.fetcher.plan import Planner
from rdnset.fetcher.request import Request
from rdnset.fetcher.requester import Requester
from rdnset.fetcher.scope import FetchScope
from rdnset.fetcher.time_limits import TimeLimits

Watcher = Callable[[str, int, int, float], None]  # host, requests done, requests in all, seconds left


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
    """Whoever touches a backlog or `unplanned` holds `changed`."""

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
    # The rounds that fallbacks have yet to plan: the feed's name, and whether the round is only for tomorrow's needs.
    unplanned: set[tuple[str, bool]] = field(default_factory=set)
    changed: threading.Condition = field(default_factory=threading.Condition)
    crashes: list[BaseException] = field(default_factory=list)

    @property
    def requests_made(self) -> int:
        return sum(requester.requests for requester in self.requesters)

    def pending(self) -> list[Request]:
        return [request for backlog in self.backlogs for request in backlog.requests if not request.upkeep]

    def expected(self) -> list[Request]:
        """The pending requests whose replies are worth waiting for."""
        stuck = set().union(*(backlog.stuck_addresses(self.limits.patience) for backlog in self.backlogs))
        return [request for request in self.pending() if request.address not in stuck]

    def busy_feeds(self, *, urgent_only: bool) -> set[str]:
        """Those that may still bring something, be it for tomorrow or at all."""
        asking = {request.feed.name for request in self.expected() if not urgent_only or request.is_urgent(self.now)}
        return asking | {name for name, is_urgent in self.unplanned if is_urgent or not urgent_only}

    def halt(self) -> None:
        self.client.stop.set()
        with self.changed:
            self.changed.notify_all()
