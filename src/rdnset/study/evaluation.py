"""Run models on one split, and score them all on the same hours."""

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from rdnset.arrays import Floats
from rdnset.errors import RdnsetError
from rdnset.release.reader import Release
from rdnset.study import metrics
from rdnset.study.models import registry
from rdnset.study.models.baselines import WINDOW_DAYS
from rdnset.study.models.running import run
from rdnset.study.models.task import Forecast, Options, Task, Tick
from rdnset.study.origin import Origin, origin_of
from rdnset.study.panel import LOAD, Panel
from rdnset.study.prepare import select
from rdnset.study.split import Span, Split
from rdnset.timetypes import ClockHours, Days, UtcHours

Watch = Callable[[str], AbstractContextManager[Tick]]


@dataclass(frozen=True)
class Result:
    model: str
    scores: metrics.Scores
    intervals: metrics.Intervals | None
    seconds: float
    forecast: Forecast  # for the scored hours


@dataclass(frozen=True)
class Comparison:
    model: str
    against: str
    statistic: float | None  # negative where `model` is the better
    p_value: float | None


@dataclass(frozen=True)
class Evaluation:
    origin: Origin
    split: Split
    options: Options
    inputs: list[str]
    hours: UtcHours  # those that were scored; the next three follow them
    days: Days
    clock: ClockHours
    actual: Floats
    results: list[Result]
    comparisons: list[Comparison]
    notes: list[str]

    @property
    def best(self) -> Result:
        return min(self.results, key=lambda result: result.scores.mae)

    def to_json(self) -> dict[str, Any]:
        marks = {"hindsight": self.origin.hindsight, "synthetic": self.origin.synthetic}
        results = [
            {"model": r.model, **asdict(r.scores), "intervals": r.intervals, "seconds": round(r.seconds, 1), **marks}
            for r in self.results
        ]
        return {
            **asdict(self.origin),
            "train": self.split.train,
            "test": self.split.test,
            **asdict(self.options),
            "hours": len(self.hours),
            "inputs": self.inputs,
            "results": results,
            "best": self.best.model,
            "diebold_mariano": self.comparisons,
            "notes": self.notes,
        }


def _forecasts(task: Task, names: Sequence[str], watch: Watch) -> dict[str, tuple[Forecast, float]]:
    """Each model's forecast and seconds. A member of an average is run once, and counts toward the average's time."""
    done: dict[str, tuple[Forecast, float]] = {}
    for model in registry.with_members([registry.REFERENCE, *names]):
        if model.members:
            parts = [done[member] for member in model.members]
            done[model.name] = Forecast(np.mean([f.values for f, _ in parts], axis=0)), sum(s for _, s in parts)
            continue
        with watch(model.name) as tick:
            start = time.perf_counter()
            done[model.name] = run(model, task, tick), time.perf_counter() - start
    return done


def _remarks(task: Task, split: Split, names: Sequence[str]) -> list[str]:
    panel, notes = task.panel, []
    fitted = [name for name in names if registry.MODELS[name].fitted]
    if task.options.hour_ahead and fitted:
        notes.append(f"--horizon 1 is for the baselines. These still forecast whole days: {', '.join(fitted)}.")
    if task.options.recalibrate and not fitted:
        notes.append("--recalibrate changes nothing here: the baselines follow the days before each forecast anyway.")
    if panel.target == LOAD and not task.options.hour_ahead:
        notes.append("Measured load is known two days late, so history ends on D-2, and naive-day repeats that day.")
    history = Span(split.test.first - WINDOW_DAYS, split.test.last)
    if gaps := int((history.rows(panel.grid) & ~panel.known).sum()):
        notes.append(f"As history, hours without a target ({gaps:,}) take that hour's last earlier value.")
    return notes


def _compare(results: list[Result], actual: Floats, days: Days) -> list[Comparison]:
    comparisons = []
    for one, other in combinations(results, 2):
        found = metrics.diebold_mariano(actual - one.forecast.values, actual - other.forecast.values, days)
        comparisons.append(Comparison(one.model, other.model, *(found or (None, None))))
    return comparisons


def evaluate(
    release: Release, panel: Panel, split: Split, names: Sequence[str], options: Options, watch: Watch
) -> Evaluation:
    chosen = select(panel, split)
    task = Task(chosen.panel, chosen.train, chosen.test, options)
    done = _forecasts(task, names, watch)
    notes = [*chosen.notes, *_remarks(task, split, names)]
    common = np.ones(task.test.sum(), bool)
    for name, (forecast, _) in done.items():
        notes += [f"{name}: {note}" for note in forecast.notes]
        made = np.isfinite(forecast.values)
        common &= made
        if not common.any():
            raise RdnsetError(f"{name} could forecast none of the hours to score. Leave it out, or choose other days.")
        if not made.all():
            notes.append(f"{name} has no forecast for {(~made).sum():,} hours, so no model is scored on them.")
    rows, grid = np.flatnonzero(task.test)[common], task.panel.grid
    actual, naive = task.panel.values[rows], done[registry.REFERENCE][0].values[common]

    def result(name: str) -> Result:
        whole, seconds = done[name]
        kept = replace(whole, values=whole.values[common], quantiles={q: v[common] for q, v in whole.quantiles.items()})
        intervals = metrics.score_intervals(actual, kept.quantiles) if kept.quantiles else None
        return Result(name, metrics.score(actual, kept.values, naive), intervals, seconds, kept)

    results = [result(name) for name in names]
    return Evaluation(
        origin=origin_of(release, panel, hour_ahead=options.hour_ahead),
        split=split,
        options=options,
        inputs=list(task.panel.inputs.columns),
        hours=grid.hours[rows],
        days=grid.day[rows],
        clock=grid.clock[rows],
        actual=actual,
        results=results,
        comparisons=_compare(results, actual, grid.day[rows]),
        notes=notes,
    )
