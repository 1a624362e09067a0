"""How a user's own values compare with the providers'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.wording import counted
from rdnset.catalog.marks import ACCEPTED
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.dataset.merge import trading_day_rate
from rdnset.dataset.own_files import ROUNDING, Fit, Values, best_of, better_fit, providers_values, values_at
from rdnset.sources.common.tracks import Key, Parsed, Track

_LEAST_OVERLAP = 6  # hours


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
    def is_poor(self) -> bool:
        return self.agreeing < self.overlap / 2

    def __str__(self) -> str:
        series = SERIES[self.series]
        shared = counted(self.overlap, "shared day" if series.daily else "shared hour")
        return (
            f"{self.series} agrees with {' and '.join(self.providers)} on {self.agreeing:,} of {shared}, "
            f"with a mean difference of {_rounded(self.mean_difference)} {series.unit}"
        )


def _rounded(difference: float) -> str:
    """Four figures, without an exponent for what is merely large or all but 0."""
    return f"{difference:,.0f}" if difference >= 1000 else f"{round(difference, 4):.4g}"


def agreements(history: History, parsed: Parsed) -> Iterator[tuple[Agreement, Fit | None]]:
    """For each of a file's own series that overlaps with a provider's. With a fit, the series is in doubt."""
    for (name, provider), track in parsed.tracks.items():
        if provider not in (OWN, OWN_PREFERRED) or SERIES[name].is_own:
            continue
        series, ours = SERIES[SERIES[name].final_name], _in_series_unit(history, name, track.newest(), HOUR)
        by_provider = providers_values(history, series.name)
        overlapping = [key for key, values in by_provider.items() if np.isin(ours.slot, values.slot).any()]
        if not overlapping:
            continue
        theirs = best_of(list(by_provider.values()))
        other = values_at(theirs, ours.slot)
        difference = np.abs(ours.value - other)[~np.isnan(other)]
        fit = better_fit(series, ours, theirs, provider)
        agreement = Agreement(
            series=series.name,
            providers=overlapping,
            overlap=len(difference),
            agreeing=int((difference <= max(series.tolerance, ROUNDING * np.nanmean(np.abs(other)))).sum()),
            mean_difference=float(difference.mean()),
            better_shift=fit.shift if fit else None,
            better_factor=fit.factor if fit else None,
            better_difference=fit.difference if fit else None,
        )
        yield agreement, None if (track.marks & ACCEPTED).any() else fit


def a_quarter_off(history: History, quarters: dict[Key, Track]) -> Iterator[str]:
    """The own series whose quarter-hours, moved by one, give the providers' hours. Their hourly means may hide that."""
    for (name, provider), track in quarters.items():
        if provider not in (OWN, OWN_PREFERRED) or SERIES[name].is_own:
            continue
        if not (by_provider := providers_values(history, SERIES[name].final_name)):
            continue
        theirs, ours = best_of(list(by_provider.values())), _in_series_unit(history, name, track.newest(), QUARTER)
        plain, earlier, later = (_difference_of_hours(ours, shift, theirs) for shift in (0, -1, 1))
        if np.isfinite(plain) and min(earlier, later) < plain / 2:
            yield name


def _difference_of_hours(quarters: Values, shift: int, hours: Values) -> float:
    slot, index, counts = np.unique((quarters.slot + shift) // 4, return_inverse=True, return_counts=True)
    difference = np.abs(np.bincount(index, quarters.value) / 4 - values_at(hours, slot))[counts == 4]
    shared = difference[~np.isnan(difference)]
    return round(float(shared.mean()), 6) if len(shared) >= _LEAST_OVERLAP else np.inf


def _in_series_unit(history: History, name: str, track: Track, step: int) -> Values:
    """Euros are compared once they are PLN."""
    if not SERIES[name].euros_of:
        return Values(track.slot, track.value)
    in_pln = track.value * trading_day_rate(history, timegrid.day_of_slot(track.slot, step))
    return Values(track.slot[~np.isnan(in_pln)], in_pln[~np.isnan(in_pln)].round(2))
