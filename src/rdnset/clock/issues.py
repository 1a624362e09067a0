"""The versions that a file gives of one interval, each with its time of issue."""

import numpy as np

from rdnset.basics.arrays import Counts, Rows
from rdnset.clock.timetypes import Slots, UtcMinutes

NOT_ISSUED = 0  # the time of issue of a value that has none
_TIME_BITS = 32


def stored(issued: UtcMinutes | None, length: int) -> UtcMinutes:
    """For a cache, whose tables all have the same columns."""
    return np.asarray(np.full(length, NOT_ISSUED, np.int32)) if issued is None else issued


def restored(issued: UtcMinutes) -> UtcMinutes | None:
    return issued if (issued != NOT_ISSUED).any() else None


def sort_key(slots: Slots, times: Counts) -> Counts:
    """One number that sorts by slot, and within it by time."""
    return np.asarray((slots.astype(np.int64) << _TIME_BITS) + times)


def from_key(keys: Counts) -> tuple[Counts, Counts]:
    return keys >> _TIME_BITS, keys & ((1 << _TIME_BITS) - 1)


def newest_by(slots: Slots, times: Counts, wanted: Slots, moments: Counts) -> Rows:
    """Among rows sorted by slot and time, each wanted slot's last row by its moment, or -1 if it has none by then."""
    rows = sort_key(slots, times).searchsorted(sort_key(wanted, moments), "right") - 1
    return np.where((rows >= 0) & (slots[rows] == wanted), rows, -1)


def whole_hours(quarters: Slots, issued: UtcMinutes) -> tuple[Slots, UtcMinutes, Rows]:
    """Each version of an hour, with the rows of its four quarters as they stood when one of them was issued."""
    hours, times = from_key(np.unique(sort_key(np.asarray(quarters // 4), issued)))
    rows = np.column_stack([newest_by(quarters, issued, 4 * hours + place, times) for place in range(4)])
    is_whole = (rows >= 0).all(axis=1)
    return hours[is_whole], times[is_whole], rows[is_whole]
