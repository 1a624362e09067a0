"""A robust ridge regression for each clock hour, which also learns from the hours around it."""

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

from rdnset.study.models.features import CATEGORIES, features_of
from rdnset.study.models.scaling import standardised
from rdnset.study.models.task import Forecast, Task, Tick

# Chosen on 2017, 2018, 2021 and 2022, each forecast from the years before it
_ALPHA = 300
_REACH = 2.0  # hours: the standard deviation of the weights
_SMALL_ERROR = 0.3  # Huber's threshold, in units of the scale
_REWEIGHTINGS = 4


def arx(task: Task, tick: Tick) -> Forecast:
    features, clock = features_of(task.panel), task.panel.grid.clock
    train = task.learnable(features.relative)
    frame = pd.get_dummies(features.frame.drop(columns="hour"), columns=list(CATEGORIES[1:]))
    inputs, relative = standardised(frame.to_numpy(float), train), np.full(len(clock), np.nan)
    for hour in range(24):
        nearness = np.exp(-0.5 * ((clock - hour) / _REACH) ** 2)
        rows = train & (nearness > 0.05)
        if rows.any():
            seen, wanted, trust = inputs[rows], features.relative[rows], np.ones(rows.sum())
            # Reweighting minimises Huber's loss in a fraction of the time that HuberRegressor takes.
            for _ in range(_REWEIGHTINGS):
                model = Ridge(_ALPHA).fit(seen, wanted, sample_weight=nearness[rows] * trust)
                trust = _SMALL_ERROR / np.maximum(np.abs(wanted - model.predict(seen)), _SMALL_ERROR)
            relative[clock == hour] = model.predict(inputs[clock == hour])
        tick((hour + 1) / 24)
    return Forecast((features.base + features.scale * relative)[task.test])
