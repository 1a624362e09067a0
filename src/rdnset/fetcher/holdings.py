"""What the archive knows about each day: whether it holds the values, and when a feed last answered about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.basics.arrays import Mask, take
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid, day_number
from rdnset.clock.timetypes import Days, Slots

NEVER = -(10**6)  # a day long before any other
_DOUBTS_TO_SETTLE = 3


def whole_days(history: History, name: str, providers: Iterable[str], grid: Grid, max_gap: int = 0) -> Mask:
    """The days on which these providers together leave no hole in a series."""
    series = SERIES[name]
    names = [other.name for other in SERIES.values() if name in (other.name, other.euros_of)]
    keys = [(held_as, provider) for provider in providers for held_as in names]
    tracks = [history.versions[key] for key in keys if key in history.versions]
    if series.daily:
        return _between_values([rows.slot for rows in tracks], grid, max_gap)
    is_whole = np.zeros(len(grid.days), bool)
    if tracks:
        is_known = np.zeros(len(grid), bool)
        for rows in tracks:
            is_known[rows.between(grid.start, grid.start + len(grid)).slot - grid.start] = True
        is_whole = np.logical_and.reduceat(is_known, grid.day_starts)
    return is_whole | (grid.days < day_number(series.since or date.min))


def _between_values(dated: list[Slots], grid: Grid, max_gap: int) -> Mask:
    """The days that have a value, or lie between two that are no more than `max_gap` days apart."""
    days = np.unique(np.concatenate([np.zeros(0, int), *dated]))
    if not len(days):
        return np.zeros(len(grid.days), bool)
    previous = take(days, days.searchsorted(grid.days, "right") - 1, NEVER)
    following = take(days, days.searchsorted(grid.days), -NEVER)
    return following - previous <= max_gap


def rows_between(first: date, last: date, grid: Grid) -> slice:
    """The place of some days among a grid's days."""
    return slice(max(day_number(first) - grid.first, 0), max(day_number(last) + 1 - grid.first, 0))


@dataclass(frozen=True)
class Answers:
    """For each day of a grid, the days on which a feed answered about it, or NEVER."""

    first: Days
    last: Days
    last_attempt: Days  # this counts unreadable replies too


def answers_of(entries: Iterable[Entry], grid: Grid) -> Answers:
    """Read one feed's entries, oldest first. An answer that may be due to an outage counts only once it is repeated."""
    first, last, last_attempt = (np.full(len(grid.days), NEVER) for _ in range(3))
    belief = np.zeros(len(grid.days), int)
    for entry in entries:
        assert entry.first and entry.last
        rows, answered_on = rows_between(entry.first, entry.last, grid), day_number(timegrid.local_date(entry.time))
        last_attempt[rows] = answered_on
        if entry.kind != "unreadable":
            belief[rows] += 1 if entry.kind == "doubtful" else _DOUBTS_TO_SETTLE
            first[rows] = np.where(first[rows] == NEVER, answered_on, first[rows])
            last[rows] = answered_on
    last[belief < _DOUBTS_TO_SETTLE] = NEVER
    return Answers(first=np.asarray(first), last=np.asarray(last), last_attempt=np.asarray(last_attempt))
