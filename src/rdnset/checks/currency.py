"""The check `scale`, for a Polish price that turns to euros, as both fixings do when their page is in euros.

Such a day is no cheaper than a windy Sunday. But a true fall takes hours and reaches the neighbours, while this one
comes at the stroke of midnight and is as deep as the exchange rate.
"""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Mask, Rows
from rdnset.catalog.series import TARGETS
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import ROUGH_PLN_A_EURO, Evidence, on_days
from rdnset.checks.levels import size
from rdnset.checks.votes import confirmed_days
from rdnset.clock.timetypes import Days

_NEIGHBOURS = ("price_de", "price_cz")
_AT_MIDNIGHT = 1.45  # the factor between two true hours, on all but a few nights
_BACK_TO_PLN = 2  # a rise at midnight, or over the first day, that ends the span
_LEAST_EVENING_PRICE = 60  # the ratios of smaller prices say nothing
_FALL = 0.45  # a day's mean size over that of the last day in PLN
_FALL_BEYOND_NEIGHBOURS = 0.6  # that over the same ratio of theirs


def turns_to_euros(evidence: Evidence) -> Iterator[Doubt]:
    for name in TARGETS:
        for table in evidence.of(name):
            is_break = np.abs(_misfit_in_euros(evidence, name, table.day, table.values[:, 0])) < np.log(_AT_MIDNIGHT)
            for twin in filter(evidence.of, set(TARGETS) - {name}):
                theirs = _misfit_in_euros(evidence, twin, table.day, on_days(table.day, evidence.of(twin), _first_hour))
                is_break &= ~(theirs < -np.log(_AT_MIDNIGHT))  # no currency explains a fall that is deeper still
            for row in np.flatnonzero(is_break):
                rows: Array = np.arange(row, table.newest if row < table.newest else row + 1)
                rows = rows[_stays_low(evidence, table, rows)]
                if len(rows):
                    reason = "it falls to a quarter at midnight and stays there, as if in euros"
                    yield table.doubt(rows, reason, ~confirmed_days(evidence, table, rows))


def _misfit_in_euros(evidence: Evidence, name: str, days: Days, first_hours: Array) -> Array:
    """The logarithm of each day's first hour, taken as euros, over the hour before it."""
    evening = on_days(days - 1, evidence.of(name), _last_hour)
    evening[evening < _LEAST_EVENING_PRICE] = np.nan
    return np.asarray(np.log(first_hours.clip(min=0) * ROUGH_PLN_A_EURO / evening))


def _first_hour(table: DayTable) -> Array:
    return table.values[:, 0]


def _last_hour(table: DayTable) -> Array:
    return table.values[:, -1]


def _stays_low(evidence: Evidence, table: DayTable, rows: Rows) -> Mask:
    days = table.day[rows]
    fall = table.get(size)[rows] / on_days(days[:1] - 1, evidence.of(table.series.name), size)
    is_low = (fall < min(_FALL, _BACK_TO_PLN * fall[0])) & (days - days[0] == np.arange(len(days)))
    is_low[1:] &= ~(table.values[rows[1:], 0] > _BACK_TO_PLN * table.values[rows[:-1], -1])
    for tables in filter(None, map(evidence.of, _NEIGHBOURS)):
        theirs = on_days(np.array([days[0] - 1, days[0]]), tables, size)
        is_low[0] &= not fall[0] > _FALL_BEYOND_NEIGHBOURS * theirs[1] / theirs[0]
    return np.asarray(np.logical_and.accumulate(is_low))
