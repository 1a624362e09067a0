"""The check `sign`. The sign of a flow also shows in checks/balance.py."""

from collections.abc import Iterator

import numpy as np

from rdnset.catalog.marks import POSITIVE_EXPORT
from rdnset.checks.day_table import Array, DayTable, Doubt, is_whole
from rdnset.checks.evidence import Evidence
from rdnset.checks.levels import TYPICAL_HOUR
from rdnset.checks.shifts import fit_with_usual_day
from rdnset.checks.votes import confirmed_days

_UPSIDE_DOWN = -0.25  # the correlation with the usual day's shape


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


def _typical_price(table: DayTable) -> Array:
    return np.where(table.get(is_whole), np.sort(table.values, axis=1)[:, TYPICAL_HOUR], np.nan)


def _negated_prices(evidence: Evidence, table: DayTable) -> Iterator[Doubt]:
    """A windy holiday may be negative for most of its hours, but it keeps its shape, and it does not last."""
    typical, thresholds = table.get(_typical_price), table.thresholds
    for rows in table.spans(typical < -thresholds.floor):
        is_too_deep = np.median(typical[rows]) < -(thresholds.negative or np.inf)
        if len(rows) >= 3 or is_too_deep or np.nanmean(fit_with_usual_day(evidence, table)[rows]) < _UPSIDE_DOWN:
            reason = f"most hours lie below {np.median(typical[rows]):.0f} {table.series.unit}, as if negated"
            yield table.doubt(rows, reason, ~confirmed_days(evidence, table, rows))
