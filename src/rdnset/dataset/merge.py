"""One value a slot: the best provider that has one wins, and within a provider the newest reply."""

from dataclasses import dataclass, replace

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History, Versions, joined
from rdnset.arrays import Flags, Floats, Marks, Rows, constant
from rdnset.catalog.columns import Flag
from rdnset.catalog.marks import CORRECTED, MARKS_DTYPE
from rdnset.catalog.series import SERIES
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.fill import CARRY_DAYS, fill_daily
from rdnset.timegrid import Grid
from rdnset.timetypes import Days, Slot, Slots

_IN_EUROS = {series.euros_of: series.name for series in SERIES.values() if series.euros_of}


@dataclass(frozen=True)
class Merged:
    """A series over consecutive slots, with the origin of each value."""

    start: Slot
    value: Floats
    marks: Marks
    rank: Rows  # index into the series' ranking; -1 for a gap
    entry: Rows  # index into History.entries

    def cells(self) -> Cells:
        return flagged(self.value, flags_of(self.marks))


def flags_of(marks: Marks) -> Flags:
    return np.where(marks & CORRECTED, np.int8(Flag.CORRECTED), np.int8(Flag.OBSERVED))


def slots_of(name: str, grid: Grid) -> tuple[int, int]:
    """The first slot of a series on a grid, and their number."""
    return (grid.first, len(grid.days)) if SERIES[name].daily else (grid.start, len(grid))


def layers(history: History, name: str) -> dict[int, Versions]:
    """Each provider's versions of a series in the catalogue's unit, by rank, best first."""
    found = {}
    for rank, provider in enumerate(SERIES[name].ranking):
        rows = history.versions.get((name, provider))
        if euros := history.versions.get((_IN_EUROS.get(name, ""), provider)):
            converted = _to_pln(history, euros)
            rows = joined([converted, rows]) if rows else converted
        if rows:
            found[rank] = rows
    return found


def _to_pln(history: History, euros: Versions) -> Versions:
    rate = trading_day_rate(history, days_of("fixing_ii_price_eur", euros.slot))
    converted = replace(euros, value=(euros.value * rate).round(2))
    return converted[~np.isnan(rate)]


def trading_day_rate(history: History, delivery: Days) -> Floats:
    """The last rate of the euro on or before the day on which these days were traded."""
    traded = delivery - 1
    rates = merge(history, "pln_eur", Grid(int(traded.min()) - CARRY_DAYS, int(traded.max())))
    carried = fill_daily(rates.cells(), "carry")
    return carried.value[traded - rates.start]


def merge(history: History, name: str, grid: Grid) -> Merged:
    start, count = slots_of(name, grid)
    merged = Merged(
        start=start,
        value=np.full(count, np.nan),
        marks=constant(count, 0, MARKS_DTYPE),
        rank=constant(count, -1, np.int8),
        entry=constant(count, -1, np.int32),
    )
    for rank, versions in reversed(layers(history, name).items()):  # each overwrites the worse ones
        newest = versions.between(start, start + count).newest()
        rows = newest.slot.astype(np.intp) - start
        merged.value[rows] = newest.value
        merged.marks[rows] = newest.marks
        merged.rank[rows] = rank
        merged.entry[rows] = newest.entry
    return merged


def days_of(name: str, slots: Slots) -> Days:
    return timegrid.day_of_slot(slots, SERIES[name].step)


def show_slot(name: str, slot: int) -> str:
    return str(timegrid.to_date(slot)) if SERIES[name].daily else timegrid.show_minute(int(slot) * 60)


def extent(history: History, name: str) -> tuple[int, int] | None:
    """The first and last day on which any provider has a value."""
    ranked = layers(history, name).values()
    if not ranked:
        return None
    first, last = min(rows.slot[0] for rows in ranked), max(rows.slot[-1] for rows in ranked)
    first_day, last_day = days_of(name, np.array([first, last])).tolist()
    return first_day, last_day
