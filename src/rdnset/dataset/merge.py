"""One value a slot: the best provider that has one wins, and within a provider the newest reply."""

from dataclasses import dataclass, replace

import numpy as np

from rdnset.archive.history import History, Versions, joined
from rdnset.basics.arrays import Flags, Floats, Marks, Mask, Rows, constant
from rdnset.catalog.columns import Flag
from rdnset.catalog.marks import AHEAD, BY_SECOND_CUT_OFF, CLAMPED, CONVERTED, CORRECTED, IN_TIME, MARKS_DTYPE, SPLICED
from rdnset.catalog.providers import OWN
from rdnset.catalog.schedules import FIRST_CUT_OFF, cut_off_for
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, WHOLE_DAY, Grid
from rdnset.clock.timetypes import Days, Slot, Slots
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.fill import CARRY_DAYS, fill_daily

IN_EUROS = {series.euros_of: series.name for series in SERIES.values() if series.euros_of}


@dataclass(frozen=True)
class Chosen:
    """One version for each of some slots, with its origin."""

    value: Floats
    marks: Marks
    rank: Rows  # index into the series' ranking; -1 for a gap
    entry: Rows  # index into History.entries

    def cells(self) -> Cells:
        return flagged(self.value, flags_of(self.marks))

    def put(self, rows: Rows | Mask | slice, rank: int, versions: Versions) -> None:
        self.value[rows] = versions.value
        self.marks[rows] = versions.marks
        self.rank[rows] = rank
        self.entry[rows] = versions.entry

    def clear(self, rows: Rows | Mask) -> None:
        self.value[rows], self.rank[rows] = np.nan, -1

    def at(self, rows: Rows) -> "Chosen":
        """A row outside the arrays gives a gap."""
        rows = rows.astype(np.intp, copy=False)  # once here, not once for each array
        chosen = Chosen(*(array.take(rows, mode="clip") for array in (self.value, self.marks, self.rank, self.entry)))
        chosen.clear((rows < 0) | (rows >= len(self.value)))
        return chosen


@dataclass(frozen=True)
class Merged(Chosen):
    """A series over consecutive slots."""

    start: Slot


def flags_of(marks: Marks) -> Flags:
    flags: Flags = constant(len(marks), Flag.OBSERVED, np.int8)
    present = np.bitwise_or.reduce(marks)
    for mark, flag in ((CORRECTED | CLAMPED, Flag.CORRECTED), (AHEAD, Flag.FORECAST)):
        if present & mark:
            flags[marks & mark != 0] = flag
    return flags


def step_in(history: History, name: str) -> int:
    """The minutes in one slot of that series."""
    return WHOLE_DAY if SERIES[name].daily else history.step


def slots_of(name: str, grid: Grid) -> tuple[Slot, int]:
    """The first slot of a series on a grid, and their number."""
    return (grid.first, len(grid.days)) if SERIES[name].daily else (grid.start, len(grid))


def layers(history: History, name: str) -> dict[int, Versions]:
    """Each provider's versions of a series in the catalogue's unit, by rank, best first."""
    if name not in history.by_rank:
        found = {}
        for rank, provider in enumerate(SERIES[name].ranking):
            rows = _users(history, name) if provider == OWN else history.versions.get((name, provider))
            if euros := history.versions.get((IN_EUROS.get(name, ""), provider)):
                rows = _with_converted(history, rows, euros)
            if rows:
                found[rank] = rows
        history.by_rank[name] = found
    return history.by_rank[name]


def _users(history: History, name: str) -> Versions | None:
    """The user's tables. Once PSE's plan has come in time, their version of it is kept apart, unless it is spliced."""
    original = SERIES[name].users_copy_of or name
    rows = history.versions.get((original, OWN))
    if rows is None or SERIES[original].group != "plan":
        return rows
    others = (history.versions.get((original, provider)) for provider in SERIES[original].providers)
    has_rival = any(is_proven(history, plan, FIRST_CUT_OFF).any() for plan in others if plan)
    is_apart = has_rival & (rows.marks & SPLICED == 0)
    return rows[is_apart if name != original else ~is_apart] or None


def is_proven(history: History, versions: Versions, cut_off: str, step: int | None = None) -> Mask:
    """Whether each version was archived by its own day's cut-off, or is vouched for as older than that."""
    deadline = cut_off_for(timegrid.day_of_slot(versions.slot, step or history.step), cut_off)
    return is_vouched_for(versions.marks, cut_off) | (history.arrivals[versions.entry] <= deadline)


def is_vouched_for(marks: Marks, cut_off: str) -> Mask:
    proofs = IN_TIME if cut_off == FIRST_CUT_OFF else IN_TIME | BY_SECOND_CUT_OFF
    return np.asarray(marks & proofs != 0)


def _with_converted(history: History, in_pln: Versions | None, euros: Versions) -> Versions:
    """A provider's own price in PLN goes before its price in euros."""
    rate = trading_day_rate(history, timegrid.day_of_slot(euros.slot, history.step))
    converted = replace(euros, value=(euros.value * rate).round(2), marks=euros.marks | CONVERTED)[~np.isnan(rate)]
    if in_pln is None:
        return converted
    return joined([converted[~np.isin(converted.slot, in_pln.slot)], in_pln], history.entries)


def trading_day_rate(history: History, delivery: Days) -> Floats:
    """The last rate of the euro on or before the day on which these days were traded."""
    traded = delivery - 1
    rates = merge(history, "pln_eur", Grid(int(traded.min()) - CARRY_DAYS, int(traded.max())))
    carried = fill_daily(rates.cells(), "carry")
    return carried.value[traded - rates.start]


def merge(history: History, name: str, grid: Grid) -> Merged:
    return merge_layers(layers(history, name), *slots_of(name, grid))


def merge_layers(ranked: dict[int, Versions], start: Slot, count: int) -> Merged:
    merged = Merged(
        start=start,
        value=np.full(count, np.nan),
        marks=constant(count, 0, MARKS_DTYPE),
        rank=constant(count, -1, np.int8),
        entry=constant(count, -1, np.int32),
    )
    for rank, versions in reversed(ranked.items()):  # each overwrites the worse ones
        newest = versions.between(start, start + count).newest()
        merged.put(_places(newest.slot, start, count), rank, newest)
    return merged


def _places(slots: Slots, start: Slot, count: int) -> Mask | slice:
    """Where distinct, rising slots lie among `count` from `start` on. numpy copies whole runs through either."""
    if len(slots) and slots[-1] - slots[0] == len(slots) - 1:
        return slice(slots[0] - start, slots[-1] - start + 1)
    is_held = np.zeros(count, bool)
    is_held[np.subtract(slots, start, dtype=np.intp)] = True
    return is_held


def days_of(name: str, slots: Slots, step: int = HOUR) -> Days:
    return timegrid.day_of_slot(slots, WHOLE_DAY if SERIES[name].daily else step)


def show_slot(name: str, slot: Slot, step: int = HOUR) -> str:
    return str(timegrid.to_date(slot)) if SERIES[name].daily else timegrid.show_minute(int(slot) * step)


def extent(history: History, name: str) -> tuple[int, int] | None:
    """The first and last day on which any provider has a value."""
    ranked = layers(history, name).values()
    if not ranked:
        return None
    first, last = min(rows.slot[0] for rows in ranked), max(rows.slot[-1] for rows in ranked)
    first_day, last_day = days_of(name, np.array([first, last])).tolist()
    return first_day, last_day
