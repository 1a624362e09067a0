"""A stack of dilated recurrent cells with a linear head. One step is one day."""

from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np

from rdnset.research.nets.layers import (
    Array,
    CellState,
    Weights,
    dense,
    dilated_cell,
    empty_state,
    level_input,
    new_cell,
    new_dense,
)

StackState = dict[str, CellState]
_HEAD_GAIN = 0.1  # an untrained network then forecasts about what the smoothing alone would


@dataclass(frozen=True)
class Stack:
    name: str
    c_size: int
    h_size: int
    dilations: tuple[int, ...] = (2, 4, 7)
    attentive_layers: int = 0  # this many layers, counted from the first, weigh their input before they read it
    # The quantile's level goes to every layer and to the head, and later layers see the first input again.
    any_quantile: bool = False

    def _cells(self, layer: int) -> tuple[str, str | None]:
        """The names of a layer's main cell and of its attention cell."""
        main = f"{self.name}.{layer}"
        return main, f"{main}.attention" if layer < self.attentive_layers else None

    def new_weights(self, random: np.random.Generator, inputs: int, outputs: int) -> Weights:
        y_size = self.c_size - self.h_size
        first_size = inputs + self.any_quantile
        later_size = y_size + first_size if self.any_quantile else y_size
        weights = new_dense(random, f"{self.name}.head", y_size + self.any_quantile, outputs, _HEAD_GAIN)
        for layer in range(len(self.dilations)):
            size = later_size if layer else first_size
            main, attention = self._cells(layer)
            weights |= new_cell(random, main, size, self.c_size, self.h_size)
            if attention:
                weights |= new_cell(random, attention, size, size + self.h_size, self.h_size)
        return weights

    def start(self, weights: Weights) -> StackState:
        state = {}
        for layer, dilation in enumerate(self.dilations):
            for cell in filter(None, self._cells(layer)):
                state[cell] = empty_state(weights, cell, dilation, self.h_size)
        return state

    def step(
        self, weights: Weights, state: StackState, x: Array, step: Array, level: Array
    ) -> tuple[StackState, Array]:
        state = dict(state)
        levels = [level_input(level[None])] if self.any_quantile else []
        first_input = jnp.concatenate([x, *levels])
        layer_input, y = first_input, 0.0
        for layer in range(len(self.dilations)):
            main, attention = self._cells(layer)
            if attention:
                state[attention], emphasis = dilated_cell(weights, attention, state[attention], layer_input, step)
                layer_input = layer_input * jnp.exp(emphasis)
            state[main], output = dilated_cell(weights, main, state[main], layer_input, step)
            y = y + output  # from the second layer on, this is the shortcut around the layer
            layer_input = jnp.concatenate([y, first_input]) if self.any_quantile else y
        return state, dense(weights, f"{self.name}.head", jnp.concatenate([y, *levels]))
