"""The exponential smoothing inside the recurrent networks: a level and a weekly season, updated hour by hour.

`multiplicative` is an array, because one batch holds both load (ratios) and prices (differences).
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from rdnset.research.nets.layers import Array
from rdnset.research.nets.series import RATIO_GAIN

# The logits of α and β, before the series' own pair and the network's corrections are added. The first pair is the
# authors'. Prices are far noisier than load, so their season starts out following the newest week much less closely.
_LOGITS_FOR_RATIOS = (-3.5, 0.3)
_LOGITS_FOR_DIFFERENCES = (-3.5, -2.0)
NEWEST = 6  # the row of `seasons` that belongs to the newest known day


class Smoothing(NamedTuple):
    level: Array
    seasons: Array  # 14 days × 24 hours: the last known week, and the week after it


def _remove(values: Array, part: Array, multiplicative: Array) -> Array:
    # Dividing by 1 in the additive case keeps a NaN out of the gradient of the branch that is not taken.
    divisor = jnp.where(multiplicative, part, 1.0)
    return jnp.where(multiplicative, values / divisor, values - part)


def start_logits(multiplicative: Array) -> Array:
    return jnp.where(multiplicative, jnp.array(_LOGITS_FOR_RATIOS), jnp.array(_LOGITS_FOR_DIFFERENCES))


def start(week: Array, multiplicative: Array) -> Smoothing:
    """The state on the eve of the last day of `week`. That week, less its mean, is the first season.

    One week of prices is mostly noise, so in the additive form each day starts with the week's mean daily profile.
    """
    level = week.mean()
    season = _remove(week, level, multiplicative).reshape(7, 24)
    season = jnp.where(multiplicative, season, season.mean(axis=0))
    return Smoothing(level=level, seasons=jnp.roll(jnp.tile(season, (2, 1)), 1, axis=0))


def take_in_day(state: Smoothing, day: Array, logits: Array, multiplicative: Array) -> Smoothing:
    """Within a day α is fixed, so its 24 levels are one product with the triangular matrix α(1 - α)^(i - j)."""
    alpha, beta = jax.nn.sigmoid(logits)
    log_decay = jax.nn.log_sigmoid(-logits[0])
    hours = jnp.arange(24)
    ages = jnp.maximum(hours[:, None] - hours, 0)
    triangle = jnp.tril(alpha * jnp.exp(ages * log_decay))
    season = state.seasons[NEWEST + 1]
    levels = triangle @ _remove(day, season, multiplicative) + jnp.exp((hours + 1) * log_decay) * state.level
    next_weeks_season = beta * _remove(day, levels, multiplicative) + (1 - beta) * season
    return Smoothing(level=levels[-1], seasons=jnp.vstack([state.seasons[1:], next_weeks_season]))


def as_input(relative: Array, multiplicative: Array) -> Array:
    """A network reads a ratio as its logarithm, and a difference as it is."""
    ratio = jnp.where(multiplicative, relative, 1.0)
    return jnp.where(multiplicative, RATIO_GAIN * jnp.log(ratio), relative)


def deseasoned_week(state: Smoothing, week: Array, multiplicative: Array) -> Array:
    return as_input(_remove(week, state.seasons[: NEWEST + 1].ravel(), multiplicative), multiplicative)


def with_season(output: Array, season: Array, multiplicative: Array) -> Array:
    """The inverse of `deseasoned_week`, for a network's output."""
    return jnp.where(multiplicative, jnp.exp(output / RATIO_GAIN) * season, output + season)
