"""The check `shift`, for whole days. One day's hours are too like the next day's, so it compares how days change.

Weekends and the weather change them. The evidence is as in checks/shifts.py, from each hour's change since the day
before, or from that of the level for a daily series and against the calendar.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from rdnset.basics.arrays import Mask, Rows
from rdnset.catalog.thresholds import kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt, is_whole
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.levels import level, level_by_calendar
from rdnset.checks.votes import Testimony, blame
from rdnset.checks.windows import best_run_through, median_around, pooled

_LAGS = np.array([0, 1, -1, 2, -2])
_NOISE = 0.3  # of a usual day's change, squared
_DAILY_TOLL, _TOLL_OF_HOURS, _TOLL_BESIDE_A_SEAM = 0.15, 0.3, 0.1
_AS_GOOD_AS_NONE, _MOST_A_DAY, _LEAST_FIT = 0.05, 2, 0.6
_MONTH = 29
_BETWEEN_PROVIDERS, _AGAINST_LOOSE_WITNESS = 2.5, 8.0
_CLOSE, _LEAST_DAYS = 0.15, 7  # a witness is close if its median misfit at some lag is so small, over so many days


def shifts_of_days(evidence: Evidence) -> Iterator[Doubt]:
    return blame(evidence, _hear)


def _hear(evidence: Evidence, table: DayTable) -> Iterator[Testimony]:
    if not table.series.daily:
        yield from _hour_by_hour(evidence, table)
    if not (table.series.daily or table.thresholds.follows_calendar):
        return
    days = table.day - np.arange(-2, 4)[:, None]  # from two days after to three before
    all_days = np.asarray(days.ravel())
    for other, is_shared in evidence.rivals(table) if table.series.daily else ():
        theirs = np.where(is_shared, on_days(all_days, [other], level).reshape(days.shape), np.nan)
        yield _testimony(table, theirs, _BETWEEN_PROVIDERS, f"{other.provider}'s", [other])
    if table.thresholds.follows_calendar:
        yield _testimony(table, level_by_calendar(all_days).reshape(days.shape), _AGAINST_LOOSE_WITNESS, "the calendar")


def _change(table: DayTable) -> Array:
    """Each hour against the day before, or the one before that where a day is missing."""
    before = table.rows_on(table.day - 1)
    before = np.where(before < 0, table.rows_on(table.day - 2), before)
    change = table.values - table.values.take(before, axis=0)
    change[np.isnan(change)] = 0
    change[(before < 0) | ~table.get(is_whole)] = np.nan
    return np.asarray(change)


def _size_of_change(table: DayTable) -> Array:
    change = table.get(_change)
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", change, change)))


def _shape_of_change(table: DayTable) -> Array:
    return np.asarray(table.get(_change) / table.get(_size_of_change)[:, None])


def _weight(table: DayTable) -> Array:
    """A day that is much like the one before says little."""
    size = table.get(_size_of_change)
    return np.asarray(np.minimum(size / median_around(size, _MONTH, 1), 1))


def _hour_by_hour(evidence: Evidence, table: DayTable) -> Iterator[Testimony]:
    for other, is_shared in evidence.rivals(table):
        yield _of_changes(table, [other], _BETWEEN_PROVIDERS, f"{other.provider}'s", is_shared)
    for name, kinship, _ in kin_of(table.series.name):
        if (kin := evidence.of(name)) and kinship.shift_of_days:
            yield _of_changes(table, kin, kinship.shift_of_days, name)


def _of_changes(
    table: DayTable, tables: Sequence[DayTable], enough: float, called: str, is_shared: Mask | bool = True
) -> Testimony:
    gains = np.where(is_shared, _gains(table, tables, slice(None)), np.nan)
    return _verdict(gains, _TOLL_OF_HOURS, enough, called, tables)


def gains_at(table: DayTable, witnesses: Sequence[DayTable], rows: Rows, lag: int) -> Array:
    """The evidence that each of these rows runs so many days late."""
    gains = [_gains(table, [witness], rows)[_LAGS[1:] == lag][0] for witness in witnesses]
    return pooled(np.reshape(gains, (len(witnesses), len(rows)))) - _TOLL_BESIDE_A_SEAM


def _gains(table: DayTable, tables: Sequence[DayTable], rows: Rows | slice) -> Array:
    """With a row for each lag."""
    days, own = table.day[rows], table.get(_shape_of_change)[rows]
    first = days.min() - _LAGS.max()
    around: Array = np.arange(first, days.max() + _LAGS.max() + 1)
    theirs = on_days(around, tables, _shape_of_change)
    fit = np.array([np.einsum("ij,ij->i", own, theirs.take(days - lag - first, axis=0)) for lag in _LAGS])
    misfit = 1 + _AS_GOOD_AS_NONE - fit.clip(min=0)
    gains = np.log(misfit[0] / misfit[1:]).clip(-_MOST_A_DAY, _MOST_A_DAY)
    return np.asarray(np.where(fit[1:] < _LEAST_FIT, np.minimum(gains, 0), gains) * table.get(_weight)[rows])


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
    return _verdict(gains, _DAILY_TOLL, enough, called, tables)


def _verdict(gains: Array, toll: float, enough: float, called: str, tables: Sequence[DayTable]) -> Testimony:
    """`gains` has a row for each lag."""
    net = np.where(np.isnan(gains), 0, gains) - toll
    is_shifted = best_run_through(net.max(axis=0)) > enough  # no single lag can have more, which saves most of the work
    if is_shifted.any():
        is_shifted = np.asarray((best_run_through(net) > enough).any(axis=0))

    def reason(rows: Rows) -> str:
        lag = _LAGS[1:][np.nansum(gains[:, rows], axis=1).argmax()]
        return f"it runs {abs(lag)} d {'late' if lag > 0 else 'early'} against {called}"

    return Testimony(np.where(is_shifted, 1, np.clip(gains[:2].mean(axis=0) + 0.5, 0, 0.95)), reason, tables)
