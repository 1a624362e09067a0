"""The hour-ahead forecast of a supplier's load, for the hours in which its file has none."""

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock.timegrid import Grid
from rdnset.forecast.models import registry
from rdnset.forecast.models.running import run
from rdnset.forecast.models.task import Options, Task, Tick
from rdnset.forecast.panel import LOAD, Panel

MODEL = "sarima-168"
FALLBACK = "the schedule plus its error in the hour before"


def model_forecast(grid: Grid, load: Floats, wanted: Mask, tick: Tick) -> Floats:
    """It is NaN outside the hours `wanted`, and until two weeks of load are known."""
    registry.require([MODEL])
    no_inputs = pd.DataFrame(index=range(len(grid)))
    panel = Panel(table="", target=LOAD, unit="MWh", grid=grid, values=load, inputs=no_inputs, groups={})
    task = Task(panel=panel, train=np.zeros(len(grid), bool), test=wanted, options=Options(horizon=1))
    forecast = np.full(len(grid), np.nan)
    forecast[wanted] = run(registry.MODELS[MODEL], task, tick).values
    return forecast


def fallback_forecast(load: Floats, schedule: Floats) -> Floats:
    """It needs one hour of history only, so it serves the first days of a file."""
    last_error = np.append(np.nan, (load - schedule)[:-1])
    return schedule + last_error
