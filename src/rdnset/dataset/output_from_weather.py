"""Wind and solar output as the weather forecast implies it, for the days on which PSE's plan is not known in time.

Each day has a ridge regression of its own, on the days before it alone. Older days count for less, which lets the
estimate follow the growth of capacity.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.clock.timegrid import Grid

Source = Literal["wind", "solar"]

_WINDOW_DAYS = 120
LEAD_IN_DAYS = _WINDOW_DAYS + 1  # an estimate reads no older row
_FEWEST_HOURS = 10 * 24
# Chosen on 2023 and on April to August 2024, with measured weather in place of its forecast
_HALF_LIFE = {"wind": 30, "solar": 7}  # days after which a day counts half
_PENALTY = {"wind": 10.0, "solar": 0.3}
_KNOTS = np.arange(2.0, 14.0, 2.0)  # m/s: the power curve is learnt in straight pieces from each of these to the next


def _hours_away(values: Floats, hours: int) -> Floats:
    """The value that many hours later, or earlier if negative. The day's ends repeat, so no later day is read."""
    return values[:, np.clip(np.arange(24) + hours, 0, 23)]


def _wind_terms(speed: Floats) -> Floats:
    """A speed is that at the hour's start. The farms lie between the cities, so the hours around it count too."""
    mid_hour = (speed + _hours_away(speed, 1)) / 2
    pieces = np.clip((mid_hour[..., None] - _KNOTS) / 2, 0, 1)
    overall = pieces.mean(axis=2).sum(axis=2, keepdims=True)
    around = [_hours_away(overall, hours) for hours in (-2, 2, 4)]
    return np.concatenate([pieces.reshape(len(speed), 24, -1), *around, np.ones_like(overall)], axis=2)


def _solar_terms(radiation: Floats) -> Floats:
    """Tilted panels yield more from the same radiation at some hours. With no constant, the night's estimate is 0."""
    kilowatts = radiation / 1000
    mean = kilowatts.mean(axis=2, keepdims=True)
    around = (_hours_away(mean, -1) + _hours_away(mean, 1)) / 2
    angles = np.outer(np.arange(24), [1, 2]) * np.pi / 12
    return np.concatenate([kilowatts, around, mean**2, mean * np.cos(angles), mean * np.sin(angles)], axis=2)


def _fading_sums(daily: Floats, half_life: float) -> Floats:
    """For each day, the sum over it and the days before, within the window."""
    fade = 0.5 ** (1 / half_life)
    sums = daily.copy()
    for day in range(1, len(daily)):
        sums[day] += fade * sums[day - 1]
    sums[_WINDOW_DAYS:] -= fade**_WINDOW_DAYS * sums[:-_WINDOW_DAYS]
    return sums


def _earlier(values: Floats, days: int) -> Floats:
    return np.concatenate([np.full((days, *values.shape[1:]), np.nan), values])[: len(values)]


def _fitted(source: Source, terms: Floats, late_lag24: Floats, lag48: Floats) -> Floats:
    """A row teaches the late forecast of the day before it, or without one the output measured two days before."""
    has_late = np.isfinite(late_lag24)
    output = np.where(has_late, late_lag24, lag48)
    its_terms = np.where(has_late[..., None], _earlier(terms, 1), _earlier(terms, 2))
    is_known = np.isfinite(its_terms).all(axis=2) & np.isfinite(output)
    inputs = np.where(is_known[..., None], its_terms, 0)
    wanted = np.where(is_known, output, 0)[..., None]
    transposed = inputs.transpose(0, 2, 1)
    squares = _fading_sums(transposed @ inputs, _HALF_LIFE[source])
    products = _fading_sums(transposed @ wanted, _HALF_LIFE[source])
    weights = np.linalg.solve(squares + _PENALTY[source] * np.eye(terms.shape[2]), products)
    has_history = _fading_sums(is_known.sum(axis=1).astype(float), np.inf) >= _FEWEST_HOURS
    return np.where(has_history[:, None], (terms @ weights)[..., 0], np.nan)


def estimate(source: Source, grid: Grid, weather: Sequence[Floats], late_lag24: Floats, lag48: Floats) -> Floats:
    """The output in whole MW for each hour of `grid`. It is NaN without weather, or with too little to learn from.

    All arrays have a value or NaN for each hour, as that row of `ex_ante` has it. `weather` is each city's forecast of
    wind speed or of radiation. The output is learnt from `late_lag24`, the late forecast for the day before, and where
    there is none from `lag48`, the measured output of two days before. A day's estimate reads no later row.
    """
    by_day = np.stack([city[grid.by_clock] for city in weather], axis=2)
    found = np.full(by_day.shape[:2], np.nan)
    days_with_weather = np.flatnonzero(np.isfinite(by_day.sum(axis=2)).any(axis=1))
    if len(days_with_weather):
        days = slice(days_with_weather[0], days_with_weather[-1] + 1)
        terms = (_wind_terms if source == "wind" else _solar_terms)(by_day[days])
        found[days] = _fitted(source, terms, late_lag24[grid.by_clock][days], lag48[grid.by_clock][days])
    return np.asarray(np.maximum(found.round(), 0)[grid.day_index, grid.clock])
