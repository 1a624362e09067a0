"""The columns that follow from the date alone, and the peak hours."""

from functools import cache

import numpy as np
from holidays.countries.poland import Poland

from rdnset import timegrid
from rdnset.arrays import Ints, Mask
from rdnset.dataset.cells import Cells, derived, flagged
from rdnset.timegrid import Grid

_PEAK_HOURS = (7, 8, 9, 16, 17, 18)
_PEAK_LOAD_WORKING, _PEAK_LOAD_OFF = 23_000, 18_000


@cache
def _holidays(first_year: int, last_year: int) -> Ints:
    return np.array([timegrid.day_number(day) for day in Poland(years=range(first_year, last_year + 1))])  # type: ignore[no-untyped-call]


def is_holiday(days: Ints) -> Mask:
    return np.isin(days, _holidays(timegrid.to_date(days.min()).year, timegrid.to_date(days.max()).year))


def is_day_off(days: Ints) -> Mask:
    return is_holiday(days) | (timegrid.weekday(days) >= 5)


def calendar_column(name: str, grid: Grid) -> Cells:
    if name == "hour":
        return flagged(grid.clock.astype(float))
    days = grid.days
    by_day = {
        "day_of_week": lambda: timegrid.weekday(days),
        "month": lambda: timegrid.month_number(days) % 12 + 1,
        "is_holiday": lambda: is_holiday(days),
        "day_of_year": lambda: days - timegrid.first_of_month(timegrid.month_number(days) // 12 * 12) + 1,
        "is_weekend": lambda: timegrid.weekday(days) >= 5,
        "is_bridge_day": lambda: ~is_day_off(days) & is_day_off(days - 1) & is_day_off(days + 1),
        "is_day_before_holiday": lambda: is_holiday(days + 1),
        "is_day_after_holiday": lambda: is_holiday(days - 1),
    }[name]()  # type: ignore[no-untyped-call]
    return flagged(by_day[grid.day - grid.first].astype(float))


def peak_hour(load: Cells, grid: Grid) -> Cells:
    threshold = np.where(is_day_off(grid.days), _PEAK_LOAD_OFF, _PEAK_LOAD_WORKING)[grid.day - grid.first]
    candidate = np.isin(grid.clock, _PEAK_HOURS)
    is_peak = np.where(np.isnan(load.value), np.nan, load.value > threshold)
    return derived(np.where(candidate, is_peak, 0), load.flag * candidate)
