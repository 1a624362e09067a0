"""One series as the networks see it: for each delivery day, the last known week and the values to forecast.

Both are relative to that week's mean, so that one network can learn from prices and from load, at any level.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.forecast.features.shifts import earlier, recent

WEEK = 168
OUTPUTS = 48  # the eve of the delivery day, and the day itself
# Load moves by a few per cent where a scaled price moves by a few tenths. Ratios are magnified to match.
RATIO_GAIN = 10.0
_SMALLEST_RATIO = 0.01


@dataclass(frozen=True)
class Series:
    """Every array has a row for each delivery day."""

    name: str
    delay: int  # at the cut-off for day D, the newest known day is D less this
    multiplicative: bool  # relative values are ratios to `mean`; otherwise asinh((value - mean) / scale)
    mean: Floats  # days × 1, of the last known week. NaN until a whole week is known
    scale: Floats  # days × 1
    week: Floats  # days × 168, relative, the oldest hour first
    labels: Floats  # days × 48, relative. NaN for an hour that is missing, or is already known at the cut-off

    def restore(self, relative: Floats, days: slice) -> Floats:
        """From relative values of those days back to the series' unit."""
        if self.multiplicative:
            return relative * self.mean[days]
        return self.mean[days] + self.scale[days] * np.sinh(relative)


def _later(values: Floats, days: int) -> Floats:
    return earlier(values[::-1], days)[::-1]


def _without_gaps(known: Floats) -> Floats:
    """A missing hour takes its value of a week before, or failing that of the last earlier day."""
    frame = pd.DataFrame(known)
    by_weekday = frame.groupby(np.arange(len(frame)) % 7).ffill()
    return by_weekday.ffill().to_numpy()


def _scale(filled: Floats) -> Floats:
    """The geometric mean of the recent moves from day to day and of an eighth of the level."""
    past = recent(filled, 15, newest=0)
    moves = np.nanmean(np.abs(np.diff(past, axis=0)), axis=(0, 2))
    level = np.abs(past[:7]).mean(axis=(0, 2))
    # A user's load may be a fraction of a megawatt, so the floor follows the level.
    floor = np.maximum(level / 1000, 1e-6)
    return np.maximum(np.sqrt(moves * level / 8), floor)[:, None]


def make_series(name: str, known: Floats, delay: int, multiplicative: bool) -> Series:
    """Row D of `known` holds the 24 clock hours of day D - `delay`, which is the newest day known at D's cut-off."""
    filled = _without_gaps(known)
    week = np.hstack([earlier(filled, back) for back in range(6, -1, -1)])
    mean = week.mean(axis=1, keepdims=True)
    scale = _scale(filled)
    eve = _later(known, delay - 1) if delay > 1 else np.full(known.shape, np.nan)
    labels = np.hstack([eve, _later(known, delay)])

    def relative(values: Floats) -> Floats:
        if multiplicative:
            return np.maximum(values / np.where(mean > 0, mean, np.nan), _SMALLEST_RATIO)
        return np.arcsinh((values - mean) / scale)

    return Series(
        name=name,
        delay=delay,
        multiplicative=multiplicative,
        mean=mean,
        scale=scale,
        week=np.nan_to_num(relative(week), nan=1.0 if multiplicative else 0.0),
        labels=relative(labels),
    )


def training_labels(series: Series, train_days: Mask, last_known_row: int) -> Floats:
    """The labels that may be learnt: those of training days that had been published by the row `last_known_row`."""
    is_published = np.arange(len(train_days)) + series.delay <= last_known_row
    return np.where((train_days & is_published)[:, None], series.labels, np.nan)
