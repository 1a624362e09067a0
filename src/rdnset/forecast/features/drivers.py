"""A table's inputs, sorted by their roles for `lear`, `arx` and `boosting`. Each is days × 24 clock hours."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.panel import LOAD, Panel

# `full`'s trailing means are derived, and must stay unused: those of a day's later hours hold the price to forecast.
_UNUSED = ("calendar", "derived")
_EURO_RATE = "pln_eur_last"
_USUAL_EURO_RATE = 4.3  # PLN. It only puts the neighbours' prices on about the target's scale when no rate is known


@dataclass
class Drivers:
    demand: Floats | None = None  # the day's own load, or its forecast
    other_price: Floats | None = None  # the other fixing, on the day before
    same_day_price: Floats | None = None  # Fixing I of the day itself, which is known at 11:30
    renewables: dict[str, Floats] = field(default_factory=dict)  # PSE's plan for the day, or else from the weather
    renewables_before: dict[str, Floats] = field(default_factory=dict)  # the late forecasts for the day before
    neighbours: dict[str, Floats] = field(default_factory=dict)  # their prices on the day before, in PLN/MWh
    hourly: dict[str, Floats] = field(default_factory=dict)  # weather is the mean of the cities
    daily: dict[str, Floats] = field(default_factory=dict)  # fuels and exchange rates
    marks: dict[str, Floats] = field(default_factory=dict)  # holidays and the like
    own: dict[str, Floats] = field(default_factory=dict)  # the user's own series
    held: frozenset[str] = frozenset()  # see Panel.held


def euro_rate(panel: Panel) -> Floats | float:
    if _EURO_RATE not in panel.inputs:
        return _USUAL_EURO_RATE
    return np.nan_to_num(panel.by_day(_EURO_RATE), nan=_USUAL_EURO_RATE)


def drivers_of(panel: Panel) -> Drivers:
    drivers, cities, from_weather = Drivers(held=panel.held), defaultdict(list), {}
    is_price = panel.target != LOAD
    for name in panel.inputs.columns:
        role = panel.role(name)
        if role.use in _UNUSED or role.use == ("stale" if is_price else "neighbour"):
            continue
        values = panel.by_day(name)
        match role.use:
            case "mark":
                drivers.marks[name] = values
            case "demand":
                drivers.demand = values
            case "daily":
                drivers.daily[name] = values
            case "own":
                drivers.own[name] = values
            case "hourly" | "stale":
                cities[role.quantity].append(values)
            case _ if not is_price:
                cities[name].append(values)
            case "same_day_price":
                drivers.same_day_price = values
            case "other_price":
                drivers.other_price = values
            case "output_forecast":
                drivers.renewables[role.quantity] = values
            case "output_from_weather":
                from_weather[role.quantity] = values
            case "output_before":
                drivers.renewables_before[role.quantity] = values
            case "neighbour":
                drivers.neighbours[role.quantity] = values * euro_rate(panel)
    for source, estimate in from_weather.items():
        plan = drivers.renewables.get(source, estimate)
        drivers.renewables[source] = np.where(np.isnan(plan), estimate, plan)
    drivers.hourly = {name: np.nanmean(values, axis=0) for name, values in cities.items()}
    return drivers
