"""Prophet: a trend, daily and weekly seasons, Polish holidays and the prepared inputs."""

import logging

import numpy as np
import pandas as pd
from prophet import Prophet

from rdnset.errors import RdnsetError
from rdnset.study.models.task import SEED, Forecast, Task, Tick
from rdnset.study.prepare import CYCLES, encode
from rdnset.timegrid import Grid

_BUILT_IN = (*(f"{name}_sin" for name in CYCLES if name != "month"), "is_holiday")


def _wall_times(grid: Grid) -> pd.DatetimeIndex:
    """Prophet sorts by time, so autumn's repeated hour is put a second later to keep its place."""
    seconds = (grid.day * 24 + grid.clock) * 3600
    is_second_pass = np.append(False, np.diff(seconds) == 0)
    times = (seconds + is_second_pass).astype("datetime64[s]")
    return pd.DatetimeIndex(times).as_unit("ns")


def prophet(task: Task, tick: Tick) -> Forecast:
    for name in ("prophet", "prophet.models", "cmdstanpy"):
        logging.getLogger(name).disabled = True
    inputs = encode(task.panel.inputs, task.train).drop(columns=list(_BUILT_IN), errors="ignore")
    model = Prophet(daily_seasonality=True, weekly_seasonality=True, yearly_seasonality=False, uncertainty_samples=0)
    model.add_country_holidays("PL")
    for name in inputs.columns:
        model.add_regressor(name, standardize=False)
    frame = inputs.assign(ds=_wall_times(task.panel.grid))
    try:
        model.fit(frame[task.train].assign(y=task.panel.values[task.train]), seed=SEED)
    except RuntimeError as error:
        reason = str(error).partition("\n")[0]
        raise RdnsetError(f"prophet: its optimiser failed ({reason}). Leave it out, or train on other days.") from None
    return Forecast(model.predict(frame[task.test])["yhat"].to_numpy(float))
