"""Which interval of one day each row belongs to, judged by all the labels of that day together.

A *slot* is the position of an hour or a quarter in its day, counted from 0. A *spelling* is the list of labels that a
correct table gives to a day's slots. Around a clock change there are several: the hours of a spring day may be numbered
1, 3, 4 or 1, 2, 4, and they are all right. Labels are minutes from midnight. One more minute stands for the mark that
tells the second pass of a repeated hour from the first, as in 2A.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Counts, Mask
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY

DOUBTFUL = -1  # the row may belong to either of two slots
SPARE = -2  # an empty row that stands for the hour that the clocks skipped
_NEAR_CHANGE = 2 * HOUR  # labels go astray within this time of a clock change, and by no more than this
_MOST_DISPLACED = 3


@dataclass(frozen=True)
class Day:
    """One day's intervals."""

    clock: Counts  # what the clock showed as each slot began, in minutes from midnight
    step: int

    @property
    def gain(self) -> int:
        """The minutes that the clock change adds to this day: negative in spring, and 0 on most days."""
        return len(self.clock) * self.step - MINUTES_A_DAY

    @property
    def since_change(self) -> Counts:
        """The minutes from the clock change to the start of each slot."""
        elapsed = np.arange(len(self.clock)) * self.step
        return np.asarray(elapsed - elapsed[np.argmax(self.clock != elapsed)])


Spelling = Callable[[Day], Counts]


def clock_at_start(day: Day) -> Counts:
    return day.clock


def clock_at_end(day: Day) -> Counts:
    """01:00, 03:00, 04:00 in spring, and 01:00, 02:00, 02:00, 03:00 in autumn."""
    return np.append(day.clock[1:], MINUTES_A_DAY)


def start_plus_step(day: Day) -> Counts:
    """01:00, 02:00, 04:00 in spring, and 01:00, 02:00, 03:00, 03:00 in autumn."""
    return day.clock + day.step


def counted_from_0(day: Day) -> Counts:
    return np.arange(len(day.clock)) * day.step


def counted_from_1(day: Day) -> Counts:
    """1 to 23 in spring, and 1 to 25 in autumn."""
    return counted_from_0(day) + day.step


def with_second_pass_marked(labels: Counts) -> Counts:
    _, first_slots = np.unique(labels, return_index=True)
    is_second = ~np.isin(np.arange(len(labels)), first_slots)
    return labels + is_second


@dataclass(frozen=True)
class Verdict:
    slots: Counts  # for each row: its slot, DOUBTFUL or SPARE
    by_order: bool = False


def judge(labels: Counts, day: Day, spellings: Sequence[Counts], find_empty: Callable[[], Mask]) -> Verdict | None:
    """Place one day's rows, which come in the order of the file. Gives None if they cannot be trusted.

    Every reading that fits the labels is worked out, and a row is placed only where all of them agree.
    """
    nothing_empty = np.zeros(len(labels), bool)
    readings = _by_labels(labels, spellings, nothing_empty)
    if readings:
        slots = _agreed(readings)
        return None if day.gain != 0 and _has_label_out_of_place(slots) else Verdict(slots)

    may_be_spare = find_empty() if day.gain < 0 else nothing_empty
    readings = _by_labels(labels, spellings, may_be_spare)
    ordered = _by_order_without_spares(labels, day, spellings[0], may_be_spare)
    if readings and ordered is not None and len(labels) == len(day.clock):
        readings.append(ordered)
    if readings:
        slots = _agreed(readings)
        return None if _has_label_out_of_place(slots) else Verdict(slots)
    return None if ordered is None else Verdict(ordered, by_order=True)


def _agreed(readings: list[Counts]) -> Counts:
    is_agreed = (np.array(readings) == readings[0]).all(axis=0)
    return np.where(is_agreed, readings[0], DOUBTFUL)


def _has_label_out_of_place(slots: Counts) -> bool:
    """In 1, 2, 5, 4, 6 either two rows or just their labels have changed places, and nothing shows which.

    Where many rows are out of order, the file was sorted by something else, and its labels hold.
    """
    placed = slots[slots >= 0]
    in_order = np.sort(placed)
    displaced = min(int((placed != in_order).sum()), int((placed != in_order[::-1]).sum()))
    return 0 < displaced <= _MOST_DISPLACED and displaced < len(placed) / 2


def _by_labels(labels: Counts, spellings: Sequence[Counts], may_be_spare: Mask) -> list[Counts]:
    readings = (_by_label(labels, spelling, may_be_spare) for spelling in spellings)
    return [slots for slots in readings if slots is not None]


def _by_label(labels: Counts, spelling: Counts, may_be_spare: Mask) -> Counts | None:
    """Each row's slot under one spelling, or None if a label is not in it or comes too often. Rows may be absent."""
    slots_by_label, rows_by_label = _positions(spelling), _positions(labels)
    single_labels = [label for label in labels.tolist() if len(slots_by_label[label]) == 1]
    is_oldest_first = len(single_labels) > 1 and single_labels == sorted(single_labels)
    slots = np.full(len(labels), DOUBTFUL)
    for label, rows in rows_by_label.items():
        candidates = slots_by_label[label]
        if not candidates and may_be_spare[rows].all() and label < spelling.max():
            slots[rows] = SPARE
        elif len(rows) > len(candidates):
            return None
        elif len(candidates) == 1 or (len(rows) == len(candidates) and is_oldest_first):
            slots[rows] = candidates  # sorting a file in another way may or may not have swapped the two passes
    return slots


def _positions(labels: Counts) -> defaultdict[int, list[int]]:
    positions = defaultdict(list)
    for position, label in enumerate(labels.tolist()):
        positions[label].append(position)
    return positions


def _by_order_without_spares(labels: Counts, day: Day, spelling: Counts, is_empty: Mask) -> Counts | None:
    """Some tables keep an empty row for spring's skipped hour, but under the label of the hour before or after."""
    is_spare = np.zeros(len(labels), bool)
    if len(labels) > len(day.clock):
        near = spelling[(day.since_change >= -HOUR) & (day.since_change < HOUR)]
        is_spare = is_empty & (labels >= near.min()) & (labels <= near.max())
    ordered = _by_order(labels[~is_spare], day, spelling)
    if ordered is None:
        return None
    slots = np.full(len(labels), SPARE)
    slots[~is_spare] = ordered
    return slots


def _by_order(labels: Counts, day: Day, spelling: Counts) -> Counts | None:
    """The slots of a clock-change day that has one row for each, if its labels go astray only around the change.

    A gap or a repeat at another time of day may as well be one row missing and another doubled.
    """
    if day.gain == 0 or len(labels) != len(day.clock):
        return None
    all_differ = len(np.unique(labels)) == len(labels)
    for order in [np.arange(len(labels)), *([np.argsort(labels)] if all_differ else [])]:
        minutes = labels[order] // day.step * day.step  # without the marks
        rise = np.diff(minutes)
        goes_back_with_the_clock = (day.gain > 0) & (rise == day.step - day.gain)
        is_near_change = np.abs(day.since_change[1:]) <= _NEAR_CHANGE
        is_allowed = np.where(is_near_change, (rise >= 0) | goes_back_with_the_clock, rise == day.step)
        if is_allowed.all() and np.abs(minutes - spelling).max() <= _NEAR_CHANGE:
            return np.argsort(order)
    return None
