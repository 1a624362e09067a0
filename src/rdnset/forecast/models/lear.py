"""A LASSO for each clock hour, on whole earlier days of asinh-scaled prices.

It takes its idea from LEAR (Lago et al., 2021) but is not that model. docs/models.md lists the differences.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from sklearn.linear_model import lasso_path

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock import timegrid
from rdnset.dataset.calendar import is_holiday
from rdnset.forecast.features.market import Market, market_of, once_a_panel
from rdnset.forecast.features.market_features import first_forecast
from rdnset.forecast.features.shifts import anomaly, day_mean, earlier, recent
from rdnset.forecast.models.own_series import with_own_series
from rdnset.forecast.models.scaling import Scaler
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.panel import Panel

# docs/models.md names the days on which these were chosen.
_WIDTH = 3  # how many of the level's scales asinh leaves about as they are
_PENALTY = 0.7  # times the standard error of a coefficient, so it suits any length of training
_SMALL_ERROR = 0.5  # times the mean error. Days that err by more count for less in the next pass
PASSES = 3
_SOLVER = {"tol": 1e-3, "max_iter": 10_000, "precompute": False, "copy_X": False, "check_input": False}

Squash = Callable[[Floats], Floats]


def _in_blocks(values: Floats) -> Floats:
    """The means of each three hours, and the day's last two hours by themselves."""
    return np.hstack([values.reshape(len(values), 8, 3).mean(axis=2), values[:, -2:]])


def _day_features(panel: Panel, market: Market, squash: Squash) -> Iterator[Floats]:
    """Groups of features that all 24 regressions share, each with a row for every day."""
    drivers, level = market.drivers, market.level
    yield from (squash(level.past[back]) for back in (0, 1, 2, 7 - panel.delay))
    yield from (squash(level.week), squash(np.nanmedian(level.past[:14], axis=0)), squash(level.base))
    yield squash(level.past[0]) - squash(level.week)
    yield np.eye(7)[timegrid.weekday(panel.calendar_days)]
    yield is_holiday(panel.calendar_days[:, None] - 7).astype(float)
    yield from map(day_mean, drivers.marks.values())
    if drivers.other_price is not None:
        yield squash(drivers.other_price) - squash(level.past[0])
    if drivers.same_day_price is not None:
        yield squash(level.past[0]) - squash(earlier(drivers.same_day_price, 1))
    if (demand := drivers.demand) is not None:
        yield from (demand - earlier(demand, 1), demand - earlier(demand, 7), anomaly(demand))
        yield demand - day_mean(np.nanmean(recent(demand, 7), axis=0))
    if (residual := market.residual) is not None:
        yield residual.expected - residual.day_before
        yield residual.expected - np.nanmean(residual.past(7), axis=0)
    for price in drivers.neighbours.values():
        yield _in_blocks(squash(price) - squash(level.past[0]))
        yield _in_blocks(np.arcsinh(anomaly(price) / level.scale))
    for unusual in map(anomaly, [*drivers.hourly.values(), *drivers.renewables.values(), *drivers.own.values()]):
        yield from (day_mean(unusual), day_mean(unusual[:, -3:]))


@dataclass(frozen=True)
class Design:
    """The regressions' inputs. A price is squashed by asinh, around `centre` and in units of `width`."""

    centre: Floats
    width: Floats
    start: Floats  # days × 24: the first forecast, toward which the LASSO shrinks
    wanted: Floats  # days × 24: the target's distance from it
    shared: Floats  # days × features
    gaps: Floats  # days × 24 × features: the distances of other guesses from it


@once_a_panel
def design_of(panel: Panel) -> Design:
    market = market_of(panel)
    level = market.level
    # The textbook centres on the training median, and is lost once prices leave it. This centres on the last week.
    centre, width = day_mean(level.week), _WIDTH * level.scale

    def squash(values: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - centre) / width))

    start = squash(first_forecast(market.drivers, level, market.curves))
    guesses = [level.past[0], level.week, level.alike[0], np.nanmedian(level.past, axis=0)]
    guesses += [*market.curves.values(), *market.drivers.neighbours.values()]
    return Design(
        centre=centre,
        width=width,
        start=start,
        wanted=squash(panel.values[panel.grid.by_clock]) - start,
        shared=np.hstack(list(_day_features(panel, market, squash))),
        gaps=np.stack([squash(guess) - start for guess in guesses], axis=2),
    )


def robust_lasso(inputs: Floats, wanted: Floats, start: Floats) -> tuple[Floats, float]:
    """The coefficients and the intercept. The search begins at `start`, and each pass where the last one ended."""
    inputs = np.asfortranarray(inputs, np.float32)  # single precision is twice as quick
    coefficients, errors = start.astype(np.float32), wanted - np.median(wanted)
    for _ in range(PASSES):
        trust, penalty = trust_and_penalty(errors)
        root = np.sqrt(trust).astype(np.float32)
        means, mean = root**2 @ inputs / len(wanted), np.mean(trust * wanted)
        weighted = (inputs - means) * root[:, None], (root * (wanted - mean)).astype(np.float32)
        _, path, _ = lasso_path(*weighted, alphas=[penalty], coef_init=coefficients, **_SOLVER)
        coefficients = path[:, 0]
        intercept = float(mean - means @ coefficients)
        errors = wanted - intercept - inputs @ coefficients
    return coefficients.astype(float), intercept


def trust_and_penalty(errors: Floats) -> tuple[Floats, float]:
    """Each day's weight in the next pass, with a mean of 1, and that pass's penalty."""
    small_error = _SMALL_ERROR * np.abs(errors).mean() + 1e-9
    trust = small_error / np.maximum(np.abs(errors), small_error)
    trust /= trust.mean()
    return trust, max(_PENALTY * np.std(trust * errors) / np.sqrt(len(errors)), 1e-6)


def lear(task: Task, tick: Tick) -> Forecast:
    design, grid = design_of(task.panel), task.panel.grid
    train = task.learnable(task.panel.by_hour(design.start))[grid.by_clock]
    scale_shared = Scaler.of(design.shared[train.any(axis=1)])
    scale_gaps = Scaler.of(np.where(train[..., None], design.gaps, np.nan))
    shared, gaps = scale_shared(design.shared), scale_gaps(design.gaps)
    coefficients, intercepts = np.zeros((24, shared.shape[1] + gaps.shape[2])), np.full(24, np.nan)
    for hour, days in enumerate(train.T):
        if days.any():
            inputs = np.hstack([shared[days], gaps[days, hour]])
            of_hour_before = coefficients[hour - 1]
            coefficients[hour], intercepts[hour] = robust_lasso(inputs, design.wanted[days, hour], of_hour_before)
        tick((hour + 1) / 24)

    def predictor(panel: Panel, rows: Mask) -> Floats:
        design, day, hour = design_of(panel), panel.grid.day_index[rows], panel.grid.clock[rows]
        inputs = np.hstack([scale_shared(design.shared)[day], scale_gaps(design.gaps)[day, hour]])
        learnt = intercepts[hour] + (inputs * coefficients[hour]).sum(axis=1)
        return np.asarray(design.centre[day, 0] + design.width[day, 0] * np.sinh(design.start[day, hour] + learnt))

    return with_own_series(task, predictor)
