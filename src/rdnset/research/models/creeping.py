"""Hellwig's creeping trend, with harmonic weights."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.baselines import Cutoff, walk
from rdnset.forecast.models.task import Forecast, Task, Tick


def smooth(values: Floats, window: int) -> Floats:
    """At each point, the mean of the lines that were fitted to the runs covering it."""
    runs = sliding_window_view(values, window)
    place = np.arange(window) - (window - 1) / 2  # counted from the middle of a run
    slopes = runs @ place / (place @ place)
    lines = runs.mean(axis=1, keepdims=True) + np.outer(slopes, place)
    points = sliding_window_view(np.arange(len(values)), window).ravel()
    totals = np.bincount(points, lines.ravel())
    return totals / np.bincount(points)


def extrapolate(values: Floats, window: int, steps: int) -> Floats:
    """The smoothed series goes on by its mean step, in which the newer steps weigh more."""
    smoothed = smooth(values, window)
    ages = np.arange(len(values) - 1, 0, -1)
    harmonic_weights = np.cumsum(1 / ages) / len(ages)
    mean_step = harmonic_weights @ np.diff(smoothed)
    return smoothed[-1] + mean_step * np.arange(1, steps + 1)


def creeping_trend(task: Task, tick: Tick) -> Forecast:
    window = task.options.window

    def forecast_day(cutoff: Cutoff) -> Floats:
        if cutoff.so_far is None:
            return extrapolate(cutoff.past, window, cutoff.steps)
        windows = sliding_window_view(np.append(cutoff.past, cutoff.so_far), len(cutoff.past))
        return np.concatenate([extrapolate(values, window, 1) for values in windows])

    return Forecast(walk(task, tick, forecast_day))
