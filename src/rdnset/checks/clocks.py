"""A file or a reply has one clock. Where one of its series is shifted, the others need far less evidence.

That withholds cloud, wind speed or losses, in which a shift cannot be seen, with the series in which it can.
"""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Rows
from rdnset.checks import expected
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, Judge
from rdnset.checks.votes import confirmed_days

_ENOUGH = 0.25  # the evidence of all the others together, as in checks/shifts.py


def with_companions(judge: Judge) -> Judge:
    """The same judge of shifts, which also doubts the *companions*: the series that came with a shifted one."""

    def judge_files(evidence: Evidence) -> Iterator[Doubt]:
        for doubt in list(judge(evidence)):
            yield doubt
            yield from _shifted_companions(evidence, doubt.table, np.unique(doubt.cells // 24))

    return judge_files


def _shifted_companions(evidence: Evidence, table: DayTable, rows: Rows) -> Iterator[Doubt]:
    """Where no other days show how their day usually runs, nothing clears them."""
    companions = dict(_companions(evidence, table, rows))
    if not companions:
        return
    gains = np.hstack([_gains(evidence, other, theirs) for other, theirs in companions.items()])
    total = np.nansum(gains, axis=1)
    lag = (total + np.nansum(_gains(evidence, table, rows), axis=1)).argmax()
    if total[lag] > _ENOUGH or np.isnan(gains).all():
        reason = f"it came with {table.series.name}, and seems to share its wrong clock"
        for other, theirs in companions.items():
            for span in other.spans(np.isin(np.arange(len(other.day)), theirs)):
                yield other.doubt(span, reason, ~confirmed_days(evidence, other, span))


def _companions(evidence: Evidence, table: DayTable, rows: Rows) -> Iterator[tuple[DayTable, Rows]]:
    arrivals = _day_and_entry(evidence, table)[rows]
    for other in evidence.tables:
        if other is not table and other.provider == table.provider and not other.series.daily:
            theirs = np.flatnonzero(np.isin(_day_and_entry(evidence, other), arrivals[arrivals >= 0]))
            if len(theirs):
                yield other, theirs


def _day_and_entry(evidence: Evidence, table: DayTable) -> Array:
    """One number for each row, from its day and the entry that brought its noon. It is -1 for a gap."""
    noon = table.version[:, 12]
    entry = evidence.history.versions[table.key].entry[noon]
    return np.where(noon >= 0, (table.day.astype(np.int64) << 32) + entry, -1)


def _gains(evidence: Evidence, table: DayTable, rows: Rows) -> Array:
    """For each lag, against the usual day as the days outside these rows show it."""
    shapes = evidence.get(expected.merged_shape, table.series.name).copy()
    shapes[table.day[rows] - evidence.days[0]] = np.nan
    return expected.gains(evidence, table, expected.usual_shape(shapes, evidence.days), rows)[:-1]
