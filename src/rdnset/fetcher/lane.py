"""A lane: the queue of requests to one host, and what is done with each reply or failure."""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from rdnset.archive.store import Archive
from rdnset.clock.timegrid import DAY
from rdnset.fetcher.archiving import archive_reply, cut_after
from rdnset.fetcher.failures import BadRequestError, ExhaustedError, FetchError, ServerError
from rdnset.fetcher.halving import Halvings, shortest_requests
from rdnset.fetcher.health import Health
from rdnset.fetcher.http import Client
from rdnset.fetcher.lane_log import LaneLog
from rdnset.fetcher.plan import Planner
from rdnset.fetcher.request import Request, lane_seconds, padded
from rdnset.fetcher.requester import Reply, Requester, Stopped
from rdnset.fetcher.scope import FetchScope
from rdnset.fetcher.upkeep import MOST_REQUESTS
from rdnset.sources.common.feed import Feed

Watcher = Callable[[str, int, int, float], None]  # host, requests done, requests in all, seconds left


@dataclass
class Run:
    """What the lanes share. Whoever touches a lane's queue or `finished` holds `changed`."""

    archive: Archive
    client: Client
    scope: FetchScope
    now: datetime
    watcher: Watcher
    planner: Callable[[], Planner]  # one that sees the archive as it is at that moment
    requesters: list[Requester] = field(default_factory=list)
    finished: set[str] = field(default_factory=set)  # feeds with nothing more to ask but upkeep
    changed: threading.Condition = field(default_factory=threading.Condition)
    stop: threading.Event = field(default_factory=threading.Event)
    crashes: list[BaseException] = field(default_factory=list)

    @property
    def requests_made(self) -> int:
        return sum(requester.requests for requester in self.requesters)

    def halt(self) -> None:
        self.stop.set()
        with self.changed:
            self.changed.notify_all()


class Lane:
    """Each of the host's connections is a thread that calls `work`."""

    def __init__(self, run: Run, feeds: list[Feed], requests: Sequence[Request]) -> None:
        self.run, self.feeds, self.host = run, feeds, feeds[0].host
        self.log = LaneLog(self.host)
        self._queue = [request for request in requests if request.feed.host == self.host]
        self._under_way: list[Request] = []
        self._asked: list[Request] = []
        # A fallback plans again once the feeds that it waits for are finished.
        self._waits_for = {feed.name: {other.name for other in run.scope.preferred_feeds(feed)} for feed in feeds}
        self._waiting = [feed for feed in feeds if self._waits_for[feed.name]]
        self._requester = Requester(run.client, run.now, run.stop, in_a_hurry=run.scope.unattended)
        run.requesters.append(self._requester)
        self._servers: dict[str, Health] = defaultdict(Health)
        self._halvings = Halvings()

    def work(self) -> None:
        try:
            while request := self._next_request():
                try:
                    self._attempt(request)
                finally:
                    with self.run.changed:
                        self._under_way.remove(request)
                        self._drop_hopeless()
                        self._report()
                        self.run.changed.notify_all()
        except Stopped:
            pass
        except BaseException as error:  # a full disk, above all: every lane must end
            self.run.crashes.append(error)
            self.run.halt()

    def _next_request(self) -> Request | None:
        """Wait until there is a request to make. None once there will be no more."""
        with self.run.changed:
            while not self.run.stop.is_set():
                self._plan_fallbacks()
                self._drop_hopeless()
                self._announce_finished()
                # Further connections open only to a server that is answering.
                is_answering = any(server.working_feeds and not server.outages for server in self._servers.values())
                if self._queue and (is_answering or not self._under_way):
                    if not self._asked:
                        self._report()
                    request = min(self._queue, key=self._turn)
                    self._queue.remove(request)
                    self._under_way.append(request)
                    self._asked.append(request)
                    return request
                if not (self._queue or self._waiting or self._under_way):
                    return None
                if not self._ready_fallbacks():
                    self.run.changed.wait()
        raise Stopped

    def _ready_fallbacks(self) -> list[Feed]:
        return [feed for feed in self._waiting if self._waits_for[feed.name] <= self.run.finished]

    def _plan_fallbacks(self) -> None:
        if ready := self._ready_fallbacks():
            planner = self.run.planner()
            for feed in ready:
                asked = [request for request in (*self._asked, *self._queue) if request.feed is feed]
                self._queue += planner.second_round(feed, asked)
                self._waiting.remove(feed)

    def _drop_hopeless(self) -> None:
        """Leave to the next run what a failing server or feed would not answer, and upkeep past the budget."""
        kept = []
        is_spent = self.run.requests_made >= MOST_REQUESTS
        for request in self._queue:
            if self.log.has_failures and self._servers[request.address].gives_up_on(request):
                self.log.note_dropped(request)
            elif not (request.upkeep and is_spent):
                kept.append(request)
        self._queue = kept

    def _announce_finished(self) -> None:
        busy = {request.feed.name for request in (*self._queue, *self._under_way) if not request.upkeep}
        busy |= {feed.name for feed in self._waiting}
        if done := {feed.name for feed in self.feeds} - busy - self.run.finished:
            self.run.finished |= done
            self.run.changed.notify_all()

    def _turn(self, request: Request) -> tuple[bool, int, float, int, int]:
        """A feed that has just failed goes last, so that one broken report is not taken for a host that is down."""
        streak = self._servers[request.address].streaks.get(request.feed.name, 0)
        wait = self._requester.wait_for(request) if self.host.paced_by_feed else 0
        return request.upkeep is not None, streak, wait, -request.feed.urgency, -request.last.toordinal()

    def _report(self) -> None:
        total, left = len(self._asked) + len(self._queue), [*self._under_way, *self._queue]
        self.run.watcher(self.host.name, total - len(left), total, lane_seconds(left) * self.run.client.pace)

    def _attempt(self, request: Request) -> None:
        with self.run.changed:
            server = self._servers[request.address]
            is_half = self._halvings.is_half(request)
        try:
            reply = self._requester.send(
                request, server.attempts_after_failure if is_half else server.attempts(request)
            )
            self._take(request, reply, server)
        except FetchError as error:
            should_halve = self._may_be_the_range(request, error, server)
            with self.run.changed:
                if should_halve:
                    self._queue += self._halvings.halve(request)
                    return
                self.log.note_failure(request, error)
                server.note_failure(request, error)
                if isinstance(error, ExhaustedError):
                    self._servers = defaultdict(lambda: server)

    def _may_be_the_range(self, request: Request, error: FetchError, server: Health) -> bool:
        """Whether shorter requests have a chance. Halving the ranges of a server that is down would only flood it."""
        if not (isinstance(error, BadRequestError | ServerError) and request.can_be_halved):
            return False
        if isinstance(error, BadRequestError) and server.has_worked(request):
            return True
        if server.outages and not server.working_feeds:
            return False
        for trial in shortest_requests(request):
            try:
                self._requester.send(trial, server.attempts_after_failure)
            except FetchError:
                continue
            with self.run.changed:
                server.note_reply(request)
            return True
        return False

    def _take(self, request: Request, reply: Reply, server: Health) -> None:
        if reply.kind == "too long":
            with self.run.changed:
                self._queue += request.split(reply.most_days)
                if not request.is_survey:
                    self._cap(request.feed, reply.most_days)
            return
        settled_through = request.last
        if reached := cut_after(request, reply, self.run.now):
            rest = replace(padded(request.feed, reached + DAY, request.last, self.run.now), upkeep=request.upkeep)
            with self.run.changed:
                if rest not in self._asked:
                    self._queue.append(rest)
                    settled_through = reached
        archive_reply(self.run.archive, request, reply, settled_through)
        if reply.kind == "unreadable":
            raise FetchError(f"{reply.problem} The reply was kept but not used.")
        with self.run.changed:
            server.note_reply(request)
            self.log.note_reply(request, reply)
            if days := self._halvings.cap_shown_by(request):
                self._cap(request.feed, days)
                self.log.note_cap(request.feed, days)

    def _cap(self, feed: Feed, days: int) -> None:
        """Cut a feed's remaining requests to a length that is known to be answered."""
        self._queue = [
            piece for request in self._queue for piece in (request.split(days) if request.feed is feed else [request])
        ]
