"""Run one model: refit it as asked, and keep its libraries quiet."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np

from rdnset.study.models.registry import Model
from rdnset.study.models.task import Forecast, Task, Tick


def fittings(task: Task) -> Iterator[Task]:
    """One task for each fit. It learns from the training and test days that were known at its first cut-off."""
    day = task.panel.grid.day
    block = (day - day[task.test][0]) // min(task.options.recalibrate or len(day), len(day))
    for number in np.unique(block[task.test]):
        test = task.test & (block == number)
        yield replace(task, train=(task.train | task.test) & (day <= day[test][0] - task.panel.delay), test=test)


def _refitted(function: Callable[[Task, Tick], Forecast], task: Task, tick: Tick) -> Forecast:
    tasks = list(fittings(task))

    def tick_within(number: int, share: float) -> None:
        tick((number + share) / len(tasks))

    parts = []
    for number, each in enumerate(tasks):
        parts.append(function(each, partial(tick_within, number)))
        tick_within(number, 1)
    quantiles = {level: np.concatenate([part.quantiles[level] for part in parts]) for level in parts[0].quantiles}
    notes = parts[-1].notes if len(parts) == 1 else tuple(f"in the last fit, {note}" for note in parts[-1].notes)
    return Forecast(np.concatenate([part.values for part in parts]), quantiles, notes)


def _one_thread(model: Model) -> AbstractContextManager[object]:
    """Sums then come in one order on every machine, and threads do not spin for a core that is busy."""
    if not model.needs:
        return nullcontext()
    limits: AbstractContextManager[object] = import_module("threadpoolctl").threadpool_limits(1)
    return limits


def run(model: Model, task: Task, tick: Tick) -> Forecast:
    module, _, name = model.function.rpartition(".")
    package = "rdnset.study" if "." in module else "rdnset.study.models"
    function: Callable[[Task, Tick], Forecast] = getattr(import_module(f"{package}.{module}"), name)
    with _one_thread(model), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        forecast = _refitted(function, task, tick) if model.fitted else function(task, tick)
    # scikit-learn and statsmodels each have a class of this name
    if early := sum(warning.category.__name__ == "ConvergenceWarning" for warning in caught):
        return replace(forecast, notes=(*forecast.notes, f"{early:,} of its fits stopped before they converged."))
    return forecast
