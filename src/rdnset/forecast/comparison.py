"""Tests of whether one model forecasts better than another.

A day's hours are forecast at once and err together, so both tests work on each day's mean absolute error.
"""

import math
from dataclasses import dataclass
from importlib.util import find_spec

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


def diebold_mariano(error: Floats, other_error: Floats, days: Days) -> tuple[float, float] | None:
    """The statistic, negative where `error` is the smaller, and its two-sided p-value.

    Good and bad days come in runs, so the variance of the mean gap is taken from the gaps' slowest cosine waves. The
    statistic then follows Student's t with a degree of freedom for each wave, which holds on few days too.
    """
    gaps = _daily_gaps(error, other_error, days)
    if gaps is None or not find_spec("scipy"):  # the naive models run with no extra, and then go untested
        return None
    from scipy import fft, special

    count = len(gaps)
    waves = max(_FEWEST_WAVES, int(0.4 * count ** (2 / 3)))
    amplitudes = fft.dct(gaps, norm="ortho")[1 : waves + 1]
    variance = np.mean(amplitudes**2) / count
    statistic = float(gaps.mean() / math.sqrt(variance))
    return statistic, float(2 * special.stdtr(waves, -abs(statistic)))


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
