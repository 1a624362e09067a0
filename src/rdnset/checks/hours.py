"""Checks that find wrong hours within a day: jumps, placeholders, and the company of impossible values."""

from collections.abc import Iterator

import numpy as np

from rdnset.catalog.marks import OUT_OF_RANGE
from rdnset.catalog.thresholds import has_known_habits
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence
from rdnset.clock import timegrid

_LONGEST_JUMP_HOURS = 48  # what lasts longer is judged by its days
_NEARBY_DAYS = 7
_STAND_FOR_NOTHING = (-99_999, -9_999, -999, 999, 9_999, 99_999)
_FAR_OFF = 3  # times the largest other value of the day
_ALIKE = 1.6
_MOST_DAYS_A_WEEK, _LEAST_VALUES_A_DAY = 3, 3


def jumps(evidence: Evidence) -> Iterator[Doubt]:
    """Of the two sides of a jump, the one that is further from the same hours of nearby days is wrong."""
    for table in evidence.tables:
        if (factor := table.thresholds.jump) is None:
            continue
        sizes = np.log(np.abs(table.values) + np.float32(table.thresholds.floor))
        flat = sizes.ravel()
        rise = np.diff(flat)
        rise[23::24][np.diff(table.day) != 1] = np.nan
        is_jump = np.abs(rise) > np.log(factor)
        if not is_jump.any():
            continue
        edges = np.flatnonzero(np.r_[True, is_jump | np.isnan(rise), True])
        for jump in np.flatnonzero(is_jump):
            at = edges.searchsorted(jump + 1)
            sides = np.arange(edges[at - 1], edges[at]), np.arange(edges[at], edges[at + 1])
            before, after = (_distance_from_usual(table, sizes, int(cell)) for cell in (jump, jump + 1))
            wrong = sides[0] if before > after else sides[1]
            if len(wrong) <= _LONGEST_JUMP_HOURS:
                yield Doubt(table, wrong, f"it jumps by a factor of {np.exp(abs(rise[jump])):.3g} within an hour")


def _distance_from_usual(table: DayTable, sizes: Array, cell: int) -> float:
    row, hour = divmod(cell, 24)
    nearby = sizes[np.abs(table.day - table.day[row]) <= _NEARBY_DAYS]
    return float(abs(sizes[row, hour] - np.nanmedian(nearby[:, hour] if len(nearby) > 2 else nearby)))


def placeholders(evidence: Evidence) -> Iterator[Doubt]:
    for table in evidence.tables:
        if not table.series.daily and has_known_habits(table.series):
            yield from _rows_of_nines(evidence, table)
            if not table.series.city:  # the weather is true at zero, and does not come from ENTSO-E
                yield from _autumn_days_after_a_zero(evidence, table)


def _rows_of_nines(evidence: Evidence, table: DayTable) -> Iterator[Doubt]:
    sizes = np.abs(table.published)
    rows = np.flatnonzero((sizes == 999) | (sizes == 9_999) | (sizes == 99_999)) // 24
    for row in set(rows.tolist()):
        is_nines = np.isin(table.published[row], _STAND_FOR_NOTHING)
        is_odd = is_nines & (sizes[row] > _FAR_OFF * np.nanmax(sizes[row][~is_nines], initial=0))
        if is_odd.any():
            reason = f"{table.published[row][is_odd][0]:g} stands among far smaller values, as a placeholder does"
            yield table.doubt(np.array([row]), reason, is_odd & ~evidence.is_confirmed(table)[row])


def _autumn_days_after_a_zero(evidence: Evidence, table: DayTable) -> Iterator[Doubt]:
    """ENTSO-E has filled the 25-hour day by putting a zero first, so that all its values are an hour late."""
    aside = evidence.history.set_aside.get(table.key)
    impossible_zeros = aside.slot[aside.value == 0] if aside else np.zeros(0, int)
    for row in np.flatnonzero(timegrid.hours_in(table.day) == 25):
        first, rest = table.published[row, 0], np.abs(table.values[row, 1:])
        starts_with_zero = first == 0 or (np.isnan(first) and timegrid.midnight(table.day[row]) in impossible_zeros)
        if not starts_with_zero or not rest.all():
            continue
        follows_a_day = row > 0 and table.day[row - 1] == table.day[row] - 1
        beside = np.nanmin([rest[0], abs(table.values[row - 1, -1]) if follows_a_day else np.nan])
        if beside > max(np.nanmean(rest) / 3, 2 * table.thresholds.floor):
            reason = "the 25-hour day starts with a zero, so its values are likely an hour late"
            yield table.doubt(np.array([row]), reason, ~evidence.is_confirmed(table)[row])


def crowded_with_impossible(evidence: Evidence) -> Iterator[Doubt]:
    """Where most of a day, or many days of a week, have impossible values, the possible ones are in that unit too."""
    for table in evidence.tables:
        if (aside := evidence.history.set_aside.get(table.key)) is None:
            continue
        aside = aside[(aside.marks & OUT_OF_RANGE != 0)]
        day = timegrid.day_of_slot(aside.slot, table.series.step)
        distinct = np.unique(np.stack([day, aside.value]), axis=1)[0].astype(int)  # one value repeated is no unit
        days, counts = np.unique(distinct, return_counts=True)
        is_touched = np.isin(table.day, days)
        touched = table.day[is_touched]
        possible = np.count_nonzero(np.nan_to_num(table.published[is_touched]), axis=1)
        outnumbered = touched[counts[days.searchsorted(touched)] >= 2 * possible + _LEAST_VALUES_A_DAY]
        days = days[counts >= _LEAST_VALUES_A_DAY]
        straddling = [
            each for each in np.intersect1d(days, touched) if _is_alike(table, each, aside.value[day == each])
        ]
        firsts = np.flatnonzero(days[_MOST_DAYS_A_WEEK:] - days[:-_MOST_DAYS_A_WEEK] < 7)
        crowded = days[(firsts[:, None] + np.arange(_MOST_DAYS_A_WEEK + 1)).ravel()]
        entry = evidence.history.versions[table.key].entry[table.version]
        for rows in table.spans(np.isin(table.day, [*crowded, *outnumbered, *straddling])):
            came_with_them = np.isin(entry[rows], aside.entry[np.isin(day, table.day[rows])])
            yield table.doubt(rows, "the same days hold many impossible values, as in a wrong unit", came_with_them)


def _is_alike(table: DayTable, day: int, impossible: Array) -> bool:
    """Whether a day's possible values are much like its impossible ones, so that the bound merely cuts through it."""
    return bool(1 / _ALIKE < np.nanmedian(table.published[table.day == day]) / np.median(impossible) < _ALIKE)
