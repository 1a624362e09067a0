"""The clock of any time zone that a table may be in, a day at a time."""

from datetime import datetime, time, timedelta, tzinfo
from functools import lru_cache

import numpy as np

from rdnset.basics.arrays import Counts, Mask, distinct_in_runs
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER
from rdnset.clock.timetypes import Days, WallMinutes
from rdnset.sources.labels.day_order import Day

_MINUTE = timedelta(minutes=1)


def gains(days: Days, zone: tzinfo) -> Counts:
    """The minutes that a clock change adds to each day: negative in spring, and 0 on most days."""
    distinct, index = distinct_in_runs(days)
    offset_at_start, offset_at_end = offsets_of_each(distinct, zone)
    return np.asarray((offset_at_start - offset_at_end)[index])


def has_clock_change(days: Days, zone: tzinfo) -> Mask:
    return np.asarray(gains(days, zone) != 0)


def is_repeated(wall: WallMinutes, zone: tzinfo) -> Mask:
    """The times that the zone's clocks showed twice."""
    repeated: list[int] = []
    for day in np.unique(wall // MINUTES_A_DAY).tolist():
        offset_at_start, offset_at_end = offsets(day, zone)
        if offset_at_start > offset_at_end:
            minutes, counts = np.unique(intervals(day, QUARTER, zone)[0].clock, return_counts=True)
            repeated += (day * MINUTES_A_DAY + minutes[counts > 1]).tolist()
    return np.isin(wall, repeated)


@lru_cache(maxsize=50_000)
def offsets(day: int, zone: tzinfo) -> tuple[int, int]:
    """The zone's offset from UTC as a day begins and as it ends, in minutes."""
    first = datetime.combine(timegrid.to_date(day), time.min, zone)
    last = first.replace(hour=23, minute=59, fold=1)
    return (first.utcoffset() or timedelta()) // _MINUTE, (last.utcoffset() or timedelta()) // _MINUTE


def offsets_of_each(days: Days, zone: tzinfo) -> tuple[Counts, Counts]:
    at_start, at_end = np.array([offsets(day, zone) for day in days.tolist()], int).reshape(-1, 2).T
    return at_start, at_end


@lru_cache(maxsize=1_000)
def intervals(day: int, step: int, zone: tzinfo) -> tuple[Day, Counts]:
    """A day's slots, and the instant at which each starts."""
    offset_at_start, offset_at_end = offsets(day, zone)
    midnight = day * MINUTES_A_DAY
    starts = np.arange(midnight - offset_at_start, midnight + MINUTES_A_DAY - offset_at_end, step)
    if offset_at_start == offset_at_end:
        return Day(clock=starts - starts[0], step=step), starts
    shown = [datetime.fromtimestamp(start * 60, zone) for start in starts.tolist()]
    return Day(clock=np.array([moment.hour * HOUR + moment.minute for moment in shown]), step=step), starts
