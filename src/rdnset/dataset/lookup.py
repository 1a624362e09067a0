"""The one door to the data for `ex_ante`: a value as a bidder for a given day could have seen it, or nothing."""

import math
from collections.abc import Callable

import numpy as np

from rdnset.basics.arrays import Floats, Rows, rows_where
from rdnset.catalog.columns import Flag
from rdnset.catalog.filling import FillRule, fill_rule
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES, SOLAR_FROM
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, Slots
from rdnset.dataset import fill
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.gaps import LONGEST_HOURS, NO_SLOT, SHORT_HOURS, Estimate, Gaps, estimate
from rdnset.dataset.inputs import Inputs, QuarterInputs
from rdnset.dataset.merge import Chosen, days_of, extent, layers
from rdnset.dataset.quarters import in_all_four, in_quarters
from rdnset.dataset.versions import FirstVersions, KnownVersions

OnRead = Callable[[str, Slots, Rows], None]  # is told the series, slots and entries of the values that were found


class Lookup:
    def __init__(self, inputs: Inputs, cut_off: str, on_read: OnRead | None = None) -> None:
        self.hours = KnownVersions(inputs, cut_off)
        self._on_read = on_read

    def at(self, name: str, slots: Slots, delivery: Days) -> Cells:
        """The series at these hours, for bidders on `delivery`. Gaps are filled from what they knew."""
        if name != "solar" and not layers(self.hours.inputs.history, name):
            return flagged(np.full(len(slots), np.nan))
        return self._filled(name, slots, delivery, self._read(name, slots, delivery).cells())

    def on_days(self, name: str, days: Days, delivery: Days) -> Cells:
        """The same for an own series that has one value a day."""
        return Lookup.at(self, name, np.asarray(days), delivery)

    def last_published(self, name: str, delivery: Days) -> Cells:
        """The newest public value of a daily series."""
        series = SERIES[name]
        day_after = self._gaps(name, np.asarray(series.schedule.newest(delivery) + 1), delivery)
        fresh_days = fill.CARRY_DAYS if series.fill == "carry" else fill.INTERPOLATE_DAYS
        last = day_after.side(self.hours.held(name), -1, fresh_days + 1)
        self._tell([(name, last.slot)], delivery)
        return flagged(last.value, np.where(last.distance > 1, Flag.CARRIED, Flag.OBSERVED))

    def _read(self, name: str, slots: Slots, delivery: Days) -> Chosen:
        chosen = self.hours.choose(name, slots, delivery)
        if self._on_read:
            self._on_read(name, slots[chosen.rank >= 0], chosen.entry[chosen.rank >= 0])
        return chosen

    def _tell(self, used: list[tuple[str, Slots]], delivery: Days) -> None:
        """A search reads more than it uses, so `on_read` hears of the values only afterwards."""
        for name, slots in used if self._on_read else ():
            self._read(name, np.asarray(slots.ravel()), np.asarray(np.broadcast_to(delivery, slots.shape).ravel()))

    def _gaps(self, name: str, slots: Slots, delivery: Days) -> Gaps:
        def read(series: str, wanted: Slots) -> Floats:
            values, is_slot = np.full(wanted.shape, np.nan), wanted != NO_SLOT
            bidders = np.asarray(np.broadcast_to(delivery, wanted.shape)[is_slot])
            values[is_slot] = self.hours.choose(series, wanted[is_slot], bidders).value
            return values

        return Gaps(SERIES[name], slots, read)

    def _filled(self, name: str, slots: Slots, delivery: Days, cells: Cells) -> Cells:
        series, rows = SERIES[name], rows_where(np.isnan(cells.value))
        if not len(rows):
            return cells
        if name == "solar":
            early = rows[days_of(name, slots[rows]) < timegrid.day_number(SOLAR_FROM)]
            coal = Lookup.at(self, "hard_coal", slots[early], delivery[early])
            cells.put(early[~np.isnan(coal.value)], 0.0, Flag.NOT_REPORTED)
            rows = rows[np.isnan(cells.value[rows])]
        if series.fill == "zero":
            first_day = (extent(self.hours.inputs.history, name) or (math.inf,))[0]
            cells.put(rows[days_of(name, slots[rows]) >= first_day], 0.0, Flag.NOT_REPORTED)
        if series.fill in ("zero", "none") or not len(held := self.hours.held(name)):
            return cells

        reach, empty = _reach(series), slots[rows]
        rows = rows[(empty > held[0]) & (empty <= held[-1] + reach)]
        rows = rows[slots[rows] - held[held.searchsorted(slots[rows]) - 1] <= reach]
        rows = rows[days_of(name, slots[rows]) <= self._last_day(series, delivery[rows])]
        if len(rows):
            found = self._estimate(self._gaps(name, slots[rows], delivery[rows]), held, delivery[rows])
            cells.value[rows], cells.flag[rows] = found.cells.value, found.cells.flag
            self.hours.inputs.note_guided(name, found.cells)
            if not np.isnan(found.cells.value).all():
                self._tell(found.behind, delivery[rows])
        return cells

    def _last_day(self, series: Series, delivery: Days) -> Days:
        """The last day of the series that these bidders should have."""
        newest = series.schedule.newest_at(delivery, self.hours.cut_off)
        return np.minimum(newest, timegrid.day_number(series.until)) if series.until else newest

    def _estimate(self, gaps: Gaps, held: Slots, delivery: Days) -> Estimate:
        series = gaps.series
        last_day = self._last_day(series, delivery)
        last_slot = last_day if series.daily else timegrid.midnight(last_day + 1) - 1
        ahead = 0 if series.fill == "carry" else np.minimum(_reach(series), last_slot - gaps.slots)
        before, after = gaps.side(held, -1, _reach(series)), gaps.side(held, 1, ahead)
        is_fillable = ~np.isnan(before.value)
        if not series.is_own:
            # Yesterday's forecast or auction must not pass for tomorrow's, so only short gaps within a day are filled.
            day = days_of(series.name, gaps.slots)
            is_short = (before.distance == 1) | (before.distance + after.distance <= SHORT_HOURS + 1)
            keeps_to_its_day = series.schedule.is_forecast | (day == delivery)
            is_fillable &= ~keeps_to_its_day | (is_short & (days_of(series.name, before.slot) == day))
        rule = FillRule() if series.is_own else fill_rule(series)
        return estimate(gaps, rule, before.only(is_fillable), after.only(is_fillable))


def _reach(series: Series) -> int:
    """How many slots away a value may lie that helps to fill a gap."""
    if not series.is_own:
        return LONGEST_HOURS
    return fill.CARRY_DAYS * (1 if series.daily else 24)


class LearningLookup(Lookup):
    """For a column that learns from earlier rows."""

    hours: FirstVersions

    def __init__(self, inputs: Inputs, cut_off: str) -> None:
        super().__init__(inputs, cut_off)
        self.hours = FirstVersions(inputs, cut_off)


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
        quarters_in_time = in_all_four(self.quarters.was_in_time(quarters, delivery))
        came_late = self.hours.was_in_time(origin, delivery_of_hours) & ~quarters_in_time
        return in_quarters(SERIES[name], cells, origin, quarters, came_late=came_late)
