"""Run one model: refit it as asked, and keep its libraries quiet."""

import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from rdnset.forecast.models.fits import fits_of
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Task, Tick

_MOST_THREADS = 4  # each holds a copy of the features, and more would only wait for the interpreter

Function = Callable[[Task, Tick], Forecast]


def _function_of(model: Model) -> Function:
    module, _, name = model.function.rpartition(".")
    function = getattr(import_module(f"rdnset.{module}"), name)
    return function if model.estimator is None else partial(function, model)


def _one_thread(model: Model, library: str | None = None) -> AbstractContextManager[object]:
    """Sums then come in one order on every machine, and threads do not spin for a core that is busy."""
    if not model.needs:
        return nullcontext()
    limits: AbstractContextManager[object] = import_module("threadpoolctl").threadpool_limits(1, library)
    return limits


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _each(model: Model, function: Function, tasks: Sequence[Task], tick: Tick) -> list[Forecast]:
    """No fit reads another's result, so the results are the same however many run at once."""
    shares = [0.0] * len(tasks)

    def tick_within(number: int, share: float) -> None:
        shares[number] = share
        tick(sum(shares) / len(shares))

    def one(number: int) -> Forecast:
        with _one_thread(model, "openmp"):  # OpenMP keeps a limit for each thread
            forecast = function(tasks[number], partial(tick_within, number))
        tick_within(number, 1)
        return forecast

    if not model.side_by_side:
        return [one(number) for number in range(len(tasks))]
    with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
        return list(pool.map(one, range(len(tasks))))


def _joined(task: Task, fits: Sequence[Task], parts: Sequence[Forecast]) -> Forecast:
    if len(parts) == 1:
        return parts[0]
    values = np.full(task.test.sum(), np.nan)
    quantiles = {level: values.copy() for level in task.options.quantiles}
    for fit, part in zip(fits, parts, strict=True):
        rows = fit.test[task.test]
        values[rows] = part.values
        for level in quantiles:
            quantiles[level][rows] = part.quantiles[level]
    return Forecast(values, quantiles, tuple(f"in the last fit, {note}" for note in parts[-1].notes))


def run_all(model: Model, tasks: Sequence[Task], tick: Tick) -> list[Forecast]:
    """A forecast for each task."""
    function = _function_of(model)
    fits = [
        [fit.task for fit in fits_of(task, once_a_refit=model.costly)] if model.fitted else [task] for task in tasks
    ]
    with _one_thread(model), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parts = iter(_each(model, function, [fit for of_task in fits for fit in of_task], tick))
    forecasts = [_joined(task, own, [next(parts) for _ in own]) for task, own in zip(tasks, fits, strict=True)]
    # scikit-learn and statsmodels each have a class of this name
    if early := sum(warning.category.__name__ == "ConvergenceWarning" for warning in caught):
        note = f"{early:,} of its fits stopped before they converged."
        forecasts[-1] = replace(forecasts[-1], notes=(*forecasts[-1].notes, note))
    return forecasts


def run(model: Model, task: Task, tick: Tick) -> Forecast:
    return run_all(model, [task], tick)[0]
