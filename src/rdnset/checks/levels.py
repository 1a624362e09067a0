"""The check `scale`: days whose level looks like another unit."""

from collections.abc import Iterator, Sequence

import numpy as np

from rdnset.basics.arrays import Mask, Rows, runs
from rdnset.catalog.thresholds import Bounds, has_known_habits, kin_of
from rdnset.checks.day_table import Array, DayTable, Doubt, filled_with_zeros, is_whole, known_hours, row_sums
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.votes import Testimony, blame, confirmed_days
from rdnset.checks.windows import median_around, medians_of_runs
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_holiday

_WEEK, _MONTH, _LEAST_DAYS = 7, 29, 4
_LONGEST_HOLE_DAYS = 31  # across which a step is still looked for
_BY_WEEKDAY = np.log([1, 1, 1, 1, 1, 0.9, 0.81])  # load against a working day's; a holiday counts as a Sunday
_NEARLY = 0.7  # a day that is this far off goes with a doubted day beside it
# A price's level lies between its tenth dearest hour, which neither a spike nor a sunny midday moves, and its second
# dearest, which even a windy Sunday keeps.
TYPICAL_HOUR, _PEAK_HOUR = 14, 22


def _is_temperature(table: DayTable) -> bool:
    return table.series.unit == "°C" and has_known_habits(table.series)


def size(table: DayTable) -> Array:
    """The mean size of each whole day's values."""
    mean = row_sums(np.abs(table.get(filled_with_zeros))) / table.get(known_hours)
    return np.where(table.get(is_whole), mean, np.nan)


def level(table: DayTable) -> Array:
    """As a logarithm, so that a wrong unit is a difference. A day of zeros has none, nor one of prices near zero."""
    if _is_temperature(table):
        return np.where(table.get(is_whole), row_sums(table.get(filled_with_zeros)) / table.get(known_hours), np.nan)
    mean = table.get(size)
    floor = table.thresholds.floor
    if not table.series.is_auction_price:
        return np.where(mean > 0, np.log(mean + floor), np.nan)
    dear = np.sort(table.get(filled_with_zeros), axis=1)[:, [TYPICAL_HOUR, _PEAK_HOUR]]
    return np.where((mean > 0) & (dear[:, 0] > floor / 2), np.log(dear + floor) @ np.array([0.6, 0.4]), np.nan)


def _calendar_level(table: DayTable) -> Array:
    """Less what the kind of day explains."""
    if not table.thresholds.follows_calendar:
        return table.get(level)
    return np.asarray(table.get(level) - level_by_calendar(table.day))


def level_by_calendar(days: Days) -> Array:
    return np.asarray(_BY_WEEKDAY[np.where(is_holiday(days), -1, timegrid.weekday(days))])


def impossible_levels(evidence: Evidence) -> Iterator[Doubt]:
    """A series that is in the wrong unit from end to end has no witness but common sense."""
    for table in evidence.tables:
        thresholds, sizes = table.thresholds, np.where(table.get(size) > 0, table.get(size), np.nan)
        is_off = np.zeros(len(sizes), bool)
        if thresholds.possible:
            is_off |= (sizes < thresholds.possible[0]) | (sizes > thresholds.possible[1])
        if thresholds.least_month and (is_low := sizes < thresholds.least_month).any():
            is_off |= _whole_runs(is_low, median_around(sizes, _MONTH, _MONTH // 2) < thresholds.least_month)
        for rows in table.spans(is_off):
            reason = f"whole days average {sizes[rows].mean():.3g} {table.series.unit}, which looks like another unit"
            yield table.doubt(rows, reason, ~confirmed_days(evidence, table, rows))


def unlikely_levels(evidence: Evidence) -> Iterator[Doubt]:
    return blame(evidence, _hear)


def _hear(evidence: Evidence, table: DayTable) -> Iterator[Testimony]:
    own, thresholds = table.get(level), table.thresholds
    for other, is_shared in evidence.rivals(table):
        gap = np.where(is_shared, own - on_days(table.day, [other], level), np.nan)
        if not _is_temperature(table):
            apart = thresholds.providers_apart
            yield _testimony(table, gap, _strength(table, gap, (1 / apart, apart)), f"{other.provider}'s", [other])
    for name, kinship, is_first in kin_of(table.series.name):
        if (kin := evidence.of(name)) and (kinship.day or kinship.month):
            gap = own - on_days(table.day, kin, level)
            strength = _strength_of_pair(
                table, (gap if is_first else -gap) - np.log(kinship.ratio), kinship.day, kinship.month
            )
            yield _testimony(table, gap, strength, f"that of {name}", kin)
    if thresholds.usual or thresholds.step:
        yield _against_its_past(evidence, table)


def _testimony(table: DayTable, gap: Array, strength: Array, called: str, tables: Sequence[DayTable] = ()) -> Testimony:
    def reason(rows: Rows) -> str:
        usual_gap = float(np.nanmedian(gap[rows]))
        if _is_temperature(table):
            return f"its level is {abs(usual_gap):.0f} °C {'above' if usual_gap > 0 else 'below'} {called}"
        return f"its level is {np.exp(usual_gap):.3g} times {called}"

    return Testimony(strength, reason, tables)


def _strength(table: DayTable, gap: Array, bounds: Bounds, *, as_a_month: bool = False) -> Array:
    """0 with no gap, and 1 on either bound."""
    low, high = bounds if _is_temperature(table) else np.log(bounds)

    def strength_of(gaps: Array) -> Array:
        return np.asarray(np.maximum(gaps / high, gaps / low))

    strength = strength_of(gap)
    if not (is_off := strength >= 1).any():
        return strength
    if as_a_month:
        if np.count_nonzero(is_off) < _MONTH // 4:
            return np.minimum(strength, 0.99)
        is_off = strength_of(median_around(gap, _MONTH, _MONTH // 2)) >= 1
        strength = np.minimum(strength, 0.99)
    return np.where(_whole_runs(strength > _NEARLY, is_off), np.maximum(strength, 1), strength)


def _strength_of_pair(table: DayTable, gap: Array, day: Bounds | None, month: Bounds | None) -> Array:
    by_day = _strength(table, gap, day) if day else np.full(len(gap), np.nan)
    if month is None:
        return by_day
    by_month = _strength(table, gap, month, as_a_month=True)
    return np.where(by_month >= 1, np.fmax(by_day, 1), by_day if day else by_month)


def _whole_runs(mask: Mask, seeds: Mask) -> Mask:
    """The runs of `mask` that hold a seed."""
    run = np.cumsum(~mask)
    return np.asarray(mask & np.isin(run, run[mask & seeds]))


def _against_its_past(evidence: Evidence, table: DayTable) -> Testimony:
    """The days around it come from all providers, since one that only fills holes has too few of its own."""
    tables, thresholds = evidence.of(table.series.name), table.thresholds
    days = evidence.days_of(table.series.name)
    history = on_days(days, tables, _calendar_level)
    steps = _offsets_of_steps(history, days, thresholds.step) if thresholds.step else np.zeros(len(days))
    usual = median_around(history - steps, _WEEK if table.series.daily else _MONTH, _LEAST_DAYS)
    at = days.searchsorted(table.day)
    gap = table.get(_calendar_level) - usual[at]
    strength = _strength(table, gap, thresholds.usual) if thresholds.usual else np.full(len(gap), np.nan)
    if least := thresholds.least_without_surplus:
        has_no_surplus = table.values.min(axis=1) > 1.5 * thresholds.floor
        strength = np.where(has_no_surplus, np.maximum(strength, _strength(table, gap, (least, np.inf))), strength)
    # Within a stretch that lies between steps, a provider that has the old level is in the right.
    has_stepped = (steps[at] != 0) & (gap / np.where(steps[at] == 0, 1, steps[at]) > 0.4)
    return _testimony(table, gap, np.where(has_stepped, 2, strength), "that of the days around it")


def _offsets_of_steps(levels: Array, days: Array, factor: float) -> Array:
    """For each day, by how much a lasting step has moved its level. Of the two sides of a step, the shorter is off."""
    offsets, known = np.zeros(len(levels)), np.flatnonzero(~np.isnan(levels))
    if len(known) < 2 * _WEEK:
        return offsets
    levels, days = levels[known], days[known]
    weeks = medians_of_runs(levels, _WEEK)
    rise = weeks[_WEEK:] - weeks[:-_WEEK]
    spacing = np.median(np.diff(days))
    is_near = days[2 * _WEEK - 1 :] - days[: len(rise)] <= 2 * _WEEK * spacing + _LONGEST_HOLE_DAYS
    for start, end in zip(*runs((np.abs(rise) > np.log(factor)) & is_near), strict=True):
        steepest = start + np.abs(rise[start:end]).argmax()
        before, after = weeks[steepest], weeks[steepest + _WEEK]
        is_like_after = np.abs(levels - after) < np.abs(levels - before)
        edge = steepest + int(np.count_nonzero(~is_like_after[steepest : steepest + 2 * _WEEK]))
        later, earlier = _days_until_return(is_like_after[edge:]), _days_until_return(~is_like_after[:edge][::-1])
        if later <= earlier:
            offsets[known[edge : edge + later]] = after - before
        else:
            offsets[known[edge - earlier : edge]] = before - after
    return offsets


def _days_until_return(is_away: Mask) -> int:
    """Until most of a week is back at the other level."""
    is_back = np.convolve(~is_away, np.ones(_WEEK, int))[_WEEK - 1 :] > _WEEK // 2
    returns = np.flatnonzero(is_back & ~is_away)
    return int(returns[0]) if len(returns) else len(is_away)
