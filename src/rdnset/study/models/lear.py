"""LEAR: a LASSO for each clock hour, on whole earlier days of asinh-scaled prices."""

from collections.abc import Callable, Iterator

import numpy as np
from sklearn.linear_model import Lasso

from rdnset import timegrid
from rdnset.arrays import Floats
from rdnset.dataset.calendar import is_holiday
from rdnset.study.models.drivers import Drivers, drivers_of
from rdnset.study.models.level import Level, level_of
from rdnset.study.models.scaling import standardised
from rdnset.study.models.shifts import anomaly, day_mean, earlier, recent
from rdnset.study.models.task import Forecast, Task, Tick
from rdnset.study.panel import LOAD, Panel

# Chosen on 2017, 2018, 2021 and 2022, each forecast from the years before it
_WIDTH = 3  # how many of the level's scales asinh leaves about as they are
_PENALTY = 1.0  # times the standard error of a coefficient, so it suits any length of training


def _blocks(panel: Panel, drivers: Drivers, level: Level, squash: Callable[[Floats], Floats]) -> Iterator[Floats]:
    """Groups of features, each with a row for every day."""
    yield from (squash(level.past[back]) for back in (0, 1, 2, 7 - panel.delay))
    yield from (squash(level.week), squash(np.nanmedian(level.past[:14], axis=0)))
    yield squash(level.base)
    yield np.eye(7)[timegrid.weekday(panel.grid.days)]
    yield is_holiday(panel.grid.days[:, None] - 7).astype(float)
    yield from map(day_mean, drivers.marks.values())
    if drivers.other_price is not None:
        yield squash(drivers.other_price)
    if (demand := drivers.demand) is not None:
        yield from (demand - earlier(demand, 1), demand - earlier(demand, 7), anomaly(demand))
        yield demand - day_mean(np.nanmean(recent(demand, 7), axis=0))
    for unusual in map(anomaly, drivers.hourly.values()):
        yield from (day_mean(unusual), day_mean(unusual[:, -3:]))


def lear(task: Task, tick: Tick) -> Forecast:
    panel, grid = task.panel, task.panel.grid
    drivers = drivers_of(panel)
    level = level_of(panel, drivers)
    # The textbook centres on the training median, and is lost once prices leave it. This centres on the last week.
    centre, width = day_mean(level.week), _WIDTH * level.scale

    def squash(values: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - centre) / width))

    train = task.learnable(panel.by_hour(squash(level.week)))[grid.by_clock]
    inputs = standardised(np.hstack(list(_blocks(panel, drivers, level, squash))), np.asarray(train.any(axis=1)))
    # What the LASSO shrinks toward. For load, only `base` holds the operator's forecast.
    start = squash(level.base if panel.target == LOAD else (level.past[0] + level.week) / 2)
    wanted = squash(panel.values[grid.by_clock]) - start
    learnt = np.full(wanted.shape, np.nan)
    for hour, days in enumerate(train.T):
        if days.any():
            alpha = max(_PENALTY * wanted[days, hour].std() / np.sqrt(days.sum()), 1e-6)
            model = Lasso(alpha, precompute=True, tol=1e-3, max_iter=10_000).fit(inputs[days], wanted[days, hour])
            learnt[:, hour] = model.predict(inputs)
        tick((hour + 1) / 24)
    return Forecast(panel.by_hour(centre + width * np.sinh(start + learnt))[task.test])
