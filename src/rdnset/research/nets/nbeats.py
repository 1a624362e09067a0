"""AQ-NBEATS (Smyl, Oreshkin, Pełka and Dudek 2026): N-BEATS that takes the quantile's level as an input, by FiLM."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rdnset.basics.arrays import Floats, Rows
from rdnset.research.nets import smoothing
from rdnset.research.nets.inputs import Inputs, draw_series
from rdnset.research.nets.layers import Array, Weights, dense, level_input, new_dense
from rdnset.research.nets.series import OUTPUTS, WEEK
from rdnset.research.nets.training import Training, dropout_mask, masked_pinball

_LAYERS = 3
_RATE = 0.0005
_WARM_UP_SHARE = 0.1
_OUTPUT_GAIN = 0.1


class Batch(NamedTuple):
    """Each array has a row for each example, which is one delivery day of one series."""

    weeks: Array
    multiplicative: Array
    regressors: Array
    dropout: Array  # for the week and then the regressors; all ones outside training
    level: Array
    anchors: Array
    labels: Array


def _examples(inputs: Inputs, series: list[int], rows: Rows, levels: Floats) -> Batch:
    weekday = inputs.calendar[rows, :7]
    which_series = np.eye(len(inputs.series))[series]
    regressors = np.hstack([weekday, which_series, inputs.regressors[rows]])
    return Batch(
        weeks=np.stack([inputs.series[number].week[row] for number, row in zip(series, rows, strict=True)]),
        multiplicative=np.array([[inputs.series[number].multiplicative] for number in series]),
        regressors=regressors,
        dropout=np.ones((len(rows), WEEK + regressors.shape[1])),
        level=levels[:, None],
        anchors=inputs.anchors[series, rows],
        labels=inputs.labels[series, rows],
    )


@dataclass(frozen=True)
class NBeats:
    training: Training
    blocks: int
    width: int

    def new_weights(self, inputs: Inputs, random: np.random.Generator) -> Weights:
        first_size = WEEK + 7 + len(inputs.series) + inputs.regressors.shape[1]
        weights: Weights = {}
        for block in range(self.blocks):
            for layer in range(_LAYERS):
                weights |= new_dense(random, f"{block}.{layer}", self.width if layer else first_size, self.width)
            weights |= new_dense(random, f"{block}.film", 1, 2 * self.width)
            weights |= new_dense(random, f"{block}.backcast", self.width, WEEK, _OUTPUT_GAIN)
            weights |= new_dense(random, f"{block}.forecast", self.width, OUTPUTS, _OUTPUT_GAIN)
        return weights

    @partial(jax.jit, static_argnums=0)
    def _forward(self, weights: Weights, batch: Batch) -> Array:
        """Each block takes what it can explain from the week, and adds its part to the forecast."""
        residual = smoothing.as_input(batch.weeks, batch.multiplicative) * batch.dropout[:, :WEEK]
        regressors = batch.regressors * batch.dropout[:, WEEK:]
        level = level_input(batch.level)
        total = 0.0
        for block in range(self.blocks):
            hidden = jax.nn.relu(dense(weights, f"{block}.0", jnp.hstack([residual, regressors])))
            stretch, shift = jnp.split(dense(weights, f"{block}.film", level), 2, axis=1)
            hidden = hidden * (1 + stretch) + shift
            for layer in range(1, _LAYERS):
                hidden = jax.nn.relu(dense(weights, f"{block}.{layer}", hidden))
            residual = residual - dense(weights, f"{block}.backcast", hidden)
            total = total + dense(weights, f"{block}.forecast", hidden)
        no_season = jnp.where(batch.multiplicative, 1.0, 0.0)
        start = jnp.where(jnp.isnan(batch.anchors), no_season, batch.anchors)
        return smoothing.with_season(total, start, batch.multiplicative)

    def draw_batch(self, inputs: Inputs, random: np.random.Generator) -> Batch:
        size = self.training.batch
        rows = random.integers(inputs.first_row, inputs.last_row + 1, size)
        batch = _examples(inputs, draw_series(inputs, random, size), rows, random.random(size))
        return batch._replace(dropout=dropout_mask(random, batch.dropout.shape, self.training.input_dropout))

    def loss(self, weights: Weights, batch: Batch) -> Array:
        return masked_pinball(batch.labels, self._forward(weights, batch), batch.level, batch.multiplicative)

    def rate(self, update: int) -> float:
        """It rises in a line through the warm-up, and then falls with the square root of the update's number."""
        progress = (update + 1) / (_WARM_UP_SHARE * self.training.updates)
        return float(_RATE * min(progress, progress**-0.5))

    def predict(self, weights: Weights, inputs: Inputs, days: slice, levels: list[float]) -> Floats:
        rows: Rows = np.asarray(range(days.start, days.stop))
        batches = (_examples(inputs, [0] * len(rows), rows, np.full(len(rows), level)) for level in levels)
        return np.stack([np.asarray(self._forward(weights, batch), float)[:, -24:] for batch in batches])
