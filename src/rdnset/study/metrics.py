"""Scores of forecasts. They need numpy alone, so the naive models work without the extra."""

import math
from dataclasses import dataclass

import numpy as np

from rdnset.arrays import Floats
from rdnset.timetypes import Days

SIGNIFICANCE = 0.05
FEWEST_COMPARED_DAYS = 14  # the test is asymptotic, and on fewer days its p-value means little


@dataclass(frozen=True)
class Scores:
    """None stands for a ratio whose denominator is zero."""

    mae: float
    rmse: float
    mape: float | None  # percent
    smape: float  # percent, 0 to 200
    r2: float | None
    rmae: float | None
    mape_zeros_left_out: int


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


def _ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom else None


def score(actual: Floats, forecast: Floats, naive: Floats) -> Scores:
    error, nonzero = np.abs(actual - forecast), actual != 0
    size = (np.abs(actual) + np.abs(forecast)) / 2
    unexplained = _ratio(np.sum(error**2), np.sum((actual - actual.mean()) ** 2))
    return Scores(
        mae=float(error.mean()),
        rmse=math.sqrt(np.mean(error**2)),
        mape=_ratio(100 * np.sum(error[nonzero] / np.abs(actual[nonzero])), int(nonzero.sum())),
        smape=float(100 * np.sum(error[size > 0] / size[size > 0]) / len(actual)),  # 0 for 0 is no error
        r2=None if unexplained is None else 1 - unexplained,
        rmae=_ratio(error.mean(), np.abs(actual - naive).mean()),
        mape_zeros_left_out=int((~nonzero).sum()),
    )


def score_intervals(actual: Floats, quantiles: dict[float, Floats]) -> Intervals:
    def one(level: float) -> QuantileScore:
        above = actual - quantiles[level]
        return QuantileScore(
            level, float(np.maximum(level * above, (level - 1) * above).mean()), float(np.mean(above <= 0))
        )

    scores = [one(level) for level in sorted(quantiles)]
    low, high = quantiles[min(quantiles)], quantiles[max(quantiles)]
    return Intervals(
        scores,
        pinball=float(np.mean([each.pinball for each in scores])),
        coverage=float(np.mean((actual >= low) & (actual <= high))),
        nominal_coverage=round(max(quantiles) - min(quantiles), 12),
        mean_width=float(np.mean(high - low)),
    )


def diebold_mariano(error: Floats, other_error: Floats, days: Days) -> tuple[float, float] | None:
    """The statistic, negative where `error` is the smaller, and its two-sided p-value.

    A day's hours are forecast at once and err together, so the unit is the day's mean absolute error. The variance
    is Newey and West's, as good and bad days come in runs. None where the days are too few or differ by a constant.
    """
    _, day, hours = np.unique(days, return_inverse=True, return_counts=True)
    gap = np.bincount(day, np.abs(error) - np.abs(other_error)) / hours
    count = len(gap)
    if count < FEWEST_COMPARED_DAYS or np.allclose(gap, gap[0]):
        return None
    centred, lags = gap - gap.mean(), round(count ** (1 / 3))
    echoes = sum((1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1))
    statistic = float(gap.mean() * count / math.sqrt(centred @ centred + 2 * echoes))
    return statistic, math.erfc(abs(statistic) / math.sqrt(2))
