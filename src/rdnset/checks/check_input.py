"""A release as the checks see it, whether it is being built or was read back from its files."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from rdnset.basics.arrays import Floats, Mask, Rows, constant, joined_runs
from rdnset.catalog.columns import Column, Flag
from rdnset.catalog.record import Series, Thresholds
from rdnset.catalog.series import SERIES
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import Cells, is_published, total
from rdnset.dataset.provenance import Spans
from rdnset.dataset.tables import Table

_ABSENT = -1  # the flag of a row that its table does not have


@dataclass
class CheckInput:
    target: str
    tables: dict[str, Table]
    spans: Spans
    grid: Grid
    newest_auction: int  # the last day that should have a price, which says how far other series are due
    columns: dict[str, Column] = field(init=False)  # those that show one provider's series
    _cells: dict[str, Cells] = field(init=False, default_factory=dict)
    _published: dict[str, Floats] = field(init=False, default_factory=dict)
    _daily_levels: dict[str, Floats] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.columns = {}
        for name in ("full", "ex_ante", "extras"):
            for column in self.tables[name].columns if name in self.tables else ():
                is_plain = column.rule in ("unfilled", "series", "in_pln")
                if name == "ex_ante":  # most of its columns show another day's values
                    is_plain = is_plain and column.name == column.inputs[0]
                if is_plain and column.name not in self.columns:
                    self.columns[column.name] = column
                    self._cells[column.name] = self.on_grid(self.tables[name], column.name)

    def on_grid(self, table: Table, name: str) -> Cells:
        if len(table.slots) == len(self.grid):
            return table.cells[name]
        cells = Cells(np.full(len(self.grid), np.nan), constant(len(self.grid), _ABSENT, np.int8))
        rows: Rows | slice = self.grid.rows_at(table.slots)
        if len(table.slots) and len(table.slots) == table.slots[-1] + 1 - table.slots[0]:  # no row was dropped
            rows = slice(int(table.slots[0]) - self.grid.start, int(table.slots[-1]) + 1 - self.grid.start)
        cells.value[rows], cells.flag[rows] = table.cells[name].value, table.cells[name].flag
        return cells

    def series_of(self, column: str) -> Series:
        return SERIES[self.columns[column].inputs[0]]

    def thresholds(self) -> dict[str, Thresholds]:
        """By column."""
        return {name: self.series_of(name).thresholds for name in self.columns}

    def cells(self, name: str) -> Cells:
        return self._cells[name]

    def published(self, name: str) -> Floats:
        """Hour by hour, with NaN in place of what rdnset filled in. A daily series keeps its closed days."""
        if name not in self._published:
            cells = self._cells[name]
            is_filled = ~is_published(cells.flag) & (cells.flag != Flag.MISSING)
            if self.series_of(name).daily or not is_filled.any():
                self._published[name] = cells.value
            else:
                self._published[name] = np.where(is_filled, np.nan, cells.value)
        return self._published[name]

    def daily_mean(self, values: Floats) -> Floats:
        """NaN for a day that is not whole."""
        return np.asarray(np.add.reduceat(values, self.grid.day_starts) / self.grid.day_lengths)

    def daily_level(self, name: str) -> Floats:
        """The daily means of a column's published values."""
        if name not in self._daily_levels:
            self._daily_levels[name] = self.daily_mean(self.published(name))
        return self._daily_levels[name]

    def days_with(self, hours: Mask) -> Mask:
        return np.logical_or.reduceat(hours, self.grid.day_starts)

    def periods(self, days: Mask, join: int = 0) -> list[slice]:
        return [slice(start, end) for start, end in joined_runs(days, join)]

    def hours_of(self, period: slice) -> slice:
        return self.grid.rows_of(Grid(self.grid.first + period.start, self.grid.first + period.stop - 1))

    def total(self, names: tuple[str, ...]) -> Floats:
        """The hourly sum of some columns. An optional one counts as nothing where it is missing."""
        return total(
            [np.nan_to_num(self._cells[n].value) if SERIES[n].optional else self._cells[n].value for n in names]
        )

    def dates(self, period: slice) -> tuple[date, date]:
        return timegrid.to_date(self.grid.first + period.start), timegrid.to_date(self.grid.first + period.stop - 1)

    def finding(self, check: str, column: str, period: slice, message: str, advice: str, *series: str) -> Finding:
        """It names the providers of `series`, by default the column's own."""
        start, end = self.dates(period)
        providers = [p for name in series or self.columns[column].inputs[:1] for p in self.providers(name, start, end)]
        return Finding(check, column, start, end, tuple(dict.fromkeys(providers)), message, advice)

    def providers(self, series: str, start: date, end: date) -> tuple[str, ...]:
        """Those that supplied the period; where none did, those that could."""
        spans = [span for span in self.spans.get(series, []) if span["start"] <= str(end) and span["end"] >= str(start)]
        return tuple(dict.fromkeys(span["provider"] for span in spans)) or SERIES[series].providers
