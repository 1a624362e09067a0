"""Robust ridge regressions: one for all hours, then one for each clock hour on what the first has left."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from rdnset.basics.arrays import Floats, Mask
from rdnset.forecast.features.features import CATEGORIES, Features, features_of
from rdnset.forecast.models.own_series import with_own_series
from rdnset.forecast.models.scaling import Scaler
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.panel import Panel

# docs/models.md names the days on which these were chosen.
_SHARED_PENALTY = 1000
_HOURLY_PENALTY = 500
_FULL_PENALTY_HOURS = 8760  # a shorter training range has smaller penalties, or it could learn nothing
_REACH = 1.5  # hours: the standard deviation of the weights with which an hour learns from those around it
_HALF_LIFE = 730  # days after which a training day counts half
_SMALL_ERROR = 0.3  # Huber's threshold, in units of the scale
_SHARED_PASSES = 4
_HOURLY_PASSES = 2  # they start from the errors of the shared regression, so they need fewer

Singles = NDArray[np.float32]


def _huber_ridge(inputs: Singles, wanted: Floats, weights: Floats, penalty: float, passes: int) -> Floats:
    """Reweighting minimises Huber's loss in a fraction of the time that HuberRegressor takes.

    The first input is the constant, which has no penalty.
    """
    penalties = np.diag(np.append(0, np.full(inputs.shape[1] - 1, penalty)))
    errors = wanted
    for _ in range(passes):
        trust = _SMALL_ERROR / np.maximum(np.abs(errors), _SMALL_ERROR)
        root = np.sqrt(weights * trust).astype(inputs.dtype)
        weighted = inputs * root[:, None]
        products = weighted.T @ (root * wanted).astype(inputs.dtype)
        coefficients = cho_solve(cho_factor(weighted.T @ weighted + penalties), products)
        errors = wanted - inputs @ coefficients.astype(inputs.dtype)
    return np.asarray(coefficients)


def _columns(features: Features, rows: Mask) -> Floats:
    frame = features.frame[rows]
    marks = [np.eye(count)[frame[name].to_numpy(int)] for name, count in CATEGORIES.items()]
    return np.hstack([frame.drop(columns=["hour", *CATEGORIES]).to_numpy(), *marks])


def _with_constant(inputs: Floats) -> Floats:
    return np.hstack([np.ones((len(inputs), 1), inputs.dtype), inputs])


def arx(task: Task, tick: Tick) -> Forecast:
    features, grid = features_of(task.panel), task.panel.grid
    train = task.learnable(features.relative)
    day, clock, wanted = grid.day[train], grid.clock[train], features.relative[train]
    columns = _columns(features, train)
    scaler = Scaler.of(columns)
    inputs = np.ascontiguousarray(_with_constant(scaler(columns)), np.float32)  # single precision is twice as quick
    recency = 0.5 ** ((day[-1] - day) / _HALF_LIFE)
    recency /= recency.mean()
    strength = min(1.0, np.sqrt(len(day) / _FULL_PENALTY_HOURS))

    shared = _huber_ridge(inputs, wanted, recency, strength * _SHARED_PENALTY, _SHARED_PASSES)
    left_over = wanted - inputs @ shared
    by_hour = np.tile(shared, (24, 1))
    for hour in range(24):
        nearness = np.exp(-0.5 * ((clock - hour) / _REACH) ** 2)
        if (near := nearness > 0.05).any():
            weights = (nearness * recency)[near]
            penalty = strength * _HOURLY_PENALTY
            by_hour[hour] += _huber_ridge(inputs[near], left_over[near], weights, penalty, _HOURLY_PASSES)
        tick((hour + 1) / 24)

    def predictor(panel: Panel, rows: Mask) -> Floats:
        features = features_of(panel)
        terms = _with_constant(scaler(_columns(features, rows))) * by_hour[panel.grid.clock[rows]]
        return np.asarray(features.base[rows] + features.scale[rows] * terms.sum(axis=1))

    return with_own_series(task, predictor)
