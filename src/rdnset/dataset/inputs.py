"""The merged and filled series that `full`, `reduced` and `extras` are made from."""

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Floats, rows_where, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.clock.timetypes import Slot, Slots
from rdnset.dataset import fill
from rdnset.dataset.cells import Cells
from rdnset.dataset.gaps import Gaps
from rdnset.dataset.merge import Merged, merge
from rdnset.dataset.quarters import in_quarters

# Margins wide enough that no value depends on where a release starts or ends.
_HOURLY_MARGIN = 7 + 3 + 7 + 1  # days: the longest lag, the longest gap, the days of its pattern, and one to spare
_FEW_SERIES = 3
_DAILY_MARGIN = 2 * fill.INTERPOLATE_DAYS


class Inputs:
    """Each series is worked out when first asked for, on `grid`: the release's own days with a margin."""

    def __init__(self, history: History, days: Grid, *, saves_memory: bool = False) -> None:
        """With `saves_memory`, a series is merged anew unless it is among the last few that were asked for."""
        self.history, self.days, self._saves_memory = history, days, saves_memory
        self.grid = days.widened(_HOURLY_MARGIN, _HOURLY_MARGIN)
        self._daily_grid = days.widened(_DAILY_MARGIN, _DAILY_MARGIN)
        self._merged: dict[str, Merged] = {}
        self._filled: dict[str, Cells] = {}
        self.guided: set[str] = set()  # the series with a gap that followed their guide, here or in a Lookup

    def merged(self, name: str) -> Merged:
        if name not in self._merged:
            if self._saves_memory and len(self._merged) >= _FEW_SERIES:
                del self._merged[next(iter(self._merged))]
            self._merged[name] = merge(self.history, name, self._daily_grid if SERIES[name].daily else self.grid)
        return self._merged[name]

    def unfilled(self, name: str) -> Cells:
        cells = self.merged(name).cells()
        return self._by_hour(cells) if SERIES[name].daily else cells

    def read(self, name: str, slots: Slots) -> Floats:
        merged = self.merged(name)
        return take(merged.value, np.asarray(slots - merged.start), np.nan)

    def behind(self, name: str, hour: Slot) -> list[tuple[str, Slot]]:
        """The published values from which a gap of an hourly series was filled."""
        gap = Gaps(SERIES[name], np.array([hour]), self.read)
        drawn_on = fill.estimate_hours(self.merged(name).cells(), self.grid.start, gap).behind
        return [
            (series, slot) for series, slots in drawn_on for slot in slots[~np.isnan(self.read(series, slots))].tolist()
        ]

    def note_guided(self, name: str, cells: Cells) -> None:
        if (cells.flag == Flag.RELATED.value).any():
            self.guided.add(name)

    def _by_hour(self, days: Cells) -> Cells:
        return days[self.grid.day_index + _DAILY_MARGIN - _HOURLY_MARGIN]

    def filled(self, name: str) -> Cells:
        """Hour by hour. A daily series has its day's value in each hour."""
        if name not in self._filled:
            self._filled[name] = self._fill(name)
        return self._filled[name]

    def _fill(self, name: str) -> Cells:
        cells = self.merged(name).cells()
        if SERIES[name].daily:
            return self._by_hour(fill.fill_daily(cells, SERIES[name].fill))
        cells = fill.fill_hourly(cells, SERIES[name], self.grid.start, self.read)
        self.note_guided(name, cells)
        if name == "solar":
            others_known = ~np.isnan(self.filled("hard_coal").value)
            unreported = np.isnan(cells.value) & others_known & (self.grid.day < timegrid.day_number(SOLAR_FROM))
            cells = cells.copy()
            cells.put(rows_where(unreported), 0.0, Flag.NOT_REPORTED)
        return cells


class QuarterInputs(Inputs):
    """The same by quarter-hours, over some of the days of `hourly`. Gaps are filled by the hour."""

    def __init__(self, history: History, days: Grid, hourly: Inputs) -> None:
        super().__init__(history, days, saves_memory=True)
        self.hourly = hourly
        self._hourly_grid = Grid(self.grid.first, self.grid.last)
        self._hours = hourly.grid.rows_of(self._hourly_grid)

    def unfilled(self, name: str) -> Cells:
        hours = self.hourly.unfilled(name)
        return hours[self._hours].repeated(4) if SERIES[name].daily else self._from_hours(name, hours)

    def _fill(self, name: str) -> Cells:
        if SERIES[name].daily:
            return self.hourly.filled(name)[self._hours].repeated(4)
        return self._from_hours(name, self.hourly.filled(name))

    def _from_hours(self, name: str, hours: Cells) -> Cells:
        origin = merge(self.hourly.history, name, self._hourly_grid)
        return in_quarters(SERIES[name], hours[self._hours], origin, self.merged(name))
