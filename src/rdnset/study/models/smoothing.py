"""Holt's and Winters's exponential smoothing, fitted anew for each day."""

from typing import Any

import numpy as np
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from rdnset.arrays import Floats
from rdnset.study.models.baselines import Cutoff, walk
from rdnset.study.models.task import Forecast, Task, Tick


def _model(values: Floats, seasonal: str | None) -> Any:
    # The heuristic takes the first states from the first days, so they stay the same when hours are added.
    return ETSModel(values, trend="add", seasonal=seasonal, seasonal_periods=24, initialization_method="heuristic")


def _forecast(fit: Any, cutoff: Cutoff) -> Floats:
    if cutoff.so_far is None:
        return np.asarray(fit.forecast(cutoff.steps))
    if fit.model.seasonal == "mul" and cutoff.so_far.min() <= 0:
        # That form cannot take in such a value. Switching the whole day would let later hours steer earlier ones.
        hours = int(np.argmax(cutoff.so_far <= 0))
        before = _forecast(fit, Cutoff(cutoff.past, cutoff.steps, cutoff.so_far[:hours])) if hours else fit.forecast(1)
        return np.append(before, _forecast(_model(cutoff.past, "add").fit(disp=False), cutoff)[hours + 1 :])
    moved_on = _model(np.append(cutoff.past, cutoff.so_far), fit.model.seasonal).smooth(fit.params)
    return np.append(moved_on.fittedvalues[len(cutoff.past) :], moved_on.forecast(1))


def holt(task: Task, tick: Tick) -> Forecast:
    return Forecast(walk(task, tick, lambda cutoff: _forecast(_model(cutoff.past, None).fit(disp=False), cutoff)))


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
