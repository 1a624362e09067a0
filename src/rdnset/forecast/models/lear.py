"""A LASSO for each clock hour, on whole earlier days of asinh-scaled prices.

It takes its idea from LEAR (Lago et al., 2021) but is not that model. docs/models.md lists the differences.
"""

from collections.abc import Callable, Iterator

import numpy as np
from sklearn.linear_model import Lasso

from rdnset.basics.arrays import Floats
from rdnset.clock import timegrid
from rdnset.dataset.calendar import is_holiday
from rdnset.forecast.features.drivers import Drivers, drivers_of
from rdnset.forecast.features.level import Level, level_of
from rdnset.forecast.features.market_features import curve_prices, first_forecast
from rdnset.forecast.features.residual_load import residual_load_of
from rdnset.forecast.features.shifts import anomaly, day_mean, earlier, recent
from rdnset.forecast.models.scaling import standardised
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.panel import Panel

# docs/models.md names the days on which these were chosen.
_WIDTH = 3  # how many of the level's scales asinh leaves about as they are
_PENALTY = 0.7  # times the standard error of a coefficient, so it suits any length of training
_SMALL_ERROR = 0.5  # times the mean error. Days that err by more count for less in the next pass
_PASSES = 3

Squash = Callable[[Floats], Floats]


def _in_blocks(values: Floats) -> Floats:
    """The means of each three hours, and the day's last two hours by themselves."""
    return np.hstack([values.reshape(len(values), 8, 3).mean(axis=2), values[:, -2:]])


def _day_features(panel: Panel, drivers: Drivers, level: Level, squash: Squash) -> Iterator[Floats]:
    """Groups of features that all 24 regressions share, each with a row for every day."""
    yield from (squash(level.past[back]) for back in (0, 1, 2, 7 - panel.delay))
    yield from (squash(level.week), squash(np.nanmedian(level.past[:14], axis=0)), squash(level.base))
    yield squash(level.past[0]) - squash(level.week)
    yield np.eye(7)[timegrid.weekday(panel.grid.days)]
    yield is_holiday(panel.grid.days[:, None] - 7).astype(float)
    yield from map(day_mean, drivers.marks.values())
    if drivers.other_price is not None:
        yield squash(drivers.other_price) - squash(level.past[0])
    if drivers.same_day_price is not None:
        yield squash(level.past[0]) - squash(earlier(drivers.same_day_price, 1))
    if (demand := drivers.demand) is not None:
        yield from (demand - earlier(demand, 1), demand - earlier(demand, 7), anomaly(demand))
        yield demand - day_mean(np.nanmean(recent(demand, 7), axis=0))
    if (residual := residual_load_of(drivers)) is not None:
        yield residual.expected - residual.day_before
        yield residual.expected - np.nanmean(residual.past(7), axis=0)
    for price in drivers.neighbours.values():
        yield _in_blocks(squash(price) - squash(level.past[0]))
        yield _in_blocks(np.arcsinh(anomaly(price) / level.scale))
    for unusual in map(anomaly, [*drivers.hourly.values(), *drivers.renewables.values()]):
        yield from (day_mean(unusual), day_mean(unusual[:, -3:]))


def _robust_lasso(inputs: Floats, wanted: Floats) -> Lasso:
    errors = wanted - np.median(wanted)
    model = Lasso(tol=1e-3, max_iter=10_000, warm_start=True)
    for _ in range(_PASSES):
        small_error = _SMALL_ERROR * np.abs(errors).mean() + 1e-9
        trust = small_error / np.maximum(np.abs(errors), small_error)
        trust /= trust.mean()
        model.alpha = max(_PENALTY * np.std(trust * errors) / np.sqrt(len(wanted)), 1e-6)
        errors = wanted - model.fit(inputs, wanted, sample_weight=trust).predict(inputs)
    return model


def lear(task: Task, tick: Tick) -> Forecast:
    panel, grid = task.panel, task.panel.grid
    drivers = drivers_of(panel)
    level = level_of(panel, drivers)
    curve = curve_prices(drivers, level)
    # The textbook centres on the training median, and is lost once prices leave it. This centres on the last week.
    centre, width = day_mean(level.week), _WIDTH * level.scale

    def squash(values: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - centre) / width))

    start = squash(first_forecast(drivers, level, curve))  # what the LASSO shrinks toward
    wanted = squash(panel.values[grid.by_clock]) - start
    train = task.learnable(panel.by_hour(start))[grid.by_clock]
    shared = np.hstack(list(_day_features(panel, drivers, level, squash)))
    shared = standardised(shared, np.asarray(train.any(axis=1)))
    other_guesses = [level.past[0], level.week, level.alike[0], np.nanmedian(level.past, axis=0), *curve.values()]
    other_guesses += drivers.neighbours.values()
    gaps = np.stack([squash(guess) - start for guess in other_guesses], axis=2)
    learnt = np.full(wanted.shape, np.nan)
    for hour, days in enumerate(train.T):
        if days.any():
            inputs = np.hstack([shared, standardised(gaps[:, hour], days)])
            learnt[:, hour] = _robust_lasso(inputs[days], wanted[days, hour]).predict(inputs)
        tick((hour + 1) / 24)
    return Forecast(panel.by_hour(centre + width * np.sinh(start + learnt))[task.test])
