"""Whether a user's file disagrees with the providers by one shift in time or by one factor.

It is judged a day at a time, so that one summer that runs an hour late shows among years that are right. A file with
such a fault is trusted only where a provider confirms it, and so fills no hole.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Counts, Floats, Mask, runs, take
from rdnset.basics.wording import counted
from rdnset.catalog.marks import ACCEPTED
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Slots
from rdnset.dataset.merge import IN_EUROS, layers, trading_day_rate
from rdnset.sources.common.tracks import Key, Parsed, Track

ROUNDING = 0.001  # of the usual size of a value
_LEAST_OVERLAP = 6  # fewer values can fit by chance
_BETTER = 0.5  # another reading counts only if it halves the difference
_BETTER_FOR_FORECASTS = 0.1  # two true forecasts of a day often differ by about one factor
_BETTER_BY_A_QUARTER = 0.7  # a shift of a quarter-hour can only be estimated from hourly means
_LEAST_FACTOR = 1.03
_ROUND_FACTORS = (-1, 4, 1 / 4, 10, 1 / 10, 100, 1 / 100, 1000, 1 / 1000, 3.6, 1 / 3.6, 0.08, -1000, -1 / 1000)
_NEARLY = 0.02
_DAYS_IN_A_BLOCK = 14  # of a daily series
_LONG_RUN = 3  # so many blocks in a row are the file's fault. A provider has been off for single days


@dataclass(frozen=True)
class Values:
    slot: Slots  # rising
    value: Floats


@dataclass(frozen=True)
class Fit:
    """Another reading, under which a file would agree with the providers."""

    shift: str | None  # in words
    factor: float | None
    difference: float  # the mean absolute one that is left, where it applies
    doubted: Slots

    def __str__(self) -> str:
        changes = [f"moved {self.shift}"] if self.shift else []
        changes += [f"multiplied by a factor of {self.factor:.4g}"] if self.factor else []
        return f"it would agree with the providers if it were {' and '.join(changes)}"


@dataclass(frozen=True)
class FileDoubt:
    series: str
    provider: str
    entry: int  # index into History.entries
    slots: Slots
    reason: str


def disagreeing_files(history: History) -> Iterator[FileDoubt]:
    """For a history by hours."""
    own_keys = [key for key in history.versions if key[1] in (OWN, OWN_PREFERRED) and key[0] in SERIES]
    for name, provider in dict.fromkeys((SERIES[name].final_name, provider) for name, provider in own_keys):
        theirs = providers_values(history, name)
        rows = layers(history, name).get(SERIES[name].ranking.index(provider))
        if not theirs or rows is None:
            continue
        best, rows = best_of(list(theirs.values())), rows[rows.marks & ACCEPTED == 0]
        for entry in np.unique(rows.entry).tolist():
            ours = rows[rows.entry == entry].newest()
            if fit := _fit_of_entry(history, entry, (name, provider), Values(ours.slot, ours.value), best):
                yield FileDoubt(name, provider, entry, fit.doubted, f"{history.entries[entry].origin}: {fit}")


def _fit_of_entry(history: History, entry: int, key: Key, ours: Values, theirs: Values) -> Fit | None:
    """Only a file that differs from the providers is read again, for its quarter-hours."""
    name, provider = key
    other = values_at(theirs, ours.slot)
    if not _differ(ours.value, other):
        return None
    if history.observations and not SERIES[name].daily:
        parsed = history.observations(history.entries[entry])
        for given_as in (name, IN_EUROS.get(name, "")):
            if fit := fit_of_quarters(history, parsed, (given_as, provider), theirs):
                return fit
    return better_fit(SERIES[name], ours, theirs, provider)


def _differ(these: Floats, those: Floats) -> bool:
    return bool((np.abs(these - those) > ROUNDING * np.abs(those)).any())


def fit_of_quarters(history: History, parsed: Parsed, key: Key, hours: Values) -> Fit | None:
    """Whether a file's quarter-hours, moved by one, give the providers' hours. Its hourly means may hide that."""
    if key not in parsed.quarters or key not in parsed.tracks:
        return None
    quarters = in_series_unit(history, key[0], parsed.quarters[key].newest(), QUARTER)
    plain, earlier, later = (_difference_of_hours(quarters, shift, hours) for shift in (0, -1, 1))
    if not (np.isfinite(plain) and min(earlier, later) < _BETTER * plain):
        return None
    shift = f"15 minutes {'earlier' if earlier < later else 'later'}"
    return Fit(shift, None, min(earlier, later), np.asarray(np.unique(quarters.slot // 4)))


def _difference_of_hours(quarters: Values, shift: int, hours: Values) -> float:
    slot, index, counts = np.unique((quarters.slot + shift) // 4, return_inverse=True, return_counts=True)
    difference = np.abs(np.bincount(index, quarters.value) / 4 - values_at(hours, slot))[counts == 4]
    shared = difference[~np.isnan(difference)]
    return round(float(shared.mean()), 6) if len(shared) >= _LEAST_OVERLAP else np.inf


def in_series_unit(history: History, name: str, track: Track, step: int) -> Values:
    """Euros are compared once they are PLN."""
    if not SERIES[name].euros_of:
        return Values(track.slot, track.value)
    in_pln = track.value * trading_day_rate(history, timegrid.day_of_slot(track.slot, step))
    return Values(track.slot[~np.isnan(in_pln)], in_pln[~np.isnan(in_pln)].round(2))


def providers_values(history: History, name: str) -> dict[str, Values]:
    """By provider, best first."""
    newest = {SERIES[name].ranking[rank]: rows.newest() for rank, rows in layers(history, name).items()}
    return {key: Values(rows.slot, rows.value) for key, rows in newest.items() if key not in (OWN, OWN_PREFERRED)}


def best_of(ranked: list[Values]) -> Values:
    slot, first = np.unique(np.concatenate([rows.slot for rows in ranked]), return_index=True)
    return Values(slot, np.concatenate([rows.value for rows in ranked])[first])


def values_at(values: Values, slots: Counts) -> Floats:
    """NaN where there is none."""
    if not len(values.slot):
        return np.full(len(slots), np.nan)
    at = values.slot.searchsorted(slots.astype(values.slot.dtype))
    return np.where(take(values.slot, at, -1) == slots, take(values.value, at, np.nan), np.nan)


def better_fit(series: Series, ours: Values, theirs: Values, provider: str) -> Fit | None:
    """The reading that mends the most days. Among equals the simplest wins, since the simplest come first."""
    other = values_at(theirs, ours.slot)
    plain = np.abs(ours.value - other)
    if not _differ(ours.value, other):
        return None
    block = _blocks(series, ours.slot, ~np.isnan(other))
    differs = (_mean(block, plain) > ROUNDING * _mean(block, np.abs(other)))[block]
    best, best_score = None, (0, 0.0)
    for words, moved in _readings(series, ours.slot, theirs):
        for factor in dict.fromkeys((None, _factor(ours.value[differs], moved[differs]))):
            left = np.abs(ours.value * (factor or 1) - moved)
            if words and factor and not _is_halved(np.abs(ours.value * factor - other), left):
                continue  # the factor does the work, and the shift fits by chance
            is_off = _is_mended(series, block, plain, left, words, factor) & (_mean(block, differs.astype(float)) > 0)
            score = (int(is_off.sum()), -round(float(np.nansum(left[is_off[block]])), 4))
            if is_off.any() and score > best_score:
                best, best_score = (words, factor, left, is_off), score
    if best is None:
        return None

    words, factor, left, is_off = best
    is_judged = ~np.isnan(_mean(block, plain))
    first, end = runs(is_off[is_judged])
    if 2 * is_off.sum() >= is_judged.sum() or (end - first).max() >= _LONG_RUN:
        is_confirmed = (_mean(block, plain) < _mean(block, left))[block] & ~np.isnan(other)
        doubted = ours.slot[~is_confirmed]
    elif provider == OWN_PREFERRED:
        doubted = ours.slot[is_off[block]]
    else:
        return None  # the provider's values go first on those few days
    return Fit(words, factor, float(np.nanmean(left[is_off[block]])), np.asarray(doubted))


def _is_halved(before: Floats, after: Floats) -> bool:
    is_shared = ~np.isnan(before + after)
    return bool(after[is_shared].sum() < _BETTER * before[is_shared].sum())


def _blocks(series: Series, slots: Slots, is_shared: Mask) -> Counts:
    """The number of the day or the fortnight with which each value is judged. Scattered values are judged as one."""
    block = np.unique(
        slots // _DAYS_IN_A_BLOCK if series.daily else timegrid.day_of_slot(slots, HOUR), return_inverse=True
    )[1]
    return block if np.bincount(block, is_shared).max() >= _LEAST_OVERLAP else np.zeros_like(block)


def _mean(block: Counts, values: Floats) -> Floats:
    """For each block, NaN if it has no value."""
    count = np.bincount(block, ~np.isnan(values))
    return np.bincount(block, np.nan_to_num(values)) / np.where(count, count, np.nan)


def _is_mended(
    series: Series, block: Counts, plain: Floats, left: Floats, shift: str | None, factor: float | None
) -> Mask:
    """Which blocks a reading brings into line. Within the tolerance, a factor is just another way of measuring."""
    is_shared = ~np.isnan(plain + left)
    before, after = _mean(block, np.where(is_shared, plain, np.nan)), _mean(block, np.where(is_shared, left, np.nan))
    least_overlap = 1 if factor in _ROUND_FACTORS and not shift else _LEAST_OVERLAP
    share = _BETTER_BY_A_QUARTER if shift and "minutes" in shift and not factor else _BETTER
    if series.schedule.is_forecast and factor not in _ROUND_FACTORS:
        share = _BETTER_FOR_FORECASTS
    is_large = before > series.tolerance if factor and factor not in _ROUND_FACTORS else True
    return np.asarray((np.bincount(block, is_shared) >= least_overlap) & (after < share * before) & is_large)


def _readings(series: Series, slots: Slots, theirs: Values) -> Iterator[tuple[str | None, Floats]]:
    """The providers' values that ours would meet under each shift that is tried, with that shift in words."""
    unmoved = values_at(theirs, slots)
    yield None, unmoved
    for sign, direction in ((1, "later"), (-1, "earlier")):
        for days in (1, 2):
            yield (
                f"{counted(days, 'day')} {direction}",
                values_at(theirs, slots + sign * days * HOUR * 24 // series.step),
            )
        if series.daily:
            continue
        for hours in (1, 2, 3):
            yield f"{counted(hours, 'hour')} {direction}", values_at(theirs, slots + sign * hours)
        start = timegrid.first_minute_of(np.asarray(slots, np.int64))
        warsaw_offset = (np.asarray(timegrid.to_wall(start)) - start) // HOUR
        yield f"1 hour {direction} in winter and 2 in summer", values_at(theirs, slots + sign * warsaw_offset)
        yield f"15 minutes {direction}", 0.75 * unmoved + 0.25 * values_at(theirs, slots + sign)


def _factor(mine: Floats, other: Floats) -> float | None:
    """The usual ratio of the two, as a round number if it is close to one. None if it is about 1."""
    usable = (mine != 0) & (other != 0) & ~np.isnan(other)
    if not usable.any():
        return None
    ratio = float(np.median(other[usable] / mine[usable]))
    if 1 / _LEAST_FACTOR < ratio < _LEAST_FACTOR:
        return None
    return next((factor for factor in _ROUND_FACTORS if abs(ratio / factor - 1) < _NEARLY), ratio)
