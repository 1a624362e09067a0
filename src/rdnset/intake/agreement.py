"""How a user's own values compare with the providers', and whether another clock or unit would fit better."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.archive.history import History, Versions
from rdnset.basics.arrays import Counts, Floats
from rdnset.basics.wording import counted
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Slots
from rdnset.dataset.merge import layers, trading_day_rate
from rdnset.sources.common.tracks import Parsed, Track

_LEAST_OVERLAP = 6  # fewer values can fit by chance
_BETTER = 0.5  # another reading is proposed only if it halves the mean difference
_LEAST_FACTOR = 1.03
_ROUND_FACTORS = (-1, 4, 1 / 4, 10, 1 / 10, 100, 1 / 100, 1000, 1 / 1000, 3.6, 1 / 3.6, 0.08, -1000, -1 / 1000)
_NEARLY = 0.02


@dataclass(frozen=True)
class Agreement:
    series: str
    providers: list[str]
    overlap: int  # hours, or days for a daily series
    agreeing: int  # of those, within the series' tolerance
    mean_difference: float  # absolute, in the series' unit
    better_shift: str | None = None  # in words
    better_factor: float | None = None
    better_difference: float | None = None

    @property
    def is_doubtful(self) -> bool:
        return self.better_difference is not None or self.agreeing < self.overlap / 2

    def __str__(self) -> str:
        series = SERIES[self.series]
        shared = counted(self.overlap, "shared day" if series.daily else "shared hour")
        text = (
            f"{self.series} agrees with {' and '.join(self.providers)} on {self.agreeing:,} of {shared}, "
            f"with a mean difference of {_rounded(self.mean_difference)} {series.unit}"
        )
        if self.better_difference is None:
            return text
        changes, options = [], []
        if self.better_shift:
            changes.append(f"moved {self.better_shift}")
            options.append("--shift-days" if "day" in self.better_shift else "--timezone and --labels")
        if self.better_factor:
            changes.append(f"multiplied by a factor of {self.better_factor:.4g}")
            options.append("the unit in --column")
        better = _rounded(self.better_difference)
        return (
            f"{text}. It would fit better, with {better}, if it were {' and '.join(changes)}. "
            f"Check {' and '.join(options)}, and import the file again"
        )


def _rounded(difference: float) -> str:
    """Four figures, without an exponent for what is merely large or all but 0."""
    return f"{difference:,.0f}" if difference >= 1000 else f"{round(difference, 4):.4g}"


@dataclass(frozen=True)
class _Values:
    slot: Slots
    value: Floats


@dataclass(frozen=True)
class _Fit:
    shift: str | None
    factor: float | None
    difference: float


def agreements(history: History, parsed: Parsed) -> Iterator[Agreement]:
    """For each of a file's own series that overlaps with a provider's. `history` holds the file already."""
    for (name, provider), track in parsed.tracks.items():
        if provider not in (OWN, OWN_PREFERRED):
            continue
        compared = SERIES[name].final_name
        by_provider = {SERIES[compared].ranking[rank]: rows for rank, rows in layers(history, compared).items()}
        theirs = {key: rows.newest() for key, rows in by_provider.items() if key not in (OWN, OWN_PREFERRED)}
        ours = _in_series_unit(history, name, track, HOUR)
        overlapping = [key for key, rows in theirs.items() if np.isin(ours.slot, rows.slot).any()]
        if overlapping:
            given_quarters = parsed.quarters.get((name, provider))
            quarters = _in_series_unit(history, name, given_quarters, QUARTER) if given_quarters else None
            yield _compare(compared, ours, quarters, _best_values(list(theirs.values())), overlapping)


def _in_series_unit(history: History, name: str, track: Track, step: int) -> _Values:
    """Euros are compared once they are PLN."""
    if not SERIES[name].euros_of:
        return _Values(track.slot, track.value)
    in_pln = track.value * trading_day_rate(history, timegrid.day_of_slot(track.slot, step))
    return _Values(track.slot[~np.isnan(in_pln)], in_pln[~np.isnan(in_pln)].round(2))


def _best_values(ranked: list[Versions]) -> _Values:
    slot, first = np.unique(np.concatenate([rows.slot for rows in ranked]), return_index=True)
    return _Values(slot, np.concatenate([rows.value for rows in ranked])[first])


def _compare(name: str, ours: _Values, quarters: _Values | None, theirs: _Values, providers: list[str]) -> Agreement:
    mine, other = _paired(ours, theirs)
    difference = float(np.abs(mine - other).mean())
    rounding = 0.001 * float(np.abs(other).mean())
    agreeing = int((np.abs(mine - other) <= max(SERIES[name].tolerance, rounding)).sum())
    best = None
    if difference > rounding:
        best = _best_fit(_moved(name, ours, quarters), theirs, least_overlap=max(_LEAST_OVERLAP, len(mine) // 3))
    is_better = best is not None and best.difference < _BETTER * difference
    return Agreement(
        series=name,
        providers=providers,
        overlap=len(mine),
        agreeing=agreeing,
        mean_difference=difference,
        better_shift=best.shift if best and is_better else None,
        better_factor=best.factor if best and is_better else None,
        better_difference=best.difference if best and is_better else None,
    )


def _paired(ours: _Values, theirs: _Values) -> tuple[Floats, Floats]:
    at = theirs.slot.searchsorted(ours.slot).clip(max=len(theirs.slot) - 1)
    is_shared = theirs.slot[at] == ours.slot
    return ours.value[is_shared], theirs.value[at[is_shared]]


def _best_fit(candidates: Iterator[tuple[str | None, _Values]], theirs: _Values, least_overlap: int) -> _Fit | None:
    """The closest fit. Among equals the simplest wins, since the simplest come first."""
    fits = []
    for words, ours in candidates:
        mine, other = _paired(ours, theirs)
        if len(mine) < least_overlap and (words or not len(mine)):
            continue
        plain = float(np.abs(mine - other).mean())
        fits.append(_Fit(shift=words, factor=None, difference=plain))
        factor = _factor(mine, other)
        if factor and (len(mine) >= _LEAST_OVERLAP or factor in _ROUND_FACTORS):
            scaled = float(np.abs(mine * factor - other).mean())
            if scaled < _BETTER * plain:
                fits.append(_Fit(shift=words, factor=factor, difference=scaled))
    return min(fits, key=lambda fit: round(fit.difference, 6), default=None)


def _moved(name: str, hours: _Values, quarters: _Values | None) -> Iterator[tuple[str | None, _Values]]:
    """Our values under each shift that is tried, with that shift in words."""
    for words, shift in _shifts(name, hours.slot):
        yield words, _Values(hours.slot + shift, hours.value)
    if quarters is None:
        return
    for sign, direction in ((1, "later"), (-1, "earlier")):
        slot, index, counts = np.unique((quarters.slot + sign) // 4, return_inverse=True, return_counts=True)
        means = np.bincount(index, quarters.value) / 4
        yield f"15 minutes {direction}", _Values(slot[counts == 4], means[counts == 4])


def _shifts(name: str, slots: Slots) -> Iterator[tuple[str | None, Counts | int]]:
    yield None, 0
    slots_a_day = 1 if SERIES[name].daily else 24
    for sign, direction in ((1, "later"), (-1, "earlier")):
        for days in (1, 2):
            yield f"{counted(days, 'day')} {direction}", sign * days * slots_a_day
        if SERIES[name].daily:
            continue
        for hours in (1, 2, 3):
            yield f"{counted(hours, 'hour')} {direction}", sign * hours
        start = timegrid.first_minute_of(np.asarray(slots, np.int64))
        warsaw_offset = (np.asarray(timegrid.to_wall(start)) - start) // HOUR
        yield f"1 hour {direction} in winter and 2 in summer", sign * warsaw_offset
        yield f"1 hour {direction} in summer alone", sign * (warsaw_offset - 1)


def _factor(mine: Floats, other: Floats) -> float | None:
    """The usual ratio of the two, as a round number if it is close to one. None if it is about 1."""
    usable = (mine != 0) & (other != 0)
    if not usable.any():
        return None
    ratio = float(np.median(other[usable] / mine[usable]))
    if 1 / _LEAST_FACTOR < ratio < _LEAST_FACTOR:
        return None
    return next((factor for factor in _ROUND_FACTORS if abs(ratio / factor - 1) < _NEARLY), ratio)
