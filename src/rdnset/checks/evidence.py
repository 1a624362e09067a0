"""All that a check may look at: every provider's series, before they are merged."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, TypeVar

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Mask
from rdnset.catalog.series import SERIES
from rdnset.checks.day_table import Array, DayTable, Doubt, day_table
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.clock.timetypes import Days
from rdnset.dataset.merge import trading_day_rate

Feature = Callable[[DayTable], Array]
Judge = Callable[["Evidence"], Iterable[Doubt]]
T = TypeVar("T")
ROUGH_PLN_A_EURO = 4.3  # good enough to judge by, where the day's own rate is missing


class Evidence:
    def __init__(self, history: History) -> None:
        self.history = history
        ends = [rows.slot[[0, -1]] for (name, _), rows in history.versions.items() if not SERIES[name].daily]
        days = timegrid.day_of(np.concatenate(ends)) if ends else np.zeros(1, int)
        grid = Grid(int(days.min()), int(days.max()))
        self.days = grid.days  # from the first to the last of any hourly series
        self._memo: dict[object, Any] = {}
        self.tables = [
            day_table(history, key, grid, self._euro_rate if SERIES[key[0]].euros_of else None)
            for key in history.versions
        ]
        self._by_series: dict[str, list[DayTable]] = defaultdict(list)
        for table in sorted(self.tables, key=lambda table: table.series.ranking.index(table.provider)):
            self._by_series[table.series.name].append(table)

    def _euro_rate(self, days: Days) -> Array:
        return np.nan_to_num(trading_day_rate(self.history, days), nan=ROUGH_PLN_A_EURO)

    def get(self, feature: Callable[..., T], *names: str) -> T:
        """`feature(evidence, *names)`, worked out once until more is withheld."""
        if (feature, names) not in self._memo:
            self._memo[feature, names] = feature(self, *names)
        found: T = self._memo[feature, names]
        return found

    def on(self, table: DayTable, feature: Callable[..., Array], *names: str) -> Array:
        """Of a feature with a row for each of `days`, the rows of that table's days."""
        return self.get(feature, *names).take(table.day - self.days[0], axis=0)

    def hourly(self, *names: str) -> Array:
        """For each of `days`, the values of the first of these series that has the whole day. NaN without one."""
        tables = [table for name in names for table in self.of(name)]
        return on_days(self.days, tables, values) if tables else np.full((len(self.days), 24), np.nan, np.float32)

    def drop(self, table: DayTable, is_withheld: Mask) -> None:
        """Take versions out, so that later checks neither judge them nor rely on them."""
        if is_withheld.any():
            table.drop(is_withheld)
            self._memo.clear()

    def of(self, name: str) -> list[DayTable]:
        """The tables of a series, best provider first."""
        return self._by_series.get(name, [])

    def days_of(self, name: str) -> Days:
        """On which any provider has a value of that series."""
        days = [table.day[: table.newest] for table in self.of(name)]
        return np.asarray(reduce(np.union1d, days))

    def rivals(self, table: DayTable) -> Iterator[tuple[DayTable, Mask]]:
        """Each other provider of the same thing, with the rows of `table` on whose days the two can be compared."""
        if not np.isfinite(table.series.tolerance):
            return
        for other in self.of(table.series.name):
            if other.provider == table.provider:
                continue
            is_shared = other.rows_on(table.day) >= 0
            if rough := table.series.approximate:
                providers, exact_from = rough
                if (table.provider in providers) != (other.provider in providers):
                    is_shared &= table.day >= timegrid.day_number(exact_from)
            if is_shared.any():
                yield other, is_shared

    def is_confirmed(self, table: DayTable) -> Mask:
        """The cells of an auction's price that a second provider gives too."""
        confirmed = np.zeros(table.values.shape, bool)
        if table.series.is_auction_price:
            for other, is_shared in self.rivals(table):
                theirs = on_days(table.day[is_shared], [other], values)
                confirmed[is_shared] |= agree(table.values[is_shared], theirs, table.series.tolerance)
        return confirmed


def agree(these: Array, those: Array, tolerance: float) -> Mask:
    """Providers convert from euros at different rates, so the gap between two true prices grows with the price."""
    return np.asarray(np.abs(these - those) <= np.maximum(tolerance, 0.03 * np.abs(those)))


def values(table: DayTable) -> Array:
    return table.values


def on_days(days: Days, tables: Sequence[DayTable], feature: Feature) -> Array:
    """For each day, a feature of the first of these tables that has the whole day. NaN without one."""
    found = None
    for table in reversed(tables):
        own, rows = table.get(feature), table.rows_on(days)
        if found is None:
            found = own.take(rows, axis=0)
            found[rows < 0] = np.nan
        else:
            found[rows >= 0] = own[rows[rows >= 0]]
    assert found is not None
    return found
