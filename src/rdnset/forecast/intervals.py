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


def _error_days(known: list[DayNumber], day: DayNumber, inputs_of: Mapping[DayNumber, Hashable]) -> list[DayNumber]:
    """A model errs more on days that lack a main input, so take the days with the same inputs if they are enough."""
    alike = [each for each in known[-2 * ERROR_DAYS :] if inputs_of.get(each) == inputs_of.get(day)]
    return (alike if len(alike) >= FEWEST_ALIKE_DAYS else known)[-ERROR_DAYS:]


def _offsets(errors: Floats, levels: Sequence[float], days: int) -> Floats:
    """The quantiles of the errors. Those of a few weeks lie closer together than the next day's will."""
    middle = np.median(errors)
    offsets = middle + (np.quantile(errors, levels) - middle) * (1 + _WIDENING / days)
    offsets = np.where(np.array(levels) <= _OUTER, np.minimum(offsets, 0), offsets)
    return np.where(np.array(levels) >= 1 - _OUTER, np.maximum(offsets, 0), offsets)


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
    day. `restlessness` says for each day how much the target had moved lately. Errors are compared on a scale that is
    the geometric mean of that and of the model's mean error on its last ten days.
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
        scale[grid.day == day] = np.sqrt(restlessness[day - grid.first] * max(lately, _TINY))
        rows = wanted & (grid.day == day)
        if not rows.any() or len(days) < FEWEST_ERROR_DAYS:
            continue
        past = np.concatenate([rows_of[each] for each in days])
        past = past[np.isfinite(scale[past])]
        scaled = errors[past] / scale[past]
        size = _size_by_hour(scaled, grid.clock[past])
        offsets = _offsets(scaled / size[grid.clock[past]], levels, len(days))
        found[:, rows[wanted]] = forecast[rows] + np.outer(offsets, size[grid.clock[rows]] * scale[rows])
    return dict(zip(levels, found, strict=True))


def of_mean(
    panel: Panel, forecast: Floats, restlessness: Floats, rows: Mask, levels: Sequence[float]
) -> tuple[float, dict[float, float]]:
    """The mean forecast over `rows` on the panel's last day, and its quantiles.

    Some of the hours' errors cancel in a mean, so these come from the errors of the same mean on earlier days.
    """
    grid, errors = panel.grid, panel.values - forecast
    has_error = rows & np.isfinite(errors)
    counts = np.bincount(grid.day_index[has_error], minlength=len(grid.days))
    totals = np.bincount(grid.day_index[has_error], errors[has_error], minlength=len(grid.days))
    days = np.flatnonzero((counts > 0) & np.isfinite(restlessness))[-ERROR_DAYS:]
    scale = np.sqrt(restlessness)
    offsets = scale[-1] * _offsets(totals[days] / counts[days] / scale[days], levels, len(days))
    mean = float(forecast[rows & (grid.day == grid.last)].mean())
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
