"""Autumn's 25th hour, where a table dates it the next day.

A script that makes times as midnight plus so many hours gives autumn's day the labels of an ordinary one, which are an
hour late from the change on. Only the next day shows it, since its first hour comes twice.
"""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from rdnset.basics.arrays import Counts, Mask, rows_where
from rdnset.clock.timegrid import HOUR
from rdnset.clock.timetypes import Days, Durations
from rdnset.sources.labels import zone_clock
from rdnset.tabular.table import Table


def find_overflow(
    table: Table, values: Sequence[int], days: Days, start: Counts, step: Durations, zone: tzinfo
) -> tuple[Mask, Mask]:
    """The rows that their order proves to belong to the day before, and the rows that are left in doubt.

    `start` counts minutes from each day's midnight, with one more for a mark like that of 2A.
    """
    overflows, in_doubt = np.zeros((2, len(days)), bool)
    if table.versions is not None:  # an hour that comes twice proves nothing then
        return overflows, in_doubt
    for autumn in np.unique(days[zone_clock.gains(days, zone) > 0]):
        rows, next_day = rows_where(days == autumn), rows_where(days == autumn + 1)
        first_hour = next_day[start[next_day] < HOUR]
        rows_an_hour = HOUR // int(step[rows[0]])
        counts = np.unique(start[rows], return_counts=True)[1]
        rows_a_label = np.median(counts)  # more than one in a table of units or fuels
        hours = len(rows) / rows_a_label / rows_an_hour
        if hours >= 25 or not len(first_hour):
            continue

        is_doubled = np.unique(start[first_hour], return_counts=True)[1].max() > rows_a_label
        looks_ordinary = hours == 24 and len(np.unique(start[rows] // step[rows])) == 24 * rows_an_hour
        ends_the_table = looks_ordinary and len(first_hour) == len(next_day) and not table.as_sent
        surplus = rows[-1] + 1 + np.arange(rows_an_hour)
        true_first_hour = surplus + len(surplus)
        are_in_order = is_doubled and np.array_equal(first_hour, [*surplus, *true_first_hour])
        if are_in_order and table.contents(surplus, values) != table.contents(true_first_hour, values):
            overflows[surplus] = True
        elif is_doubled or ends_the_table:
            in_doubt[rows] = in_doubt[first_hour] = True
    return overflows, in_doubt
