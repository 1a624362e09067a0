"""Who is to blame where two series disagree: the one that the other witnesses contradict too.

A *witness* is another provider of the same series, a series that moves with it, or a yardstick such as the sun or the
series' own usual day.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Rows, runs
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.windows import best_run_through

_TOO_CLOSE_TO_CALL = 0.3  # of a vote
_DAILY_TOLL = 0.2  # taken off each day's evidence, so that chance does not add up


@dataclass(frozen=True)
class Testimony:
    strength: Array  # for each row: 0 is full agreement, 1 or more a contradiction, and NaN says nothing
    reason: Callable[[Rows], str]
    tables: Sequence[DayTable] = ()  # of the witness, unless it is a yardstick and cannot be wrong itself

    @property
    def vote(self) -> Array:
        """From -1, in favour, to 1, against. A yardstick that is far off counts up to double."""
        vote = np.clip(2 * self.strength - 1, -1, 1 if self.tables else 2)
        return np.where(np.isnan(vote), 0, vote)


def strength_of_gains(gains: Array, enough: float) -> Array:
    """`gains` has a row for each way of mending the days. One of them must gain enough over a run of days."""

    def is_enough(gains: Array) -> Array:
        return best_run_through(np.where(np.isnan(gains), 0, gains) - _DAILY_TOLL) > enough

    best_gain = np.fmax.reduce(gains)
    strength = np.clip((best_gain + 1) / 2, 0, 0.95)
    # No single mend can gain more than each day's best one, which saves most of the work.
    for start, end in zip(*runs(is_enough(best_gain)), strict=True):
        strength[start:end][is_enough(gains[:, start:end]).any(axis=0)] = 2
    return np.asarray(strength)


def blame(evidence: Evidence, hear: Callable[[Evidence, DayTable], Iterable[Testimony]]) -> Iterator[Doubt]:
    """Where nothing tells two series that disagree apart, both are doubted."""
    heard = {table: list(hear(evidence, table)) for table in evidence.tables}

    def votes_against(table: DayTable) -> Array:
        return np.asarray(sum((testimony.vote for testimony in heard[table]), np.zeros(len(table.day))))

    for table, testimonies in heard.items():
        for testimony in testimonies:
            for rows in table.spans(testimony.strength >= 1):
                if _is_borne_out(testimonies, rows):
                    continue
                if testimony.tables:
                    theirs = on_days(table.day[rows], testimony.tables, votes_against)
                    if np.mean(table.get(votes_against)[rows] - np.nan_to_num(theirs)) < -_TOO_CLOSE_TO_CALL:
                        continue
                yield table.doubt(rows, testimony.reason(rows), ~confirmed_days(evidence, table, rows))


def _is_borne_out(testimonies: Sequence[Testimony], rows: Rows) -> bool:
    """By most witnesses. A series' own past cannot speak for it, since a long fault becomes its past."""
    votes = [each.vote[rows] if each.tables else each.vote[rows].clip(min=0) for each in testimonies]
    return bool(np.mean(sum(votes)) < -_TOO_CLOSE_TO_CALL)


def confirmed_days(evidence: Evidence, table: DayTable, rows: Rows) -> Array:
    """As a column, since a few hours near zero agree even where the unit is wrong."""
    is_open = ~evidence.is_confirmed(table)[rows] & (table.version[rows] >= 0)
    return np.asarray(is_open.sum(axis=1, keepdims=True) < (table.version[rows] >= 0).sum(axis=1, keepdims=True) / 4)
