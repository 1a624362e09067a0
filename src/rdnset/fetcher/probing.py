"""Live tests of one feed: does the request that a fetch would send work, and how far back do its data reach?"""

from dataclasses import dataclass, field, replace
from datetime import date, datetime

import numpy as np

from rdnset.basics.wording import counted
from rdnset.catalog.marks import SET_ASIDE, why_set_aside
from rdnset.catalog.series import FIRST_DAY, SERIES, TARGETS
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.fetcher.failures import BadRequestError, FetchError, HostError, PassingError, ServerError
from rdnset.fetcher.halving import shortest_requests
from rdnset.fetcher.request import Request, Span, block_of, padded, requests_for, whole_block
from rdnset.fetcher.requester import Reply, Requester
from rdnset.sources.common.feed import Feed

_ATTEMPTS = 3
_SURELY_PUBLISHED_DAYS = 2
_SAMPLE_DAYS = 4
_COARSE_DAYS = 31  # how closely the first day is sought, unless the feed gives a target
_MEANWHILE = "Meanwhile `rdnset import` files saved by hand, or switch the provider off in rdnset.toml."


@dataclass(frozen=True)
class Probe:
    feed: str
    provider: str
    host: str
    is_off: bool = False
    answered: bool = False
    parsed: bool = False
    series: tuple[str, ...] = ()  # those that the reply held
    first_day: date | None = None  # how far back it reaches, sought no further than a fetch would ask
    last_day: date | None = None
    problem: str = ""
    notes: list[str] = field(default_factory=list)


def usual_request(feed: Feed, now: datetime) -> Request:
    """The newest of the full-length requests that a first fetch would send."""
    earliest, latest = feed.reach(now)
    if feed.whole_blocks:
        first, last = block_of(feed, latest)
        is_short = last > latest and first > earliest
        return whole_block(feed, block_of(feed, first - DAY) if is_short else (first, last), now)
    if feed.max_days <= _SAMPLE_DAYS:
        latest -= _SURELY_PUBLISHED_DAYS * DAY
    first = max(earliest, latest - (feed.max_days - 1) * DAY, *(seam for seam in feed.seams if seam <= latest))
    return padded(feed, first, latest, now)


def _days_held(reply: Reply, feed: Feed) -> dict[str, Span]:
    """The first and last day on which each of the feed's series has a value that a build would use."""
    held: dict[str, Span] = {}
    for (name, _), track in reply.parsed.tracks.items():
        slots, name = track.slot[track.marks & SET_ASIDE == 0], SERIES[name].final_name
        if len(slots) and name in feed.series:
            ends = slots[[0, -1]] if SERIES[name].daily else timegrid.day_of(slots[[0, -1]])
            days = [*map(timegrid.to_date, ends), *held.get(name, ())]  # a price may come in two currencies
            held[name] = min(days), max(days)
    return held


def _impossible_values(reply: Reply, feed: Feed) -> str:
    """What is wrong with the first series of which a build would set most values aside, if there is one."""
    for (name, _), track in reply.parsed.tracks.items():
        bad_rows = np.flatnonzero(track.marks & SET_ASIDE)
        if SERIES[name].final_name in feed.series and 2 * len(bad_rows) > len(track.slot):
            value, reason = track.value[bad_rows[0]], why_set_aside(int(track.marks[bad_rows[0]]))
            return (
                f"most of its values of {name} would be set aside, such as {value:g} {SERIES[name].unit} ({reason}). "
                "Their unit or meaning may have changed."
            )
    return ""


@dataclass(frozen=True)
class Prober:
    requester: Requester
    feed: Feed
    since: date  # the first day that a fetch would ask for
    now: datetime
    _unreadable: list[str] = field(default_factory=list)  # what was wrong with replies about older days

    def probe(self, blank: Probe) -> Probe:
        request, cap = usual_request(self.feed, self.now), ""
        try:
            try:
                reply = self._send(request)
            except (BadRequestError, ServerError) as error:
                shorter, reply = self._answer_to_a_shorter(request, error)
                cap = (
                    f"it refuses {request} ({str(error).rstrip('.')}) but answers {counted(shorter.days, 'day')}, "
                    "so it has a cap on ranges or a day that it cannot give. A fetch halves its ranges, and is slower."
                )
                request = shorter
            probe = self._judge(replace(blank, answered=True), request, reply)
        except FetchError as error:
            return replace(blank, answered=error.answered, problem=_explained(error))
        if probe.parsed:
            probe = self._with_depth(probe, request)
            probe = _with_problem(probe, self._cut_at_its_start(probe, request, reply))
        return replace(probe, problem=f"{cap} {probe.problem}".strip())

    def _send(self, request: Request) -> Reply:
        reply = self.requester.send(request, _ATTEMPTS)
        if reply.kind == "too long":
            raise BadRequestError(f"it takes {counted(reply.most_days, 'day')} at most.")
        return reply

    def _sample(self, last: date) -> Request:
        """A short request that is still sure to hold a value, though a daily series may be closed on any one day."""
        days = max(min(self.feed.max_days, _SAMPLE_DAYS), 2 * self.feed.max_gap + 1)
        return padded(self.feed, max(last - (days - 1) * DAY, self.feed.reach(self.now)[0]), last, self.now)

    def _answer_to_a_shorter(self, refused: Request, error: FetchError) -> tuple[Request, Reply]:
        if refused.can_be_halved:
            published = replace(refused, last=max(refused.last - _SURELY_PUBLISHED_DAYS * DAY, refused.first))
            for shorter in (self._sample(published.last), *shortest_requests(published)):
                try:
                    return shorter, self.requester.send(shorter, attempts=1)
                except FetchError:
                    continue
        raise error

    def _judge(self, probe: Probe, request: Request, reply: Reply) -> Probe:
        held, given = _days_held(reply, self.feed), tuple(name for name, _ in reply.parsed.tracks)
        lacking = [name for name in self.feed.series if name not in held]
        probe = replace(probe, series=given, notes=[f"{warning}." for warning in reply.parsed.warnings])
        if reply.problem:
            problem = reply.problem
        elif impossible := _impossible_values(reply, self.feed):
            problem = impossible
        elif not given:
            why = "".join(f" Note: {note}." for note in reply.parsed.notes)
            problem = f"it has no data for {request}, which should be published. It may have dropped them.{why}"
        elif lacking:
            problem = f"its reply for {request} lacks {', '.join(lacking)}. A field may have been renamed."
        else:
            return self._with_last_day(replace(probe, parsed=True), request, held)
        return replace(probe, problem=f"{problem} Look for a newer rdnset. {_MEANWHILE}")

    def _with_last_day(self, probe: Probe, request: Request, held: dict[str, Span]) -> Probe:
        newest, name = min((last, name) for name, (_, last) in held.items())
        if (request.last - newest).days <= _SURELY_PUBLISHED_DAYS + SERIES[name].schedule.slack_days:
            return replace(probe, last_day=self.feed.reach(self.now)[1])
        problem = f"its data of {name} end on {newest}, though they should reach {request.last}. {_MEANWHILE}"
        return replace(probe, last_day=newest, problem=problem)

    def _cut_at_its_start(self, probe: Probe, request: Request, reply: Reply) -> str:
        """A server that gives only its newest rows says nothing of it, but shows older ones to a short request."""
        if probe.first_day is None:
            return ""
        expected = max(request.first, probe.first_day)
        first = min(first for first, _ in _days_held(reply, self.feed).values())
        if (first - expected).days <= _SAMPLE_DAYS + self.feed.max_gap:
            return ""
        return (
            f"its reply for {request} starts on {first}, though it has data from {probe.first_day}. "
            f"It has a hole there, or cuts long replies without saying so. {_MEANWHILE}"
        )

    def _with_depth(self, probe: Probe, answered: Request) -> Probe:
        starts = [SERIES[name].since or FIRST_DAY for name in self.feed.series]
        oldest = max(self.feed.reach(self.now)[0], self.since, min(starts))
        try:
            probe = replace(probe, first_day=self._first_day(oldest, answered.last))
        except FetchError as error:
            return _with_problem(probe, f"how far back it reaches could not be learnt: {_explained(error)}")
        if self._unreadable:
            return _with_problem(probe, f"an older reply cannot be used ({self._unreadable[0]}). {_MEANWHILE}")
        return probe

    def _first_day(self, oldest: date, newest: date) -> date:
        """Bisect between a day without data and one with them. Most feeds have the oldest day, and take one request."""
        if oldest >= newest:
            return newest
        found = self._first_day_from(oldest)
        if found:
            is_closed_until_then = (found - oldest).days <= self.feed.max_gap
            return oldest if is_closed_until_then else found
        precision = 1 if set(self.feed.series) & set(TARGETS) else _COARSE_DAYS
        without, with_data, first_seen = oldest, newest, newest
        while (with_data - without).days > precision:
            middle = without + (with_data - without).days // 2 * DAY
            found = self._first_day_from(middle)
            if found and found > middle and not self.feed.max_gap:
                return found
            if found:
                with_data, first_seen = middle, found
            else:
                without = middle
        return first_seen

    def _first_day_from(self, day: date) -> date | None:
        """The first day with data in a short range that starts on `day`. The verdict needs all of a feed's targets."""
        latest = self.feed.reach(self.now)[1]
        last = min(day + (self._sample(latest).days - 1) * DAY, latest)
        request = list(requests_for(self.feed, [day, last], self.now))[-1]
        held = _days_held(self._answer_about(request), self.feed)
        targets = [name for name in self.feed.series if name in TARGETS]
        if not held or any(name not in held for name in targets):
            return None
        return max(day, min(first for first, _ in held.values()), *(held[name][0] for name in targets))

    def _answer_about(self, request: Request) -> Reply:
        """A refusal of old days counts as no data, unless a shorter range shows that it was only too long."""
        for attempt in (request, replace(request, last=request.first + (self.feed.min_days - 1) * DAY)):
            try:
                reply = self._send(attempt)
            except BadRequestError:
                continue
            if reply.problem:
                self._unreadable.append(f"{attempt}: {reply.problem.rstrip('.')}")
            return reply
        return Reply(url="", kind="empty")


def _with_problem(probe: Probe, problem: str) -> Probe:
    return replace(probe, problem=f"{probe.problem} {problem}".strip())


def _explained(error: FetchError) -> str:
    if isinstance(error, HostError):
        return str(error)
    if isinstance(error, PassingError):
        return f"{error} Check the network and any proxy, or try again later. {_MEANWHILE}"
    return f"{error} Its address or a field may have been renamed. Look for a newer rdnset. {_MEANWHILE}"
