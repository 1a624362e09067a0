"""A made-up market whose rules the tests know, and short ways to run the study on it."""

from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd

from rdnset.backtest.evaluation import evaluate
from rdnset.clock.timegrid import QUARTER, Grid, day_number
from rdnset.forecast.models.task import Options, unwatched
from rdnset.forecast.panel import Panel, load_panel
from rdnset.forecast.split import choose_split
from rdnset.release.reader import Release

RELEASE = SimpleNamespace(version="made-up", target="fixing_i_price", facts={"synthetic": True})


def day(text):
    return day_number(date.fromisoformat(text))


def market(first="2021-02-01", last="2021-03-31", target="fixing_i_price", noise=2.0):
    """The price is a line in the load forecast, whose level on each day no history foretells."""
    grid, random = Grid(day(first), day(last)), np.random.default_rng(1)
    by_day = random.normal(0, 1500, len(grid.days))[grid.day - grid.first]
    demand = 18_000 + 3000 * np.sin(2 * np.pi * (grid.clock - 8) / 24) + by_day
    inputs = pd.DataFrame(
        {
            "hour": grid.clock.astype(float),
            "is_weekend": ((grid.day + 3) % 7 >= 5).astype(float),
            "load_forecast": demand,
            "wind_lag48": random.uniform(0, 4000, len(grid)),
        }
    )
    groups = {"hour": "calendar", "is_weekend": "calendar", "load_forecast": "load", "wind_lag48": "generation"}
    values = (demand if target == "load" else demand / 50 - 100) + random.normal(0, noise, len(grid))
    return Panel("ex_ante", target, "PLN/MWh", grid, values, inputs, groups)


def windy_market(in_time_from=None, last="2021-05-31"):
    """Wind lowers the price. Its late forecast exists for all days, and the one in time only from `in_time_from`."""
    panel = market(last=last)
    grid = panel.grid
    wind = np.random.default_rng(3).uniform(0, 6000, len(grid.days))[grid.day - grid.first]
    in_time = np.where(grid.day >= day(in_time_from or "2100-01-01"), wind, np.nan)
    return replace(
        panel,
        values=panel.values - wind / 50,
        inputs=panel.inputs.assign(wind_forecast=in_time),
        groups=panel.groups | {"wind_forecast": "plan"},
        late=pd.DataFrame({"wind_forecast": wind}),
    )


def in_quarters(panel, shaped_from="2021-02-01", shape=(-30, -10, 15, 25)):
    """The panel in quarter-hours. From `shaped_from`, the quarters of even hours have that shape, and odd ones none."""
    grid = Grid(panel.grid.first, panel.grid.last, QUARTER)
    is_shaped = (grid.day >= day(shaped_from)) & (grid.clock % 2 == 0)
    values = np.repeat(panel.values, 4) + is_shaped * np.array(shape)[grid.place_in_hour]
    inputs = panel.inputs.loc[panel.inputs.index.repeat(4)].reset_index(drop=True)
    return replace(panel, table="ex_ante_15min", grid=grid, values=values, inputs=inputs, late=pd.DataFrame())


def demo_panel(demo, table="ex_ante", target=None):
    return load_panel(Release.open(demo.path), table, target)


def run(panel, models, train="2021-02-01:2021-03-26", test="2021-03-27:2021-03-29", quarters=None, **options):
    """By default the test holds spring's day of 23 hours."""
    split = choose_split(panel, train, test, None)
    return evaluate(RELEASE, panel, split, models, Options(**options), unwatched, quarters=quarters)


def forecasts(found):
    return {result.model: result.forecast.values for result in found.results}


def scrambled(panel, targets, inputs=None):
    """The panel with other values in those rows, some of them negative."""
    random = np.random.default_rng(2)
    values = np.where(targets & panel.known, random.uniform(-500, 3000, len(targets)), panel.values)
    changed = panel.inputs.copy()
    if inputs is not None:
        changed.loc[inputs] = changed.loc[inputs] * random.uniform(2, 3, changed.loc[inputs].shape)
    return replace(panel, values=values, inputs=changed)
