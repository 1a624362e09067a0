"""Run models on a task, in hours or quarter-hours, with intervals. `evaluate` and `forecast` both come through here.

Intervals and the shape within the hour are learnt from forecasts that a model made without having seen their days.
For the first test day there are none yet, so the model first forecasts the weeks before it, as a *rehearsal*.
"""

import time
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.forecast import intervals
from rdnset.forecast.features.level import scale_of
from rdnset.forecast.inputs import lacking_by_day
from rdnset.forecast.metrics import Quantiles
from rdnset.forecast.models import registry
from rdnset.forecast.models.quarter_shape import shape_of
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.running import run_all
from rdnset.forecast.models.task import Forecast, NotApplicableError, Predictor, Task, Tick, Watch
from rdnset.forecast.panel import Panel


@dataclass(frozen=True)
class Problem:
    """What to forecast: the task's test hours, or with `quarters` the rows `quarter_test` of that panel."""

    task: Task  # always in hours
    quarters: Panel | None = None  # on the task's own days
    quarter_test: Mask | None = None
    earlier: Floats | None = None  # the model's stored forecasts for the task's hours. They spare it the rehearsal

    @property
    def panel(self) -> Panel:
        return self.quarters or self.task.panel

    @property
    def test(self) -> Mask:
        return self.task.test if self.quarter_test is None else self.quarter_test


@dataclass(frozen=True)
class Prediction:
    forecast: Forecast  # for the problem's test rows
    seconds: float
    with_rehearsal: Floats  # for every row of the problem's panel, or NaN


@dataclass(frozen=True)
class _Run:
    values: Floats  # for every row of the problem's panel: the rehearsal and the test, and NaN elsewhere
    own_quantiles: Quantiles  # for the same rows, if the model gives any
    notes: tuple[str, ...]
    seconds: float
    predictor: Predictor | None  # in hours


def quietly() -> AbstractContextManager[object]:
    """Without numpy's warnings about the mean of days before the history starts."""
    return warnings.catch_warnings(action="ignore", category=RuntimeWarning)


def rehearsal_of(task: Task, *, alike_only: bool = False) -> Task:
    """Forecast the last weeks before the test, from the training days before them. Two thirds of the days stay.

    `alike_only` takes only days with the same main inputs as the first test day, if they are enough.
    """
    panel, day = task.panel, task.panel.grid.day
    first_test_day = int(day[task.test][0])
    before = panel.known & (day >= day[task.train][0]) & (day < first_test_day)
    days = np.unique(day[before]).tolist()
    days = days[len(days) - min(intervals.ERROR_DAYS, len(days) // 3) :]
    if alike_only:
        lacking = lacking_by_day(panel)
        alike = [each for each in days if lacking[each] == lacking[first_test_day]]
        days = alike if len(alike) >= intervals.FEWEST_ALIKE_DAYS else days
    options = replace(task.options, recalibrate=None, quantiles=())
    return replace(task, train=task.train & (day < days[0]), test=before & np.isin(day, days), options=options)


def _in_quarters(problem: Problem, hourly: Floats) -> Floats:
    hours, quarters = problem.task.panel, problem.panel
    shape = shape_of(quarters, hourly[hours.grid.by_clock])
    return np.asarray(np.repeat(hourly, 4) + quarters.by_hour(shape))


def _run(model: Model, problem: Problem, rehearsal: Task, tick: Tick) -> _Run:
    start, task, quarters = time.perf_counter(), problem.task, problem.quarters
    gives_quantiles = model.own_quantiles and bool(task.options.quantiles) and quarters is None
    levels = tuple(sorted({*task.options.quantiles, *intervals.CALIBRATED})) if gives_quantiles else ()
    rehearses = (quarters is not None or task.options.quantiles) and problem.earlier is None
    steps = [rehearsal, task] if rehearses else [task]
    steps = [replace(step, options=replace(step.options, quantiles=levels)) for step in steps]
    if quarters and model.any_step:
        steps = [replace(s, panel=quarters, train=np.repeat(s.train, 4), test=np.repeat(s.test, 4)) for s in steps]
    values = np.full(len(steps[0].test), np.nan) if problem.earlier is None else problem.earlier.copy()
    quantiles = {level: values.copy() for level in levels}
    for step, forecast in zip(steps, run_all(model, steps, tick), strict=True):
        values[step.test] = forecast.values
        for level in levels:
            quantiles[level][step.test] = forecast.quantiles[level]
    if quarters and not model.any_step:
        values = _in_quarters(problem, values)
    return _Run(values, quantiles, forecast.notes, time.perf_counter() - start, forecast.predictor)


def _mean(members: list[_Run]) -> _Run:
    predictors = [member.predictor for member in members if member.predictor]

    def mean_predictor(panel: Panel, rows: Mask) -> Floats:
        return np.asarray(np.mean([predictor(panel, rows) for predictor in predictors], axis=0))

    return _Run(
        values=np.mean([member.values for member in members], axis=0),
        own_quantiles={},
        notes=(),
        seconds=sum(member.seconds for member in members),
        predictor=mean_predictor if len(predictors) == len(members) else None,
    )


def _quantiles(model: Model, problem: Problem, done: _Run) -> Quantiles:
    hours, panel, test = problem.task.panel, problem.panel, problem.test
    values, levels = done.values, problem.task.options.quantiles
    if done.own_quantiles:
        quantiles = intervals.calibrated(panel, values, done.own_quantiles, test, levels)
    else:
        inputs_of = lacking_by_day(hours) if model.fitted else {}
        quantiles = intervals.from_recent_errors(panel, values, scale_of(hours)[:, 0], test, levels, inputs_of)
    if np.isnan(next(iter(quantiles.values()))[np.isfinite(values[test])]).any():
        raise RdnsetError(
            f"{model.name} has no interval for its first day: that needs its errors on {intervals.FEWEST_ERROR_DAYS} "
            f"earlier days of {panel.table}. Give it more days of history, or start on a later day."
        )
    return quantiles


def predict(
    problem: Problem, models: Sequence[str | Model], watch: Watch, *, optional: bool = False, alike_only: bool = False
) -> tuple[dict[str, Prediction], list[str]]:
    """Each model's prediction, and notes. A member of an average is run once, and counts toward the average's time.

    With `optional`, a model that cannot be used on these data is left out with a note.
    """
    rehearsal = rehearsal_of(problem.task, alike_only=alike_only)
    runs: dict[str, _Run] = {}
    notes, predictions = [], {}
    with quietly():
        for model in registry.with_members(models):
            if model.members:
                runs[model.name] = _mean([runs[member] for member in model.members])
                continue
            try:
                with watch(model.name) as tick:
                    runs[model.name] = _run(model, problem, rehearsal, tick)
            except NotApplicableError as error:
                if not optional:
                    raise
                notes.append(f"Left out: {error}")
            else:
                notes += [f"{model.name}: {note}" for note in runs[model.name].notes]
        for model in (model for model in map(registry.model_of, models) if model.name in runs):
            done = runs[model.name]
            quantiles = _quantiles(model, problem, done) if problem.task.options.quantiles else {}
            forecast = Forecast(done.values[problem.test], quantiles, predictor=done.predictor)
            predictions[model.name] = Prediction(forecast, done.seconds, done.values)
    return predictions, notes
