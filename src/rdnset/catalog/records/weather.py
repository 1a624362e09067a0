"""Each city's weather, as measured and as forecast."""

import math
from dataclasses import replace
from datetime import date

from rdnset.catalog import schedules
from rdnset.catalog.places import City
from rdnset.catalog.record import Series

WEATHER = {
    "temp": ("°C", "air temperature at 2 m", (-45.0, 45.0)),
    "wind_speed": ("m/s", "wind speed at 100 m", (0.0, 50.0)),
    "cloud_cover": ("oktas", "cloud cover", (0.0, 8.0)),
    "solar_radiation": ("W/m²", "mean shortwave radiation over the hour", (0.0, 1_200.0)),
}


def weather(code: str, city: City) -> list[Series]:
    overshoot = {"wind_speed": (0.5, 0.0), "cloud_cover": (0.4, 0.4), "solar_radiation": (10.0, 0.0)}
    records = []
    for kind, (unit, what, valid) in WEATHER.items():
        measured = Series(
            name=f"{kind}_{code}",
            unit=unit,
            meaning=f"{city.name}: {what}",
            group="weather",
            driver={"wind_speed": "wind", "temp": "weather"}.get(kind, "sun"),
            city=code,
            source="weather",
            schedule=schedules.MEASURED,
            valid=valid,
            overshoot=overshoot.get(kind, (0.0, 0.0)),
        )
        forecast = replace(
            measured,
            name=f"{kind}_forecast_{code}",
            meaning=f"{measured.meaning}, as forecast before the cut-off",
            tolerance=math.inf,  # forecasts of different ages are bound to differ
            group="weather forecast",
            schedule=schedules.WEATHER_FORECAST,
            since=date(2024, 3, 1),
        )
        records += [measured, forecast]
    return records
