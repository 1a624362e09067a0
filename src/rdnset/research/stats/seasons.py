"""Lichota's (2006) look at seasons: how much each explains, and what is left once they are taken out."""

from dataclasses import dataclass

import numpy as np
from statsmodels.tsa import seasonal

from rdnset.backtest.diagnostics import autocorrelations
from rdnset.basics.arrays import Floats
from rdnset.research.models.weekly import WEEK, weekly_index
from rdnset.research.stats import series


@dataclass(frozen=True)
class Shares:
    """The shares of the variance, which add up to 1."""

    form: str
    period: int  # hours
    trend: float
    season: float
    random: float
    indices: list[float]  # by hour from midnight, or from Monday's: in the target's unit, or as factors


@dataclass(frozen=True)
class Transformed:
    transformation: str
    kpss: series.Verdict
    acf: list[float]  # the index is the lag in hours


def shares(values: Floats, form: str, period: int, first_weekday: int) -> Shares:
    """The trend's share is its R². The season's is what it adds to that."""
    parts = seasonal.seasonal_decompose(values, model=form, period=period)
    has_trend = np.isfinite(parts.trend)
    actual, trend, season = values[has_trend], parts.trend[has_trend], parts.seasonal[has_trend]

    def r_squared(fitted: Floats) -> float:
        return float(1 - np.mean((actual - fitted) ** 2) / (actual.var() or 1))

    of_trend = r_squared(trend)
    of_both = r_squared(trend + season if form == "additive" else trend * season)
    indices = np.roll(parts.seasonal[:period], 24 * first_weekday).tolist()
    return Shares(
        form=form, period=period, trend=of_trend, season=of_both - of_trend, random=1 - of_both, indices=indices
    )


def all_shares(values: Floats, first_weekday: int) -> list[Shares]:
    """The multiplicative form needs values above 0."""
    forms = ("additive", "multiplicative") if values.min() > 0 else ("additive",)
    return [shares(values, form, period, first_weekday) for form in forms for period in (24, WEEK)]


def _differenced(values: Floats, *lags: int) -> Floats:
    for lag in lags:
        values = values[lag:] - values[:-lag]
    return values


def transformed(values: Floats) -> list[Transformed]:
    """A transformation that leaves nothing but a constant has no statistics, and is not listed."""
    adjusted = values - weekly_index(values, len(values))
    candidates = {
        "differenced by 1": _differenced(values, 1),
        "differenced by 24": _differenced(values, 24),
        "differenced by 1 and 24": _differenced(values, 1, 24),
        "weekly adjusted": adjusted,
        "adjusted, differenced by 1 and 24": _differenced(adjusted, 1, 24),
    }
    found = []
    for name, rest in candidates.items():
        if rest.std() > 1e-9 * values.std():
            acf, _ = autocorrelations(rest, series.LONGEST_LAG_HOURS)
            found.append(Transformed(transformation=name, kpss=series.kpss(rest), acf=acf.tolist()))
    return found
