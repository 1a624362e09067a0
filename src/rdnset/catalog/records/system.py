"""The power system: load, flows, outages, generation, and PSE's plans for them."""

from dataclasses import replace

from rdnset.catalog import schedules
from rdnset.catalog.dates import PSE_SEAM, SOLAR_FROM
from rdnset.catalog.places import BORDERS
from rdnset.catalog.record import Series

_LEAST_COAL_OUTPUT = 50  # MW; real hours have had ten times as much, so a 0 is a provider's glitch


def grid() -> list[Series]:
    load = Series(
        name="load",
        unit="MW",
        meaning="Demand in the Polish power system",
        group="load",
        driver="load",
        source="pse",
        schedule=schedules.MEASURED,
        valid=(5_000, 45_000),
        tolerance=1_500,
    )
    load_forecast = replace(
        load,
        name="load_forecast",
        meaning="PSE's day-ahead forecast of demand",
        group="load forecast",
        schedule=schedules.LOAD_FORECAST,
    )
    flows = [
        replace(
            load,
            name=f"net_import_{code}",
            meaning=f"Physical flow from {country}, positive into Poland",
            group="flows",
            driver="neighbours",
            valid=(-6_000, 6_000),
            tolerance=100,
        )
        for code, country in BORDERS.items()
    ]
    power_loss = replace(
        load,
        name="power_loss",
        meaning="Generating capacity lost to plant causes, summed over units",
        group="losses",
        driver="system",
        valid=(0, 30_000),
        overshoot=(5, 0),
    )
    network_loss = replace(
        power_loss,
        name="network_loss",
        meaning="Generating capacity lost to network causes, summed over units",
    )
    return [load, load_forecast, *flows, power_loss, network_loss]


def generation() -> list[Series]:
    def fuel(name: str, what: str, most: float, *, is_minor: bool = False) -> Series:
        """A minor fuel comes along where a provider has it."""
        return Series(
            name=name,
            unit="MW",
            meaning=f"Generation from {what}",
            group="generation",
            source="generation",
            schedule=schedules.MEASURED,
            valid=(0, most),
            overshoot=(5, 0),  # idle plants draw a little power
            tolerance=max(100, most / 100),
            optional=is_minor,
        )

    return [
        replace(fuel("hard_coal", "hard coal", 25_000), valid=(_LEAST_COAL_OUTPUT, 25_000)),
        fuel("coal_derived", "coal-derived gas", 2_000),
        replace(fuel("lignite", "lignite", 12_000), valid=(_LEAST_COAL_OUTPUT, 12_000)),
        replace(fuel("gas", "natural gas", 20_000), runs_every_day=True),
        fuel("oil", "oil", 3_000),
        fuel("biomass", "biomass", 5_000),
        replace(fuel("wind", "onshore wind", 30_000), driver="wind", runs_every_day=True),
        replace(fuel("solar", "solar panels", 50_000), driver="sun", since=SOLAR_FROM, runs_every_day=True),
        replace(fuel("wind_offshore", "offshore wind", 20_000, is_minor=True), driver="wind"),
        fuel("hydro_run_of_river", "run-of-river hydro", 2_000, is_minor=True),
        fuel("hydro_reservoir", "hydro reservoirs", 2_000, is_minor=True),
        fuel("hydro_pumped_storage", "pumped storage", 5_000, is_minor=True),
        fuel("other_generation", "waste, batteries and all other sources", 15_000, is_minor=True),
    ]


def plans() -> list[Series]:
    wind = Series(
        name="wind_forecast",
        unit="MW",
        meaning="PSE's forecast of wind output",
        group="plan",
        driver="wind",
        source="pse",
        schedule=schedules.PLAN,
        valid=(0, 50_000),
        overshoot=(5, 0),
        since=PSE_SEAM,
        optional=True,
        ex_ante_lags=(0,),
        runs_every_day=True,
    )
    solar = replace(wind, name="solar_forecast", meaning="PSE's forecast of solar output", driver="sun")
    outage = replace(
        wind,
        name="outage_forecast",
        meaning="PSE's forecast of capacity lost to limits and shutdowns",
        driver="system",
        runs_every_day=False,
    )
    surplus = replace(
        outage,
        name="capacity_surplus_forecast",
        meaning="PSE's forecast of the surplus of available capacity",
        valid=(-30_000, 60_000),
        overshoot=(0, 0),
    )
    wind_late = replace(
        wind,
        name="wind_forecast_late",
        meaning="The forecast of wind output that is issued after the auctions",
        group="late plan",
        schedule=schedules.LATE_PLAN,
        tolerance=2_500,
        since=None,
        ex_ante_lags=(1,),
        runs_every_day=False,  # the checks judge its few days of zeros
    )
    solar_late = replace(
        wind_late,
        name="solar_forecast_late",
        meaning="The forecast of solar output that is issued after the auctions",
        driver="sun",
        since=SOLAR_FROM,
    )
    return [wind, solar, outage, surplus, wind_late, solar_late]
