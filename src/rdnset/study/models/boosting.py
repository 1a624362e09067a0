"""Gradient-boosted trees with absolute loss, and with quantile loss for intervals."""

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor

from rdnset.arrays import Floats, Mask
from rdnset.study.models.features import Features, features_of
from rdnset.study.models.task import SEED, Forecast, Task, Tick

# Chosen on 2017, 2018, 2021 and 2022, each forecast from the years before it
_TREES = {"learning_rate": 0.03, "max_leaf_nodes": 20, "min_samples_leaf": 100, "max_features": 0.15}
_ROUNDS = 700
_HELD_OUT = 4  # every fourth training week calibrates the quantiles


def _relative(features: Features, train: Mask, rounds: int, **loss: object) -> Floats:
    inputs = features.frame.loc[:, features.frame[train].nunique() > 1].to_numpy()
    model = HistGradientBoostingRegressor(**_TREES, **loss, max_iter=rounds, early_stopping=False, random_state=SEED)
    return np.asarray(model.fit(inputs[train], features.relative[train]).predict(inputs))


def _quantile(features: Features, train: Mask, held_out: Mask, level: float) -> Floats:
    """Trees fit their own days too well, and give narrow intervals. Days they did not see tell by how much."""
    relative = _relative(features, train & ~held_out, _ROUNDS // 2, loss="quantile", quantile=level)
    return np.asarray(relative + np.quantile((features.relative - relative)[held_out], level))


def boosting(task: Task, tick: Tick) -> Forecast:
    features, levels, day = features_of(task.panel), task.options.quantiles, task.panel.grid.day
    train = task.learnable(features.relative)
    days = np.unique(day[train])[::-1]
    run = min(7, len(days) // _HELD_OUT)
    held_out = train & np.isin(day, days[np.arange(len(days)) // run % _HELD_OUT == 0])
    fits = [_relative(features, train, _ROUNDS, loss="absolute_error")]
    for level in levels:
        tick(len(fits) / (len(levels) + 1))
        fits.append(_quantile(features, train, held_out, level))
    values = (features.base + features.scale * np.array(fits))[:, task.test]
    # Each level has trees of its own, so two may cross until they are sorted.
    return Forecast(values[0], dict(zip(levels, np.sort(values[1:], axis=0), strict=True)))
