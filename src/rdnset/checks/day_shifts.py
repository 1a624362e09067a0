"""The check `shift`, for whole days. One day's hours are too like the next day's, so it compares the days' levels.

Weekends and the weather move those. The evidence is as in checks/shifts.py, from the changes from day to day.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rdnset.basics.arrays import Rows
from rdnset.catalog.thresholds import kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.levels import level, level_by_calendar
from rdnset.checks.votes import Testimony, blame
from rdnset.checks.windows import best_run_through

_LAGS = np.array([0, 1, -1, 2, -2])
_NOISE = 0.3  # of a usual day's change, squared
_DAILY_TOLL = 0.15
_BETWEEN_PROVIDERS, _AGAINST_LOOSE_WITNESS = 2.5, 8.0
_CLOSE, _LEAST_DAYS = 0.15, 7  # a witness is close if its median misfit at some lag is so small, over so many days


def shifts_of_days(evidence: Evidence) -> Iterator[Doubt]:
    return blame(evidence, _hear)


def _hear(evidence: Evidence, table: DayTable) -> Iterator[Testimony]:
    days = table.day - np.arange(-2, 4)[:, None]  # from two days after to three before
    all_days = np.asarray(days.ravel())
    for other, is_shared in evidence.rivals(table):
        theirs = np.where(is_shared, on_days(all_days, [other], level).reshape(days.shape), np.nan)
        yield _testimony(table, theirs, _BETWEEN_PROVIDERS, f"{other.provider}'s", [other])
    for name, kinship, _ in kin_of(table.series.name):
        if (kin := evidence.of(name)) and kinship.shift_of_days:
            theirs = on_days(all_days, kin, level).reshape(days.shape)
            yield _testimony(table, theirs, kinship.shift_of_days, name, kin)
    if table.thresholds.follows_calendar:
        yield _testimony(table, level_by_calendar(all_days).reshape(days.shape), _AGAINST_LOOSE_WITNESS, "the calendar")


def _testimony(
    table: DayTable, theirs: Array, enough: float, called: str, tables: Sequence[DayTable] = ()
) -> Testimony:
    own = table.get(level) - on_days(table.day - 1, [table], level)
    changes = (theirs[:-1] - theirs[1:])[_LAGS + 2]
    misfit = (own / np.nanmean(np.abs(own)) - changes / np.nanmean(np.abs(changes[0]))) ** 2
    gains = np.log((misfit[0] + _NOISE) / (misfit[1:] + _NOISE)) / 2
    compared = misfit[:, ~np.isnan(misfit).any(axis=0)]
    if compared.shape[1] < _LEAST_DAYS or np.median(compared, axis=1).min() > _CLOSE:
        enough = max(enough, _AGAINST_LOOSE_WITNESS)
    is_shifted = (best_run_through(np.where(np.isnan(gains), 0, gains) - _DAILY_TOLL) > enough).any(axis=0)

    def reason(rows: Rows) -> str:
        lag = _LAGS[1:][np.nansum(gains[:, rows], axis=1).argmax()]
        return f"it runs {abs(lag)} d {'late' if lag > 0 else 'early'} against {called}"

    return Testimony(np.where(is_shifted, 1, np.clip(gains[:2].mean(axis=0) + 0.5, 0, 0.95)), reason, tables)
