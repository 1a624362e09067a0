"""A file or a reply has one clock. Where one of its series is shifted, the others need far less evidence.

That withholds cloud, wind speed or losses, in which a shift cannot be seen, with the series in which it can.
"""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Rows, rows_where
from rdnset.checks import expected
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, Judge
from rdnset.checks.votes import confirmed_days
from rdnset.clock.timetypes import Days

_ENOUGH = 0.25  # the evidence of all the others together, as in checks/shifts.py
_MOSTLY = 2 / 3
_LEAST_OTHER_DAYS = 20  # fewer may be stray days of the same file, on which its shift did not show


def with_companions(judge: Judge) -> Judge:
    """The same judge of shifts, which also doubts the *companions*: the series that came with a shifted one."""

    def judge_files(evidence: Evidence) -> Iterator[Doubt]:
        doubts = list(judge(evidence))
        yield from doubts
        for table in dict.fromkeys(doubt.table for doubt in doubts):
            cells = np.concatenate([doubt.cells for doubt in doubts if doubt.table is table])
            rows = np.unique(cells // 24)
            entries = _entries(evidence, table)[rows]
            for entry in np.unique(entries[entries >= 0]).tolist():
                yield from _with_the_same_clock(evidence, table, rows[entries == entry], entry)

    return judge_files


def _with_the_same_clock(evidence: Evidence, table: DayTable, shifted: Rows, entry: int) -> Iterator[Doubt]:
    """A reply may go wrong on some days, but an imported file that is mostly shifted is so throughout."""
    whole = rows_where(_entries(evidence, table) == entry)
    if evidence.history.entries[entry].kind == "import" and len(shifted) > _MOSTLY * len(whole):
        yield from _doubts(evidence, table, np.setdiff1d(whole, shifted), "most other days of its file are shifted")
        shifted = whole
    yield from _shifted_companions(evidence, table, shifted, entry)


def _doubts(evidence: Evidence, table: DayTable, rows: Rows, reason: str) -> Iterator[Doubt]:
    for span in table.spans(np.isin(np.arange(len(table.day)), rows)):
        yield table.doubt(span, reason, ~confirmed_days(evidence, table, span))


def _shifted_companions(evidence: Evidence, table: DayTable, rows: Rows, entry: int) -> Iterator[Doubt]:
    """Where no other days show how their day usually runs, nothing clears them."""
    companions = dict(_companions(evidence, table, table.day[rows], entry))
    if not companions:
        return
    gains = np.hstack([_gains(evidence, other, theirs) for other, theirs in companions.items()])
    total = np.nansum(gains, axis=1)
    lag = (total + np.nansum(_gains(evidence, table, rows), axis=1)).argmax()
    if total[lag] > _ENOUGH or np.isnan(gains).all():
        reason = f"it came with {table.series.name}, and seems to share its wrong clock"
        for other, theirs in companions.items():
            yield from _doubts(evidence, other, theirs, reason)


def _companions(evidence: Evidence, table: DayTable, days: Days, entry: int) -> Iterator[tuple[DayTable, Rows]]:
    for other in evidence.tables:
        if other is not table and other.provider == table.provider and not other.series.daily:
            rows = rows_where(_entries(evidence, other) == entry)
            if len(rows := rows[np.isin(other.day[rows], days)]):
                yield other, rows


def _entries(evidence: Evidence, table: DayTable) -> Array:
    """For each row, the entry that brought its last value, or -1."""
    last = table.version.max(axis=1)
    return np.where(last >= 0, evidence.history.versions[table.key].entry[last], -1)


def _gains(evidence: Evidence, table: DayTable, rows: Rows) -> Array:
    """For each lag, against the usual day as the days outside these rows show it."""
    shapes = evidence.get(expected.merged_shape, table.series.name).copy()
    shapes[table.day[rows] - evidence.days[0]] = np.nan
    if np.count_nonzero(~np.isnan(shapes[:, 0])) < min(len(rows), _LEAST_OTHER_DAYS):
        shapes[:] = np.nan
    return expected.gains(evidence, table, expected.usual_shape(shapes, evidence.days), rows)[:-1]
