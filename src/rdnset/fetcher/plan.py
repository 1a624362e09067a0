"""What to ask for, worked out from what the archive holds and from what was asked before."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.arrays import Mask, joined_runs, take
from rdnset.catalog.series import SERIES
from rdnset.sources.feed import Feed
from rdnset.sources.feeds import FEEDS
from rdnset.timegrid import DAY, Grid, day_number, to_date
from rdnset.timetypes import Days

HOLE_RETRY_DAYS = 30
_DOUBTS_TO_SETTLE = 3
_LEAD_IN = {"hourly": 10, "carry": 30, "interpolate": 130}  # days: the lags, or the last value before, and a gap
_NEVER = -(10**6)


@dataclass(frozen=True)
class FetchScope:
    sources: frozenset[str]
    first: date
    last: date
    providers_off: frozenset[str] = frozenset()
    quick: bool = False
    refetch: bool = False

    def series_of(self, feed: Feed) -> list[str]:
        return [name for name in feed.series if SERIES[name].source in self.sources]

    @property
    def feeds(self) -> list[Feed]:
        allowed = (
            f for f in FEEDS.values() if f.provider not in self.providers_off and not (self.quick and f.host.slow)
        )
        return [feed for feed in allowed if self.series_of(feed)]

    def preferred_feeds(self, feed: Feed) -> list[Feed]:
        """The feeds that this one stands in for, and that are quick enough to wait for."""
        return [
            f for f in self.feeds if not f.host.slow and any(_outranks(f, feed, name) for name in self.series_of(feed))
        ]


def _outranks(one: Feed, other: Feed, name: str) -> bool:
    providers = SERIES[name].providers
    return name in one.series and providers.index(one.provider) < providers.index(other.provider)


@dataclass(frozen=True)
class Request:
    feed: Feed
    first: date
    last: date
    replaces: Entry | None = None  # an entry whose raw file is damaged

    def __str__(self) -> str:
        return f"{self.feed.name}, {self.first}" + (f" to {self.last}" if self.last != self.first else "")

    @property
    def seconds(self) -> float:
        return self.feed.seconds + self.feed.seconds_a_day * (self.last - self.first).days

    @property
    def pace_key(self) -> str:
        return self.feed.name if self.feed.host.paced_by_feed else ""

    def split(self, days: int) -> list["Request"]:
        ends = (self.last - n * DAY for n in range(0, (self.last - self.first).days + 1, days))
        return [Request(self.feed, max(self.first, end - (days - 1) * DAY), end) for end in ends]


def padded(feed: Feed, first: date, last: date, now: datetime) -> Request:
    """A request no shorter than the feed takes."""
    earliest, latest = feed.reach(now)
    first = max(min(first, last - (feed.min_days - 1) * DAY), min(earliest, first))
    return Request(feed, first, max(last, min(first + (feed.min_days - 1) * DAY, latest)))


def lane_seconds(requests: Sequence[Request]) -> float:
    """How long one host takes over these. A pause for one path can be spent on another."""
    by_key: dict[str, float] = {}
    for request in requests:
        pause = request.feed.host.pause
        by_key[request.pace_key] = by_key.get(request.pace_key, -pause) + pause + request.seconds
    return max([sum(request.seconds for request in requests), *by_key.values()])


def whole_days(history: History, name: str, providers: Iterable[str], grid: Grid, max_gap: int = 0) -> Mask:
    """The days on which these providers together leave no hole in a series."""
    series = SERIES[name]
    names = [other.name for other in SERIES.values() if name in (other.name, other.euros_of)]
    tracks = [
        rows for provider in providers for n in names if (rows := history.versions.get((n, provider))) is not None
    ]
    if series.daily:
        slots = np.unique(np.concatenate([np.zeros(0, int), *(rows.slot for rows in tracks)]))
        before, after = slots.searchsorted(grid.days, "right") - 1, slots.searchsorted(grid.days)
        return (
            take(slots, after, -_NEVER) - take(slots, before, _NEVER) <= max_gap if len(slots) else grid.days < _NEVER
        )
    known = np.zeros(len(grid), bool)
    for rows in tracks:
        known[rows.between(grid.start, grid.start + len(grid)).slot - grid.start] = True
    return np.logical_and.reduceat(known, grid.day_starts) | (grid.days < day_number(series.since or date.min))


@dataclass(frozen=True)
class Planner:
    history: History
    entries: list[Entry]
    scope: FetchScope
    now: datetime

    def everything(self, damaged: Sequence[Entry] = ()) -> list[Request]:
        """The first round. A fallback takes the better feeds' requests on trust, and plans again once they are done."""
        requests: list[Request] = []
        for feed in self.scope.feeds:
            requests += self.requests(feed, promised=[r for r in requests if not r.feed.host.slow], retry_holes=True)
            earliest = feed.reach(self.now)[0]
            requests += [
                Request(feed, entry.first, entry.last, replaces=entry)
                for entry in damaged
                if entry.feed == feed.name and entry.first and entry.last and entry.first >= earliest
            ]
        return requests

    def requests(self, feed: Feed, promised: Sequence[Request], *, retry_holes: bool = False) -> list[Request]:
        """Newest first. Days in `promised` requests of this feed or of a better one are left alone."""
        names, (earliest, latest) = self.scope.series_of(feed), feed.reach(self.now)
        fill = SERIES[names[0]].fill
        lead_out = feed.max_gap if fill == "interpolate" else 0
        grid = Grid.between(
            max(earliest, self.scope.first - _LEAD_IN[fill] * DAY), min(latest, self.scope.last + lead_out * DAY)
        )
        if grid.first > grid.last:
            return []
        needed, missing = self._needs(feed, names, grid, promised)
        beyond = grid.days > day_number(self.scope.last)
        if not (missing[~beyond][-1:].any() or self.scope.refetch):
            needed &= ~beyond  # the next value is there already, and only that one matters

        asked, today = self._last_asked(feed, grid), day_number(timegrid.local_date(self.now))
        age = np.where(asked == _NEVER, today, asked) - grid.days
        revisable = (age <= feed.revised_days) & (feed.revised_days > 0)
        awaited = missing & ((asked == _NEVER) | (age <= feed.patience_days))
        wanted = needed & (revisable | awaited | self.scope.refetch)
        requests = list(self._chunks(feed, wanted, grid))
        holes = needed & missing & ~_covered(requests, grid) & (today - asked >= HOLE_RETRY_DAYS)
        if retry_holes and holes.any():  # one request a run, so that old holes never crowd out the day's work
            requests.append(next(self._chunks(feed, holes & (asked == asked[holes].min()), grid)))
        return requests

    def _needs(self, feed: Feed, names: list[str], grid: Grid, promised: Sequence[Request]) -> tuple[Mask, Mask]:
        """The days on which no better provider makes this feed needless, and those of them that it has not filled."""
        needed, missing = np.zeros(len(grid.days), bool), np.zeros(len(grid.days), bool)
        for name in names:
            providers = SERIES[name].providers
            better = providers[: providers.index(feed.provider)]
            lacking = ~whole_days(self.history, name, better, grid, feed.max_gap)
            lacking &= ~_covered([r for r in promised if r.feed is feed or _outranks(r.feed, feed, name)], grid)
            needed |= lacking
            missing |= lacking & ~whole_days(self.history, name, (*better, feed.provider), grid, feed.max_gap)
        return needed, missing

    def _last_asked(self, feed: Feed, grid: Grid) -> Days:
        """For each day, the day on which the feed last gave an answer about it that can be believed."""
        asked, doubts = np.full(len(grid.days), _NEVER), np.zeros(len(grid.days), int)
        for entry in self.entries:
            if entry.feed == feed.name and entry.first and entry.last and entry.kind != "unreadable":
                days = _rows(entry.first, entry.last, grid)
                doubts[days] += 1 if entry.kind == "doubtful" else _DOUBTS_TO_SETTLE
                asked[days] = day_number(timegrid.local_date(entry.time))
        return np.where(doubts >= _DOUBTS_TO_SETTLE, asked, _NEVER)

    def _chunks(self, feed: Feed, wanted: Mask, grid: Grid) -> Iterator[Request]:
        for start, end in reversed(joined_runs(wanted, 400 if feed.max_gap else 14)):
            days = grid.days[start:end][wanted[start:end]]
            while len(days):
                cut = days.searchsorted(days[-1] - feed.max_days + 1)
                yield padded(feed, to_date(days[cut]), to_date(days[-1]), self.now)
                days = days[:cut]


def _rows(first: date, last: date, grid: Grid) -> slice:
    return slice(max(day_number(first) - grid.first, 0), max(day_number(last) + 1 - grid.first, 0))


def _covered(requests: Iterable[Request], grid: Grid) -> Mask:
    mask = np.zeros(len(grid.days), bool)
    for request in requests:
        mask[_rows(request.first, request.last, grid)] = True
    return mask
