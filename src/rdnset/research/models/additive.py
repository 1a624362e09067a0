"""Prophet: a trend, daily and weekly seasons, Polish holidays and the prepared inputs."""

import logging
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from prophet import Prophet

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.clock.timegrid import Grid
from rdnset.forecast.models.task import SEED, Forecast, Task, Tick
from rdnset.forecast.prepare import CYCLES, encode

_BUILT_IN = (*(f"{name}_sin" for name in CYCLES if name != "month"), "is_holiday")
_MOST_HELD_DAYS = 365
_THINNING = 5  # the choice is made on every fifth hour, which visits all hours of the day and of the week
_THINNED_FROM = 5000  # hours
_TREND_HANDICAP = 1.1


@dataclass(frozen=True)
class Setting:
    growth: str
    changepoint_prior: float
    seasonality_prior: float
    holidays_prior: float  # the inputs have this prior too

    def __str__(self) -> str:
        trend = (
            "a flat trend" if self.growth == "flat" else f"a trend with changepoint prior {self.changepoint_prior:g}"
        )
        return f"{trend}, seasonality prior {self.seasonality_prior:g} and holiday prior {self.holidays_prior:g}"


# The two with a trend are the study's own, for its calm and its turbulent period.
SETTINGS = (
    Setting(growth="flat", changepoint_prior=0.05, seasonality_prior=10, holidays_prior=10),
    Setting(growth="flat", changepoint_prior=0.05, seasonality_prior=20, holidays_prior=0.1),
    Setting(growth="flat", changepoint_prior=0.05, seasonality_prior=20, holidays_prior=0.003),
    Setting(growth="linear", changepoint_prior=0.1, seasonality_prior=20, holidays_prior=0.1),
    Setting(growth="linear", changepoint_prior=0.001, seasonality_prior=50, holidays_prior=0.1),
)


def _wall_times(grid: Grid) -> pd.DatetimeIndex:
    """Prophet sorts by time, so autumn's repeated hour is put a second later to keep its place."""
    seconds = (grid.day * 24 + grid.clock) * 3600
    is_second_pass = np.append(False, np.diff(seconds) == 0)
    times = (seconds + is_second_pass).astype("datetime64[s]")
    return pd.DatetimeIndex(times).as_unit("ns")


def _fit_and_predict(setting: Setting, frame: pd.DataFrame, train: Mask, test: Mask) -> Floats:
    model = Prophet(
        growth=setting.growth,
        changepoint_prior_scale=setting.changepoint_prior,
        seasonality_prior_scale=setting.seasonality_prior,
        holidays_prior_scale=setting.holidays_prior,
        daily_seasonality=True,
        weekly_seasonality=True,
        yearly_seasonality=False,
        uncertainty_samples=0,
    )
    model.add_country_holidays("PL")
    for name in frame.columns.drop(["ds", "y"]):
        model.add_regressor(name, standardize=False)
    model.fit(frame[train], seed=SEED)
    return np.asarray(model.predict(frame[test].drop(columns="y"))["yhat"], float)


def _frame(task: Task, train: Mask) -> pd.DataFrame:
    inputs = encode(task.panel.inputs, train).drop(columns=list(_BUILT_IN), errors="ignore")
    return inputs.assign(ds=_wall_times(task.panel.grid), y=task.panel.values)


def _choose(task: Task, tick: Tick) -> Setting:
    """The setting that best forecasts the last part of the training days from the rest."""
    grid = task.panel.grid
    days = np.unique(grid.day[task.train])
    held_days = min(_MOST_HELD_DAYS, len(days) // 3)
    held_out = task.train & (grid.day >= days[-held_days])
    earlier = task.train & ~held_out
    if earlier.sum() > _THINNED_FROM:
        earlier &= grid.hours % _THINNING == 0
    frame, errors = _frame(task, earlier), {}
    for number, setting in enumerate(SETTINGS, 1):
        with suppress(RuntimeError):  # a setting on which the optimiser fails is not chosen
            forecast = _fit_and_predict(setting, frame, earlier, held_out)
            errors[setting] = np.abs(task.panel.values[held_out] - forecast).mean()
        tick(number / (2 * len(SETTINGS)))
    # A trend that runs away costs far more than a right one gains, so it must win clearly.
    return min(
        errors, key=lambda each: errors[each] * (1 if each.growth == "flat" else _TREND_HANDICAP), default=SETTINGS[0]
    )


def prophet(task: Task, tick: Tick) -> Forecast:
    for name in ("prophet", "prophet.models", "cmdstanpy"):
        logging.getLogger(name).disabled = True
    setting = _choose(task, tick)
    try:
        values = _fit_and_predict(setting, _frame(task, task.train), task.train, task.test)
    except RuntimeError as error:
        reason = str(error).partition("\n")[0]
        raise RdnsetError(f"prophet: its optimiser failed ({reason}). Leave it out, or train on other days.") from None
    return Forecast(values, notes=(f"the end of the training range chose {setting}.",))
