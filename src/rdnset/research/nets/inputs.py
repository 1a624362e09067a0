"""All that a network is given, taken from a task's panel. Row D of each array is known at the cut-off for day D.

Inputs are scaled by their own recent past and not by the training range, so kept weights need no scalers.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.catalog.series import TARGETS
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_holiday
from rdnset.forecast.features.drivers import drivers_of
from rdnset.forecast.features.shifts import anomaly, earlier, recent
from rdnset.forecast.models.task import Task
from rdnset.forecast.panel import LOAD, Panel
from rdnset.research.nets.series import RATIO_GAIN, Series, make_series, training_labels

CALENDAR_SIZE = 7 + 31 + 52
_FARTHEST = 5.0  # an input beyond this is cut, so that one wild value cannot throw a network
_USUAL_DAYS = 56


@dataclass(frozen=True)
class Inputs:
    series: list[Series]  # those that the network learns to forecast; the target comes first
    labels: Floats  # series × days × 48, NaN wherever nothing may be learnt
    anchors: Floats  # series × days × 48: where it is not NaN, a network learns the distance from this first forecast
    context: list[Series]  # those that the context track reads
    calendar: Floats  # days × 90: one-hot weekday, day of the month and week of the year
    regressors: Floats  # days × any number
    regressor_names: list[str]
    first_row: int  # of the days that have a label of the target
    last_row: int

    @property
    def signature(self) -> str:
        forms = [(each.name, each.delay, each.multiplicative) for each in (*self.series, *self.context)]
        return f"{forms} {self.regressor_names}"


def _calendar(days: Days) -> Floats:
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    week = np.minimum(dates.isocalendar().week.to_numpy(int), 52)
    return np.hstack([np.eye(7)[timegrid.weekday(days)], np.eye(31)[dates.day - 1], np.eye(52)[week - 1]])


def _in_blocks(values: Floats, hours: int) -> Floats:
    return values.reshape(len(values), -1, hours).mean(axis=2)


def _regressors(panel: Panel) -> dict[str, Floats]:
    """Day D's holiday marks, load forecast and other forecasts. Each is days × a few numbers."""
    drivers, days = drivers_of(panel), panel.grid.days
    holidays = [is_holiday(days - back) for back in (-1, 0, 1, 2, 7)]
    found = {"holidays": np.column_stack(holidays).astype(float)}
    found |= {name: values[:, :1] for name, values in drivers.marks.items()}
    if drivers.same_day_price is not None:
        found["has_fixing_i"] = np.isfinite(drivers.same_day_price).all(axis=1, keepdims=True).astype(float)
    if (demand := drivers.demand) is not None:
        last_week = np.nanmean(recent(demand, 7), axis=(0, 2))[:, None]
        found["demand"] = RATIO_GAIN * np.log(demand / last_week)
        for back in (1, 7):
            found[f"demand_change_{back}"] = _in_blocks(RATIO_GAIN * np.log(demand / earlier(demand, back)), 2)
    for name, values in (drivers.hourly | drivers.renewables | drivers.own).items():
        if "_lag" not in name:
            unusual = anomaly(values)
            usual_size = np.sqrt(np.nanmean(recent(unusual**2, _USUAL_DAYS, newest=0), axis=(0, 2)))
            found[name] = _in_blocks(unusual / usual_size[:, None], 4)
    return found


def _anchors(panel: Panel, series: list[Series]) -> Floats:
    """At 11:30 the target starts from the day's own Fixing I, and in an hour without it from the day before."""
    anchors = np.full((len(series), *series[0].labels.shape), np.nan)
    if (fixing_i := drivers_of(panel).same_day_price) is not None:
        target = series[0]
        relative = np.arcsinh((fixing_i - target.mean) / target.scale)
        anchors[0, :, -24:] = np.where(np.isnan(relative), target.week[:, -24:], relative)
    return anchors


def inputs_of(task: Task) -> Inputs:
    panel, grid = task.panel, task.panel.grid
    train_days: Mask = np.isin(grid.days, grid.day[task.train])
    last_known_row = int(np.flatnonzero(train_days)[-1]) + panel.delay

    def has_history(values: Floats) -> bool:
        return bool(np.isfinite(values[train_days]).any())

    def column(name: str, delay: int, multiplicative: bool) -> list[Series]:
        if name in panel.inputs and has_history(panel.by_day(name)):
            return [make_series(name, panel.by_day(name), delay, multiplicative)]
        return []

    # A supplier's own load can be zero or negative, which ratios cannot express.
    is_positive_load = panel.target == LOAD and bool((panel.values[task.train] > 0).all())
    known = earlier(panel.values[grid.by_clock], panel.delay)
    target = make_series(panel.target, known, panel.delay, is_positive_load)
    prices = [each for name in TARGETS if name != panel.target for each in column(f"{name}_lag24", 1, False)]
    loads = [] if panel.target == LOAD else column("load_lag48", 2, True)
    context = [*prices, *column("load_forecast", 0, True), *column("fixing_i_volume_lag24", 1, False)]

    series = [target, *prices, *loads]
    labels = np.stack([training_labels(each, train_days, last_known_row) for each in series])
    learnable = task.learnable(panel.by_hour(labels[0, :, -24:]))
    learnable_rows = grid.day[learnable] - grid.first
    regressors = {name: values for name, values in _regressors(panel).items() if has_history(values)}
    joined = np.nan_to_num(np.hstack(list(regressors.values())), posinf=0, neginf=0)
    return Inputs(
        series=series,
        labels=labels,
        anchors=_anchors(panel, series),
        context=context or [target],
        calendar=_calendar(grid.days),
        regressors=np.clip(joined, -_FARTHEST, _FARTHEST),
        regressor_names=list(regressors),
        first_row=int(learnable_rows[0]),
        last_row=int(learnable_rows[-1]),
    )


def draw_series(inputs: Inputs, random: np.random.Generator, count: int) -> list[int]:
    """Which series each example of a batch comes from. The target has half of the draws, and the rest share half."""
    others = len(inputs.series) - 1
    chances = [0.5, *[0.5 / others] * others] if others else [1.0]
    return list(random.choice(len(chances), count, p=chances))
