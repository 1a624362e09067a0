"""The check `sign`. The sign of a flow also shows in checks/balance.py."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Rows
from rdnset.catalog.marks import POSITIVE_EXPORT
from rdnset.checks import expected
from rdnset.checks.day_table import Array, DayTable, Doubt, is_whole
from rdnset.checks.evidence import Evidence
from rdnset.checks.levels import TYPICAL_HOUR
from rdnset.checks.votes import Testimony, blame, confirmed_days, strength_of_gains

_UPSIDE_DOWN = 0.3  # the evidence from its shape that is enough for a price that is mostly negative


def wrong_signs(evidence: Evidence) -> Iterator[Doubt]:
    for table in evidence.tables:
        if table.series.group == "flows":
            yield from _positive_exports(evidence, table)
        elif table.series.is_auction_price or (table.series.group == "balancing" and table.series.unit != "MWh"):
            yield from _negated_prices(evidence, table)


def _positive_exports(evidence: Evidence, table: DayTable) -> Iterator[Doubt]:
    is_marked = evidence.history.versions[table.key].marks & POSITIVE_EXPORT != 0
    if is_marked.any():
        hours = is_marked[table.version] & (table.version >= 0)
        for rows in table.spans(hours.any(axis=1)):
            yield table.doubt(rows, "exports have the sign of imports", hours[rows])


def upside_down(evidence: Evidence) -> Iterator[Doubt]:
    """Flows and temperatures take either sign, so only the shape of their days tells."""
    return blame(evidence, _hear)


def _hear(evidence: Evidence, table: DayTable) -> Iterator[Testimony]:
    if limits := table.thresholds.negated:
        for gains, enough, tables in expected.gains_by_guides(evidence, table, limits):
            yield Testimony(strength_of_gains(gains[-1:], enough), lambda _: "its days run upside down", tables)


def _gain_if_negated(evidence: Evidence, table: DayTable, rows: Rows) -> float:
    shapes = evidence.get(expected.expected, table.series.name).by_far
    return float(np.nanmean(expected.gains(evidence, table, shapes, rows)[-1]))


def _typical_price(table: DayTable) -> Array:
    return np.where(table.get(is_whole), np.sort(table.values, axis=1)[:, TYPICAL_HOUR], np.nan)


def _negated_prices(evidence: Evidence, table: DayTable) -> Iterator[Doubt]:
    """A windy holiday may be negative for most of its hours, but it keeps its shape, and it does not last."""
    typical, thresholds = table.get(_typical_price), table.thresholds
    for rows in table.spans(typical < -thresholds.floor):
        is_too_deep = np.median(typical[rows]) < -(thresholds.negative or np.inf)
        if len(rows) >= 3 or is_too_deep or _gain_if_negated(evidence, table, rows) > _UPSIDE_DOWN:
            reason = f"most hours lie below {np.median(typical[rows]):.0f} {table.series.unit}, as if negated"
            yield table.doubt(rows, reason, ~confirmed_days(evidence, table, rows))
