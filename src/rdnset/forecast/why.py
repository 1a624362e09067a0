"""The reasons for one day's forecast: a starting level, and what each group of inputs adds to it.

The starting level is what the fitted model forecasts if every input stays as it was for the day before. The groups
then take their values for the day one after another, and a group's part is how far that moves the forecast. So the
parts add up exactly, for any model.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.catalog.roles import Role
from rdnset.forecast.features.drivers import euro_rate
from rdnset.forecast.features.shifts import earlier
from rdnset.forecast.inputs import with_residual_load
from rdnset.forecast.models.fits import fits_of
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Task, unwatched
from rdnset.forecast.panel import LOAD, OWN_SERIES, Panel
from rdnset.forecast.prediction import Problem, predict
from rdnset.forecast.prepare import LEAD_IN_DAYS

START = "starting_level"
FIXING_I = "fixing_i"
PARTS = {
    START: "Starting level",
    "calendar": "Calendar",
    "load": "Load",
    "wind": "Wind",
    "sun": "Sun",
    "fuels": "Fuels",
    "neighbours": "Neighbours",
    "own_series": "Own series",
    "other": "Other",
    FIXING_I: "Fixing I",
}
_PART_OF_DRIVER = {OWN_SERIES: "own_series", "weather": "load", "system": "other", "prices": None}


def _part_of(role: Role) -> str | None:
    """None for what belongs to the starting level: recent prices, and the wind and sun that came with them."""
    if role.use == "same_day_price":
        return FIXING_I
    return None if role.use == "output_before" else _PART_OF_DRIVER.get(role.driver, role.driver)


def _unchanged(panel: Panel, name: str) -> Floats:
    """An input for the 24 clock hours of the panel's last day, had it brought no news."""
    values = panel.by_day(name)
    if panel.role(name).use != "neighbour" or panel.target == LOAD:
        return np.asarray(values[-2])
    # A neighbour's price is of the day before, as is the newest of our own. Its news is an unusual gap between them.
    our_price = earlier(panel.history, 1) / euro_rate(panel)
    return np.asarray(our_price[-1] + np.nanmean((values - our_price)[-8:-1], axis=0))


def _holding(panel: Panel, parts: list[str]) -> Panel:
    """The panel with no news from these groups of inputs on its last day."""
    is_last, held = panel.grid.day == panel.grid.last, {}
    for name in panel.inputs.columns:
        if _part_of(panel.role(name)) in parts:
            values, unchanged = panel.inputs[name].to_numpy(float), _unchanged(panel, name)[panel.grid.clock]
            held[name] = np.where(is_last & np.isfinite(values + unchanged), unchanged, values)
    return replace(panel, inputs=with_residual_load(panel.inputs.assign(**held)), held=frozenset(parts))


def _forecaster(model: Model, task: Task, forecast: Forecast) -> tuple[Panel, Callable[[Panel], Floats]]:
    """The panel to change, and the day's forecast from a changed one. A model without a predictor is fitted again."""
    if (predictor := forecast.predictor) is not None:
        day = task.panel.grid.last
        (fit,) = fits_of(task)
        return fit.task.panel.between(day - LEAD_IN_DAYS, day), lambda panel: predictor(panel, panel.grid.day == day)

    def refitted(panel: Panel) -> Floats:
        again = replace(task, panel=panel, options=replace(task.options, quantiles=()))
        return predict(Problem(again), [model], unwatched)[0][model.name].forecast.values

    return task.panel, refitted


def is_quick(model: Model, forecast: Forecast) -> bool:
    """Whether the reasons take no further fit."""
    return forecast.predictor is not None or not model.fitted


def parts_of(model: Model, problem: Problem, forecast: Forecast) -> dict[str, Floats]:
    """For each row of the forecast. The shape of the quarters within an hour is part of the starting level."""
    hours = problem.task.panel
    present = {_part_of(hours.role(name)) for name in hours.inputs.columns}
    names = [name for name in PARTS if name != START and (name != FIXING_I or name in present)]
    parts = {name: np.zeros(len(forecast.values)) for name in names}
    if model.fitted:
        # The ensemble knows the weekday, and guesses wind and sun, whichever inputs it has.
        moving = [name for name in names if name in {*present, "calendar", "wind", "sun"}]
        panel, forecast_from = _forecaster(model, problem.task, forecast)
        steps = [forecast_from(_holding(panel, moving[freed:])) for freed in range(len(moving) + 1)]
        for name, step in zip(moving, np.diff(steps, axis=0), strict=True):
            parts[name] = np.repeat(step, problem.panel.grid.rows_an_hour)
    return {START: forecast.values - np.sum(list(parts.values()), axis=0), **parts}
