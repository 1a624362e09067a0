"""What the numbers beside the days of a user's table count: hours or quarters, by the clock or one after another."""

import re

import numpy as np

from rdnset.basics.arrays import Counts
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import Days, Durations
from rdnset.sources.labels import day_order, placing
from rdnset.sources.labels.day_order import Day, Spelling
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.tabular.text import key_of, quoted

_LEAST_HOURS, _MOST_HOURS = 23, 25
_HALF_HOURS = 48
_QUARTER_HEADING = r".*(kwadrans|quarter|15min).*|q|qh"
_HOUR_IN_HEADING = r"(?<!quarter)hour|godz"


def steps_of(days: Days, numbers: Counts, heading: str) -> Durations:
    """Numbers above 25 count quarters. One table may go over from hours to quarters, as the market did."""
    column = f"the numbers in the column {quoted(heading)}"
    if re.fullmatch(_QUARTER_HEADING, key_of(heading)) and not re.search(_HOUR_IN_HEADING, key_of(heading)):
        if numbers.max() <= HOUR // QUARTER:
            raise ReadError(
                f"{column} stop at {numbers.max()}, so they may count the quarters of each hour. Number the quarters "
                "of the whole day, or give times like 06:15."
            )
        return np.asarray(np.full(len(days), QUARTER))

    distinct, index, row_counts = np.unique(days, return_inverse=True, return_counts=True)
    highest = np.zeros(len(distinct), np.int64)
    np.maximum.at(highest, index, numbers)
    is_in_quarters = highest > _MOST_HOURS
    if not is_in_quarters.any():
        return np.asarray(np.full(len(days), HOUR))
    if numbers.max() <= _HALF_HOURS + 2 and (np.abs(row_counts - _HALF_HOURS) <= 2).any():
        raise ReadError(
            f"{column} stop at {numbers.max()}, so they may count half-hours. Give hours or quarter-hours. If these "
            "are the quarters of half a day, call that column Quarter."
        )

    is_earlier = distinct < distinct[is_in_quarters][0]
    is_in_hours = is_earlier & (row_counts[is_earlier] >= _LEAST_HOURS).any()
    has_just_begun = (distinct == distinct[-1]) & (highest < _LEAST_HOURS) & (highest <= row_counts)
    is_unclear = ~(is_in_quarters | is_in_hours | has_just_begun)
    if is_unclear.any():
        raise ReadError(
            f"{column} count quarters on some days, but stop at {highest[is_unclear][0]} on "
            f"{timegrid.to_date(distinct[is_unclear][0])}, where they may count hours. Save the days in hours as a "
            "file of their own or, if all are quarters, call that column Quarter."
        )
    return np.where(is_in_hours, HOUR, QUARTER)[index]


def convention_of(labels: Labels, *, by_end: bool) -> Convention:
    """Numbers follow the clock, or simply count the intervals of the day, up to 23 or 25."""
    by_clock = placing.BY_END if by_end else placing.BY_START
    by_count = day_order.counted_from_1 if by_end else day_order.counted_from_0
    counts_somewhere = bool((labels.minute - labels.step * by_end >= WHOLE_DAY).any())

    def spellings(day: Day, given: Counts) -> list[Spelling]:
        reaches_the_days_end = given.max() + day.step * (not by_end) >= WHOLE_DAY
        may_count = counts_somewhere or not reaches_the_days_end
        return [*by_clock.spellings(day, given), *([by_count] if may_count else [])]

    return Convention(by_end=by_end, spellings=spellings)
