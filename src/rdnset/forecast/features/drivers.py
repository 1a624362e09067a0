"""A table's inputs, sorted by how `lear`, `arx` and `boosting` use them. Each is days × 24 clock hours."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.catalog.series import CITIES, TARGETS
from rdnset.forecast.inputs import RESIDUAL_LOAD, SAME_DAY_PRICE
from rdnset.forecast.panel import LOAD, Panel

_CITY = re.compile(f"_({'|'.join(CITIES)})(?=_|$)")
_DEMAND = ("load_forecast", LOAD)
# These follow from other columns or from the target's history. `full`'s trailing means are among them, and must be:
# the means of a day's later hours hold the very price to forecast.
_DERIVED = re.compile(rf"_lag168$|_prev_day_|_change_|^load_lag|^peak_hour$|^{RESIDUAL_LOAD}$")
# These are days old, and did not help to forecast the price. Of two-day-old weather, only wind did.
_STALE = re.compile(r"((temp|cloud_cover|solar_radiation)_.*|net_import|cros|cen|imbalance_volume)_lag\d+")
_RENEWABLE = re.compile(r"(wind|solar)_forecast(_late_lag24)?")
_NEIGHBOUR = re.compile(r"(price_[a-z0-9]+)_lag24")
_EURO_RATE = "pln_eur_last"
_USUAL_EURO_RATE = 4.3  # PLN. It only puts the neighbours' prices on about the target's scale when no rate is known


@dataclass
class Drivers:
    demand: Floats | None = None  # the day's own load, or its forecast
    other_price: Floats | None = None  # the other fixing, on the day before
    same_day_price: Floats | None = None  # Fixing I of the day itself, which is known at 11:30
    renewables: dict[str, Floats] = field(default_factory=dict)  # the forecasts of wind and solar output for the day
    renewables_before: dict[str, Floats] = field(default_factory=dict)  # the late ones for the day before
    neighbours: dict[str, Floats] = field(default_factory=dict)  # their prices on the day before, in PLN/MWh
    hourly: dict[str, Floats] = field(default_factory=dict)  # weather is the mean of the cities
    daily: dict[str, Floats] = field(default_factory=dict)  # fuels and exchange rates
    marks: dict[str, Floats] = field(default_factory=dict)  # holidays and the like


def _euro_rate(panel: Panel) -> Floats | float:
    if _EURO_RATE not in panel.inputs:
        return _USUAL_EURO_RATE
    return np.nan_to_num(panel.by_day(_EURO_RATE), nan=_USUAL_EURO_RATE)


def drivers_of(panel: Panel) -> Drivers:
    drivers, cities = Drivers(), defaultdict(list)
    is_price = panel.target != LOAD
    for name in panel.inputs.columns:
        group, values = panel.groups[name], panel.by_day(name)
        if is_price and name == SAME_DAY_PRICE:
            drivers.same_day_price = values
        elif group == "price history" or _DERIVED.search(name) or (is_price and _STALE.match(name)):
            continue
        elif group == "calendar":
            if name.startswith("is_"):
                drivers.marks[name] = values
        elif name in _DEMAND:
            drivers.demand = values
        elif is_price and name.removesuffix("_lag24") in TARGETS:
            drivers.other_price = values
        elif is_price and (renewable := _RENEWABLE.fullmatch(name)):
            source, is_lagged = renewable.groups()
            (drivers.renewables_before if is_lagged else drivers.renewables)[source] = values
        elif neighbour := _NEIGHBOUR.fullmatch(name):
            if is_price:
                drivers.neighbours[neighbour[1]] = values * _euro_rate(panel)
        elif group in ("fuels", "fx"):
            drivers.daily[name] = values
        else:
            cities[_CITY.sub("", name)].append(values)
    drivers.hourly = {name: np.nanmean(values, axis=0) for name, values in cities.items()}
    return drivers
