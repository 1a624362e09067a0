"""Tests of whether one model forecasts better than another.

A day's hours are forecast at once and err together, so both tests work on each day's mean absolute error. They need
numpy alone, so that the naive models can be compared without the extra.
"""

import math
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.clock.timetypes import Days

FEWEST_COMPARED_DAYS = 14
_FEWEST_WAVES = 4


@dataclass(frozen=True)
class Comparison:
    """Both numbers are None where the days are too few, or the two models' errors differ by a constant."""

    model: str
    against: str
    statistic: float | None
    p_value: float | None


def _daily_gaps(error: Floats, other_error: Floats, days: Days) -> Floats | None:
    _, day, hours = np.unique(days, return_inverse=True, return_counts=True)
    gaps = np.bincount(day, np.abs(error) - np.abs(other_error)) / hours
    return None if len(gaps) < FEWEST_COMPARED_DAYS or np.allclose(gaps, gaps[0]) else gaps


def student_p_value(statistic: float, freedom: int) -> float:
    """Two-sided, by the finite series for Student's t with a whole number of degrees of freedom."""
    angle = math.atan(abs(statistic) / math.sqrt(freedom))
    is_odd = freedom % 2 == 1
    term, series = (math.cos(angle) if is_odd else 1.0), 0.0
    for power in range(freedom % 2, freedom - 1, 2):
        series += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    inside = math.sin(angle) * series
    return max(0.0, 1 - (2 / math.pi * (angle + inside) if is_odd else inside))


def diebold_mariano(error: Floats, other_error: Floats, days: Days) -> tuple[float, float] | None:
    """The statistic, negative where `error` is the smaller, and its two-sided p-value.

    Good and bad days come in runs, so the variance of the mean gap is taken from the gaps' slowest cosine waves. The
    statistic then follows Student's t with a degree of freedom for each wave, which holds on few days too.
    """
    gaps = _daily_gaps(error, other_error, days)
    if gaps is None:
        return None
    count = len(gaps)
    waves = max(_FEWEST_WAVES, int(0.4 * count ** (2 / 3)))
    angles = np.pi * np.outer(np.arange(1, waves + 1), np.arange(count) + 0.5) / count
    amplitudes = math.sqrt(2 / count) * np.cos(angles) @ gaps
    variance = np.mean(amplitudes**2) / count
    statistic = float(gaps.mean() / math.sqrt(variance))
    return statistic, student_p_value(statistic, waves)


def giacomini_white(error: Floats, other_error: Floats, days: Days, delay: int = 1) -> tuple[float, float] | None:
    """The test of conditional predictive ability: does a constant, or the newest known gap, foretell the next gap?

    It gives the statistic and its p-value from chi-squared with two degrees of freedom. The statistic has no sign.
    The newest known gap lies `delay` days back.
    """
    gaps = _daily_gaps(error, other_error, days)
    if gaps is None:
        return None
    gaps = gaps / np.abs(gaps).mean()
    now, known = gaps[delay:], gaps[:-delay]
    moments = np.column_stack([now, known * now])
    covariance = moments.T @ moments
    for lag in range(1, delay):  # forecasts that reach over several days overlap
        echo = moments[lag:].T @ moments[:-lag]
        covariance += (1 - lag / delay) * (echo + echo.T)
    total = moments.sum(axis=0)
    statistic = float(total @ np.linalg.pinv(covariance) @ total)
    return statistic, math.exp(-statistic / 2)
