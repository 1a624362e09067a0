"""A request for some days of a feed, and the cutting of days into such ranges."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property, lru_cache
from itertools import groupby
from urllib.parse import urlsplit

from rdnset.archive.index import Entry
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY
from rdnset.fetcher.allowance import HISTORYS_SHARE
from rdnset.sources.common.feed import Feed

Span = tuple[date, date]  # both days are included
_URGENT_DAYS = 10  # the longest lag of an hourly series, and some days to fill a gap from
_LATEST_NEWS_DAYS = 130  # a feed whose newest day is older than any monthly index has only history


@dataclass(frozen=True)
class Request:
    feed: Feed
    first: date
    last: date
    replaces: Entry | None = None  # an entry whose raw file is damaged
    upkeep: Span | None = None  # set on a request that can wait for another run: the days for whose sake it is made

    def __str__(self) -> str:
        return f"{self.feed.name}, {self.first}" + (f" to {self.last}" if self.last != self.first else "")

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @cached_property
    def seconds(self) -> float:
        """The usual time to answer it."""
        return self.feed.pages * self.feed.seconds + self.feed.seconds_a_day * (self.days - 1)

    @cached_property
    def weight(self) -> float:
        return self.feed.weight(self.days)

    def is_urgent(self, now: datetime) -> bool:
        """Whether tomorrow's rows may need it. All else is history."""
        return not self.upkeep and self.last >= _first_urgent_day(self.feed.reach, now)

    @property
    def pause(self) -> float:
        return self.feed.host.pause if self.feed.pause is None else self.feed.pause

    @cached_property
    def pace_key(self) -> str:
        """Requests of one lane with the same key keep their pause from each other."""
        return urlsplit(self._any_url).path if self.feed.host.paced_by_feed else ""

    @cached_property
    def address(self) -> str:
        """The server that answers it."""
        return urlsplit(self._any_url).netloc

    @property
    def _any_url(self) -> str:
        return self.feed.url(self.first, self.last, timegrid.now())

    @property
    def is_survey(self) -> bool:
        """Whether it is longer than the feed's usual range, to learn at once if those days hold anything."""
        return self.days > self.feed.max_days and not self.replaces

    @property
    def can_be_halved(self) -> bool:
        return self.days > self.feed.min_days

    def contains(self, other: "Request") -> bool:
        return self.feed is other.feed and self.first <= other.first and other.last <= self.last

    def split(self, days: int) -> list["Request"]:
        """Pieces of at most so many days, newest first. None is shorter than the feed takes."""
        days = max(days, self.feed.min_days)
        if self.days <= days:
            return [self]
        pieces: list[Request] = []
        for offset in range(0, self.days, days):
            last = self.last - offset * DAY
            first = max(self.first, last - (days - 1) * DAY)
            last = max(last, first + (self.feed.min_days - 1) * DAY)
            if self.upkeep is None or (first <= self.upkeep[1] and self.upkeep[0] <= last):
                pieces.append(replace(self, first=first, last=last, replaces=None if pieces else self.replaces))
        return pieces

    def halves(self) -> list["Request"]:
        return self.split((self.days + 1) // 2)


@lru_cache(maxsize=256)
def _first_urgent_day(reach: Callable[[datetime], Span], now: datetime) -> date:
    today = timegrid.local_date(now)
    newest = min(reach(now)[1], today)
    return newest - _URGENT_DAYS * DAY if (today - newest).days <= _LATEST_NEWS_DAYS else today


def block_of(feed: Feed, day: date) -> Span:
    """The fixed range that a day belongs to."""
    is_surveyed = feed.unknown_before is not None and day < feed.unknown_before
    months = 12 if is_surveyed else feed.block_months
    if months:
        month = (day.year * 12 + day.month - 1) // months * months
        first, last = _first_of(month), _first_of(month + months) - DAY
    else:
        first = day - timegrid.day_number(day) % feed.max_days * DAY
        last = first + (feed.max_days - 1) * DAY
    for seam in _seams(feed):
        first, last = (max(first, seam), last) if seam <= day else (first, min(last, seam - DAY))
    return first, last


def _first_of(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def _seams(feed: Feed) -> tuple[date, ...]:
    return (*feed.seams, feed.unknown_before) if feed.unknown_before else feed.seams


def padded(feed: Feed, first: date, last: date, now: datetime) -> Request:
    """A request that is no shorter than the feed takes, as far as its reach allows."""
    earliest, latest = feed.reach(now)
    shortest = (feed.min_days - 1) * DAY
    first = min(first, max(last - shortest, earliest))
    last = max(last, min(first + shortest, latest))
    return Request(feed, first, last)


def requests_for(feed: Feed, days: Sequence[date], now: datetime) -> Iterator[Request]:
    """Requests for some sorted days that lie near each other, newest first. They are cut only if one will not do."""
    crosses_seam = any(days[0] < seam <= days[-1] for seam in _seams(feed))
    if (days[-1] - days[0]).days < feed.max_days and not crosses_seam and not feed.whole_blocks:
        yield padded(feed, days[0], days[-1], now)
        return
    for block, of_block in groupby(reversed(days), key=lambda day: block_of(feed, day)):
        newest_first = list(of_block)
        if feed.whole_blocks:
            yield whole_block(feed, block, now)
        else:
            yield padded(feed, newest_first[-1], newest_first[0], now)


def whole_block(feed: Feed, block: Span, now: datetime) -> Request:
    earliest, latest = feed.reach(now)
    return padded(feed, max(block[0], earliest), min(block[1], latest), now)


def lane_seconds(requests: Sequence[Request]) -> float:
    """How long one host takes over these. A pause for one path can be spent on another."""
    if not requests:
        return 0
    by_key: dict[str, float] = {}
    for request in requests:
        key, pause = request.pace_key, request.pause
        by_key[key] = by_key.get(key, -pause) + request.feed.pages * pause + request.seconds
    answering = sum(request.seconds for request in requests)
    host, weight = requests[0].feed.host, sum(request.weight for request in requests)
    rationed = [weight // (most * HISTORYS_SHARE) * seconds for seconds, most in host.allowances]
    return max([max(answering, *by_key.values()) / host.connections, *rationed])
