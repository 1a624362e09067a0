"""The parts that the networks are made of. Weights are one flat dictionary, in which each layer has a name."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

Array = Any  # an array of JAX or of numpy
Weights = dict[str, Array]
_LOWEST_LEVEL = 0.001


def new_dense(random: np.random.Generator, name: str, inputs: int, outputs: int, gain: float = 1.0) -> Weights:
    """An affine layer, with Glorot's uniform start."""
    bound = gain * np.sqrt(6 / (inputs + outputs))
    matrix = random.uniform(-bound, bound, (inputs, outputs))
    return {f"{name}.matrix": matrix.astype(np.float32), f"{name}.bias": np.zeros(outputs, np.float32)}


def dense(weights: Weights, name: str, values: Array) -> Array:
    return values @ weights[f"{name}.matrix"] + weights[f"{name}.bias"]


def pinball(actual: Array, forecast: Array, level: Array) -> Array:
    error = actual - forecast
    return jnp.maximum(level * error, (level - 1) * error)


def level_input(level: Array) -> Array:
    """A quantile's level as a network reads it. A quantile is nearly a straight line in this, also in the tails."""
    return jax.scipy.special.ndtri(jnp.clip(level, _LOWEST_LEVEL, 1 - _LOWEST_LEVEL))


class CellState(NamedTuple):
    """The last `dilation` steps of a cell, the oldest first."""

    c: Array
    h: Array


def new_cell(random: np.random.Generator, name: str, inputs: int, c_size: int, h_size: int) -> Weights:
    return new_dense(random, name, inputs + 2 * h_size, 4 * c_size)


def empty_state(weights: Weights, name: str, dilation: int, h_size: int) -> CellState:
    c_size = len(weights[f"{name}.bias"]) // 4
    return CellState(c=jnp.zeros((dilation, c_size)), h=jnp.zeros((dilation, h_size)))


def dilated_cell(weights: Weights, name: str, state: CellState, x: Array, step: Array) -> tuple[CellState, Array]:
    """One step of Smyl, Dudek and Pełka's dRNN cell, which reads its last state and one from `dilation` steps ago."""
    dilation, h_size = state.h.shape
    last_c, last_h = state.c[-1], state.h[-1]
    dilated_c = jnp.where(step >= dilation, state.c[0], last_c)
    dilated_h = jnp.where(step >= dilation, state.h[0], last_h)
    update, fusion, output, candidate = jnp.split(dense(weights, name, jnp.concatenate([x, last_h, dilated_h])), 4)
    update = jax.nn.sigmoid(update + 1)
    fusion = jax.nn.sigmoid(fusion)
    remembered = fusion * last_c + (1 - fusion) * dilated_c
    c = update * remembered + (1 - update) * jnp.tanh(candidate)
    whole = jax.nn.sigmoid(output) * c
    h, y = whole[:h_size], whole[h_size:]
    return CellState(c=jnp.vstack([state.c[1:], c]), h=jnp.vstack([state.h[1:], h])), y
