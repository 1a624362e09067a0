"""Shifts that show at a *seam*: where days that run late meet days that do not, the same hours or day come twice.

The seam tells the lag and one end of the span, so the witnesses need only tell on which side it lies, and how far it
reaches. That finds shifts which are too short for checks/shifts.py and checks/day_shifts.py, or too loosely witnessed.
"""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Mask, Rows, rows_where
from rdnset.catalog.thresholds import kin_of
from rdnset.checks import day_shifts, shifts
from rdnset.checks.day_table import Array, DayTable, Doubt, is_whole
from rdnset.checks.evidence import Evidence
from rdnset.checks.repeats import is_varied
from rdnset.checks.votes import confirmed_days

_LONGEST_LAG, _LONGEST_SPAN_DAYS = 6, 45
_LEAST_SURPRISE, _MOST_SURPRISE = 3, 15  # the logarithm of one over the chance of such a repeat
_WORTH_OF_ANOTHER = 0.8  # equal values come together, in calm hours
_WEIGHT_OF_GAINS, _MOST_GAIN, _DAILY_TOLL = 5.5, 1.4, 0.08
_CLEARLY_IN_PLACE = -0.15
_ENOUGH_IF_LATE, _ENOUGH_IF_EARLY, _TOLL_AFTER_A_COPY = 0.6, 1.6, 0.7


def repeated_hours(evidence: Evidence) -> Iterator[Doubt]:
    for table in evidence.tables:
        if table.series.daily or (enough := table.thresholds.seam) is None:
            continue
        for row, lag, surprise in _seams(evidence, table):
            day = table.day[row]
            kin = [name for name, kinship, _ in kin_of(table.series.name) if kinship.day]
            witnesses = _witnesses(evidence, table, kin, day, lag)
            sides = []
            for rows, way in zip(_sides(table, row), (1, -1), strict=True):
                gains = shifts.gains_at(evidence, table, witnesses, rows, way * lag)
                sides.append((*_best_start(rows, gains - _DAILY_TOLL), way))
            gain, rows, way = max(sides, key=lambda side: side[0])
            if surprise + _WEIGHT_OF_GAINS * min(gain, _MOST_GAIN) > enough:
                reason = f"it runs {lag} h {'late' if way > 0 else 'early'}, and some hours come twice"
                yield table.doubt(rows, reason, ~confirmed_days(evidence, table, rows))


def repeated_days(evidence: Evidence) -> Iterator[Doubt]:
    """What seems one copied day may start a span that runs a day late, or end one that runs a day early."""
    for table in evidence.tables:
        kin = [name for name, kinship, _ in kin_of(table.series.name) if kinship.shift_of_days]
        if table.series.daily or table.thresholds.may_repeat or not (kin or len(evidence.of(table.series.name)) > 1):
            continue
        close = {table.series.name, *(name for name, kinship, _ in kin_of(table.series.name) if kinship.is_twin)}
        repeats = _repeating(table, rows_where(table.get(is_whole)[: table.newest]), 24)
        for row in repeats:
            is_one_of_many = row - 1 in repeats or row + 1 in repeats
            if is_one_of_many or not is_varied(table, table.published[row]):
                continue
            witnesses = _witnesses(evidence, table, kin, table.day[row], 24)
            witnesses = [each for each in witnesses if each.series.name in close] or witnesses
            later, earlier = _sides(table, row)
            gains = day_shifts.gains_at(table, witnesses, later, 1)
            gains[1:2] -= _TOLL_AFTER_A_COPY  # the day after a mere copy changes by two days' worth, and fits both ways
            gain_if_late, late = _best_start(later, gains)
            gain_if_early, early = _best_start(earlier, day_shifts.gains_at(table, witnesses, earlier, -1))
            if gain_if_late > max(gain_if_early, _ENOUGH_IF_LATE):
                yield table.doubt(late, "it repeats a day, and then runs a day late")
            elif gain_if_early > _ENOUGH_IF_EARLY:  # its first day fits both ways, and the repeat may still be a copy
                rows = np.sort([*earlier[: len(early) + 1], row])
                yield table.doubt(rows, "it runs a day early, and then repeats a day")


def _repeating(table: DayTable, rows: Rows, hours: int) -> Rows:
    """Those of the rows that start with the last hours of the day before."""
    before = table.rows_on(table.day[rows] - 1)
    is_candidate = (before >= 0) & (rows >= 0) & (table.published[rows, 0] == table.published[before, -hours])
    rows, before = rows[is_candidate], before[is_candidate]
    return rows[(table.published[rows, :hours] == table.published[before, -hours:]).all(axis=1)]


def _seams(evidence: Evidence, table: DayTable) -> Iterator[tuple[int, int, float]]:
    """Each row that starts with repeated hours, with their number and how unlikely that is."""
    evenings = table.published[:, -_LONGEST_LAG:].take(table.rows_on(table.day - 1), axis=0)
    mornings = table.published[:, :1]
    candidates = rows_where(((evenings == mornings) & (mornings != 0)).any(axis=1))
    for lag in range(table.thresholds.shortest_seam, _LONGEST_LAG + 1) if len(candidates) else ():
        rows = _repeating(table, candidates, lag)
        rows = rows[_tell_something(table.published[rows, :lag])]
        if lag == 1 and len(rows):  # most are chance, which its usual day shows at little cost
            late = shifts.gains_at(evidence, table, [], rows, 1)
            early = shifts.gains_at(evidence, table, [], table.rows_on(table.day[rows] - 1), -1)
            rows = rows[np.maximum(late, early) > _CLEARLY_IN_PLACE]
        each = _surprise_of_one(table, lag) if len(rows) else 0
        for row in rows:
            distinct = len(set(table.published[row, :lag].tolist()))
            surprise = min(each * (1 + _WORTH_OF_ANOTHER * (distinct - 1)), _MOST_SURPRISE)
            if surprise >= _LEAST_SURPRISE:
                yield int(row), lag, surprise


def _tell_something(hours: Array) -> Mask:
    """Zeros do not, nor does a series at rest."""
    return np.asarray((hours != 0).all(axis=1) & ((np.ptp(hours, axis=1) > 0) | (hours.shape[1] == 1)))


def _surprise_of_one(table: DayTable, lag: int) -> float:
    """From how often any of its values comes again after so many hours."""
    flat = table.published.ravel()
    repeats = np.count_nonzero((flat[lag:] == flat[:-lag]) & (flat[lag:] != 0))
    return float(np.log((np.count_nonzero(flat) + 100) / (repeats + 1)))


def _witnesses(evidence: Evidence, table: DayTable, kin: list[str], day: int, hours: int) -> list[DayTable]:
    """Other than those that have the same seam, and so the same fault."""
    others = [other for name in (table.series.name, *kin) for other in evidence.of(name) if other is not table]
    present = [other for other in others if other.rows_on(np.array([day - 1]))[0] >= 0]
    return [other for other in present if not len(_repeating(other, other.rows_on(np.array([day])), hours))]


def _sides(table: DayTable, row: int) -> tuple[Rows, Rows]:
    """The rows from the seam onwards, and those from it backwards, as far as a gap."""
    steps = np.arange(1, _LONGEST_SPAN_DAYS)
    later = np.append(row, table.rows_on(table.day[row] + steps)) if row < table.newest else np.array([row])
    earlier = table.rows_on(table.day[row] - steps)
    return later[np.minimum.accumulate(later) >= 0], earlier[np.minimum.accumulate(earlier) >= 0]


def _best_start(rows: Rows, gains: Array) -> tuple[float, Rows]:
    """The first so many rows that gain the most together, in the table's order."""
    total = np.cumsum(gains)
    return float(total.max()), np.sort(rows[: total.argmax() + 1])
