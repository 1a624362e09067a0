"""Dates whose day and month a program has exchanged.

A spreadsheet or pandas that expects the month first reads 11/03 as 3 November. It cannot do so with 13/03, so only the
first twelve days of each month go astray, and the result is a column of sound dates that leap through the year.
"""

import numpy as np

from rdnset.basics.arrays import Mask, starts_of_groups
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days

_MONTHS = 12
_LEAP = 20  # days; two neighbours that were both swapped lie a month apart
_LONG_WEEKEND = 4  # days
_FEWER_LEAPS = 4  # times
_LEAST_HOURS = 23
_FEW_DAYS = 3  # so few may fit by chance


def find(days: Days) -> Mask:
    """The rows that were swapped, if swapping them back makes the days follow each other."""
    written = days[starts_of_groups(days)]
    nothing = np.zeros(len(days), bool)
    if not _leaps(written):
        return nothing
    mended = _swapped(written)
    joins_the_others = _joins_the_other_days(written, mended)
    if not (joins_the_others or _has_whole_days(days)):
        return nothing
    least_leaps = 1 if joins_the_others and _leaps(mended) == 0 and len(written) > _FEW_DAYS else 2
    in_file_order = _leaps(written), _leaps(mended)
    once_sorted = _leaps(np.unique(written)), _leaps(np.unique(mended))
    is_swapped = any(now >= max(least_leaps, _FEWER_LEAPS * then) for now, then in (in_file_order, once_sorted))
    return np.asarray(_swapped(days) != days) if is_swapped else nothing


def _day_of_month(days: Days) -> Days:
    return np.asarray(days - timegrid.first_of_month(timegrid.month_number(days)) + 1)


def _swapped(days: Days) -> Days:
    months, day_of_month = timegrid.month_number(days), _day_of_month(days)
    month_of_year = months % _MONTHS
    other_days = timegrid.first_of_month(months - month_of_year + day_of_month - 1) + month_of_year
    return np.where(day_of_month <= _MONTHS, other_days, days)


def _leaps(days: Days) -> int:
    return int((np.abs(np.diff(days)) > _LEAP).sum())


def _joins_the_other_days(written: Days, mended: Days) -> bool:
    """Whether a day that moves comes to lie beside one that cannot. A monthly series has no such days."""
    fixed = written[_day_of_month(written) > _MONTHS]
    moved = mended[mended != written]
    return any(np.isin(moved + gap, fixed).any() for gap in range(-_LONG_WEEKEND, _LONG_WEEKEND + 1))


def _has_whole_days(days: Days) -> bool:
    """Nobody keeps every hour of just one day a month."""
    return len(days) >= _LEAST_HOURS * len(np.unique(days))
