"""The one door to the data for `ex_ante`: a value as a bidder for a given day could have seen it, or nothing."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import Versions
from rdnset.arrays import Ints, previous_true, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.schedules import CUT_OFF_HOUR
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.dataset import fill
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import days_of, flags_of, layers

_SIMILAR_DAYS = fill.SIMILAR_DAY_HOURS // 24


def cut_off(delivery: Ints) -> Ints:
    """In Unix seconds."""
    return timegrid.at_clock(delivery - 1, CUT_OFF_HOUR) * 3600


class Lookup:
    def __init__(self, inputs: Inputs, on_read: Callable[[str, Ints, Ints], None] | None = None) -> None:
        """`on_read` is told the series, slots and entries of the values that each reading found."""
        self._inputs, self._on_read = inputs, on_read
        self._in_time: list[Ints] = []
        self._afterwards: list[Ints] = []

    def hourly(self, name: str, hours: Ints, delivery: Ints) -> Cells:
        """The series at `hours`, for bidders on `delivery`. Gaps are filled from earlier values alone."""
        cells = self._published(name, hours, delivery)
        if name == "solar":
            gaps = np.flatnonzero(np.isnan(cells.value) & (timegrid.day_of(hours) < timegrid.day_number(SOLAR_FROM)))
            cells.put(gaps, 0 * self.hourly("hard_coal", hours[gaps], delivery[gaps]).value, Flag.NOT_REPORTED)
        if not (self._inputs.merged(name).rank >= 0).any():
            return cells
        gaps = np.flatnonzero(np.isnan(cells.value))
        gaps = gaps[timegrid.day_of(hours[gaps]) <= SERIES[name].schedule.newest(delivery[gaps])]
        # Yesterday's forecast must not pass for tomorrow's, so a forecast is carried within its own day only.
        is_forecast = SERIES[name].schedule.is_forecast
        near = gaps[timegrid.day_of(hours[gaps] - 1) == timegrid.day_of(hours[gaps])] if is_forecast else gaps
        cells.put(near, self._published(name, hours[near] - 1, delivery[near]).value, Flag.CARRIED)
        grid = self._inputs.grid
        for days in range(1, 1 if is_forecast else _SIMILAR_DAYS + 1):
            gaps = gaps[np.isnan(cells.value[gaps])]
            earlier = grid.days_before(days)[hours[gaps] - grid.start]
            cells.put(gaps, self._published(name, earlier, delivery[gaps]).value, Flag.SIMILAR_DAY)
        return cells

    def last_published(self, name: str, delivery: Ints) -> Cells:
        """The newest public value of a daily series."""
        series, merged = SERIES[name], self._inputs.merged(name)
        newest = series.schedule.newest(delivery)
        day = take(previous_true(merged.rank >= 0), newest - merged.start, -1) + merged.start
        fresh = newest - day <= (fill.CARRY_DAYS if series.fill == "carry" else fill.INTERPOLATE_DAYS)
        value = np.where(fresh, self._published(name, day, delivery).value, np.nan)
        return flagged(value, np.where(day < newest, Flag.CARRIED, Flag.OBSERVED))

    def held_in_time(self) -> tuple[Ints, Ints]:
        """Delivery days with some input, and with every input, from a version that was archived by the cut-off."""
        some, late = (
            np.unique(np.concatenate([np.zeros(0, int), *days])) for days in (self._in_time, self._afterwards)
        )
        return some, np.setdiff1d(some, late)

    def _published(self, name: str, slots: Ints, delivery: Ints) -> Cells:
        """Nothing gets past here that the catalogue's schedule puts after the cut-off."""
        merged = self._inputs.merged(name)
        public = days_of(name, slots) <= SERIES[name].schedule.newest(delivery)
        at = np.where(public, slots - merged.start, -1)
        cells = flagged(take(merged.value, at, np.nan), flags_of(merged.marks.take(at, mode="clip")))
        watched = np.flatnonzero((delivery >= self._first_watched_day) & ~np.isnan(cells.value))
        entry = merged.entry.take(at, mode="clip")
        if len(watched):
            self._prefer_versions_of_the_time(name, cells, entry, watched, slots[watched], delivery[watched])
        if self._on_read:
            self._on_read(name, slots[~np.isnan(cells.value)], entry[~np.isnan(cells.value)])
        return cells

    def _prefer_versions_of_the_time(
        self, name: str, cells: Cells, entry: Ints, rows: Ints, slots: Ints, delivery: Ints
    ) -> None:
        """The newest version archived by the cut-off; else the first archived later that day; else the newest stays.

        The second rule keeps a row stable for those whose morning run ends a few minutes after 10:00.
        """
        found = np.zeros(len(rows), bool)
        ranked = [v.between(slots.min(), slots.max() + 1) for v in layers(self._inputs.history, name).values()]
        for step, deadline in ((-1, cut_off(delivery)), (0, timegrid.midnight(delivery) * 3600)):
            for versions in filter(lambda versions: len(versions.slot), ranked):
                at = self._first_after(versions, slots, cut_off(delivery)) + step
                hit = ~found & (take(versions.slot, at, -1) == slots)
                hit[hit] = self._seconds[versions.entry[at[hit]]] <= deadline[hit]
                cells.value[rows[hit]], cells.flag[rows[hit]] = (
                    versions.value[at[hit]],
                    flags_of(versions.marks[at[hit]]),
                )
                entry[rows[hit]] = versions.entry[at[hit]]
                found |= hit
            if step:
                self._in_time.append(np.unique(delivery[found]))
                self._afterwards.append(np.unique(delivery[~found]))

    def _first_after(self, versions: Versions, slots: Ints, seconds: Ints) -> Ints:
        """For each slot, the index just past its last version archived by then."""
        keys = (versions.slot.astype(np.int64) << 32) + self._seconds[versions.entry]
        return np.asarray(keys.searchsorted((slots.astype(np.int64) << 32) + seconds, "right"))

    @cached_property
    def _seconds(self) -> Ints:
        return np.ceil([entry.time.timestamp() for entry in self._inputs.history.entries]).astype(np.int64)

    @cached_property
    def _first_watched_day(self) -> int:
        """For deliveries before this day, the archive did not yet exist on the day of the auction."""
        return int(timegrid.day_of(self._seconds[0] // 3600)) + 1 if len(self._seconds) else 10**6
