"""A lane: the queue of requests to one host, and what is done with each reply or failure."""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rdnset.clock.timegrid import DAY
from rdnset.fetcher.archiving import archive_reply, cut_after
from rdnset.fetcher.failures import BadRequestError, ExhaustedError, FetchError, ServerError, Stopped
from rdnset.fetcher.halving import Halvings, shortest_requests
from rdnset.fetcher.health import Health
from rdnset.fetcher.lane_log import LaneLog
from rdnset.fetcher.request import Request, lane_seconds, padded
from rdnset.fetcher.requester import Reply, Requester
from rdnset.fetcher.run import Backlog, Round, Run
from rdnset.fetcher.upkeep import MOST_REQUESTS
from rdnset.sources.common.feed import Feed


class Lane:
    """Each of its threads calls `work`."""

    def __init__(self, run: Run, feeds: list[Feed], requests: Sequence[Request]) -> None:
        self.run, self.feeds, self.host = run, feeds, feeds[0].host
        self.log = LaneLog(self.host)
        self.backlog = Backlog([each for each in requests if each.feed.host == self.host and run.is_wanted(each)])
        self._asked: list[Request] = []
        self._ready_since: float | None = None  # from when a fallback could have been planned
        betters = {feed.name: run.scope.preferred_feeds(feed) for feed in feeds}
        self._waits_for = {
            Round(feed.name, for_tomorrow): {Round(other.name, for_tomorrow) for other in betters[feed.name]}
            for feed in feeds
            for for_tomorrow in (True, False)
        }
        run.unplanned |= {each for each, awaited in self._waits_for.items() if awaited}
        self._requester = Requester(run.client, self.host, run.now, in_a_hurry=run.scope.unattended)
        self._requester.allowance.recall(run.archive.entries, run.now)
        self._servers: dict[str, Health] = defaultdict(Health)
        self._halvings = Halvings()
        run.requesters.append(self._requester)
        run.backlogs.append(self.backlog)

    @property
    def most_threads(self) -> int:
        """Each further server of the host has one to spare, so that a server that is stuck holds back no other."""
        addresses = {Request(feed, *feed.reach(self.run.now)).address for feed in self.feeds}
        return self.host.connections + len(addresses) - 1

    def seconds_left(self) -> float:
        return lane_seconds(self.backlog.requests) * self.run.client.pace

    def work(self) -> None:
        try:
            while request := self._next_request():
                self._attempt(request)
                with self.run.changed:
                    self.backlog.under_way = [each for each in self.backlog.under_way if each[0] is not request]
                    self._drop_hopeless()
                    self._report()
                    self.run.take_stock()
        except Stopped:
            pass
        except BaseException as error:  # a full disk, above all: every lane must end
            self.run.crashes.append(error)
            self.run.halt()

    def _next_request(self) -> Request | None:
        """Wait until there is a request to make. None once there will be no more."""
        with self.run.changed:
            while not self.run.client.stop.is_set():
                if self._plan_fallbacks():
                    self._drop_hopeless()
                    self.run.take_stock()
                    continue
                if possible := self._possible_now():
                    if not self._asked:
                        self._report()
                    request = min(possible, key=self._turn)
                    self.backlog.queue.remove(request)
                    self.backlog.under_way.append((request, time.monotonic()))
                    self._asked.append(request)
                    return request
                if not self.backlog.requests and self.run.unplanned.isdisjoint(self._waits_for):
                    return None
                self.run.changed.wait(None if self._ready_since is None else self.run.limits.gathering / 4)
        raise Stopped

    def _possible_now(self) -> list[Request]:
        """Further connections open only to a host that is answering. A stuck server has none of another's."""
        is_answering = any(server.working_feeds and not server.outages for server in self._servers.values())
        connections = self.host.connections if is_answering else 1
        stuck = self.backlog.stuck_addresses(self.run.limits.patience)
        in_use = [request.address for request, _ in self.backlog.under_way]
        if sum(address not in stuck for address in in_use) >= connections:
            return []
        return [request for request in self.backlog.queue if in_use.count(request.address) < connections]

    def _plan_fallbacks(self) -> bool:
        """Whether any fallback had its turn."""
        unplanned = self.run.unplanned & self._waits_for.keys()
        ready = {each for each in unplanned if self._waits_for[each].isdisjoint(self.run.busy)}
        self._ready_since = (self._ready_since or time.monotonic()) if ready else None
        if self._ready_since is None or self.run.is_gathering(self._ready_since):
            return False
        self._ready_since, self.run.entries_planned_on = None, len(self.run.archive.entries)
        planner = self.run.planner()
        for feed in self.feeds:
            if any(each.feed == feed.name for each in ready):
                own = [request for request in (*self._asked, *self.backlog.queue) if request.feed is feed]
                expected = [request for request in self.run.expected() if not request.feed.host.slow]
                planned = planner.second_round(feed, [*own, *expected])
                self.backlog.queue += filter(self.run.is_wanted, planned)
        self.run.unplanned -= ready
        return True

    def _drop_hopeless(self) -> None:
        """Leave to the next run what a failing server or feed would not answer, and upkeep past the budget."""
        kept = []
        is_spent = self.run.requests_made >= MOST_REQUESTS
        for request in self.backlog.queue:
            if self.log.has_failures and self._servers[request.address].gives_up_on(request):
                self.log.note_dropped(request)
            elif not (request.upkeep and is_spent):
                kept.append(request)
        self.backlog.queue = kept

    def _turn(self, request: Request) -> tuple[bool, bool, int, float, int, int]:
        """Tomorrow's needs go first, and upkeep last.

        A feed that has just failed goes after its equals, lest one broken report be taken for a host that is down.
        """
        is_history = not request.is_urgent(self.run.now)
        streak = self._servers[request.address].streaks.get(request.feed.name, 0)
        wait = self._requester.wait_for(request) if self.host.paced_by_feed else 0
        return request.upkeep is not None, is_history, streak, wait, -request.feed.urgency, -request.last.toordinal()

    def _report(self) -> None:
        total = len(self._asked) + len(self.backlog.queue)
        self.run.watcher(self.host.name, total - len(self.backlog.requests), total, self.seconds_left())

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
                    self.backlog.queue += self._halvings.halve(request)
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
                self.backlog.queue += request.split(reply.most_days)
                if not request.is_survey:
                    self._cap(request.feed, reply.most_days)
            return
        settled_through = request.last
        if reached := cut_after(request, reply, self.run.now):
            rest = replace(padded(request.feed, reached + DAY, request.last, self.run.now), upkeep=request.upkeep)
            with self.run.changed:
                if rest not in self._asked:
                    self.backlog.queue.append(rest)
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
        self.backlog.queue = [
            piece
            for request in self.backlog.queue
            for piece in (request.split(days) if request.feed is feed else [request])
        ]
