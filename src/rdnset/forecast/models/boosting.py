"""Gradient-boosted trees with absolute loss, each on a random sample of the hours and of the features."""

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.forecast.features.features import features_of
from rdnset.forecast.models import trees
from rdnset.forecast.models.own_series import with_own_series
from rdnset.forecast.models.task import SEED, Forecast, Task, Tick
from rdnset.forecast.panel import Panel

# docs/models.md names the days on which these were chosen.
_ROUNDS = 500
_LEARNING_RATE = 0.04
_FEATURES_A_TREE = 24
_HOURS_A_TREE = 5000
_HALF_LIFE = 365  # days after which an hour is half as likely to be drawn


def boosting(task: Task, tick: Tick) -> Forecast:
    features = features_of(task.panel)
    train = task.learnable(features.relative)
    inputs, wanted = features.frame.to_numpy()[train], features.relative[train]
    edges = trees.bin_edges(inputs[::5])  # every fifth hour is enough, and meets all 24 on the clock
    bins = trees.binned(inputs, edges)
    varying = np.flatnonzero(bins.min(axis=1) < bins.max(axis=1))
    day = task.panel.grid.day[train]
    recency = 0.5 ** ((day[-1] - day) / _HALF_LIFE)
    chance = _HOURS_A_TREE * recency / recency.sum()
    middle = np.median(wanted)
    random, errors, grown = np.random.default_rng(SEED), wanted - middle, []
    for done in range(1, _ROUNDS + 1):
        chosen = random.permutation(varying)[:_FEATURES_A_TREE]
        sample = random.random(len(errors)) < chance
        tree, answers = trees.grow(bins, errors, chosen, sample)
        grown.append(tree)
        errors -= _LEARNING_RATE * answers
        tick(done / _ROUNDS)

    def predictor(panel: Panel, rows: Mask) -> Floats:
        features = features_of(panel)
        relative = middle + _LEARNING_RATE * trees.total_of(grown, trees.binned(features.frame.to_numpy()[rows], edges))
        return np.asarray(features.base[rows] + features.scale[rows] * relative)

    return with_own_series(task, predictor)
