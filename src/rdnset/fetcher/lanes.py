"""One lane a host, side by side, so that a slow or failing host holds back no other."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.fetcher.archiving import archive_reply, cut_after
from rdnset.fetcher.http import Client, FetchError, HostError, PassingError
from rdnset.fetcher.plan import FetchScope, Planner, Request, lane_seconds, padded
from rdnset.fetcher.requester import Requester, Stopped
from rdnset.sources.feed import Feed
from rdnset.timegrid import DAY

Watcher = Callable[[str, int, int, float], None]  # host, requests done, requests in all, seconds left
# Attempts at one request: while the host works, before its first answer, and after a request has failed for good.
_ATTEMPTS_WORKING, _ATTEMPTS_UNKNOWN, _ATTEMPTS_FAILING = 10, 6, 2
_FAILURES_IN_A_ROW = 3


@dataclass
class FetchResult:
    """What a fetch did. `failures` has one line for each; all that was fetched before and beside them is kept."""

    requests: int = 0
    replies: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    holes: list[str] = field(default_factory=list)


@dataclass
class Run:
    """What the lanes share."""

    archive: Archive
    client: Client
    scope: FetchScope
    now: datetime
    watcher: Watcher
    damaged: Sequence[Entry]
    finished: set[str] = field(default_factory=set)  # feeds with nothing more to ask
    changed: threading.Condition = field(default_factory=threading.Condition)
    stop: threading.Event = field(default_factory=threading.Event)
    crashes: list[BaseException] = field(default_factory=list)

    def planner(self) -> Planner:
        return Planner(self.archive.history(without=self.damaged), self.archive.standing(), self.scope, self.now)

    def halt(self) -> None:
        self.stop.set()
        with self.changed:
            self.changed.notify_all()


class Lane:
    def __init__(self, run: Run, feeds: list[Feed], requests: list[Request]) -> None:
        self.run, self.feeds, self.host = run, feeds, feeds[0].host
        self.queue = [request for request in requests if request.feed in feeds]
        self.asked: list[Request] = []
        self.waiting = [
            feed for feed in feeds if run.scope.preferred_feeds(feed)
        ]  # they plan again after the preferred feeds
        self.requester, self.result = Requester(run.client, run.now, run.stop), FetchResult()
        self.attempts, self.outages, self.streaks = _ATTEMPTS_UNKNOWN, 0, Counter[str]()
        self.failures: dict[str, list[Request]] = {}
        self.dropped = 0

    def work(self) -> None:
        try:
            while self._refill():
                self._report()
                request = min(self.queue, key=self._turn)
                self.queue.remove(request)
                self.asked.append(request)
                self._attempt(request)
            self._report()
        except Stopped:
            pass
        except BaseException as error:  # a full disk, above all: every lane must end
            self.run.crashes.append(error)
            self.run.halt()

    def _turn(self, request: Request) -> tuple[int, float, int, int]:
        """A feed that has just failed goes last, so that one broken report is not taken for a host that is down."""
        wait = self.requester.wait_for(request) if self.host.paced_by_feed else 0
        return self.streaks[request.feed.name], wait, -request.feed.urgency, -request.last.toordinal()

    def _refill(self) -> bool:
        """Wait until there is a request to make. False once there will be none."""
        run = self.run
        while not run.stop.is_set():
            with run.changed:
                busy = {request.feed.name for request in self.queue} | {feed.name for feed in self.waiting}
                if done := {feed.name for feed in self.feeds} - busy - run.finished:
                    run.finished |= done
                    run.changed.notify_all()
                ready = [
                    f for f in self.waiting if run.finished.issuperset(b.name for b in run.scope.preferred_feeds(f))
                ]
                if not ready and (self.queue or not self.waiting):
                    return bool(self.queue)
                if not ready and not run.stop.is_set():
                    run.changed.wait()
            for feed in ready:
                self.queue += run.planner().requests(feed, [r for r in (*self.asked, *self.queue) if r.feed is feed])
                self.waiting.remove(feed)
        raise Stopped

    def _report(self) -> None:
        if total := len(self.asked) + len(self.queue):
            self.run.watcher(self.host.name, len(self.asked), total, lane_seconds(self.queue) * self.run.client.pace)

    def _attempt(self, request: Request) -> None:
        feed = request.feed
        try:
            self._fetch(request)
        except FetchError as error:
            step = {HostError: "", PassingError: " Run it again later."}.get(type(error), " Run `rdnset doctor`.")
            self.failures.setdefault(f"{error}{step}", []).append(request)
            self.streaks[feed.name] += 1
            if isinstance(error, PassingError):
                self.attempts, self.outages = _ATTEMPTS_FAILING, self.outages + 1 + error.timed_out
            if isinstance(error, HostError) or self.outages >= _FAILURES_IN_A_ROW:
                self._give_up(self.feeds)
            elif self.streaks[feed.name] >= _FAILURES_IN_A_ROW:
                self._give_up([feed])
        else:
            self.attempts, self.outages, self.streaks[feed.name] = _ATTEMPTS_WORKING, 0, 0

    def _give_up(self, feeds: list[Feed]) -> None:
        self.dropped += sum(request.feed in feeds for request in self.queue)
        self.queue = [request for request in self.queue if request.feed not in feeds]
        self.waiting = [feed for feed in self.waiting if feed not in feeds]

    def _fetch(self, request: Request) -> None:
        reply, feed, last = self.requester.send(request, self.attempts), request.feed, request.last
        if reply.kind == "too long":
            same = [request, *(other for other in self.queue if other.feed is feed)]
            self.queue = [r for r in self.queue if r.feed is not feed] + [
                p for r in same for p in r.split(reply.most_days)
            ]
            return
        if reached := cut_after(request, reply, self.run.now):
            rest = padded(feed, reached + DAY, request.last, self.run.now)
            if rest not in self.asked:
                self.queue.append(rest)
                last = reached
        archive_reply(self.run.archive, request, reply, last)
        if reply.kind == "unreadable":
            raise FetchError(f"{reply.problem} The reply was kept but not used.")
        self.result.replies += bool(reply.parsed.tracks)
        self.result.warnings += [f"{feed.name}: {warning}." for warning in reply.parsed.warnings]
        self.result.notes += [f"{feed.name}: {note}." for note in reply.parsed.notes]

    def failure_lines(self) -> list[str]:
        lines = []
        for cause, (first, *others) in self.failures.items():
            more = f" and {len(others)} more" if others else ""
            lines.append(f"{first.feed.provider} ({self.host.name}), {first}{more}: {cause}")
        if self.dropped:
            lines[-1] += f" Another {self.dropped} requests were left for the next run."
        return lines


def run_lanes(run: Run) -> FetchResult:
    requests = run.planner().everything(run.damaged)
    hosts = dict.fromkeys(feed.host for feed in run.scope.feeds)
    lanes = [Lane(run, [feed for feed in run.scope.feeds if feed.host == host], requests) for host in hosts]
    threads = [threading.Thread(target=lane.work, daemon=True) for lane in lanes]  # Ctrl-C must not wait for a reply
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive() and not run.crashes:
                thread.join(0.2)
    finally:
        run.halt()
    if run.crashes:
        raise run.crashes[0]
    return FetchResult(
        requests=sum(lane.requester.requests for lane in lanes),
        replies=sum(lane.result.replies for lane in lanes),
        failures=[line for lane in lanes for line in lane.failure_lines()],
        warnings=list(dict.fromkeys(line for lane in lanes for line in lane.result.warnings)),
        notes=list(dict.fromkeys(line for lane in lanes for line in lane.result.notes)),
    )
