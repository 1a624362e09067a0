"""The columns that follow from the date alone, and the peak hours."""

from collections.abc import Callable
from functools import cache

import numpy as np
from holidays.countries.poland import Poland

from rdnset.basics.arrays import Counts, Mask
from rdnset.catalog.columns import Flag
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.clock.timetypes import Days
from rdnset.dataset.cells import Cells, derived, flagged

_PEAK_HOURS = (7, 8, 9, 16, 17, 18)
_PEAK_LOAD_WORKING, _PEAK_LOAD_OFF = 23_000, 18_000
_SATURDAY = 5


@cache
def _holidays(first_year: int, last_year: int) -> Days:
    holidays = Poland(years=range(first_year, last_year + 1))  # type: ignore[no-untyped-call]
    return np.array([timegrid.day_number(day) for day in holidays])


def is_holiday(days: Days) -> Mask:
    first, last = timegrid.to_date(days.min()), timegrid.to_date(days.max())
    return np.isin(days, _holidays(first.year, last.year))


def is_weekend(days: Days) -> Mask:
    return timegrid.weekday(days) >= _SATURDAY


def is_day_off(days: Days) -> Mask:
    return is_holiday(days) | is_weekend(days)


def _day_of_year(days: Days) -> Counts:
    january = timegrid.month_number(days) // 12 * 12
    return days - timegrid.first_of_month(january) + 1


_BY_DAY: dict[str, Callable[[Days], Counts]] = {
    "day_of_week": timegrid.weekday,
    "month": lambda days: timegrid.month_number(days) % 12 + 1,
    "is_holiday": is_holiday,
    "day_of_year": _day_of_year,
    "is_weekend": is_weekend,
    "is_bridge_day": lambda days: ~is_day_off(days) & is_day_off(days - 1) & is_day_off(days + 1),
    "is_day_before_holiday": lambda days: is_holiday(days + 1),
    "is_day_after_holiday": lambda days: is_holiday(days - 1),
}


def calendar_column(name: str, grid: Grid) -> Cells:
    if name == "hour":
        return flagged(grid.clock.astype(float))
    if name == "quarter":
        return flagged(grid.place_in_hour.astype(float))
    by_day = _BY_DAY[name](grid.days)
    return flagged(np.repeat(by_day.astype(float), grid.day_lengths))


def peak_hour(load: Cells, grid: Grid) -> Cells:
    threshold_by_day = np.where(is_day_off(grid.days), _PEAK_LOAD_OFF, _PEAK_LOAD_WORKING)
    threshold = np.repeat(threshold_by_day, grid.day_lengths)
    is_high = np.where(np.isnan(load.value), np.nan, load.value > threshold)
    may_be_peak = np.isin(grid.clock, _PEAK_HOURS)
    return derived(np.where(may_be_peak, is_high, 0), np.where(may_be_peak, load.flag, np.int8(Flag.OBSERVED)))
