"""One value a slot: the best provider that has one wins, and within a provider the newest reply."""

from dataclasses import dataclass, replace

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import History, Versions, joined
from rdnset.arrays import Floats, Ints, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.marks import CORRECTED, MARKS_DTYPE
from rdnset.catalog.series import SERIES
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.fill import CARRY_DAYS
from rdnset.timegrid import Grid

_IN_EUROS = {series.euros_of: series.name for series in SERIES.values() if series.euros_of}


@dataclass(frozen=True)
class Merged:
    """A series over consecutive slots, with the origin of each value."""

    start: int
    value: Floats
    marks: Ints
    rank: Ints  # index into the series' providers; -1 for a gap
    entry: Ints

    def cells(self) -> Cells:
        return flagged(self.value, flags_of(self.marks))


def flags_of(marks: Ints) -> Ints:
    return np.where(marks & CORRECTED, np.int8(Flag.CORRECTED), np.int8(Flag.OBSERVED))


def slots_of(name: str, grid: Grid) -> tuple[int, int]:
    """The first slot of a series on a grid, and their number."""
    return (grid.first, len(grid.days)) if SERIES[name].daily else (grid.start, len(grid))


def layers(history: History, name: str) -> dict[int, Versions]:
    """Each provider's versions of a series in the catalogue's unit, by rank, best first."""
    found = {}
    for rank, provider in enumerate(SERIES[name].ranking):
        rows = history.versions.get((name, provider))
        if name in _IN_EUROS and (euros := history.versions.get((_IN_EUROS[name], provider))) is not None:
            converted = replace(euros, value=(euros.value * trading_day_rate(history, euros.slot)).round(2))
            converted = converted[np.flatnonzero(~np.isnan(converted.value))]
            rows = converted if rows is None else joined([converted, rows])
        if rows is not None and len(rows.slot):
            found[rank] = rows
    return found


def trading_day_rate(history: History, hours: Ints) -> Floats:
    """NBP's last euro rate on or before the day on which these hours were traded."""
    if (rates := history.versions.get(("pln_eur", "nbp"))) is None:
        return np.full(len(hours), np.nan)
    rates, traded = rates.newest(), timegrid.day_of(hours) - 1
    last = rates.slot.searchsorted(traded, "right") - 1
    return np.where(traded - rates.slot[last] <= CARRY_DAYS, take(rates.value, last, np.nan), np.nan)


def merge(history: History, name: str, grid: Grid) -> Merged:
    start, count = slots_of(name, grid)
    merged = Merged(
        start,
        np.full(count, np.nan),
        np.zeros(count, MARKS_DTYPE),
        np.full(count, -1, np.int8),
        np.full(count, -1, np.int32),
    )
    for rank, versions in reversed(layers(history, name).items()):
        rows = versions.between(start, start + count).newest()
        at = rows.slot.astype(np.intp) - start
        merged.value[at], merged.marks[at], merged.rank[at], merged.entry[at] = rows.value, rows.marks, rank, rows.entry
    return merged


def days_of(name: str, slots: Ints) -> Ints:
    return slots if SERIES[name].daily else timegrid.day_of(slots)


def show_slot(name: str, slot: int) -> str:
    return str(timegrid.to_date(slot)) if SERIES[name].daily else timegrid.show_minute(int(slot) * 60)


def extent(history: History, name: str) -> tuple[int, int] | None:
    """The first and last day on which any provider has a value."""
    ends = np.array([rows.slot[end] for rows in layers(history, name).values() for end in (0, -1)])
    return (int(days_of(name, ends).min()), int(days_of(name, ends).max())) if len(ends) else None
