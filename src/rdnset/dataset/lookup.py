"""The one door to the data for `ex_ante`: a value as a bidder for a given day could have seen it, or nothing."""

from collections.abc import Callable

import numpy as np

from rdnset.basics.arrays import Rows, previous_true, rows_where, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, Slots
from rdnset.dataset import fill
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.inputs import Inputs, QuarterInputs
from rdnset.dataset.merge import Chosen, days_of
from rdnset.dataset.quarters import in_quarters
from rdnset.dataset.versions import KnownVersions

_SIMILAR_DAYS = fill.SIMILAR_DAY_HOURS // 24

OnRead = Callable[[str, Slots, Rows], None]  # is told the series, slots and entries of the values that were found


class Lookup:
    def __init__(self, inputs: Inputs, cut_off: str, on_read: OnRead | None = None) -> None:
        self.hours = KnownVersions(inputs, cut_off)
        self._on_read = on_read

    def at(self, name: str, slots: Slots, delivery: Days) -> Cells:
        """The series at these hours, for bidders on `delivery`. Gaps are filled from earlier values alone."""
        return self._filled(name, slots, delivery, self._read(name, slots, delivery).cells())

    def last_published(self, name: str, delivery: Days) -> Cells:
        """The newest public value of a daily series."""
        series, merged = SERIES[name], self.hours.merged(name)
        newest = series.schedule.newest(delivery)
        last_known_row = take(previous_true(merged.rank >= 0), np.asarray(newest - merged.start), -1)
        day = last_known_row + merged.start
        is_fresh = newest - day <= (fill.CARRY_DAYS if series.fill == "carry" else fill.INTERPOLATE_DAYS)
        value = np.where(is_fresh, self._read(name, day, delivery).value, np.nan)
        return flagged(value, np.where(day < newest, Flag.CARRIED, Flag.OBSERVED))

    def _read(self, name: str, slots: Slots, delivery: Days) -> Chosen:
        chosen = self.hours.choose(name, slots, delivery)
        if self._on_read:
            self._on_read(name, slots[chosen.rank >= 0], chosen.entry[chosen.rank >= 0])
        return chosen

    def _filled(self, name: str, hours: Slots, delivery: Days, cells: Cells) -> Cells:
        gaps = rows_where(np.isnan(cells.value))
        if name == "solar":
            early = gaps[days_of(name, hours[gaps]) < timegrid.day_number(SOLAR_FROM)]
            coal = Lookup.at(self, "hard_coal", hours[early], delivery[early])
            cells.put(early[~np.isnan(coal.value)], 0.0, Flag.NOT_REPORTED)
            gaps = gaps[np.isnan(cells.value[gaps])]
        merged = self.hours.merged(name)
        is_known = merged.rank >= 0
        gaps = gaps[is_known.any() & (hours[gaps] > merged.start + is_known.argmax())]  # others have nothing before
        if not len(gaps):
            return cells

        series, day = SERIES[name], days_of(name, hours[gaps])
        is_due = day <= series.schedule.newest_at(delivery[gaps], self.hours.cut_off)
        if series.until:
            is_due &= day <= timegrid.day_number(series.until)
        # Yesterday's forecast or auction must not pass for tomorrow's, so those are carried within their own day only.
        keeps_to_its_day = series.schedule.is_forecast | (day == delivery[gaps])
        is_first_hour = days_of(name, hours[gaps] - 1) != day
        near = gaps[is_due & ~(keeps_to_its_day & is_first_hour)]
        cells.put(near, self._read(name, hours[near] - 1, delivery[near]).value, Flag.CARRIED)

        gaps, grid = gaps[is_due & ~keeps_to_its_day], self.hours.inputs.grid
        for days_back in range(1, _SIMILAR_DAYS + 1):
            gaps = gaps[np.isnan(cells.value[gaps])]
            if not len(gaps):
                break
            earlier = grid.days_before(days_back)[grid.rows_at(hours[gaps])]
            cells.put(gaps, self._read(name, earlier, delivery[gaps]).value, Flag.SIMILAR_DAY)
        return cells


class QuarterLookup(Lookup):
    def __init__(self, inputs: QuarterInputs, cut_off: str, on_read: OnRead | None = None) -> None:
        super().__init__(inputs.hourly, cut_off, on_read)
        self.quarters = KnownVersions(inputs, cut_off)

    def at(self, name: str, slots: Slots, delivery: Days) -> Cells:
        """`slots` are quarter-hours, and make up whole hours."""
        hours, delivery_of_hours = slots[::4] // 4, delivery[::4]
        origin = self._read(name, hours, delivery_of_hours)
        cells = self._filled(name, hours, delivery_of_hours, origin.cells().copy())
        quarters = self.quarters.choose(name, slots, delivery)
        quarters_in_time = self.quarters.was_in_time(quarters, delivery).reshape(-1, 4).all(axis=1)
        came_late = self.hours.was_in_time(origin, delivery_of_hours) & ~quarters_in_time
        return in_quarters(SERIES[name], cells, origin, quarters, came_late=came_late)
