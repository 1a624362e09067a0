"""The one door to the data for `ex_ante`: a value as a bidder for a given day could have seen it, or nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rdnset import timegrid
from rdnset.archive.history import Versions
from rdnset.arrays import Floats, Marks, Mask, Rows, previous_true, rows_where, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.schedules import CUT_OFF_HOUR
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.dataset import fill
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.merge import days_of, flags_of, layers
from rdnset.timetypes import DayNumber, Days, Slots, UtcSeconds

_SIMILAR_DAYS = fill.SIMILAR_DAY_HOURS // 24


def cut_off(delivery: Days) -> UtcSeconds:
    return np.asarray(timegrid.at_clock(delivery - 1, CUT_OFF_HOUR) * 3600)


@dataclass(frozen=True)
class _Chosen:
    """One version for each slot that was asked for."""

    value: Floats
    marks: Marks
    entry: Rows

    def put(self, rows: Rows, versions: Versions) -> None:
        self.value[rows] = versions.value
        self.marks[rows] = versions.marks
        self.entry[rows] = versions.entry


class Lookup:
    def __init__(self, inputs: Inputs, on_read: Callable[[str, Slots, Rows], None] | None = None) -> None:
        """`on_read` is told the series, slots and entries of the values that each reading found."""
        self._inputs, self._on_read = inputs, on_read
        self._days_in_time: set[DayNumber] = set()
        self._days_afterwards: set[DayNumber] = set()

    def hourly(self, name: str, hours: Slots, delivery: Days) -> Cells:
        """The series at `hours`, for bidders on `delivery`. Gaps are filled from earlier values alone."""
        cells = self._published(name, hours, delivery)
        day = days_of(name, hours)
        if name == "solar":
            gaps = rows_where(np.isnan(cells.value) & (day < timegrid.day_number(SOLAR_FROM)))
            coal = self.hourly("hard_coal", hours[gaps], delivery[gaps])
            cells.put(gaps[~np.isnan(coal.value)], 0.0, Flag.NOT_REPORTED)
        if not (self._inputs.merged(name).rank >= 0).any():
            return cells

        schedule = SERIES[name].schedule
        gaps = rows_where(np.isnan(cells.value))
        gaps = gaps[day[gaps] <= schedule.newest(delivery[gaps])]
        if schedule.is_forecast:  # yesterday's must not pass for tomorrow's, so it is carried within its own day only
            gaps = gaps[days_of(name, hours[gaps] - 1) == day[gaps]]
        cells.put(gaps, self._published(name, hours[gaps] - 1, delivery[gaps]).value, Flag.CARRIED)
        if schedule.is_forecast:
            return cells

        grid = self._inputs.grid
        for days_back in range(1, _SIMILAR_DAYS + 1):
            gaps = gaps[np.isnan(cells.value[gaps])]
            earlier = grid.days_before(days_back)[grid.rows_at(hours[gaps])]
            cells.put(gaps, self._published(name, earlier, delivery[gaps]).value, Flag.SIMILAR_DAY)
        return cells

    def last_published(self, name: str, delivery: Days) -> Cells:
        """The newest public value of a daily series."""
        series, merged = SERIES[name], self._inputs.merged(name)
        newest = series.schedule.newest(delivery)
        last_known_row = take(previous_true(merged.rank >= 0), np.asarray(newest - merged.start), -1)
        day = last_known_row + merged.start
        is_fresh = newest - day <= (fill.CARRY_DAYS if series.fill == "carry" else fill.INTERPOLATE_DAYS)
        value = np.where(is_fresh, self._published(name, day, delivery).value, np.nan)
        return flagged(value, np.where(day < newest, Flag.CARRIED, Flag.OBSERVED))

    def held_in_time(self) -> tuple[list[DayNumber], list[DayNumber]]:
        """Delivery days with some input, and with every input, from a version that was archived by the cut-off."""
        return sorted(self._days_in_time), sorted(self._days_in_time - self._days_afterwards)

    def _published(self, name: str, slots: Slots, delivery: Days) -> Cells:
        """Nothing gets past here that the catalogue's schedule puts after the cut-off."""
        merged = self._inputs.merged(name)
        is_public = days_of(name, slots) <= SERIES[name].schedule.newest(delivery)
        rows = np.where(is_public, slots - merged.start, -1)
        chosen = _Chosen(
            value=take(merged.value, rows, np.nan),
            marks=merged.marks.take(rows, mode="clip"),
            entry=merged.entry.take(rows, mode="clip"),
        )
        has_value = ~np.isnan(chosen.value)
        watched = rows_where(has_value & (delivery >= self._first_watched_day))
        if len(watched):
            self._prefer_versions_of_the_time(name, chosen, watched, slots[watched], delivery[watched])
        if self._on_read:
            self._on_read(name, slots[has_value], chosen.entry[has_value])
        return flagged(chosen.value, flags_of(chosen.marks))

    def _prefer_versions_of_the_time(
        self, name: str, chosen: _Chosen, rows: Rows, slots: Slots, delivery: Days
    ) -> None:
        """The newest version archived by the cut-off; else the first archived later that day; else the newest stays.

        The second rule keeps a row stable for those whose morning run ends a few minutes after 10:00.
        """
        nearby = [each.between(slots.min(), slots.max() + 1) for each in layers(self._inputs.history, name).values()]
        ranked = [(versions, self._first_after(versions, slots, cut_off(delivery))) for versions in nearby if versions]
        is_settled = np.zeros(len(rows), bool)

        def settle(versions: Versions, candidates: Rows, deadline: UtcSeconds) -> None:
            fits: Mask = ~is_settled & (take(versions.slot, candidates, -1) == slots)
            fits[fits] = self._archived_at[versions.entry[candidates[fits]]] <= deadline[fits]
            chosen.put(rows[fits], versions[candidates[fits]])
            is_settled[fits] = True

        for versions, first_after in ranked:
            settle(versions, first_after - 1, cut_off(delivery))
        self._days_in_time.update(np.unique(delivery[is_settled]).tolist())
        self._days_afterwards.update(np.unique(delivery[~is_settled]).tolist())
        end_of_day: UtcSeconds = np.asarray(timegrid.midnight(delivery) * 3600)
        for versions, first_after in ranked:
            settle(versions, first_after, end_of_day)

    def _first_after(self, versions: Versions, slots: Slots, moments: UtcSeconds) -> Rows:
        """For each slot, the index just past its last version archived by then. Slot and time make one sorted key."""
        keys = (versions.slot.astype(np.int64) << 32) + self._archived_at[versions.entry]
        wanted = (slots.astype(np.int64) << 32) + moments
        return np.asarray(keys.searchsorted(wanted, "right"))

    @cached_property
    def _archived_at(self) -> UtcSeconds:
        """For each entry of the history."""
        return np.ceil([entry.time.timestamp() for entry in self._inputs.history.entries]).astype(np.int64)

    @cached_property
    def _first_watched_day(self) -> DayNumber:
        """For deliveries before this day, the archive did not yet exist on the day of the auction."""
        if not len(self._archived_at):
            return 10**6
        return int(timegrid.day_of(int(self._archived_at[0]) // 3600)) + 1
