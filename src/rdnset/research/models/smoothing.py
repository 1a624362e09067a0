"""Holt's and Winters's exponential smoothing, fitted anew for each day."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.baselines import Cutoff, walk
from rdnset.forecast.models.task import Forecast, NotApplicableError, Task, Tick
from rdnset.research.models.weekly import WEEK

_DAMPINGS = np.linspace(0, 1, 21)  # the share of the trend that is left after each hour
_QUICK_HOLT = (0.9, 0.1)  # smoothing factors of the level and of the trend
_SEASONS = {"winters-additive": "add", "winters-multiplicative": "mul"}


def _model(values: Floats, seasonal: str | None, period: int = 24) -> Any:
    # The heuristic takes the first states from the first days, so they stay the same when hours are added.
    return ETSModel(values, trend="add", seasonal=seasonal, seasonal_periods=period, initialization_method="heuristic")


def _hour_ahead(fit: Any, past: Floats, so_far: Floats) -> Floats:
    """The forecast of each hour of `so_far` and of the hour after it, each made one hour before."""
    if fit.model.seasonal == "mul" and (so_far <= 0).any():
        # That form cannot take in such a value. Switching the whole day would let later hours steer earlier ones.
        hours = int(np.argmax(so_far <= 0))
        additive = _hour_ahead(_model(past, "add").fit(disp=False), past, so_far)
        return np.append(_hour_ahead(fit, past, so_far[:hours]), additive[hours + 1 :])
    moved_on = _model(np.append(past, so_far), fit.model.seasonal, fit.model.seasonal_periods).smooth(fit.params)
    return np.append(moved_on.fittedvalues[len(past) :], moved_on.forecast(1))


def _forecast(fit: Any, cutoff: Cutoff) -> Floats:
    if cutoff.so_far is None:
        return np.asarray(fit.forecast(cutoff.steps))
    return _hour_ahead(fit, cutoff.past, cutoff.so_far)


def _damped_forecast(fit: Any, cutoff: Cutoff) -> tuple[Floats, float]:
    """Holt's forecast with the damping that would have served best from the earlier midnights, and that damping.

    The fit judges by errors one hour ahead, which say nothing of how long the evening's slope lasts.
    """
    level, slope = np.asarray(fit.level), np.asarray(fit.slope)
    ahead = np.arange(1, cutoff.steps + 1)
    midnights = np.arange(23, len(cutoff.past) - cutoff.steps, 24)[:, None]

    def path(origin: Any, damping: float) -> Floats:
        return level[origin] + slope[origin] * np.cumsum(damping**ahead)

    def past_error(damping: float) -> float:
        return float(np.abs(cutoff.past[midnights + ahead] - path(midnights, damping))[:, -24:].mean())

    best = min(_DAMPINGS.tolist(), key=past_error)
    return path(-1, best), best


def holt(task: Task, tick: Tick) -> Forecast:
    dampings: list[float] = []

    def forecast_day(cutoff: Cutoff) -> Floats:
        fit = _model(cutoff.past, None).fit(disp=False)
        if cutoff.so_far is not None:
            return _forecast(fit, cutoff)
        values, damping = _damped_forecast(fit, cutoff)
        dampings.append(damping)
        return values

    forecast = Forecast(walk(task, tick, forecast_day))
    if not dampings:
        return forecast
    return replace(
        forecast, notes=(f"its trend was damped by a factor of {np.median(dampings):.2f} an hour (median).",)
    )


def winters(task: Task, tick: Tick) -> Forecast:
    forms: list[str] = []

    def forecast_day(cutoff: Cutoff) -> Floats:
        allowed = ("add", "mul") if cutoff.past.min() > 0 else ("add",)
        best = min((_model(cutoff.past, form).fit(disp=False) for form in allowed), key=lambda fit: fit.mse)
        forms.append(best.model.seasonal)
        return _forecast(best, cutoff)

    values = walk(task, tick, forecast_day)
    note = f"the season was additive on {forms.count('add')} days and multiplicative on {forms.count('mul')}."
    return Forecast(values, notes=(note,))


def _require_positive(values: Floats) -> None:
    if values.min() <= 0:
        raise NotApplicableError(
            f"winters-multiplicative needs values above 0, but the history that it reads falls to {values.min():g}. "
            "Use winters or winters-additive, or choose other days."
        )


def _one_form(seasonal: str, period: int, task: Task, tick: Tick) -> Forecast:
    def forecast_day(cutoff: Cutoff) -> Floats:
        if seasonal == "mul":
            _require_positive(cutoff.past)
        return _forecast(_model(cutoff.past, seasonal, period).fit(disp=False), cutoff)

    return Forecast(walk(task, tick, forecast_day))


winters_additive = partial(_one_form, "add", 24)
winters_multiplicative = partial(_one_form, "mul", 24)
winters_168 = partial(_one_form, "add", WEEK)


def one_step_ahead(values: Floats, form: str, fit_length: int) -> Floats:
    """The forecast of every value from those before it, with parameters fitted to the first `fit_length`.

    `form` is winters-additive, winters-multiplicative, holt-first (which starts at the first value, with the first
    step as its trend) or holt-line (which starts on the line fitted to those first values).
    """
    window = values[:fit_length]
    if form in _SEASONS:
        if _SEASONS[form] == "mul":
            _require_positive(values)
        model = partial(_model, seasonal=_SEASONS[form])
    else:
        first_step = window[1] - window[0], window[0]
        line = tuple(np.polyfit(range(fit_length), window, 1))
        slope, first = {"holt-first": first_step, "holt-line": line}[form]
        # The library's starting level is that of the step before the first value.
        model = partial(
            ETSModel, trend="add", initialization_method="known", initial_level=first - slope, initial_trend=slope
        )
    fits = [model(window).fit(disp=False)]
    if form not in _SEASONS:  # from the library's own start, the search can stop at a level that hardly moves
        fits.append(model(window).fit(start_params=_QUICK_HOLT, disp=False))
    best = min(fits, key=lambda fit: fit.mse)
    return np.asarray(model(values).smooth(best.params).fittedvalues)
