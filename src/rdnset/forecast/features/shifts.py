"""Looking back in an array of days × 24 clock hours. Nothing here reads a later day."""

import numpy as np

from rdnset.basics.arrays import Codes, Floats
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_holiday

KINDS = 3


def earlier(values: Floats, days: int) -> Floats:
    shifted = np.full(values.shape, np.nan)
    shifted[days:] = values[: max(0, len(values) - days)]
    return shifted


def recent(values: Floats, count: int, newest: int = 1) -> Floats:
    """count × days × 24: for each day, `count` days back from the one that lies `newest` days before it."""
    return np.stack([earlier(values, days) for days in range(newest, newest + count)])


def hours_away(values: Floats, hours: int) -> Floats:
    """The value that many hours later on the same day, or earlier if negative. The day's ends repeat."""
    return values[:, np.clip(np.arange(24) + hours, 0, 23)]


def day_mean(values: Floats) -> Floats:
    return np.asarray(np.nanmean(values, axis=1, keepdims=True))


def anomaly(values: Floats) -> Floats:
    """The distance from the same hour's mean over the week before."""
    return np.asarray(values - np.nanmean(recent(values, 7), axis=0))


def kind_of(days: Days) -> Codes:
    """0 for a working day, 1 for Saturday, 2 for Sunday or a holiday."""
    days_past_friday = np.maximum(timegrid.weekday(days) - 4, 0)
    return np.where(is_holiday(days), 2, days_past_friday)


def recent_alike(values: Floats, kinds: Codes, count: int, newest: int = 1) -> Floats:
    """As `recent`, counting only days of the same kind."""
    found = np.full((count, *values.shape), np.nan)
    for kind in range(KINDS):
        days = np.flatnonzero(kinds == kind)
        latest = np.searchsorted(days, days - newest, side="right") - 1
        for back in range(count):
            there = latest >= back
            found[back, days[there]] = values[days[latest[there] - back]]
    return found
