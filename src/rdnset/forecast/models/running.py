"""Run one model: refit it as asked, and keep its libraries quiet."""

import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from rdnset.forecast.models.fits import fits_of
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Task, Tick


def _refitted(function: Callable[[Task, Tick], Forecast], model: Model, task: Task, tick: Tick) -> Forecast:
    fits = [fit.task for fit in fits_of(task, once_a_refit=model.costly)]

    def tick_within(number: int, share: float) -> None:
        tick((number + share) / len(fits))

    values = np.full(task.test.sum(), np.nan)
    quantiles = {level: values.copy() for level in task.options.quantiles}
    for number, fit in enumerate(fits):
        part, rows = function(fit, partial(tick_within, number)), fit.test[task.test]
        values[rows] = part.values
        for level in quantiles:
            quantiles[level][rows] = part.quantiles[level]
        tick_within(number, 1)
    notes = part.notes if len(fits) == 1 else tuple(f"in the last fit, {note}" for note in part.notes)
    return Forecast(values, quantiles, notes)


def _one_thread(model: Model) -> AbstractContextManager[object]:
    """Sums then come in one order on every machine, and threads do not spin for a core that is busy."""
    if not model.needs:
        return nullcontext()
    limits: AbstractContextManager[object] = import_module("threadpoolctl").threadpool_limits(1)
    return limits


def run(model: Model, task: Task, tick: Tick) -> Forecast:
    module, _, name = model.function.rpartition(".")
    function: Callable[[Task, Tick], Forecast] = getattr(import_module(f"rdnset.{module}"), name)
    if model.estimator is not None:
        function = partial(function, model)  # type: ignore[arg-type, call-arg]
    with _one_thread(model), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        forecast = _refitted(function, model, task, tick) if model.fitted else function(task, tick)
    # scikit-learn and statsmodels each have a class of this name
    if early := sum(warning.category.__name__ == "ConvergenceWarning" for warning in caught):
        return replace(forecast, notes=(*forecast.notes, f"{early:,} of its fits stopped before they converged."))
    return forecast
