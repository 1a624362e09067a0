"""The check `scale`: days whose level looks like another unit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Mask, Rows, runs
from rdnset.catalog.series import SERIES
from rdnset.catalog.thresholds import Bounds, Kinship, has_known_habits, kin_of
from rdnset.checks import weather
from rdnset.checks.day_table import Array, DayTable, Doubt, filled_with_zeros, is_whole, known_hours, row_sums
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.votes import Testimony, blame, confirmed_days
from rdnset.checks.windows import median_around, medians_of_runs
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_holiday

_WEEK, _MONTH, _LEAST_DAYS = 7, 29, 4
_SEASON, _LEAST_DAYS_OF_WEATHER, _USUAL_GAP_TO_WEATHER = 75, 14, 0.18
_BY_THE_WEATHER = (1 / 2.9, 2.9)  # a plan's level over what the weather implies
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


def unlikely_weather(evidence: Evidence) -> Iterator[Doubt]:
    """It is judged first, since wind and sun are held against it."""
    return blame(evidence, lambda _, table: _hear(evidence, table) if table.series.city else ())


def unlikely_levels(evidence: Evidence) -> Iterator[Doubt]:
    return blame(evidence, lambda _, table: () if table.series.city else _hear(evidence, table))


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
            own_side = kinship if is_first else _mirrored(table, kinship)
            strength = _strength_of_pair(table, gap - np.log(own_side.ratio), own_side)
            yield _testimony(table, gap, strength, f"that of {name}", kin)
    if thresholds.among_cities:
        yield from _against_other_cities(evidence, table, thresholds.among_cities)
    if thresholds.by_weather:
        yield _against_the_weather(evidence, table, thresholds.by_weather)
    if thresholds.usual or thresholds.step:
        yield _against_its_past(evidence, table)


def _mirrored(table: DayTable, kinship: Kinship) -> Kinship:
    """As the second of the pair sees it."""

    def mirror(bounds: Bounds | None) -> Bounds | None:
        if bounds is None:
            return None
        return (-bounds[1], -bounds[0]) if _is_temperature(table) else (1 / bounds[1], 1 / bounds[0])

    return replace(kinship, ratio=1 / kinship.ratio, day=mirror(kinship.day), month=mirror(kinship.month))


def _testimony(table: DayTable, gap: Array, strength: Array, called: str, tables: Sequence[DayTable] = ()) -> Testimony:
    def reason(rows: Rows) -> str:
        usual_gap = float(np.nanmedian(gap[rows]))
        if _is_temperature(table):
            return f"its level is {abs(usual_gap):.0f} °C {'above' if usual_gap > 0 else 'below'} {called}"
        return f"its level is {np.exp(usual_gap):.3g} times {called}"

    return Testimony(strength, reason, tables)


def _strength(table: DayTable, gap: Array, bounds: Bounds, *, over_days: int = 1, with_breaks: bool = True) -> Array:
    """0 with no gap, and 1 on either bound."""
    low, high = bounds if _is_temperature(table) else np.log(bounds)

    def strength_of(gaps: Array) -> Array:
        return np.asarray(np.maximum(gaps / high, gaps / low))

    strength = strength_of(_with_breaks(table, gap) if with_breaks and over_days == 1 else gap)
    if not (is_off := strength >= 1).any():
        return strength
    if over_days > 1:
        if np.count_nonzero(is_off) < over_days // 4:
            return np.minimum(strength, 0.99)
        is_off = strength_of(median_around(gap, over_days, (over_days + 1) // 2)) >= 1
        strength = np.minimum(strength, 0.99)
    return np.where(_whole_runs(strength > _NEARLY, is_off), np.maximum(strength, 1), strength)


def _breaks(table: DayTable) -> Array:
    """For each day, how far one of its ends stands above the hour beside it, and how far below, beyond the usual."""
    ends = table.values[:, [0, -1]]
    allowed = table.thresholds.midnight or np.inf
    if not _is_temperature(table):
        ends, allowed = np.log(np.where(ends > 0, ends, np.nan) + table.thresholds.floor), np.log(allowed)
    before, after = table.rows_on(table.day - 1), table.rows_on(table.day + 1)
    opening = np.where(before < 0, 0, ends[:, 0] - ends[before, 1])
    closing = np.where(after < 0, 0, ends[:, 1] - ends[after, 0])
    most, least = np.fmax(opening, closing) - allowed, np.fmin(opening, closing) + allowed
    return np.stack([np.fmax(most, 0), np.fmin(least, 0)], axis=1)


def _with_breaks(table: DayTable, gap: Array) -> Array:
    """A true change of level comes over hours, and another unit at the stroke of midnight. That counts up to double."""
    if not table.thresholds.midnight:
        return gap
    up, down = table.get(_breaks).T
    return np.asarray(gap + gap.clip(0 if table.series.is_auction_price else down, up))  # a surplus does come at once


def _against_other_cities(evidence: Evidence, table: DayTable, bounds: Bounds) -> Iterator[Testimony]:
    """Their middle one is steadier than any single city, and stays right when one of them is wrong."""
    kin = [evidence.of(name) for name, _, _ in kin_of(table.series.name) if _is_elsewhere(table, name)]
    if len(kin) == 3 and all(kin):
        a, b, c = (on_days(table.day, tables, level) for tables in kin)
        gap = table.get(level) - np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
        yield _testimony(table, gap, _strength(table, gap, bounds), "that of the other cities")


def _against_the_weather(evidence: Evidence, table: DayTable, source: str) -> Testimony:
    """The capacity is learnt from the months around each day, and the weather is heard only where it fits them well.

    Ice and snow cut the real output to a quarter, so the weather casts no doubt of its own on what was measured.
    """
    implied = evidence.get(weather.output_level, source)
    gaps = on_days(evidence.days, evidence.of(table.series.name), level) - implied
    capacity = median_around(gaps, _SEASON, _LEAST_DAYS_OF_WEATHER)
    fits_well = median_around(np.abs(gaps - capacity), _SEASON, _LEAST_DAYS_OF_WEATHER) < _USUAL_GAP_TO_WEATHER
    gap = table.get(level) - np.where(fits_well, implied + capacity, np.nan)[table.day - evidence.days[0]]
    strength = _strength(table, gap, _BY_THE_WEATHER, with_breaks=False)
    if table.series.group == "generation":
        strength = np.minimum(strength, 0.95)
    return _testimony(table, gap, strength, "what the weather implies")


def _is_elsewhere(table: DayTable, name: str) -> bool:
    return SERIES[name].city != table.series.city


def _strength_of_pair(table: DayTable, gap: Array, kinship: Kinship) -> Array:
    day, month = kinship.day, kinship.month
    by_day = _strength(table, gap, day) if day else np.full(len(gap), np.nan)
    if month is None:
        return by_day
    by_month = _strength(table, gap, month, over_days=kinship.days_a_month)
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
