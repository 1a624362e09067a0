"""Marks the values that cannot be true, while the reply that holds them is at hand.

Nothing is dropped here. dataset/screening.py sets the marked values aside, and the archive still shows them.
"""

import numpy as np

from rdnset.arrays import Floats, Marks, Mask, runs
from rdnset.catalog.marks import CLAMPED, MARKS_DTYPE, OUT_OF_RANGE
from rdnset.catalog.record import Series
from rdnset.timegrid import HOUR
from rdnset.timetypes import Slots

ZERO_DAY_HOURS = 18  # real prices have been 0 for 8 hours in a row at most


def clamped(series: Series, values: Floats) -> tuple[Floats, Marks]:
    """The values with any slight overshoot of a physical bound taken off, and the marks for the range."""
    low, high = series.valid
    below, above = series.overshoot
    is_impossible = (values < low - below) | (values > high + above)
    is_near = ((values < low) | (values > high)) & ~is_impossible
    marks = (OUT_OF_RANGE * is_impossible + CLAMPED * is_near).astype(MARKS_DTYPE)
    return np.where(is_near, values.clip(low, high), values), marks


def in_day_of_zeros(slots: Slots, values: Floats, step: int) -> Mask:
    """True for zeros in a run of about a day or more. `slots` are rising and `step` minutes long."""
    is_zero = values == 0
    continues_run = is_zero[1:] & is_zero[:-1] & (np.diff(slots) == 1)
    found = np.zeros(len(values), bool)
    for first, last in zip(*runs(continues_run), strict=True):
        if (last - first + 1) * step >= ZERO_DAY_HOURS * HOUR:
            found[first : last + 1] = True
    return found
