"""Quantiles for any model, from the errors that it made on the last days that were known at each cut-off."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock.timetypes import ClockHours, DayNumber
from rdnset.forecast.metrics import Quantiles
from rdnset.forecast.panel import Panel

ERROR_DAYS = 56
FEWEST_ERROR_DAYS = 5
FEWEST_ALIKE_DAYS = 14
CALIBRATED = (0.1, 0.9)  # the interval by which a model's own quantiles are stretched
_PROFILE_REACH = 1.5  # hours: the standard deviation of the weights that smooth the errors' size along the clock
_LATEST_DAYS = 10
_WIDENING = 1.5  # over the number of days
# These four were chosen on Fixing I in 2021 and 2022, and on Fixing II from October 2024 to September 2025.
_LEVEL_REACH = 0.07  # an error counts for the forecasts whose rank among the recent ones lies about this near its own
_LEAST_WEIGHT = 0.01  # of every error, so that the far quantiles rest on more than a few hours
_USUAL_LEVELS = (0.4, 0.6)  # the ranks beyond which errors may grow with the distance
_GROWTH_PENALTY = 600  # in hours
_TINY = 1e-9
_OUTER = 0.25  # a quantile this near to 0 or 1 stays on its own side of the forecast


def _size_by_hour(errors: Floats, clock: ClockHours) -> Floats:
    """The mean size of the errors around each of the 24 clock hours. Peaks are harder to forecast than nights."""
    hours = np.arange(24)
    weights = np.exp(-0.5 * ((hours[:, None] - hours) / _PROFILE_REACH) ** 2)
    # One spike must not widen its hour for eight weeks.
    sizes = np.minimum(np.abs(errors), np.quantile(np.abs(errors), 0.95) or np.inf)
    totals = weights @ np.bincount(clock, sizes, minlength=24)
    counts = weights @ np.bincount(clock, minlength=24)
    return np.asarray(np.maximum(totals / counts, _TINY))


def _size_by_level(errors: Floats, past: Floats, forecast: Floats) -> tuple[Floats, Floats]:
    """The errors' relative size at the `past` forecasts, and at the new ones, which may lie beyond all of those.

    It grows in a straight line on either side of the usual levels.
    """
    low, high = np.quantile(past, _USUAL_LEVELS)
    if high - low < _TINY or not errors.any():
        return np.ones(len(past)), np.ones(len(forecast))
    both = np.concatenate([past, forecast])
    terms = np.column_stack([np.full(len(both), high - low), low - both, both - high]).clip(min=0) / (high - low)
    known, sizes = terms[: len(past)], np.abs(errors)
    penalties = np.diag([0, _GROWTH_PENALTY, _GROWTH_PENALTY])
    weights, largest = np.ones(len(past)), np.quantile(sizes, 0.99) or np.inf
    for _ in range(3):  # large errors scatter more, so each pass weighs them by the size that the last one found
        weighted = known.T * weights
        growth = np.linalg.solve(weighted @ known + penalties, weighted @ np.minimum(sizes, largest)).clip(min=_TINY)
        weights, largest = (growth[0] / (known @ growth)) ** 2, 3 * known @ growth
    return known @ growth, terms[len(past) :] @ growth


def _quantiles_nearby(errors: Floats, past: Floats, forecast: Floats, levels: Sequence[float]) -> Floats:
    """levels × forecasts: the quantiles of the errors that were made at about the same level. They hold the skew."""
    order, ranked = np.argsort(errors), np.sort(past)
    past_rank, rank = (np.searchsorted(ranked, values) / len(past) for values in (past[order], forecast))
    weights = np.exp(-0.5 * ((rank[:, None] - past_rank) / _LEVEL_REACH) ** 2) + _LEAST_WEIGHT
    shares = (weights.cumsum(axis=1) - weights / 2) / weights.sum(axis=1, keepdims=True)
    return np.column_stack([np.interp(levels, share, errors[order]) for share in shares])


def _error_days(known: list[DayNumber], day: DayNumber, inputs_of: Mapping[DayNumber, Hashable]) -> list[DayNumber]:
    """A model errs more on days that lack a main input, so take the days with the same inputs if they are enough."""
    alike = [each for each in known[-2 * ERROR_DAYS :] if inputs_of.get(each) == inputs_of.get(day)]
    return (alike if len(alike) >= FEWEST_ALIKE_DAYS else known)[-ERROR_DAYS:]


def _offsets(quantiles: Floats, levels: Sequence[float], days: int) -> Floats:
    """From the errors' median and then their quantiles at `levels`, as rows.

    Those of a few weeks lie closer together than the next day's will.
    """
    middle, level = quantiles[0], np.array(levels)[:, None]
    offsets = middle + (quantiles[1:] - middle) * (1 + _WIDENING / days)
    offsets = np.where(level <= _OUTER, np.minimum(offsets, 0), offsets)
    return np.where(level >= 1 - _OUTER, np.maximum(offsets, 0), offsets)


def from_recent_errors(
    panel: Panel,
    forecast: Floats,
    restlessness: Floats,
    wanted: Mask,
    levels: Sequence[float],
    inputs_of: Mapping[DayNumber, Hashable],
) -> Quantiles:
    """The quantiles for the rows `wanted`; NaN on a day before which too few errors are known.

    `forecast` has a value for each row of the panel. It is NaN where none was made, and was never fitted to its own
    day. `restlessness` says for each day how much the target had moved lately. Errors are compared on a scale that
    follows that and the model's mean error on its last ten days, the forecast's level, and the time of day.
    """
    grid, errors = panel.grid, panel.values - forecast
    has_error = np.isfinite(errors)
    rows_of = {day: np.flatnonzero(has_error & (grid.day == day)) for day in np.unique(grid.day[has_error]).tolist()}
    mean_error = {day: np.abs(errors[rows]).mean() for day, rows in rows_of.items()}
    scale = np.full(len(grid), np.nan)
    found = np.full((len(levels), wanted.sum()), np.nan)
    for day in np.unique(grid.day[has_error | wanted]).tolist():
        days = _error_days([each for each in rows_of if each <= day - panel.delay], day, inputs_of)
        # The very first days only serve later ones, so they may take their own error.
        lately = np.mean([mean_error.get(each, np.nan) for each in days[-_LATEST_DAYS:] or [day]])
        scale[grid.day == day] = np.cbrt(restlessness[day - grid.first] * max(lately, _TINY))
        rows = wanted & (grid.day == day) & np.isfinite(forecast)
        if not rows.any() or len(days) < FEWEST_ERROR_DAYS:
            continue
        past = np.concatenate([rows_of[each] for each in days])
        past = past[np.isfinite(scale[past])]
        past_size, size = _size_by_level(errors[past] / scale[past], forecast[past], forecast[rows])
        scaled = errors[past] / scale[past] / past_size
        by_hour = _size_by_hour(scaled, grid.clock[past])
        nearby = _quantiles_nearby(scaled / by_hour[grid.clock[past]], forecast[past], forecast[rows], (0.5, *levels))
        width = scale[rows] * size * by_hour[grid.clock[rows]]
        found[:, rows[wanted]] = forecast[rows] + width * _offsets(nearby, levels, len(days))
    return dict(zip(levels, found, strict=True))


def of_mean(
    panel: Panel, forecast: Floats, restlessness: Floats, rows: Mask, levels: Sequence[float]
) -> tuple[float, dict[float, float]]:
    """The mean forecast over `rows` on the panel's last day, and its quantiles.

    Some of the hours' errors cancel in a mean, so these come from the errors of the same mean on earlier days.
    """
    grid, errors = panel.grid, panel.values - forecast
    scale = np.cbrt(restlessness)[grid.day_index]
    has_error = rows & np.isfinite(errors + scale)
    past = has_error & np.isin(grid.day, np.unique(grid.day[has_error])[-ERROR_DAYS:])
    wanted = rows & (grid.day == grid.last)
    past_size, size = _size_by_level(errors[past] / scale[past], forecast[past], forecast[wanted])
    _, day = np.unique(grid.day[past], return_inverse=True)
    scaled = np.bincount(day, errors[past]) / np.bincount(day, past_size * scale[past])
    # On so few days, only Weibull's positions leave the next one outside as rarely as they promise.
    quantiles = np.quantile(scaled, (0.5, *levels), method="weibull")
    offsets = np.mean(size * scale[wanted]) * _offsets(quantiles[:, None], levels, len(scaled))[:, 0]
    mean = float(forecast[wanted].mean())
    return mean, dict(zip(levels, (mean + offsets).tolist(), strict=True))


def calibrated(panel: Panel, median: Floats, own: Quantiles, wanted: Mask, levels: Sequence[float]) -> Quantiles:
    """A model's own quantiles for the rows `wanted`, stretched around its median by one factor a day.

    With that factor, its `CALIBRATED` interval would have covered what it promises on the last known days. This is
    conformalised quantile regression. `median` and `own` have a value for each row of the panel, or NaN.
    """
    grid, errors = panel.grid, panel.values - median
    low, high = CALIBRATED
    reach = np.where(errors < 0, median - own[low], own[high] - median)
    needed = np.abs(errors) / np.maximum(reach, _TINY)  # the factor that would just have covered each hour
    has_error = np.isfinite(needed)
    known = np.unique(grid.day[has_error])
    factor = np.full(len(grid), np.nan)
    for day in np.unique(grid.day[wanted]).tolist():
        days = known[known <= day - panel.delay][-ERROR_DAYS:]
        if len(days) >= FEWEST_ERROR_DAYS:
            recent = needed[has_error & np.isin(grid.day, days)]
            factor[grid.day == day] = np.quantile(recent, high - low) * (1 + _WIDENING / len(days))
    return {level: (median + factor * (own[level] - median))[wanted] for level in levels}
