"""The training loop and the loss that the four forecasting networks share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import jax
import jax.numpy as jnp
import numpy as np
import optax

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.task import SEED, Tick
from rdnset.research.nets.inputs import Inputs
from rdnset.research.nets.layers import Array, Weights, pinball
from rdnset.research.nets.series import RATIO_GAIN

OWN = "own."  # the prefix of the weights that each series has to itself
# These layers turn the level of a quantile into its distance from the median, which decay would shrink.
_FREE_OF_DECAY = (".head.matrix", ".film.matrix")


@dataclass(frozen=True)
class Training:
    updates: int
    batch: int
    runs: int  # networks trained from different random starts, whose forecasts are averaged
    weight_decay: float
    input_dropout: float
    own_rate: float = 1.0  # a series' own weights learn this many times faster


class Network(Protocol):
    """A frozen record of a network's settings, with its methods. JAX compiles once for each such record."""

    @property
    def training(self) -> Training: ...

    def new_weights(self, inputs: Inputs, random: np.random.Generator) -> Weights: ...

    def draw_batch(self, inputs: Inputs, random: np.random.Generator) -> Any: ...

    def loss(self, weights: Weights, batch: Any) -> Array: ...

    def rate(self, update: int) -> float: ...

    def predict(self, weights: Weights, inputs: Inputs, days: slice, levels: list[float]) -> Floats:
        """The target's relative values, as levels × days × 24."""


def dropout_mask(random: np.random.Generator, shape: tuple[int, ...], share: float) -> Array:
    """Factors that silence a share of the inputs, and scale the rest up to keep their mean."""
    is_kept = random.random(shape, np.float32) >= share
    return is_kept / np.float32(1 - share)


def masked_pinball(labels: Array, forecast: Array, level: Array, multiplicative: Array) -> Array:
    """The mean over the hours that have a label."""
    has_label = jnp.isfinite(labels)
    losses = pinball(jnp.nan_to_num(labels), forecast, level) * jnp.where(multiplicative, RATIO_GAIN, 1.0)
    return jnp.sum(losses * has_label) / jnp.maximum(has_label.sum(), 1)


_ADAM = optax.chain(optax.clip_by_global_norm(1.0), optax.scale_by_adam())


@partial(jax.jit, static_argnums=0)
def _update(network: Network, weights: Weights, state: Any, batch: Any, rate: float) -> tuple[Weights, Any]:
    gradients = jax.grad(network.loss)(weights, batch)
    steps, state = _ADAM.update(gradients, state)
    updated = {}
    for name, values in weights.items():
        step = steps[name]
        if name.startswith(OWN):
            step = network.training.own_rate * step
        elif name.endswith(".matrix") and not name.endswith(_FREE_OF_DECAY):
            step = step + network.training.weight_decay * values
        updated[name] = values - rate * step
    return updated, state


def _train_once(network: Network, inputs: Inputs, run: int, report: Callable[[], None]) -> Weights:
    """The result is the mean of the weights over the last quarter of the updates, which is steadier than the last."""
    random = np.random.default_rng([SEED, run])
    updates = network.training.updates
    weights = network.new_weights(inputs, random)
    state = _ADAM.init(weights)
    averaged = range(updates - 1, updates * 3 // 4 - 1, -10)
    mean = {name: np.zeros_like(values) for name, values in weights.items()}
    for update in range(updates):
        weights, state = _update(network, weights, state, network.draw_batch(inputs, random), network.rate(update))
        jax.block_until_ready(weights)  # or the progress bar would run ahead of the work
        if update in averaged:
            for name, values in weights.items():
                mean[name] += np.asarray(values) / len(averaged)
        report()
    return mean


def train(network: Network, inputs: Inputs, tick: Tick) -> Weights:
    """The weights of all runs, stacked along a first axis."""
    total = network.training.runs * network.training.updates
    done = iter(range(1, total + 1))
    runs = [_train_once(network, inputs, run, lambda: tick(next(done) / total)) for run in range(network.training.runs)]
    return {name: np.stack([weights[name] for weights in runs]) for name in runs[0]}
