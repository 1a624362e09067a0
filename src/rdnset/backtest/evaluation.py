"""Run models on one split, and score them all on the same hours."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from rdnset.backtest import fixing_i, pairs
from rdnset.backtest.diagnostics import Diagnostics, diagnose
from rdnset.backtest.outside import OutsideForecast
from rdnset.backtest.pairs import DaysAlike
from rdnset.backtest.remarks import inputs_used, notes_on_missing_libraries, remarks
from rdnset.basics.arrays import Floats, Mask, Rows, rows_where
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.clock.timetypes import Days, UtcHours
from rdnset.forecast import comparison, metrics
from rdnset.forecast.comparison import Comparison
from rdnset.forecast.inputs import only_inputs
from rdnset.forecast.models import registry
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Options, Task, Watch
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.panel import Panel
from rdnset.forecast.prediction import Problem, predict
from rdnset.forecast.prepare import split_rows
from rdnset.forecast.source import on_days_of
from rdnset.forecast.split import Split, within
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Result:
    model: str
    scores: metrics.Scores
    rmae_fixing_i: float | None  # the MAE over that of the day's own Fixing I, in the hours that have it
    intervals: metrics.Intervals | None
    diagnostics: Diagnostics
    forecast: Forecast  # for the scored rows
    seconds: float = 0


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
            "rmae_fixing_i": result.rmae_fixing_i,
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


def _forecast_by_all(forecasts: dict[str, Forecast], notes: list[str]) -> Mask:
    made = {name: np.isfinite(forecast.values) for name, forecast in forecasts.items()}
    common = np.ones_like(next(iter(made.values())))
    for name, rows in made.items():
        common &= rows
        if not common.any():
            raise RdnsetError(f"{name} could forecast none of the hours to score. Leave it out, or choose other days.")
        if not rows.all():
            notes.append(f"{name} has no forecast for {(~rows).sum():,} hours, so no model is scored on them.")
    return common


def _with_inputs(problem: Problem, names: Collection[str] | None) -> Problem:
    if names is None:
        return problem
    task = replace(problem.task, panel=only_inputs(problem.task.panel, names))
    return replace(problem, task=task, quarters=problem.quarters and only_inputs(problem.quarters, [*names, "quarter"]))


def _fixing_i_baseline(problem: Problem, watch: Watch, notes: list[str]) -> dict[str, Forecast]:
    """Nothing, unless the cut-off lets a bidder see the day's Fixing I."""
    lacking = np.isnan(fixing_i.same_day_price(problem.panel)[problem.test])
    if lacking.all():
        return {}
    if lacking.any():
        notes.append(
            f"The day's Fixing I is missing in {lacking.sum():,} of {len(lacking):,} test rows. There "
            f"{fixing_i.BASELINE.name} repeats the day before, and the ratio to Fixing I leaves them out."
        )
    predictions, _ = predict(problem, [fixing_i.BASELINE], watch)
    return {name: made.forecast for name, made in predictions.items()}


def _result(name: str, made: Forecast, problem: Problem, common: Mask, naive: Floats, options: Options) -> Result:
    """`common` are those of the test rows that are scored."""
    panel, rows = problem.panel, rows_where(problem.test)[common]
    actual, values = panel.values[rows], made.values[common]
    quantiles = {level: each[common] for level, each in made.quantiles.items()}
    fixing_i_misses = np.abs(actual - fixing_i.same_day_price(panel)[rows])
    misses_beside_them = np.abs(actual - values)[np.isfinite(fixing_i_misses)]
    return Result(
        model=name,
        scores=metrics.score(actual, values, naive[common]),
        rmae_fixing_i=metrics.ratio(misses_beside_them.sum(), np.nansum(fixing_i_misses)),
        intervals=metrics.score_intervals(actual, quantiles, options.quantiles) if quantiles else None,
        diagnostics=diagnose(panel.grid, rows, actual, values),
        forecast=Forecast(values, {level: quantiles[level] for level in options.quantiles if quantiles}),
    )


def evaluate(
    release: Release | None,
    panel: Panel,
    split: Split,
    models: Mapping[str, Model] | Sequence[str | Model],
    options: Options,
    watch: Watch,
    *,
    quarters: Panel | None = None,
    optional: bool = False,
    inputs: Collection[str] | None = None,
    outside: Mapping[str, OutsideForecast] | None = None,
) -> Evaluation:
    """`panel` is in hours, and the models read only its `inputs`, if those are given.

    With `optional`, a model that cannot be used on these data is left out with a note.
    """
    if not isinstance(models, Mapping):
        models = {model.name: model for model in map(registry.model_of, models)}
    whole, split, notes = _problem(panel, quarters, split, options)
    problem = _with_inputs(whole, inputs)
    given = {}
    for name, file in (outside or {}).items():  # before the models, which may take minutes
        given[name] = file.on(problem.panel, problem.test, options.quantiles)
        notes += file.notes(problem.panel, problem.test, options.quantiles)

    ours, model_notes = predict(problem, [registry.REFERENCE, *models.values()], watch, optional=optional)
    used, input_notes = inputs_used(problem.task)
    notes += [*input_notes, *remarks(problem.task, split, models), *model_notes, *notes_on_missing_libraries()]
    predictions = {name: ours[model.name] for name, model in models.items() if model.name in ours}
    forecasts = {name: made.forecast for name, made in predictions.items()}
    forecasts |= given | _fixing_i_baseline(whole, watch, notes)
    naive = ours[registry.REFERENCE].forecast
    common = _forecast_by_all({registry.REFERENCE: naive} | forecasts, notes)

    results = []
    for name, forecast in forecasts.items():
        result = _result(name, forecast, whole, common, naive.values, options)
        results.append(replace(result, seconds=predictions[name].seconds) if name in predictions else result)
    rows = rows_where(problem.test)[common]
    days = problem.panel.grid.day[rows]
    errors = {result.model: problem.panel.values[rows] - result.forecast.values for result in results}
    delay = 1 if options.hour_ahead else panel.delay
    return Evaluation(
        origin=origin_of(release, problem.panel, hour_ahead=options.hour_ahead),
        split=split,
        options=options,
        inputs=used,
        panel=problem.panel,
        rows=rows,
        results=results,
        comparisons=pairs.compare_pairs(errors, partial(comparison.diebold_mariano, days=days)),
        conditional_comparisons=pairs.compare_pairs(
            errors, partial(comparison.giacomini_white, days=days, delay=delay)
        ),
        by_inputs=pairs.by_inputs(whole, rows, errors),
        notes=notes,
    )
