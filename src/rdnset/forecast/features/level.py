"""Where the target stood lately, and how much it moved. Models that learn relative to this survive a new level."""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.features.drivers import Drivers
from rdnset.forecast.features.shifts import day_mean, kind_of, recent, recent_alike
from rdnset.forecast.panel import LOAD, Panel

_SMALLEST_SCALE = 1.0  # in the target's unit; a week of zero prices must not divide by zero


@dataclass(frozen=True)
class Level:
    """`past` and `alike` are the only way in which the target reaches a feature, and both end at the cut-off."""

    past: Floats  # 28 × days × 24, the newest known day first
    alike: Floats  # 5 × days × 24, of the days of the same kind
    week: Floats  # each hour's mean over the last seven known days
    base: Floats  # a first forecast
    scale: Floats  # days × 1

    def relative(self, values: Floats) -> Floats:
        return np.asarray((values - self.base) / self.scale)


def scale_of(panel: Panel) -> Floats:
    """How much the target moved lately, as days × 1, in its own unit."""
    past = recent(panel.history, 15, panel.delay)
    size = day_mean(np.abs(np.nanmean(past[:7], axis=0)))
    moves = np.nanmean(np.abs(np.diff(past, axis=0)), axis=(0, 2))[:, None]
    # Recent moves alone are noisy and the level alone misses a restless spell, so take their geometric mean.
    # A day's move is about an eighth of the level.
    scale = np.sqrt(moves * size / 8)
    if panel.load_file:  # a user's load may be of any size
        return np.asarray(np.maximum(scale, np.where(size > 0, size / 1000, _SMALLEST_SCALE)))
    return np.asarray(np.maximum(scale, _SMALLEST_SCALE))


def level_of(panel: Panel, drivers: Drivers) -> Level:
    past = recent(panel.history, 28, panel.delay)
    alike = recent_alike(panel.history, kind_of(panel.calendar_days), 5, panel.delay)
    week = np.nanmean(past[:7], axis=0)
    base = np.nanmean([np.nanmedian(past[:7], axis=0), past[0], np.nanmedian(alike[:3], axis=0)], axis=0)
    if panel.target == LOAD and drivers.demand is not None and not panel.load_file:
        # The operator's forecast, less its recent bias, is a far better start than past load.
        corrected = drivers.demand + np.nanmean(past[:7] - recent(drivers.demand, 7, panel.delay), axis=0)
        base = np.where(np.isnan(corrected), base, corrected)
    if drivers.same_day_price is not None:
        base = np.where(np.isnan(drivers.same_day_price), base, drivers.same_day_price)
    return Level(past=past, alike=alike, week=week, base=base, scale=scale_of(panel))
