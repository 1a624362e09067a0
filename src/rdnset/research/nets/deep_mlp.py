"""The deep multilayer perceptron of Kaliankovich (2025).

On a table with hindsight it takes the inputs that `export --prepared` writes, and on `ex_ante` those of `boosting`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.forecast.features.features import features_of
from rdnset.forecast.models.task import SEED, Forecast, Task, Tick
from rdnset.forecast.models.weights import trained
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.prepare import CYCLES
from rdnset.research.nets.layers import Array, Weights, dense, new_dense
from rdnset.research.nets.training import dropout_mask

_WIDTHS = (64, 64, 32, 16, 8)
_L2 = 0.1
_DROPOUT = 0.2  # after each hidden layer but the first
_HELD_BACK = 0.2  # the share at the end of the training range on which the schedule is chosen
_MOST_UPDATES = 420_000  # what the longer schedule makes in three years; a longer range gets fewer epochs
_LOAD_SPREAD = 100.0  # the rates and the penalty suit prices in PLN/MWh, so load is scaled to about their spread
_RELATIVE_SPREAD = 1.5  # a small spread gives the penalty more weight, and most of a day's departure is noise
_FARTHEST = 4.0  # standard deviations of a relative input
_ADAM = optax.scale_by_adam()


@dataclass(frozen=True)
class Schedule:
    rate: float
    batch: int
    epochs: int


SCHEDULES = {
    "calm": Schedule(rate=0.0001, batch=128, epochs=500),
    "turbulent": Schedule(rate=0.001, batch=64, epochs=1000),
}


def _forward(weights: Weights, inputs: Array, dropout: Array | None = None) -> Array:
    masks = [] if dropout is None else jnp.split(dropout, np.cumsum(_WIDTHS[1:-1]), axis=1)
    hidden = inputs
    for layer in range(len(_WIDTHS)):
        hidden = jax.nn.relu(dense(weights, str(layer), hidden))
        if masks and layer:
            hidden = hidden * masks[layer - 1]
    return dense(weights, "output", hidden)[:, 0]


def _loss(weights: Weights, inputs: Array, target: Array, dropout: Array) -> Array:
    penalty = sum(jnp.sum(weights[f"{layer}.matrix"] ** 2) for layer in range(len(_WIDTHS)))
    return jnp.mean((_forward(weights, inputs, dropout) - target) ** 2) + _L2 * penalty


@jax.jit  # type: ignore[untyped-decorator]
def _epoch(weights: Weights, state: Any, batches: tuple[Array, ...], rate: float) -> Any:
    def update(carried: tuple[Weights, Any], batch: tuple[Array, ...]) -> tuple[Any, None]:
        weights, state = carried
        steps, state = _ADAM.update(jax.grad(_loss)(weights, *batch), state)
        return ({name: weights[name] - rate * steps[name] for name in weights}, state), None

    return jax.lax.scan(update, (weights, state), batches)[0]


def _fit(inputs: Floats, target: Floats, schedule: Schedule, report: Callable[[float], None]) -> Weights:
    random = np.random.default_rng(SEED)
    weights = new_dense(random, "output", _WIDTHS[-1], 1)
    for layer, (before, after) in enumerate(pairwise((inputs.shape[1], *_WIDTHS))):
        weights |= new_dense(random, str(layer), before, after)
    state = _ADAM.init(weights)
    inputs32, target32 = inputs.astype(np.float32), target.astype(np.float32)
    batch = min(schedule.batch, len(target))
    updates = len(target) // batch
    epochs = min(schedule.epochs, _MOST_UPDATES // updates)
    for epoch in range(1, epochs + 1):
        rows = random.permutation(len(target))[: updates * batch].reshape(updates, batch)
        dropout = dropout_mask(random, (updates, batch, sum(_WIDTHS[1:])), _DROPOUT)
        weights, state = jax.block_until_ready(
            _epoch(weights, state, (inputs32[rows], target32[rows], dropout), schedule.rate)
        )
        report(epoch / epochs)
    return {name: np.asarray(values) for name, values in weights.items()}


@dataclass(frozen=True)
class _Examples:
    """By true hour. The target is `base` + `scale` × what the network learns."""

    inputs: pd.DataFrame
    base: Floats
    scale: Floats
    is_relative: bool


def _as_in_the_study(panel: Panel) -> _Examples:
    inputs = panel.inputs
    cycles = {name: np.sin(2 * np.pi * inputs[name] / period) for name, period in CYCLES.items() if name in inputs}
    rows = len(inputs)
    return _Examples(inputs.assign(**cycles), base=np.zeros(rows), scale=np.ones(rows), is_relative=False)


def _relative_to_recent_days(panel: Panel) -> _Examples:
    """With no same-day inputs to anchor it, a network that learns raw levels is lost once the level moves."""
    features = features_of(panel)
    angle = 2 * np.pi * features.frame["hour"] / 24
    inputs = features.frame.drop(columns="hour").assign(hour_sin=np.sin(angle), hour_cos=np.cos(angle))
    return _Examples(inputs, base=features.base, scale=features.scale, is_relative=True)


def _scalers(examples: _Examples, train: Mask, target: Floats, *, rescale_target: bool) -> Weights:
    """They are kept with the weights, which mean nothing under the scalers of another training range."""
    seen = examples.inputs.to_numpy(float)[train]
    is_left_as_it_is = (np.isin(seen, (0, 1)) | np.isnan(seen)).all(axis=0) | examples.inputs.columns.isin(CYCLES)
    spread = np.nanstd(seen, axis=0)
    return {
        "mean": np.where(is_left_as_it_is, 0, np.nanmean(seen, axis=0)),
        "spread": np.where(is_left_as_it_is | (spread == 0), 1, spread),
        "is_seen": ~np.isnan(seen).all(axis=0),
        "unit": np.array(
            (target.std() or 1) / (_RELATIVE_SPREAD if examples.is_relative else _LOAD_SPREAD)
            if rescale_target
            else 1.0
        ),
        "centre": np.array(target.mean()),
    }


def _scaled(examples: _Examples, rows: Mask, scalers: Weights) -> Floats:
    scaled = np.nan_to_num((examples.inputs.to_numpy(float)[rows] - scalers["mean"]) / scalers["spread"])
    scaled = scaled * scalers["is_seen"]
    return np.clip(scaled, -_FARTHEST, _FARTHEST) if examples.is_relative else scaled


def _train(task: Task, examples: _Examples, tick: Tick) -> Weights:
    target = (task.panel.values - examples.base) / examples.scale
    train = task.learnable(target)
    target = target[train]
    if examples.is_relative:  # under a squared loss, a few spikes would outweigh all other hours
        target = np.clip(target, *np.quantile(target, (0.02, 0.98)))
    scalers = _scalers(examples, train, target, rescale_target=examples.is_relative or task.panel.target == LOAD)
    inputs = _scaled(examples, train, scalers)
    target = (target - scalers["centre"]) / scalers["unit"]
    fits_done = count()

    def fit(rows: slice, schedule: Schedule) -> Weights:
        done = next(fits_done)
        return _fit(inputs[rows], target[rows], schedule, lambda share: tick((done + share) / (len(SCHEDULES) + 1)))

    cut = round(len(target) * (1 - _HELD_BACK))
    errors = []
    for schedule in SCHEDULES.values():
        forecast = _forward(fit(slice(cut), schedule), inputs[cut:])
        errors.append(np.abs(forecast - target[cut:]).mean())
    chosen = int(np.argmin(errors))
    return fit(slice(None), list(SCHEDULES.values())[chosen]) | scalers | {"schedule": np.array(chosen)}


def deep_mlp(task: Task, tick: Tick) -> Forecast:
    panel = task.panel
    examples = _relative_to_recent_days(panel) if panel.table == "ex_ante" else _as_in_the_study(panel)
    signature = f"deep-mlp {SCHEDULES} {panel.table} {panel.target} {list(examples.inputs.columns)}"
    weights, reused = trained(task, signature, lambda: _train(task, examples, tick))
    output = np.asarray(_forward(weights, _scaled(examples, task.test, weights)), float)
    learnt = weights["centre"] + weights["unit"] * output
    values = examples.base[task.test] + examples.scale[task.test] * learnt
    chosen = f"the end of the training range chose the {list(SCHEDULES)[int(weights['schedule'])]} schedule."
    return Forecast(values, notes=(chosen, reused) if reused else (chosen,))
