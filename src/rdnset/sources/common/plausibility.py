"""Marks the values that cannot be true, while the reply that holds them is at hand.

Nothing is dropped here. dataset/screening.py sets the marked values aside, and the archive still shows them.
"""

import numpy as np

from rdnset.basics.arrays import Floats, Marks, Mask, runs
from rdnset.catalog.marks import CLAMPED, MARKS_DTYPE, OUT_OF_RANGE
from rdnset.catalog.record import Series
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR
from rdnset.clock.timetypes import Slots

ZERO_DAY_HOURS = 18  # real prices have been 0 for 8 hours in a row at most
NO_OUTPUT_HOURS = 22  # of a day; real solar output has been 0 for 16, and a day of UTC covers at least 22


def clamped(series: Series, values: Floats) -> tuple[Floats, Marks]:
    """The values with any slight overshoot of a physical bound taken off, and the marks for the range."""
    low, high = series.valid
    below, above = series.overshoot
    is_impossible = (values < low - below) | (values > high + above)
    is_near = ((values < low) | (values > high)) & ~is_impossible
    marks = (OUT_OF_RANGE * is_impossible + CLAMPED * is_near).astype(MARKS_DTYPE)
    return np.where(is_near, values.clip(low, high), values), marks


def in_day_of_zeros(zeros: Slots, step: int) -> Mask:
    """True for each zero price in a run of about a day or more. The slots are rising and `step` minutes long."""
    found = np.zeros(len(zeros), bool)
    for first, last in zip(*runs(np.diff(zeros) == 1), strict=True):
        if (last - first + 1) * step >= ZERO_DAY_HOURS * HOUR:
            found[first : last + 1] = True
    return found


def in_day_without_output(zeros: Slots, step: int) -> Mask:
    """The same for output. It counts by delivery day, since a run would take in the nights on either side too."""
    _, day, counts = np.unique(timegrid.day_of_slot(zeros, step), return_inverse=True, return_counts=True)
    return counts[day] * step >= NO_OUTPUT_HOURS * HOUR
