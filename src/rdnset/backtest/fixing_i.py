"""The baseline of a bidder at 11:30, who has the day's Fixing I in hand and could simply bid that."""

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.inputs import SAME_DAY_PRICE
from rdnset.forecast.models.baselines import naive_day
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.panel import LOAD, Panel

BASELINE = Model("fixing-i", "backtest.fixing_i.fixing_i", any_step=True)


def same_day_price(panel: Panel) -> Floats:
    """NaN where the panel has no Fixing I of the day itself, or forecasts no price."""
    if SAME_DAY_PRICE not in panel.inputs or panel.target == LOAD:
        return np.full(len(panel.grid), np.nan)
    return panel.inputs[SAME_DAY_PRICE].to_numpy(float)


def fixing_i(task: Task, tick: Tick) -> Forecast:
    """An hour without Fixing I takes the naive forecast, so that the baseline costs the other models no hours."""
    price = same_day_price(task.panel)[task.test]
    return Forecast(np.where(np.isnan(price), naive_day(task, tick).values, price))
