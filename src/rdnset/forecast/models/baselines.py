"""The naive models, and the walk through the test days that all baselines share.

Baselines see the target alone, as 24 clock hours a day, so that a season keeps its place when the clocks change.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.features.shifts import earlier
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.panel import Panel

WINDOW_DAYS = 42
FEWEST_DAYS = 14


@dataclass(frozen=True)
class Cutoff:
    """All that a baseline may see when it forecasts one day."""

    past: Floats  # the last six weeks that are known, hour by hour
    steps: int  # from the end of `past` to the end of the day
    so_far: Floats | None  # only hour-ahead: the day's first 23 hours, each of which serves the hours after it


def known_weeks(panel: Panel, day: int, delay: int) -> Floats | None:
    """Hour by hour, the last six weeks that are known for the panel's day number `day`. None if they are too few."""
    known = panel.history[: max(0, day - delay + 1)][-WINDOW_DAYS:]
    known = known[np.isfinite(known).all(axis=1)]  # only a release's first days can hold a gap
    return known.ravel() if len(known) >= FEWEST_DAYS else None


def walk(task: Task, tick: Tick, forecast_day: Callable[[Cutoff], Floats]) -> Floats:
    """`forecast_day` gives at least 24 values, of which the last 24 are the day's."""
    panel, hour_ahead = task.panel, task.options.hour_ahead
    delay = 1 if hour_ahead else panel.delay
    forecast = np.full(panel.history.shape, np.nan)
    days = np.unique(panel.grid.day[task.test]) - panel.grid.first
    for count, day in enumerate(days, 1):
        if (past := known_weeks(panel, day, delay)) is not None:
            so_far = panel.history[day, :-1] if hour_ahead else None
            cutoff = Cutoff(past=past, steps=24 * delay, so_far=so_far)
            with suppress(np.linalg.LinAlgError):  # the day stays NaN, which the evaluation reports
                forecast[day] = forecast_day(cutoff)[-24:]
        tick(count / len(days))
    return panel.by_hour(forecast)[task.test]


def _repeat(task: Task, days: int) -> Forecast:
    return Forecast(task.panel.by_hour(earlier(task.panel.history, days))[task.test])


def naive_day(task: Task, tick: Tick) -> Forecast:
    return _repeat(task, 1 if task.options.hour_ahead else task.panel.delay)


def naive_week(task: Task, tick: Tick) -> Forecast:
    return _repeat(task, 7)


def last_hour(task: Task, tick: Tick) -> Forecast:
    """The newest hour that is known: the hour before, or for a whole day the last hour before the cut-off."""
    panel = task.panel
    if task.options.hour_ahead:
        values = np.where(panel.known, panel.values, panel.by_hour(panel.history))
        return Forecast(np.append(np.nan, values[:-1])[task.test])
    last_known = earlier(panel.history, panel.delay)[:, -1]
    return Forecast(last_known[panel.grid.day - panel.grid.first][task.test])
