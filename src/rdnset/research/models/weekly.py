"""Lichota's (2006) weekly adjustment, which takes the mean shape of the week out of a series."""

import numpy as np

from rdnset.basics.arrays import Floats

WEEK = 168


def centred_average(values: Floats, period: int) -> Floats:
    """The moving average over an even `period`, with half weight at both ends. It is NaN where it does not fit."""
    weights = np.ones(period + 1) / period
    weights[[0, -1]] /= 2
    margin = np.full(period // 2, np.nan)
    return np.concatenate([margin, np.convolve(values, weights, "valid"), margin])


def weekly_index(past: Floats, length: int) -> Floats:
    """The mean distance from the trend in each hour of the week, for `length` hours from the start of `past`.

    The 168 indices sum to 0. `past` must hold two weeks or more, as its first and last 84 hours have no trend.
    """
    distance = past - centred_average(past, WEEK)
    has_trend = np.isfinite(distance)
    hour_of_week = np.flatnonzero(has_trend) % WEEK
    index = np.bincount(hour_of_week, distance[has_trend]) / np.bincount(hour_of_week)
    return np.resize(index - index.mean(), length)
