"""Robust ridge regressions: one for all hours, then one for each clock hour on what the first has left."""

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

from rdnset.basics.arrays import Floats
from rdnset.forecast.features.features import CATEGORIES, features_of
from rdnset.forecast.models.scaling import standardised
from rdnset.forecast.models.task import Forecast, Task, Tick

# docs/models.md names the days on which these were chosen.
_SHARED_PENALTY = 1000
_HOURLY_PENALTY = 500
_FULL_PENALTY_HOURS = 8760  # a shorter training range has smaller penalties, or it could learn nothing
_REACH = 1.5  # hours: the standard deviation of the weights with which an hour learns from those around it
_HALF_LIFE = 730  # days after which a training day counts half
_SMALL_ERROR = 0.3  # Huber's threshold, in units of the scale
_REWEIGHTINGS = 4


def _huber_ridge(inputs: Floats, wanted: Floats, weights: Floats, penalty: float) -> Ridge:
    """Reweighting minimises Huber's loss in a fraction of the time that HuberRegressor takes."""
    trust = np.ones(len(wanted))
    for _ in range(_REWEIGHTINGS):
        model = Ridge(penalty).fit(inputs, wanted, sample_weight=weights * trust)
        trust = _SMALL_ERROR / np.maximum(np.abs(wanted - model.predict(inputs)), _SMALL_ERROR)
    return model


def arx(task: Task, tick: Tick) -> Forecast:
    features, grid = features_of(task.panel), task.panel.grid
    train = task.learnable(features.relative)
    frame = pd.get_dummies(features.frame.drop(columns="hour"), columns=list(CATEGORIES[1:]))
    inputs = standardised(frame.to_numpy(float), train)
    recency = 0.5 ** ((grid.day[train][-1] - grid.day) / _HALF_LIFE)
    recency /= recency[train].mean()
    strength = min(1.0, np.sqrt(train.sum() / _FULL_PENALTY_HOURS))

    shared = _huber_ridge(inputs[train], features.relative[train], recency[train], strength * _SHARED_PENALTY)
    relative = shared.predict(inputs)
    left_over = features.relative - relative
    for hour in range(24):
        nearness = np.exp(-0.5 * ((grid.clock - hour) / _REACH) ** 2)
        rows, wanted = train & (nearness > 0.05), task.test & (grid.clock == hour)
        if rows.any() and wanted.any():
            weights = (nearness * recency)[rows]
            model = _huber_ridge(inputs[rows], left_over[rows], weights, strength * _HOURLY_PENALTY)
            relative[wanted] += model.predict(inputs[wanted])
        tick((hour + 1) / 24)
    return Forecast((features.base + features.scale * relative)[task.test])
