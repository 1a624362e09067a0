"""The hybrids of exponential smoothing and a dilated recurrent network, which are trained together.

ES-adRNN is by Smyl, Dudek and Pełka (2022), and its context track by the same authors (2024). The any-quantile form
is by Smyl, Oreshkin, Pełka and Dudek (2026).
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy import stats

from rdnset.basics.arrays import Floats, Rows
from rdnset.research.nets import smoothing
from rdnset.research.nets.inputs import CALENDAR_SIZE, Inputs, draw_series
from rdnset.research.nets.layers import Array, Weights, dense, new_dense
from rdnset.research.nets.series import OUTPUTS, WEEK, Series
from rdnset.research.nets.stack import Stack, StackState
from rdnset.research.nets.training import OWN, Training, dropout_mask, masked_pinball

FIXED_LEVELS = (0.5, 0.05, 0.95)  # the centre and the two bounds of a network that does not take the level as input
_BOUNDS_WEIGHT = 0.3
_EMBEDDING = 4  # numbers that the calendar is mapped to
_CONTEXT_OUTPUTS = 3
_TRACK_INPUTS = WEEK + 24 + 1 + _EMBEDDING
_LEVEL_SHAPE = 0.3  # both parameters of the beta distribution from which an any-quantile network draws its levels
_SHORTCUT_GAIN = 0.3
_FORECAST_WARM_UP = 28  # days
_RATE = 0.003
_RATE_DIVISORS = (1, 1, 1, 1, 1, 3, 10, 30, 30)  # for each ninth of the training


class Track(NamedTuple):
    """One series over the days of a sequence."""

    weeks: Array  # days × 168
    log_mean: Array  # days × 1
    delay: Array
    multiplicative: Array


class Sequence(NamedTuple):
    """One example: a run of days of one series. A batch has one more axis in front."""

    series: Array  # its place in `Inputs.series`
    main: Track
    context: Track | None  # with one more axis in front, for the context series
    calendar: Array
    regressors: Array
    dropout: Array  # days × the main track's inputs; all ones outside training
    level: Array
    anchors: Array
    labels: Array


class Steps(NamedTuple):
    """What a track gives for each day."""

    outputs: Array  # of the stack, without the two corrections of the smoothing
    seasons: Array  # of the 48 hours to forecast
    weeks: Array  # the last known week without its season


def _track(series: Series, rows: Rows) -> Track:
    size = np.nan_to_num(np.abs(series.mean[rows]))
    return Track(series.week[rows], np.log10(size + 1), np.int32(series.delay), np.bool_(series.multiplicative))


def _stacked(records: list[Any]) -> Any:
    return jax.tree.map(lambda *arrays: np.stack(arrays), *records)


def _run_track(
    stack: Stack, weights: Weights, track: Track, own_logits: Array, more: Array, dropout: Array, level: Array
) -> Steps:
    """Smooth a series and run a stack over its days. `more` joins each day's input."""

    def one_day(carried: tuple[smoothing.Smoothing, StackState, Array], today: tuple[Array, ...]) -> tuple[Any, Any]:
        smoothed, cells, corrections = carried
        step, week, others, kept = today
        logits = smoothing.start_logits(track.multiplicative) + own_logits + corrections
        smoothed = smoothing.take_in_day(smoothed, week[-24:], logits, track.multiplicative)
        eve = smoothing.NEWEST + track.delay - 1
        season = jax.lax.dynamic_slice_in_dim(smoothed.seasons, eve, 2).ravel()
        past = smoothing.deseasoned_week(smoothed, week, track.multiplicative)
        x = jnp.concatenate([past, smoothing.as_input(season[-24:], track.multiplicative), others])
        cells, output = stack.step(weights, cells, x * kept, step, level)
        return (smoothed, cells, output[:2]), Steps(outputs=output[2:], seasons=season, weeks=past)

    first = smoothing.start(track.weeks[0], track.multiplicative), stack.start(weights), jnp.zeros(2)
    days = jnp.arange(len(more)), track.weeks, jnp.hstack([track.log_mean, more]), dropout
    _, steps = jax.lax.scan(one_day, first, days)
    return steps


@dataclass(frozen=True)
class EsRnn:
    training: Training
    main: Stack
    context: Stack | None = None
    warm_up_days: int = 21
    scored_days: int = 28

    def _main_inputs(self, inputs: Inputs) -> int:
        context = _CONTEXT_OUTPUTS * len(inputs.context) if self.context else 0
        return _TRACK_INPUTS + len(inputs.series) + inputs.regressors.shape[1] + context

    def new_weights(self, inputs: Inputs, random: np.random.Generator) -> Weights:
        heads = 1 if self.main.any_quantile else len(FIXED_LEVELS)
        weights = self.main.new_weights(random, self._main_inputs(inputs), 2 + heads * OUTPUTS)
        weights |= new_dense(random, "calendar", CALENDAR_SIZE, _EMBEDDING)
        weights[f"{OWN}logits"] = np.zeros((len(inputs.series), 2), np.float32)
        weights[f"{OWN}shortcut"] = np.zeros((len(inputs.series), 2, 7), np.float32)
        if self.context:
            weights |= self.context.new_weights(random, _TRACK_INPUTS, 2 + _CONTEXT_OUTPUTS)
            weights[f"{OWN}context_logits"] = np.zeros((len(inputs.context), 2), np.float32)
            shape = len(inputs.series), _CONTEXT_OUTPUTS * len(inputs.context)
            weights[f"{OWN}modulation"] = np.ones(shape, np.float32)
        return weights

    def _forward(self, weights: Weights, sequence: Sequence) -> Array:
        """Relative forecasts, as days × heads × 48."""
        days, own_logits = len(sequence.calendar), weights[f"{OWN}logits"]
        calendar = dense(weights, "calendar", sequence.calendar)
        which_series = jnp.tile(jax.nn.one_hot(sequence.series, len(own_logits)), (days, 1))
        more = [calendar, which_series, sequence.regressors]
        if self.context:
            run = partial(_run_track, self.context, weights, more=calendar, dropout=jnp.ones(days), level=None)
            outputs = jax.vmap(run)(sequence.context, weights[f"{OWN}context_logits"]).outputs
            by_day = outputs.swapaxes(0, 1).reshape(days, -1)
            more.append(by_day * weights[f"{OWN}modulation"][sequence.series])
        steps = _run_track(
            self.main,
            weights,
            sequence.main,
            own_logits=own_logits[sequence.series],
            more=jnp.hstack(more),
            dropout=sequence.dropout,
            level=sequence.level,
        )
        # The shortcut carries each hour's recent values past the stack, which is too narrow to pass on all 24.
        shortcut = _SHORTCUT_GAIN * weights[f"{OWN}shortcut"][sequence.series] @ steps.weeks.reshape(days, 7, 24)
        by_head = steps.outputs.reshape(days, -1, OUTPUTS) + shortcut.reshape(days, 1, OUTPUTS)
        start = jnp.where(jnp.isnan(sequence.anchors), steps.seasons, sequence.anchors)
        return smoothing.with_season(by_head, start[:, None], sequence.main.multiplicative)

    @partial(jax.jit, static_argnums=0)
    def _forward_batch(self, weights: Weights, batch: Sequence) -> Array:
        return jax.vmap(partial(self._forward, weights))(batch)

    def _sequence(self, inputs: Inputs, series: int, rows: Rows, level: float) -> Sequence:
        """Rows outside the panel repeat its first or last day, and have no labels."""
        inside = np.clip(rows, 0, len(inputs.calendar) - 1)
        return Sequence(
            series=np.int32(series),
            main=_track(inputs.series[series], inside),
            context=_stacked([_track(each, inside) for each in inputs.context]) if self.context else None,
            calendar=inputs.calendar[inside],
            regressors=inputs.regressors[inside],
            dropout=np.ones(len(rows)),
            level=np.float32(level),
            anchors=inputs.anchors[series, inside],
            labels=np.where((rows == inside)[:, None], inputs.labels[series, inside], np.nan),
        )

    def draw_batch(self, inputs: Inputs, random: np.random.Generator) -> Sequence:
        sequences = []
        size = self.training.batch
        # One level from each equal slice of the distribution, or a small batch would pull all forecasts to one side.
        levels = stats.beta.ppf((np.arange(size) + random.random(size)) / size, _LEVEL_SHAPE, _LEVEL_SHAPE)
        for series, level in zip(draw_series(inputs, random, size), levels, strict=True):
            first_scored = random.integers(inputs.first_row, inputs.last_row + 1) - self.scored_days // 2
            rows = first_scored + np.arange(-self.warm_up_days, self.scored_days)
            rows[rows > inputs.last_row] = -1  # no day after the training is even read
            sequences.append(self._sequence(inputs, series, rows, level))
        batch: Sequence = _stacked(sequences)
        shape = (*batch.dropout.shape, self._main_inputs(inputs))
        return batch._replace(dropout=dropout_mask(random, shape, self.training.input_dropout))

    def loss(self, weights: Weights, batch: Sequence) -> Array:
        forecasts = self._forward_batch(weights, batch)[:, self.warm_up_days :]
        labels = batch.labels[:, self.warm_up_days :]
        multiplicative = batch.main.multiplicative[:, None, None]
        if self.main.any_quantile:
            return masked_pinball(labels, forecasts[:, :, 0], batch.level[:, None, None], multiplicative)
        centre, lower, upper = (
            masked_pinball(labels, forecasts[:, :, head], level, multiplicative)
            for head, level in enumerate(FIXED_LEVELS)
        )
        return centre + _BOUNDS_WEIGHT * (lower + upper)

    def rate(self, update: int) -> float:
        return _RATE / _RATE_DIVISORS[update * len(_RATE_DIVISORS) // self.training.updates]

    def predict(self, weights: Weights, inputs: Inputs, days: slice, levels: list[float]) -> Floats:
        """Each week from a Monday is a sequence of its own, with a warm-up like those in training.

        So a day's forecast is the same whichever range it was asked for in. One long run forecasts worse.
        """
        monday = days.start - int(inputs.calendar[days.start, :7].argmax())
        offsets: Rows = np.asarray(range(-_FORECAST_WARM_UP, 7))
        weeks = [self._sequence(inputs, 0, first + offsets, level=0.5) for first in range(monday, days.stop, 7)]
        batch: Sequence = _stacked(weeks)

        def by_head(level: float) -> Floats:
            output = self._forward_batch(weights, batch._replace(level=np.full(len(weeks), level, np.float32)))
            by_day = np.concatenate(np.asarray(output, float)[:, -7:, :, -24:])
            return by_day[days.start - monday : days.stop - monday]

        if self.main.any_quantile:  # each level runs its own states
            return np.stack([by_head(level)[:, 0] for level in levels])
        heads = [FIXED_LEVELS.index(level) for level in levels]
        return by_head(0.5)[:, heads].swapaxes(0, 1)
