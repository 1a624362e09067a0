"""Run models on one split, and score them all on the same hours."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from rdnset.backtest.diagnostics import Diagnostics, diagnose
from rdnset.backtest.remarks import inputs_used, remarks
from rdnset.basics.arrays import Floats, Mask, Rows, rows_where
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.clock.timetypes import Days, UtcHours
from rdnset.forecast import comparison, metrics
from rdnset.forecast.comparison import Comparison
from rdnset.forecast.inputs import SAME_DAY_PRICE, lacking_by_day
from rdnset.forecast.models import registry
from rdnset.forecast.models.task import Forecast, Options, Task, Watch
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.prediction import Prediction, Problem, predict
from rdnset.forecast.prepare import split_rows
from rdnset.forecast.source import on_days_of
from rdnset.forecast.split import Split, within
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Result:
    model: str
    scores: metrics.Scores
    intervals: metrics.Intervals | None
    diagnostics: Diagnostics
    seconds: float
    forecast: Forecast  # for the scored rows


@dataclass(frozen=True)
class DaysAlike:
    """The scores on the test days that lack the same main inputs."""

    lacking: tuple[str, ...]
    days: int
    mae: dict[str, float]  # by model
    fixing_i_mae: float | None  # of the day's own Fixing I, taken as a forecast of Fixing II


@dataclass(frozen=True)
class Evaluation:
    origin: Origin
    split: Split
    options: Options
    inputs: list[str]
    panel: Panel
    rows: Rows  # those of the panel that were scored
    results: list[Result]
    comparisons: list[Comparison]  # Diebold-Mariano
    conditional_comparisons: list[Comparison]  # Giacomini-White
    by_inputs: list[DaysAlike]
    notes: list[str]

    @property
    def scored(self) -> Mask:
        return np.isin(np.arange(len(self.panel.grid)), self.rows)

    @property
    def actual(self) -> Floats:
        return self.panel.values[self.rows]

    @property
    def days(self) -> Days:
        return self.panel.grid.day[self.rows]

    @property
    def hours(self) -> UtcHours:
        """The hour in which each scored row lies."""
        return self.panel.grid.hours[self.rows]

    @property
    def best(self) -> Result:
        return min(self.results, key=lambda result: result.scores.mae)

    def _result_json(self, result: Result) -> dict[str, Any]:
        return {
            "model": result.model,
            **asdict(result.scores),
            "intervals": result.intervals,
            "seconds": round(result.seconds, 1),
            "hindsight": self.origin.hindsight,
            "synthetic": self.origin.synthetic,
            "late_forecasts": self.origin.late_forecasts,
            "diagnostics": result.diagnostics,
        }

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.origin),
            "train": self.split.train,
            "test": self.split.test,
            **asdict(self.options),
            "hours": len(np.unique(self.hours)),
            "rows": len(self.rows),
            "inputs": self.inputs,
            "results": [self._result_json(result) for result in self.results],
            "best": self.best.model,
            "diebold_mariano": self.comparisons,
            "giacomini_white": self.conditional_comparisons,
            "by_inputs": self.by_inputs,
            "notes": self.notes,
        }


def _problem(panel: Panel, quarters: Panel | None, split: Split, options: Options) -> tuple[Problem, Split, list[str]]:
    if quarters is not None:
        if options.hour_ahead:
            raise UsageError(f"--horizon 1 forecasts hours, not those of {quarters.table}. Use --table {panel.table}.")
        test, cut = within(quarters, split.test, "--test")
        split = replace(split, test=test, notes=(*split.notes, *cut))
    chosen = split_rows(panel, split)
    if options.quantiles:
        options = replace(options, quantiles=tuple(sorted({*options.quantiles, *metrics.CRPS_LEVELS})))
    task = Task(panel=chosen.panel, train=chosen.train, test=chosen.test, options=options)
    if quarters is None:
        return Problem(task), split, list(chosen.notes)
    quarters = on_days_of(quarters, chosen.panel)
    return Problem(task, quarters, np.repeat(task.test, 4) & quarters.known), split, list(chosen.notes)


def _forecast_by_all(predictions: dict[str, Prediction], notes: list[str]) -> Mask:
    made = {name: np.isfinite(prediction.forecast.values) for name, prediction in predictions.items()}
    common = np.ones_like(made[registry.REFERENCE])
    for name, rows in made.items():
        common &= rows
        if not common.any():
            raise RdnsetError(f"{name} could forecast none of the hours to score. Leave it out, or choose other days.")
        if not rows.all():
            notes.append(f"{name} has no forecast for {(~rows).sum():,} hours, so no model is scored on them.")
    return common


def _compare(
    results: list[Result], actual: Floats, test: Callable[[Floats, Floats], tuple[float, float] | None]
) -> list[Comparison]:
    comparisons = []
    for one, other in combinations(results, 2):
        statistic, p_value = test(actual - one.forecast.values, actual - other.forecast.values) or (None, None)
        comparisons.append(Comparison(model=one.model, against=other.model, statistic=statistic, p_value=p_value))
    return comparisons


def _by_inputs(problem: Problem, rows: Rows, results: list[Result]) -> list[DaysAlike]:
    panel, lacking = problem.panel, lacking_by_day(problem.task.panel)
    days, actual = panel.grid.day[rows], panel.values[rows]
    days_by_lack: dict[tuple[str, ...], list[int]] = {}
    for day in np.unique(days).tolist():
        days_by_lack.setdefault(lacking[day], []).append(day)
    found = []
    for absent, alike in days_by_lack.items():
        part = np.isin(days, alike)
        mae = {result.model: float(np.abs(actual - result.forecast.values)[part].mean()) for result in results}
        fixing_i_mae = None
        if SAME_DAY_PRICE in panel.inputs and panel.target != LOAD:
            misses = np.abs(actual - panel.inputs[SAME_DAY_PRICE].to_numpy()[rows])[part]
            fixing_i_mae = metrics.ratio(np.nansum(misses), np.isfinite(misses).sum())
        found.append(DaysAlike(lacking=absent, days=len(alike), mae=mae, fixing_i_mae=fixing_i_mae))
    return found


def evaluate(
    release: Release,
    panel: Panel,
    split: Split,
    names: Sequence[str],
    options: Options,
    watch: Watch,
    *,
    quarters: Panel | None = None,
    optional: bool = False,
) -> Evaluation:
    """`panel` is in hours. With `optional`, a model that cannot be used on these data is left out with a note."""
    problem, split, notes = _problem(panel, quarters, split, options)
    predictions, model_notes = predict(problem, [registry.REFERENCE, *names], watch, optional=optional)
    inputs, input_notes = inputs_used(problem.task)
    notes += [*input_notes, *remarks(problem.task, split, names), *model_notes]
    common = _forecast_by_all(predictions, notes)
    rows, grid = rows_where(problem.test)[common], problem.panel.grid
    actual, days = problem.panel.values[rows], grid.day[rows]
    naive = predictions[registry.REFERENCE].forecast.values[common]

    def result(name: str) -> Result:
        whole = predictions[name].forecast
        values = whole.values[common]
        quantiles = {level: each[common] for level, each in whole.quantiles.items()}
        return Result(
            model=name,
            scores=metrics.score(actual, values, naive),
            intervals=metrics.score_intervals(actual, quantiles, options.quantiles) if quantiles else None,
            diagnostics=diagnose(grid, rows, actual, values),
            seconds=predictions[name].seconds,
            forecast=Forecast(values, {level: quantiles[level] for level in options.quantiles}),
        )

    results = [result(name) for name in names if name in predictions]
    delay = 1 if options.hour_ahead else panel.delay
    return Evaluation(
        origin=origin_of(release, problem.panel, hour_ahead=options.hour_ahead),
        split=split,
        options=options,
        inputs=inputs,
        panel=problem.panel,
        rows=rows,
        results=results,
        comparisons=_compare(results, actual, lambda one, other: comparison.diebold_mariano(one, other, days)),
        conditional_comparisons=_compare(
            results, actual, lambda one, other: comparison.giacomini_white(one, other, days, delay)
        ),
        by_inputs=_by_inputs(problem, rows, results),
        notes=notes,
    )
