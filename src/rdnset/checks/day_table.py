"""One provider's series as the checks see it: a row for each day, and a column for each hour on the clock."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdnset.archive.history import History, Versions
from rdnset.basics.arrays import Mask, Rows, starts_of_groups
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.catalog.thresholds import Thresholds, thresholds_of
from rdnset.clock import timegrid
from rdnset.clock.issues import NOT_ISSUED
from rdnset.clock.timegrid import Grid
from rdnset.clock.timetypes import Days
from rdnset.sources.common.tracks import Key

Array = NDArray[Any]
_LEAST_HOURS = 20  # of a day that counts as whole


@dataclass(eq=False)
class DayTable:
    """The first `newest` rows hold the newest values, day after day. A daily series has one column.

    `ex_ante` may pick a value that was revised later, so each earlier state of a day has a further row below them.
    """

    key: Key
    series: Series  # for a price in euros, the same price in PLN
    day: Days
    newest: int
    version: Array  # for each cell, its row in the provider's versions, or -1
    published: Array  # NaN for a gap
    values: Array  # the same in the unit of `series`
    _memo: dict[Callable[["DayTable"], Array], Array] = field(default_factory=dict)

    @property
    def provider(self) -> str:
        return self.key[1]

    @cached_property
    def thresholds(self) -> Thresholds:
        return thresholds_of(self.series)

    def get(self, feature: Callable[["DayTable"], Array]) -> Array:
        """Something with a row for each of the table's, worked out once."""
        if feature not in self._memo:
            self._memo[feature] = feature(self)
        return self._memo[feature]

    def rows_on(self, days: Days) -> Rows:
        """The newest row of each of these days, or -1 where that day is not whole."""
        if _row_of_day not in self._memo:
            self._memo[_row_of_day] = _row_of_day(self)
        return np.asarray(self._memo[_row_of_day].take(days - self.day[0] + 1, mode="clip"))

    def spans(self, is_doubted: Mask) -> Iterator[Rows]:
        """The runs of these rows, cut wherever the days do not follow each other."""
        rows = np.flatnonzero(is_doubted)
        if len(rows):
            is_break = (np.diff(rows) > 1) | (rows[1:] == self.newest)
            if not self.series.daily:
                is_break |= np.diff(self.day[rows]) != 1
            yield from np.split(rows, np.flatnonzero(is_break) + 1)

    def doubt(self, rows: Rows, reason: str, hours: Mask | bool = True) -> "Doubt":
        """About these rows, or about some of their hours."""
        width = self.version.shape[1]
        cells = rows[:, None] * width + np.arange(width)
        return Doubt(self, cells[np.broadcast_to(hours, cells.shape)], reason)

    def drop(self, is_withheld: Mask) -> None:
        is_gone = is_withheld[self.version] & (self.version >= 0)
        self.version[is_gone], self.published[is_gone], self.values[is_gone] = -1, np.nan, np.nan
        self._memo.clear()


@dataclass(frozen=True, eq=False)
class Doubt:
    """What a check returns."""

    table: DayTable
    cells: Array  # counted row after row
    reason: str

    def versions(self) -> Rows:
        """What an earlier state shares with the newest one is judged there."""
        table, width = self.table, self.table.version.shape[1]
        row, hour = np.divmod(self.cells, width)
        versions = table.version[row, hour]
        newest_row = table.day[: table.newest].searchsorted(table.day[row])
        is_shared = (row >= table.newest) & (table.version[newest_row, hour] == versions)
        return np.asarray(np.unique(versions[(versions >= 0) & ~is_shared]))


def is_whole(table: DayTable) -> Mask:
    return np.asarray(table.get(known_hours) >= min(_LEAST_HOURS, table.version.shape[1]))


def known_hours(table: DayTable) -> Array:
    known = np.full(len(table.day), table.values.shape[1])
    gappy = np.flatnonzero(np.isnan(row_sums(table.values)))
    known[gappy] = np.count_nonzero(table.version[gappy] >= 0, axis=1)
    return known


def filled_with_zeros(table: DayTable) -> Array:
    is_complete = table.get(known_hours).min() == table.values.shape[1]
    return table.values if is_complete else np.where(np.isnan(table.values), np.float32(0), table.values)


def row_sums(matrix: Array) -> Array:
    """Several times quicker than `sum` along short rows."""
    return np.asarray(np.einsum("ij->i", matrix))


def age_of(versions: Versions, history: History) -> Array:
    """A number that rises from each version of a slot to the next."""
    if versions.issued is None:
        return versions.entry
    return np.where(versions.issued == NOT_ISSUED, history.arrivals[versions.entry] // 60, versions.issued)


def _row_of_day(table: DayTable) -> Array:
    rows = np.flatnonzero(table.get(is_whole)[: table.newest])
    lookup = np.full(table.day[table.newest - 1] - table.day[0] + 3, -1)  # with a day to spare at either end
    lookup[table.day[rows] - table.day[0] + 1] = rows
    return lookup


def day_table(history: History, key: Key, grid: Grid, rate: Callable[[Days], Array] | None) -> DayTable:
    """`grid` covers the versions of an hourly series, and `rate` converts a price in euros."""
    series, versions = SERIES[SERIES[key[0]].final_name], history.versions[key]
    is_newest = versions.is_newest()
    day, version = _newest_rows(series, versions, is_newest, grid)
    newest = len(day)
    if not is_newest.all():
        earlier_day, earlier_version = _earlier_rows(series, versions, age_of(versions, history), grid)
        day, version = np.concatenate([day, earlier_day]), np.concatenate([version, earlier_version])
    published = np.append(versions.value.astype(np.float32), np.float32(np.nan)).take(version)
    values = published * rate(day)[:, None].astype(np.float32) if rate else published
    return DayTable(key, series, day, newest, version, published, values)


def _newest_rows(series: Series, versions: Versions, is_newest: Mask, grid: Grid) -> tuple[Days, Array]:
    rows = np.flatnonzero(is_newest)
    slots = versions.slot if len(rows) == len(versions) else versions.slot[rows]
    if series.daily:
        return np.asarray(slots, np.int64), rows[:, None]
    row_of_hour = np.full(len(grid), -1)
    row_of_hour[slots - np.int64(grid.start)] = rows
    midnights = (grid.start + np.append(grid.day_starts, len(grid))).astype(slots.dtype)
    days = np.flatnonzero(np.diff(slots.searchsorted(midnights)))
    return grid.days[days], row_of_hour.take(grid.by_clock.take(days, axis=0))


def _earlier_rows(series: Series, versions: Versions, age: Array, grid: Grid) -> tuple[Days, Array]:
    """Each day as it stood just before each revision, with the first states of all days first."""
    revisions = np.flatnonzero(~versions.is_newest()) + 1
    revised_day = timegrid.day_of_slot(versions.slot[revisions], series.step).astype(np.int64)
    day, revised_at = np.divmod(np.unique((revised_day << 32) + age[revisions]), 1 << 32)
    first_of_day = np.maximum.accumulate(np.where(starts_of_groups(day), np.arange(len(day)), 0))
    order = np.lexsort((day, np.arange(len(day)) - first_of_day))
    day, revised_at = day[order], revised_at[order]

    slots = day[:, None] if series.daily else grid.by_clock[day - grid.first] + grid.start
    keys = (versions.slot.astype(np.int64) << 32) + age
    version = keys.searchsorted((slots << 32) + revised_at[:, None]) - 1
    return day, np.where((version >= 0) & (versions.slot[version] == slots), version, -1)
