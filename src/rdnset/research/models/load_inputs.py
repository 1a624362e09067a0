"""The nine inputs of Lichota's (2006) regression and network, and how those one-hour models forecast further ahead.

Each delivery day gets a strip of hours that ends with that day. The strip is adjusted by the weekly index that was
known at the day's cut-off, so no forecast rests on a later index.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.catalog.series import CITIES
from rdnset.clock import timegrid
from rdnset.dataset.calendar import is_holiday
from rdnset.forecast.features.shifts import earlier
from rdnset.forecast.models.baselines import known_weeks
from rdnset.forecast.models.task import Task
from rdnset.forecast.panel import Panel
from rdnset.research.models.weekly import WEEK, weekly_index

_STRIP_DAYS = 9  # a week, and the two days that a forecast of load has to cross
STRIP = 24 * _STRIP_DAYS
DAY_HOURS = range(STRIP - 24, STRIP)  # the places of the delivery day in its strip
_LAGS = {"adjusted": (1, 24, WEEK), "temperature": (1, 24, WEEK), "day code": (0, 24, WEEK)}
_HOLIDAY_CODE = 8
_TEMPERATURES = ("temp_{}", "temp_forecast_{}", "temp_{}_lag48")  # the best that a table can have comes first

Predict = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Strips:
    """Each array is days × STRIP."""

    parts: dict[str, Floats]  # the adjusted target, and those of temperature and day code that the model uses
    index: Floats

    @property
    def names(self) -> list[str]:
        return [f"{part} t-{lag}" if lag else f"{part} t" for part in self.parts for lag in _LAGS[part]]

    def inputs(self, place: int) -> Floats:
        """For each day, the inputs of the hour at that place."""
        return np.column_stack([strip[:, place - lag] for part, strip in self.parts.items() for lag in _LAGS[part]])

    def forecast(self, predict: Predict, place: int, steps: int) -> Floats:
        """For each day, the `steps` hours from that place on. Each forecast stands in for its hour in the next."""
        adjusted = self.parts["adjusted"].copy()
        strips = Strips(self.parts | {"adjusted": adjusted}, self.index)
        for hour in range(place, place + steps):
            inputs = strips.inputs(hour)
            is_whole = np.isfinite(inputs).all(axis=1)
            adjusted[:, hour] = np.where(is_whole, predict(np.nan_to_num(inputs)), np.nan)
        return (adjusted + self.index)[:, place : place + steps]

    def hours_ahead(self, predict: Predict, steps: int) -> Floats:
        """Days × 24: each hour of the day, as forecast `steps` hours before."""
        return np.column_stack([self.forecast(predict, place - steps + 1, steps)[:, -1] for place in DAY_HOURS])


def _strip(by_day: Floats) -> Floats:
    return np.hstack([earlier(by_day, back) for back in range(_STRIP_DAYS - 1, -1, -1)])


def _temperature(task: Task) -> Floats | None:
    """The mean of the cities. An hour that has none takes the training mean. None if training has none at all."""
    panel = task.panel
    found = np.full(len(panel.grid), np.nan)
    for pattern in _TEMPERATURES:
        names = [name for name in map(pattern.format, CITIES) if name in panel.inputs]
        found = np.where(np.isnan(found), panel.inputs[names].mean(axis="columns").to_numpy(float), found)
    if np.isnan(found[task.train]).all():
        return None
    return np.nan_to_num(found, nan=np.nanmean(found[task.train]))[panel.grid.by_clock]


def _indices(panel: Panel, delay: int) -> Floats:
    indices = np.full((len(panel.history), STRIP), np.nan)
    for day in range(len(indices)):
        if (past := known_weeks(panel, day, delay)) is not None:
            indices[day] = weekly_index(past, len(past) + 24 * delay)[-STRIP:]
    return indices


def strips_of(task: Task, *, temperature: bool, day_codes: bool) -> Strips:
    panel, days = task.panel, task.panel.grid.days
    index = _indices(panel, delay=1 if task.options.hour_ahead else panel.delay)
    parts = {"adjusted": _strip(panel.history) - index}
    if temperature and (degrees := _temperature(task)) is not None:
        parts["temperature"] = _strip(degrees)
    if day_codes:
        codes = np.where(is_holiday(days), _HOLIDAY_CODE, timegrid.weekday(days) + 1)
        parts["day code"] = _strip(np.repeat(codes[:, None], 24, axis=1).astype(float))
    return Strips(parts=parts, index=index)
