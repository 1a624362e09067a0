"""A table's inputs, sorted by how `lear`, `arx` and `boosting` use them. Each is days × 24 clock hours."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from rdnset.arrays import Floats
from rdnset.catalog.series import CITIES, TARGETS
from rdnset.study.panel import LOAD, Panel

_CITY = re.compile(f"_({'|'.join(CITIES)})(?=_|$)")
_DEMAND = ("load_forecast", LOAD)
# These follow from other columns or from the target's history. `full`'s trailing means are among them, and must be:
# the means of a day's later hours hold the very price to forecast.
_DERIVED = re.compile(r"_lag168$|_prev_day_|_change_|^load_lag|^peak_hour$")
# Of two-day-old weather, only wind helped to forecast the price.
_STALE = re.compile(r"(temp|cloud_cover|solar_radiation)_.*_lag48")


@dataclass
class Drivers:
    demand: Floats | None = None  # the day's own load, or its forecast
    other_price: Floats | None = None  # the other fixing, on the day before
    hourly: dict[str, Floats] = field(default_factory=dict)  # weather is the mean of the cities
    daily: dict[str, Floats] = field(default_factory=dict)  # fuels and exchange rates
    marks: dict[str, Floats] = field(default_factory=dict)  # holidays and the like


def drivers_of(panel: Panel) -> Drivers:
    drivers, cities = Drivers(), defaultdict(list)
    for name in panel.inputs.columns:
        group, values = panel.groups[name], panel.by_day(name)
        if group == "price history" or _DERIVED.search(name) or (panel.target != LOAD and _STALE.match(name)):
            continue
        if group == "calendar":
            if name.startswith("is_"):
                drivers.marks[name] = values
        elif name in _DEMAND:
            drivers.demand = values
        elif panel.target != LOAD and name.removesuffix("_lag24") in TARGETS:
            drivers.other_price = values
        elif group in ("fuels", "fx"):
            drivers.daily[name] = values
        else:
            cities[_CITY.sub("", name)].append(values)
    drivers.hourly = {name: np.nanmean(values, axis=0) for name, values in cities.items()}
    return drivers
