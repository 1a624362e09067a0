"""Where the target stood lately, and how much it moved. Models that learn relative to this survive a new level."""

from dataclasses import dataclass

import numpy as np

from rdnset.arrays import Floats
from rdnset.study.models.drivers import Drivers
from rdnset.study.models.shifts import day_mean, kind_of, recent, recent_alike
from rdnset.study.panel import LOAD, Panel

_SMALLEST_SCALE = 1.0  # in the target's unit; a week of zero prices must not divide by zero


@dataclass(frozen=True)
class Level:
    """`past` and `alike` are the only way in which the target reaches a feature, and both end at the cut-off."""

    past: Floats  # 28 × days × 24, the newest known day first
    alike: Floats  # 5 × days × 24, of the days of the same kind
    week: Floats  # each hour's mean over the last seven known days
    base: Floats  # a first forecast
    scale: Floats  # days × 1


def level_of(panel: Panel, drivers: Drivers) -> Level:
    past = recent(panel.history, 28, panel.delay)
    alike = recent_alike(panel.history, kind_of(panel.grid.days), 5, panel.delay)
    week = np.nanmean(past[:7], axis=0)
    base = np.nanmean([np.nanmedian(past[:7], axis=0), past[0], np.nanmedian(alike[:3], axis=0)], axis=0)
    if panel.target == LOAD and drivers.demand is not None:
        # The operator's forecast, less its recent bias, is a far better start than past load.
        corrected = drivers.demand + np.nanmean(past[:7] - recent(drivers.demand, 7, panel.delay), axis=0)
        base = np.where(np.isnan(corrected), base, corrected)
    # Recent moves alone are noisy and the level alone misses a restless spell, so take their geometric mean.
    # A day's move is about an eighth of the level.
    moves = np.nanmean(np.abs(np.diff(past[:15], axis=0)), axis=(0, 2))[:, None]
    scale = np.maximum(np.sqrt(moves * day_mean(np.abs(week)) / 8), _SMALLEST_SCALE)
    return Level(past=past, alike=alike, week=week, base=base, scale=scale)
