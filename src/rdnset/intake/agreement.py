"""How a user's own values compare with the providers'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.wording import counted
from rdnset.catalog.marks import ACCEPTED
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import HOUR
from rdnset.dataset.own_files import (
    ROUNDING,
    Fit,
    best_of,
    better_fit,
    fit_of_quarters,
    in_series_unit,
    providers_values,
    values_at,
)
from rdnset.sources.common.tracks import Parsed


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
        series, ours = SERIES[SERIES[name].final_name], in_series_unit(history, name, track.newest(), HOUR)
        by_provider = providers_values(history, series.name)
        overlapping = [key for key, values in by_provider.items() if np.isin(ours.slot, values.slot).any()]
        if not overlapping:
            continue
        theirs = best_of(list(by_provider.values()))
        other = values_at(theirs, ours.slot)
        difference = np.abs(ours.value - other)[~np.isnan(other)]
        fit = fit_of_quarters(history, parsed, (name, provider), theirs) or better_fit(series, ours, theirs, provider)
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
