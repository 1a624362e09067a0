"""Scores of forecasts. They need numpy alone, so the naive models work without the extra.

An error is the actual value less the forecast. A percentage error divides it by the size of the actual value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats

SIGNIFICANCE = 0.05
Quantiles = dict[float, Floats]
CRPS_LEVELS = tuple(round((step + 0.5) / 100, 3) for step in range(100))


@dataclass(frozen=True)
class Scores:
    """None stands for a ratio whose denominator is zero."""

    mae: float
    rmse: float
    mape: float | None  # percent
    smape: float  # percent, 0 to 200
    r2: float | None
    rmae: float | None
    mape_zeros_left_out: int  # from every measure that takes percentage errors
    me: float
    mse: float
    sde: float | None
    mdape: float | None
    iqr_ape: float | None
    mpe: float | None
    sd_pe: float | None


@dataclass(frozen=True)
class QuantileScore:
    level: float
    pinball: float
    share_below: float  # near `level` for a well calibrated forecast


@dataclass(frozen=True)
class Intervals:
    quantiles: list[QuantileScore]
    pinball: float
    coverage: float  # of the interval from the lowest to the highest quantile
    nominal_coverage: float
    mean_width: float
    crps: float | None  # None unless the forecast has all of CRPS_LEVELS
    n_crps: float | None  # percent of the mean actual value


def ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom else None


def percentage_errors(actual: Floats, forecast: Floats) -> Floats:
    """NaN where the actual value is zero."""
    return np.asarray(100 * (actual - forecast) / np.where(actual == 0, np.nan, np.abs(actual)))


def score(actual: Floats, forecast: Floats, naive: Floats) -> Scores:
    error = actual - forecast
    absolute, squared = np.abs(error), error**2
    percent = percentage_errors(actual, forecast)[actual != 0]
    has_percent = len(percent) > 0
    size = (np.abs(actual) + np.abs(forecast)) / 2
    unexplained = ratio(squared.sum(), np.sum((actual - actual.mean()) ** 2))
    return Scores(
        mae=float(absolute.mean()),
        rmse=math.sqrt(squared.mean()),
        mape=ratio(np.abs(percent).sum(), len(percent)),
        smape=float(100 * np.sum(absolute[size > 0] / size[size > 0]) / len(actual)),  # 0 for 0 is no error
        r2=None if unexplained is None else 1 - unexplained,
        rmae=ratio(absolute.mean(), np.abs(actual - naive).mean()),
        mape_zeros_left_out=len(actual) - len(percent),
        me=float(error.mean()),
        mse=float(squared.mean()),
        sde=math.sqrt(squared.sum() / (len(error) - 1)) if len(error) > 1 else None,
        mdape=float(np.median(np.abs(percent))) if has_percent else None,
        iqr_ape=float(np.ptp(np.percentile(np.abs(percent), [25, 75]))) if has_percent else None,
        mpe=ratio(percent.sum(), len(percent)),
        sd_pe=float(percent.std(ddof=1)) if len(percent) > 1 else None,
    )


def pinball(actual: Floats, quantile: Floats, level: float) -> float:
    above = actual - quantile
    return float(np.maximum(level * above, (level - 1) * above).mean())


def crps(actual: Floats, quantiles: Quantiles) -> float:
    """The continuous ranked probability score: twice the mean pinball loss over evenly spaced levels."""
    return 2 * float(np.mean([pinball(actual, quantiles[level], level) for level in CRPS_LEVELS]))


def score_intervals(actual: Floats, quantiles: Quantiles, levels: Sequence[float] = ()) -> Intervals:
    """`levels` are the quantiles to report, by default all of them. The others serve CRPS alone."""
    levels = sorted(levels or quantiles)
    scores = []
    for level in levels:
        share_below = float(np.mean(actual <= quantiles[level]))
        scores.append(QuantileScore(level, pinball(actual, quantiles[level], level), share_below))
    low, high = quantiles[levels[0]], quantiles[levels[-1]]
    whole_score = crps(actual, quantiles) if set(CRPS_LEVELS) <= set(quantiles) else None
    return Intervals(
        quantiles=scores,
        pinball=float(np.mean([each.pinball for each in scores])),
        coverage=float(np.mean((actual >= low) & (actual <= high))),
        nominal_coverage=round(levels[-1] - levels[0], 12),
        mean_width=float(np.mean(high - low)),
        crps=whole_score,
        n_crps=None if whole_score is None else ratio(100 * whole_score, abs(actual.mean())),
    )
