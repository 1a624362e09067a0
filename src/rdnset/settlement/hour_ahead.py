"""The hour-ahead forecast of a supplier's load: its own, and ours for the hours in which its file has none."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock.timegrid import Grid
from rdnset.forecast.models import registry
from rdnset.forecast.models.baselines import FEWEST_DAYS
from rdnset.forecast.models.running import run
from rdnset.forecast.models.task import Options, Task, Tick, Watch
from rdnset.forecast.panel import LOAD, Panel
from rdnset.settlement.prices import FILE
from rdnset.settlement.supplier_file import SupplierFile, hourly_sum

MODEL = "sarima-168"
FALLBACK = "the schedule plus its error in the hour before"
FALLBACK_NOTE = f"{MODEL} needs {FEWEST_DAYS} days of load. Until then the forecast is {FALLBACK}."


def _model_forecast(grid: Grid, load: Floats, wanted: Mask, tick: Tick) -> Floats:
    """It is NaN outside the hours `wanted`, and until two weeks of load are known."""
    registry.require([MODEL])
    no_inputs = pd.DataFrame(index=range(len(grid)))
    panel = Panel(table="", target=LOAD, unit="MWh", grid=grid, values=load, inputs=no_inputs, groups={})
    task = Task(panel=panel, train=np.zeros(len(grid), bool), test=wanted, options=Options(horizon=1))
    forecast = np.full(len(grid), np.nan)
    forecast[wanted] = run(registry.MODELS[MODEL], task, tick).values
    return forecast


def _fallback_forecast(load: Floats, schedule: Floats) -> Floats:
    """It needs one hour of history only, so it serves the first days of a file."""
    last_error = np.append(np.nan, (load - schedule)[:-1])
    return schedule + last_error


def forecasts(file: SupplierFile, wanted: Mask, watch: Watch) -> tuple[Floats, NDArray[np.object_]]:
    """For each hour of the file's days, the forecast and the name of its source. The model runs only if `wanted`."""
    grid = Grid(file.grid.first, file.grid.last)
    load, schedule = hourly_sum(file.columns["load"]), hourly_sum(file.columns["schedule"])
    forecast, sources = np.full(len(grid), np.nan), np.full(len(grid), "", object)

    def take(source: str, offered: Floats) -> None:
        rows = np.isnan(forecast) & np.isfinite(offered)
        forecast[rows] = offered[rows]
        sources[rows] = source

    if "forecast" in file.columns:
        take(FILE, hourly_sum(file.columns["forecast"]))
    lacking = wanted & np.isnan(forecast)
    if (lacking & (grid.day >= grid.first + FEWEST_DAYS)).any():
        with watch(MODEL) as tick:
            take(MODEL, _model_forecast(grid, load, lacking, tick))
    take(FALLBACK, _fallback_forecast(load, schedule))
    return forecast, sources
