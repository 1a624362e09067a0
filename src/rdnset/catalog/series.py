"""One record for each series that providers publish. Parsers deliver values in the unit given here."""

import math
from dataclasses import dataclass, replace
from datetime import date

from rdnset.catalog import schedules
from rdnset.catalog.own import own_record, own_series
from rdnset.catalog.record import OTHER_CITIES, RESIDUAL_LOAD, Counterpart, Series, Thresholds

FIRST_DAY = date(2016, 1, 1)
LEAD_IN_FROM = date(2015, 12, 1)  # the days from here to FIRST_DAY are fetched only to feed the first lags
PSE_SEAM = date(2024, 6, 14)
QUARTER_SEAM = date(2025, 10, 1)
FIXING_I_QUARTER_SEAM = date(2026, 6, 11)
SOLAR_FROM = date(2020, 4, 10)
# Before this day ENTSO-E's price, which is Energy-Charts' too, only roughly follows Fixing II.
AUCTION_PRICE_FROM = date(2017, 3, 2)

SEAMS = {
    date(2017, 1, 1): "Open-Meteo's default weather model changes in 2017.",
    SOLAR_FROM: "Solar output is reported from this day. Before it the column is 0, flagged not_reported.",
    PSE_SEAM: "PSE moves from hourly reports to quarter-hours. Load is reported to step down by about 0.7 %, and "
    "losses may not be comparable across this day. Neither is adjusted.",
    QUARTER_SEAM: "The coupled market moves to quarter-hours. Fixing II is from here the mean of four prices, and "
    "Instrat's Fixing I ends.",
    FIXING_I_QUARTER_SEAM: "Fixing I moves to quarter-hours. Its hourly values are from here the mean of four.",
}


@dataclass(frozen=True)
class City:
    name: str
    latitude: float
    longitude: float


CITIES = {
    "waw": City("Warsaw", 52.23, 21.01),
    "ksz": City("Koszalin", 54.19, 16.17),
    "krk": City("Kraków", 50.06, 19.94),
    "bab": City("Babimost", 52.16, 15.83),
}
_LEAST_COAL_OUTPUT = 50  # MW; real hours have had ten times as much, so a 0 is a provider's glitch
_CENTRE_LONGITUDE = 19.0
BORDERS = {"de": "Germany", "cz": "Czechia", "sk": "Slovakia", "lt": "Lithuania", "se": "Sweden", "ua": "Ukraine"}
NEIGHBOURS = {"de": "Germany", "cz": "Czechia", "se4": "southern Sweden", "sk": "Slovakia", "lt": "Lithuania"}
SOURCES = ("tge", "pse", "generation", "weather", "fuels", "fx", "neighbours")
TARGETS = ("fixing_i_price", "fixing_ii_price")


_PRICE_LIMITS = Thresholds(step=(7, 3.3), least_level=(28, 70.0), frozen_hours=24, zero_hours=24)
_LARGE_FLOW_LIMITS = Thresholds(step=(7, 30.0), least_level=(28, 10.0), frozen_hours=24)


def _market() -> list[Series]:
    follows_load = Counterpart(RESIDUAL_LOAD, days=28, margin=0.08)
    follows_fixing_i = Counterpart("fixing_i_price", days=7, margin=0.2)
    fixing_i = Series(
        name="fixing_i_price",
        unit="PLN/MWh",
        meaning="Price at TGE's Fixing I",
        group="prices",
        driver="prices",
        source="tge",
        schedule=schedules.FIXING_I,
        valid=(-5_000, 25_000),
        tolerance=0.5,
        restricted=True,
        quarters_from=FIXING_I_QUARTER_SEAM,
        is_auction_price=True,
        volume="fixing_i_volume",
        thresholds=replace(_PRICE_LIMITS, counterparts=(follows_load,)),
    )
    fixing_ii = replace(
        fixing_i,
        name="fixing_ii_price",
        meaning="Price at Fixing II, the European coupled auction",
        schedule=schedules.FIXING_II,
        tolerance=15,  # providers convert from euros at different rates
        quarters_from=QUARTER_SEAM,
        volume="fixing_ii_volume",
        approximate=(("entsoe", "energy-charts"), AUCTION_PRICE_FROM),
        thresholds=replace(_PRICE_LIMITS, counterparts=(follows_load, follows_fixing_i)),
    )
    volume_i = replace(
        fixing_i,
        name="fixing_i_volume",
        unit="MWh",
        meaning="Volume traded at Fixing I",
        valid=(0, 30_000),
        tolerance=1,
        is_auction_price=False,
        volume=None,
        thresholds=replace(_PRICE_LIMITS, least_level=(28, 200.0)),
    )
    volume_ii = replace(
        volume_i,
        name="fixing_ii_volume",
        meaning="Volume traded at Fixing II",
        schedule=schedules.FIXING_II,
        quarters_from=QUARTER_SEAM,
        optional=True,
        thresholds=Thresholds(),
    )
    in_euros = replace(
        fixing_ii,
        name="fixing_ii_price_eur",
        unit="EUR/MWh",
        meaning="Fixing II before its conversion to PLN",
        valid=(-1_000, 5_000),
        optional=True,
        euros_of="fixing_ii_price",
    )
    rce = Series(
        name="rce_price",
        unit="PLN/MWh",
        meaning="RCE, PSE's market price of energy, by which prosumers are paid. It is neither fixing",
        group="rce",
        driver="prices",
        source="pse",
        schedule=schedules.FIXING_II,
        valid=fixing_i.valid,
        quarters_from=PSE_SEAM,
        optional=True,
    )
    return [fixing_i, volume_i, fixing_ii, volume_ii, in_euros, rce]


def _grid() -> list[Series]:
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
        thresholds=Thresholds(step=(7, 1.6), frozen_hours=24, counterparts=(Counterpart("load_forecast", 7, 0.05),)),
    )
    load_forecast = replace(
        load,
        name="load_forecast",
        meaning="PSE's day-ahead forecast of demand",
        group="load forecast",
        schedule=schedules.LOAD_FORECAST,
        thresholds=Thresholds(step=(7, 1.6), frozen_hours=24, days_may_repeat=True),  # a planner may reuse a day
    )
    # The smaller lines go out of service too often for their levels to be judged.
    flow_limits = {"de": _LARGE_FLOW_LIMITS, "cz": _LARGE_FLOW_LIMITS, "sk": Thresholds(frozen_hours=24)}
    flows = [
        replace(
            load,
            name=f"net_import_{code}",
            meaning=f"Physical flow from {country}, positive into Poland",
            group="flows",
            driver="neighbours",
            valid=(-6_000, 6_000),
            tolerance=100,
            thresholds=flow_limits.get(code, Thresholds()),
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
        thresholds=Thresholds(step=(7, 3.3), least_level=(28, 200.0), frozen_hours=96, zero_hours=24),
    )
    network_loss = replace(
        power_loss,
        name="network_loss",
        meaning="Generating capacity lost to network causes, summed over units",
        thresholds=Thresholds(),
    )
    return [load, load_forecast, *flows, power_loss, network_loss]


def _generation() -> list[Series]:
    def fuel(name: str, what: str, most: float, thresholds: Thresholds | None = None) -> Series:
        """A fuel without thresholds is a minor one, which comes along where a provider has it."""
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
            optional=thresholds is None,
            thresholds=thresholds or Thresholds(),
        )

    coal = Thresholds(step=(7, 3.3), least_level=(28, 200.0), frozen_hours=24, zero_hours=24)
    swinging = Thresholds(step=(7, 30.0), least_level=(28, 10.0), frozen_hours=24, zero_hours=24)
    small = Thresholds(step=(14, 100.0), zero_hours=48)
    # Reported solar output has run late by over half an hour in real winters, so it gets more room than radiation.
    sun = Thresholds(step=(14, 100.0), frozen_hours=24, zero_hours=48, solar_noon=(_CENTRE_LONGITUDE, 0.9))
    return [
        replace(fuel("hard_coal", "hard coal", 25_000, coal), valid=(_LEAST_COAL_OUTPUT, 25_000)),
        fuel("coal_derived", "coal-derived gas", 2_000, replace(small, zero_hours=None)),  # its few units do all stop
        replace(fuel("lignite", "lignite", 12_000, coal), valid=(_LEAST_COAL_OUTPUT, 12_000)),
        replace(fuel("gas", "natural gas", 20_000, swinging), runs_every_day=True),
        fuel("oil", "oil", 3_000, small),
        fuel("biomass", "biomass", 5_000, small),
        replace(fuel("wind", "onshore wind", 30_000, swinging), driver="wind", runs_every_day=True),
        replace(fuel("solar", "solar panels", 50_000, sun), driver="sun", since=SOLAR_FROM, runs_every_day=True),
        replace(fuel("wind_offshore", "offshore wind", 20_000), driver="wind"),
        fuel("hydro_run_of_river", "run-of-river hydro", 2_000),
        fuel("hydro_reservoir", "hydro reservoirs", 2_000),
        fuel("hydro_pumped_storage", "pumped storage", 5_000),
        fuel("other_generation", "waste, batteries and all other sources", 15_000),
    ]


WEATHER = {
    "temp": ("°C", "air temperature at 2 m", (-45.0, 45.0)),
    "wind_speed": ("m/s", "wind speed at 100 m", (0.0, 50.0)),
    "cloud_cover": ("oktas", "cloud cover", (0.0, 8.0)),
    "solar_radiation": ("W/m²", "mean shortwave radiation over the hour", (0.0, 1_200.0)),
}


def _weather(code: str, city: City) -> list[Series]:
    # Weather does reach one city a day after another, so only a shift of hours is looked for.
    other_cities = Counterpart(OTHER_CITIES, days=28, margin=0.12, by_days=False)
    thresholds = {
        "temp": Thresholds(city_gap=(-7.0, 7.0), frozen_hours=24, counterparts=(other_cities,)),
        "wind_speed": Thresholds(step=(28, 3.0), city_gap=(-1.3, 0.62), frozen_hours=24, zero_hours=24),
        "cloud_cover": Thresholds(step=(28, 6.0), least_level=(120, 0.8)),
        "solar_radiation": Thresholds(
            city_gap=(-2.0, 2.0), frozen_hours=24, zero_hours=48, solar_noon=(city.longitude, 0.75)
        ),
    }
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
            thresholds=thresholds[kind],
        )
        forecast = replace(
            measured,
            name=f"{kind}_forecast_{code}",
            meaning=f"{measured.meaning}, as forecast before the cut-off",
            tolerance=math.inf,  # forecasts of different ages are bound to differ
            group="weather forecast",
            schedule=schedules.WEATHER_FORECAST,
            since=date(2024, 3, 1),
            thresholds=Thresholds(days_may_repeat=True),  # a model may well expect two overcast days alike
        )
        records += [measured, forecast]
    return records


def _fuel_prices() -> list[Series]:
    gas = Series(
        name="gas_price",
        unit="PLN/MWh",
        meaning="TGE's day-ahead gas index",
        group="fuels",
        driver="fuels",
        daily=True,
        source="fuels",
        schedule=schedules.GAS,
        valid=(5, 5_000),
        fill="carry",
        thresholds=Thresholds(step=(7, 3.0)),
    )
    coal = replace(
        gas,
        name="coal_price",
        unit="PLN/GJ",
        meaning="PSCMI 1, the monthly index of Polish steam coal",
        schedule=schedules.COAL,
        valid=(3, 120),
        fill="interpolate",
        thresholds=Thresholds(step=(7, 2.0)),
    )
    co2 = replace(
        gas,
        name="co2_eur",
        unit="EUR/t",
        meaning="Auction price of EU emission allowances",
        schedule=schedules.CO2,
        valid=(1, 500),
        fill="interpolate",
    )
    brent = replace(
        gas,
        name="brent_usd",
        unit="USD/bbl",
        meaning="Spot price of Brent crude",
        schedule=schedules.BRENT,
        valid=(5, 400),
        tolerance=0.02,
    )
    return [replace(gas, restricted=True), coal, co2, brent]


def _exchange_rate(currency: str) -> Series:
    return Series(
        name=f"pln_{currency.lower()}",
        unit=f"PLN/{currency}",
        meaning=f"PLN for one {currency}",
        group="fx",
        driver="fuels",
        daily=True,
        source="fx",
        schedule=schedules.FX,
        valid=(1.5, 10),
        fill="carry",
        thresholds=Thresholds(step=(3, 1.25)),
    )


def _plans() -> list[Series]:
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
        runs_every_day=False,  # its history is given as published, with a warning for its few days of zeros
        thresholds=Thresholds(zero_hours=24),
    )
    solar_late = replace(
        wind_late,
        name="solar_forecast_late",
        meaning="The forecast of solar output that is issued after the auctions",
        driver="sun",
        since=SOLAR_FROM,
    )
    return [wind, solar, outage, surplus, wind_late, solar_late]


def _neighbour(zone: str, place: str) -> Series:
    return Series(
        name=f"price_{zone}",
        unit="EUR/MWh",
        meaning=f"Day-ahead price in {place}",
        group="neighbours",
        driver="neighbours",
        source="neighbours",
        schedule=schedules.FIXING_II,
        valid=(-2_000, 8_000),
        tolerance=1,
        quarters_from=QUARTER_SEAM,
        optional=True,
        ex_ante_lags=(1, 7),
        is_auction_price=True,
        on_by_default=zone not in ("sk", "lt"),  # Energy-Charts gives these for private use only
    )


def _balancing() -> list[Series]:
    cros = Series(
        name="cros",
        unit="PLN/MWh",
        meaning="CROs, the price of energy bought from the balancing market through 2024-06-13",
        group="balancing",
        source="pse",
        schedule=schedules.OLD_BALANCING,
        valid=(-70_000, 70_000),
        until=date(2024, 6, 13),
        optional=True,
        ex_ante_lags=(6,),
    )
    cen = replace(
        cros,
        name="cen",
        meaning="CEN, the imbalance price from 2024-06-14",
        schedule=schedules.BALANCING,
        since=PSE_SEAM,
        until=None,
        ex_ante_lags=(3,),
    )
    volume = replace(
        cen,
        name="imbalance_volume",
        unit="MWh",
        meaning="The system's imbalance, negative when it is short",
        valid=(-20_000, 20_000),
    )
    return [cros, cen, volume]


_RECORDS = (
    *_market(),
    *_grid(),
    *_generation(),
    *(series for code, city in CITIES.items() for series in _weather(code, city)),
    *_fuel_prices(),
    _exchange_rate("USD"),
    _exchange_rate("EUR"),
    *_plans(),
    *(_neighbour(zone, place) for zone, place in NEIGHBOURS.items()),
    *_balancing(),
)


class _Catalogue(dict[str, Series]):
    """It lists rdnset's series, and so is the same for every user. A look-up by name finds the user's own too."""

    def __missing__(self, name: str) -> Series:
        return USERS_COPIES.get(name) or own_series()[name]


SERIES = _Catalogue({series.name: series for series in _RECORDS})


def _users_copy(plan: Series) -> Series:
    meaning = plan.meaning.replace("PSE's", "The user's own")
    return replace(own_record(f"{plan.name}_own", plan.unit, plan.schedule, meaning=meaning), users_copy_of=plan.name)


# Two forecasters' figures must not pass for one series. Beside PSE's plan, the user's version gets a name of its own.
USERS_COPIES = {copy.name: copy for copy in (_users_copy(plan) for plan in _RECORDS if plan.group == "plan")}


def all_series() -> dict[str, Series]:
    """rdnset's series, and then the user's own. Do not keep the result: the next data folder has others."""
    return {**SERIES, **own_series()}


def in_group(group: str, *, optional: bool = False) -> tuple[str, ...]:
    """The names of a group's series; the optional ones only if asked for."""
    return tuple(s.name for s in SERIES.values() if s.group == group and (optional or not s.optional))


def in_other_cities(name: str) -> tuple[str, ...]:
    """For a series of weather, the same quantity in each other city."""
    kind, _, own_city = name.rpartition("_")
    return tuple(f"{kind}_{city}" for city in CITIES if city != own_city)
