"""Checks for values that repeat where real ones would not: a series that has stuck, and a day copied from another."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Mask, runs
from rdnset.catalog.series import SOLAR_FROM
from rdnset.catalog.thresholds import has_known_habits, kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt, row_sums
from rdnset.checks.evidence import Evidence, on_days, values
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_day_off

_COPY_WITHIN_DAYS = 120
_LEAST_DISTINCT_VALUES = 8  # a winter's day has so many of sunshine
_LEAST_DISTINCT_GRAINS = 4
_LEAST_COPIED_HOURS = 18
_WEIGHTS = np.sqrt(np.arange(2, 26))  # unequal days all but never have the same weighted sum
_GOOD_FORECAST = 0.06  # the most mean error of a sound load forecast, over the load
_REUSED_WITHIN_DAYS, _MOST_DAYS_OF_A_PLAN = 4, 3
_NEARLY_HIGHEST = 0.85
_RARE = 0.02


def frozen(evidence: Evidence) -> Iterator[Doubt]:
    for table in evidence.tables:
        limits = table.thresholds.stuck or np.inf, table.thresholds.zeros or np.inf
        if min(limits) == np.inf:
            continue
        flat = table.published.ravel()
        firsts, lasts = runs(flat[1:] == flat[:-1])
        is_stuck = lasts - firsts + 1 >= np.where(flat[firsts] == 0, limits[1], limits[0])
        is_stuck &= ~_is_at_its_limit(table, flat[firsts])
        if table.series.since == SOLAR_FROM:  # before it was reported, zeros are all that a provider can give
            is_stuck &= table.day[firsts // 24] >= timegrid.day_number(SOLAR_FROM)
        found = [np.arange(first, last + 1) for first, last in zip(firsts[is_stuck], lasts[is_stuck], strict=True)]
        found = [cells for cells in found if _follow_each_other(table, cells)]
        if found and (has_known_habits(table.series) or _otherwise_never_rests(table, np.concatenate(found))):
            for cells in found:
                length = f"{len(cells):,} {'days' if table.series.daily else 'hours'}"
                yield Doubt(table, cells, f"it stays at {flat[cells[0]]:g} for {length}")


def _is_at_its_limit(table: DayTable, levels: Array) -> Mask:
    """An overcast sky rests, and so does a plant at its capacity, or a link that is scheduled in whole MW."""
    if table.thresholds.rests_on_whole_numbers:
        return np.asarray(levels % 1 == 0)
    return np.asarray(levels >= _NEARLY_HIGHEST * table.series.valid[1])


def _follow_each_other(table: DayTable, cells: Array) -> bool:
    """Two states of one day, or the days on either side of a hole, make no run together, unless one has it whole."""
    width = table.version.shape[1]
    rows = np.arange(cells[0] // width, cells[-1] // width + 1)
    if table.series.daily:
        return bool((np.diff(table.day[rows]) > 0).all())
    return len(cells) >= 2 * width - 1 or bool((np.diff(table.day[rows]) == 1).all()) or len(rows) == 1


def _otherwise_never_rests(table: DayTable, stuck: Array) -> bool:
    """A user's series may well be flat, as outages are, or stand at zero or at its capacity, as a wind farm does."""
    others = np.delete(table.published.ravel(), stuck)
    others = others[~np.isnan(others)]
    return len(others) > 3 * len(stuck) and bool(np.mean(others[1:] == others[:-1]) < _RARE)


def copies(evidence: Evidence) -> Iterator[Doubt]:
    for table in evidence.tables:
        if table.series.daily or table.thresholds.may_repeat:
            continue
        pairs = list(_equal_days(table))
        if not has_known_habits(table.series) and len(pairs) > _RARE * max(len(table.day), 100):
            continue  # a tariff, or a standard profile
        is_copy = np.zeros(len(table.day), bool)
        original = np.zeros(len(table.day), int)
        equal = _counts_of_equal(table, pairs)
        for earlier, later in pairs:
            is_plain = equal[later] > 2 and table.day[later] == table.day[earlier] + 1
            for row in [later] if is_plain else _copies_among(evidence, table, earlier, later):
                is_copy[row], original[row] = True, table.day[earlier if row == later else later]
        is_reused = _is_sound_reuse(evidence, table) if table.thresholds.may_be_reused else np.zeros_like(is_copy)
        is_reused &= ~is_copy | ((table.day - original <= _REUSED_WITHIN_DAYS) & (equal <= _MOST_DAYS_OF_A_PLAN))
        for rows in table.spans(is_copy & ~is_reused):
            yield table.doubt(rows, f"it has the same 24 values as {timegrid.to_date(original[rows[0]])}")
        is_settled = is_reused.copy()
        is_settled[[row for pair in pairs for row in pair[1:]]] = True
        yield from _copied_hours(table, is_settled)


def _counts_of_equal(table: DayTable, pairs: list[tuple[int, int]]) -> Array:
    """For each row, how many nearby days have its values."""
    first = np.arange(len(table.day))
    for earlier, later in pairs:
        first[later] = first[earlier]
    return np.asarray(np.bincount(first)[first])


def _equal_days(table: DayTable) -> Iterator[tuple[int, int]]:
    """The rows of each two nearby days with the same values, the earlier first."""
    sums = row_sums(table.published * _WEIGHTS)
    level = np.flatnonzero(table.published[:, 0] == table.published[:, 12])
    sums[level[np.ptp(table.published[level], axis=1) == 0]] = np.nan  # flat days are many, and no copies
    if not (np.diff(np.sort(sums)) == 0).any():
        return
    order = np.lexsort((table.day, sums))
    for at in np.flatnonzero(sums[order[1:]] == sums[order[:-1]]):
        later = order[at + 1]
        while at > 0 and table.day[order[at]] == table.day[later] and sums[order[at - 1]] == sums[later]:
            at -= 1  # past other states of the same day
        earlier = order[at]
        is_near = 0 < table.day[later] - table.day[earlier] <= _COPY_WITHIN_DAYS
        if is_near and is_varied(table, table.published[later]):
            yield int(earlier), int(later)


def is_varied(table: DayTable, hourly: Array) -> bool:
    """Two overcast days are equal by nature."""
    grain = table.thresholds.grain
    if grain:
        return len(set((hourly // grain).tolist())) >= _LEAST_DISTINCT_GRAINS
    return len(set(hourly.tolist())) >= _LEAST_DISTINCT_VALUES


def _copies_among(evidence: Evidence, table: DayTable, earlier: int, later: int) -> list[int]:
    """The day that a witness fits clearly worse. Else the one that repeats yesterday or came later. Else every one."""
    rows = np.array([earlier, later])
    witnesses = [[other] for other, _ in evidence.rivals(table)]
    witnesses += [evidence.of(name) for name, kinship, _ in kin_of(table.series.name) if kinship.is_twin]
    for tables in filter(None, witnesses) if not table.thresholds.may_be_reused else ():
        misfit = np.nanstd(on_days(table.day[rows], tables, values) - table.values[rows], axis=1)
        if misfit[1] > 2 * misfit[0]:
            return [later]
        if misfit[0] > 2 * misfit[1]:  # a copy is seldom the earlier day, so it takes more to clear the later one
            return [earlier] if misfit[0] > 4 * misfit[1] else [earlier, later]
    entry = evidence.history.versions[table.key].entry[table.version[rows, -1]]
    if table.day[later] == table.day[earlier] + 1 or entry[1] != entry[0] or table.thresholds.may_be_reused:
        return [later]
    is_near = np.abs(table.day - table.day[later]) <= _COPY_WITHIN_DAYS
    return list(np.flatnonzero(is_near & (table.published == table.published[later]).all(axis=1)))


def _is_sound_reuse(evidence: Evidence, table: DayTable) -> Mask:
    """About once a year, PSE's planners give one working day the forecast of one just before.

    That cannot be told from a fault until the load has been measured. So one that came before its day stays withheld,
    as it was on that morning.
    """
    outcomes = next((evidence.of(name) for name, kinship, _ in kin_of(table.series.name) if kinship.is_twin), [])
    if not outcomes:
        return np.zeros(len(table.day), bool)
    error = row_sums(np.abs(table.values / on_days(table.day, outcomes, values) - 1)) / 24
    history = evidence.history
    arrived = history.arrivals[history.versions[table.key].entry[table.version[:, -1]]]
    came_afterwards = arrived >= timegrid.midnight(table.day + 1) * 3600
    return np.asarray((error < _GOOD_FORECAST) & came_afterwards & ~is_day_off(table.day) & ~is_day_off(table.day - 1))


def _copied_hours(table: DayTable, is_settled: Mask) -> Iterator[Doubt]:
    """A copy of the day before that does not start at Warsaw's midnight."""
    flat = table.published[: table.newest].ravel()
    starts, ends = runs(_is_as_a_day_before(flat, table.day[: table.newest])[24:])
    is_long = ends - starts >= _LEAST_COPIED_HOURS
    if is_long.any():
        changes = np.cumsum(np.diff(flat, prepend=0) != 0)
        is_long &= changes[ends] - changes[starts] >= _LEAST_DISTINCT_VALUES - 1
    for start, end in zip(starts[is_long], ends[is_long], strict=True):
        cells = np.arange(start, end) + 24
        cells = cells[~is_settled[cells // 24]]
        if len(cells) >= _LEAST_COPIED_HOURS and is_varied(table, flat[cells]):
            yield Doubt(table, cells, f"{len(cells)} hours have the same values as on the day before")


def _is_as_a_day_before(flat: Array, days: Days) -> Mask:
    """By the clock or, for a day after the clocks have changed, by 24 true hours."""
    is_same = np.zeros(len(flat), bool)
    is_same[24:] = flat[24:] == flat[:-24]
    lengths = timegrid.hours_in(days)
    for row in (np.flatnonzero(lengths[1:] != 24) + 1).tolist():
        is_spring = lengths[row] == 23
        cells = np.arange(row * 24 + 2, min(row * 24 + 27, len(flat)))
        is_same[cells] |= flat[cells] == flat[cells - (25 if is_spring else 23)]
        unmatched = row * 24 + (2 if is_spring else 26)  # the skipped 02:00, or the one a day after the repeated one
        is_same[unmatched : unmatched + 1] |= is_same[min(unmatched, len(flat)) - 1]
    return is_same
