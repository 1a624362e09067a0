"""One record for each series that providers publish. Parsers deliver values in the unit given here."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from rdnset.catalog import schedules
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.schedules import Schedule

FIRST_DAY = date(2016, 1, 1)
LEAD_IN_FROM = date(2015, 12, 1)  # the days from here to FIRST_DAY are fetched only to feed the first lags
PSE_SEAM = date(2024, 6, 14)
QUARTER_SEAM = date(2025, 10, 1)
SOLAR_FROM = date(2020, 4, 10)
AUCTION_PRICE_FROM = date(2017, 3, 2)  # before it, Energy-Charts has a price that only roughly follows Fixing II

SEAMS = {
    date(2017, 1, 1): "Open-Meteo's default weather model changes in 2017.",
    SOLAR_FROM: "Solar output is reported from this day. Before it the column is 0, flagged not_reported.",
    PSE_SEAM: "PSE moves from hourly reports to quarter-hours. Load is reported to step down by about 0.7 %, and "
    "losses may not be comparable across this day. Neither is adjusted.",
    QUARTER_SEAM: "The coupled market moves to quarter-hours. Fixing II is from here the mean of four prices, and "
    "Instrat's Fixing I ends.",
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
BORDERS = {"de": "Germany", "cz": "Czechia", "sk": "Slovakia", "lt": "Lithuania", "se": "Sweden", "ua": "Ukraine"}
NEIGHBOURS = {"de": "Germany", "cz": "Czechia", "se4": "southern Sweden", "sk": "Slovakia", "lt": "Lithuania"}
SOURCES = ("tge", "pse", "generation", "weather", "fuels", "fx", "neighbours")
TARGETS = ("fixing_i_price", "fixing_ii_price")


@dataclass(frozen=True)
class Series:
    name: str
    unit: str
    meaning: str
    group: str
    source: str  # the word that `rdnset fetch` takes
    providers: tuple[str, ...]  # best first
    schedule: Schedule
    valid: tuple[float, float]  # what is possible at all, not what is usual
    fill: Literal["hourly", "carry", "interpolate"] = "hourly"
    tolerance: float = 0.0  # two providers that lie further apart disagree
    since: date | None = None  # no provider has it before this day
    optional: bool = False  # it comes along where a provider has it; nothing is fetched or reported for its sake
    restricted: bool = False  # TGE's data, which may not be passed on without its licence
    euros_of: str | None = None  # the series that this one becomes once converted to PLN
    on_by_default: bool = True  # otherwise it is fetched only once rdnset.toml switches it on

    @property
    def ranking(self) -> tuple[str, ...]:
        """Everyone who can supply it, best first. A *rank* is an index into this."""
        return (OWN_PREFERRED, *self.providers, OWN)

    @property
    def daily(self) -> bool:
        return self.fill != "hourly"


def _market() -> list[Series]:
    first = Series(
        "fixing_i_price",
        "PLN/MWh",
        "Price at TGE's Fixing I",
        "prices",
        "tge",
        ("tge", "instrat", "datahub"),
        schedules.FIXING_I,
        (-5_000, 25_000),
        tolerance=0.5,
        restricted=True,
    )
    second = replace(
        first,
        name="fixing_ii_price",
        meaning="Price at Fixing II, the European coupled auction",
        providers=("tge", "pse", "instrat", "entsoe", "energy-charts"),
        schedule=schedules.FIXING_II,
        tolerance=15,  # providers convert from euros at different rates
    )
    volume = replace(first, unit="MWh", valid=(0, 30_000), tolerance=1)
    return [
        first,
        replace(volume, name="fixing_i_volume", meaning="Volume traded at Fixing I"),
        second,
        replace(
            volume,
            name="fixing_ii_volume",
            meaning="Volume traded at Fixing II",
            providers=("tge", "instrat"),
            schedule=schedules.FIXING_II,
            optional=True,
        ),
        replace(
            second,
            name="fixing_ii_price_eur",
            unit="EUR/MWh",
            meaning="Fixing II before its conversion to PLN",
            providers=("entsoe", "energy-charts"),
            optional=True,
            euros_of="fixing_ii_price",
        ),
    ]


def _grid() -> list[Series]:
    load = Series(
        "load",
        "MW",
        "Demand in the Polish power system",
        "load",
        "pse",
        ("pse", "entsoe", "energy-charts"),
        schedules.MEASURED,
        (5_000, 45_000),
        tolerance=1_500,
    )
    loss = replace(load, group="losses", providers=("pse",), valid=(0, 30_000))
    flow = replace(load, group="flows", valid=(-6_000, 6_000), tolerance=100)
    return [
        load,
        replace(
            load,
            name="load_forecast",
            meaning="PSE's day-ahead forecast of demand",
            group="load forecast",
            providers=("pse", "entsoe"),
            schedule=schedules.LOAD_FORECAST,
        ),
        *(
            replace(flow, name=f"net_import_{code}", meaning=f"Physical flow from {country}, positive into Poland")
            for code, country in BORDERS.items()
        ),
        replace(loss, name="power_loss", meaning="Generating capacity lost to plant causes, summed over units"),
        replace(loss, name="network_loss", meaning="Generating capacity lost to network causes, summed over units"),
    ]


def _generation() -> list[Series]:
    def fuel(name: str, what: str, most: float, optional: bool = False, since: date | None = None) -> Series:
        return Series(
            name,
            "MW",
            f"Generation from {what}",
            "generation",
            "generation",
            ("pse", "entsoe", "instrat", "energy-charts"),
            schedules.MEASURED,
            (0, most),
            tolerance=max(100, most / 100),
            since=since,
            optional=optional,
        )

    return [
        fuel("hard_coal", "hard coal", 25_000),
        fuel("coal_derived", "coal-derived gas", 2_000),
        fuel("lignite", "lignite", 12_000),
        fuel("gas", "natural gas", 20_000),
        fuel("oil", "oil", 3_000),
        fuel("biomass", "biomass", 5_000),
        fuel("wind", "onshore wind", 30_000),
        fuel("solar", "solar panels", 50_000, since=SOLAR_FROM),
        fuel("wind_offshore", "offshore wind", 20_000, optional=True),
        fuel("hydro_run_of_river", "run-of-river hydro", 2_000, optional=True),
        fuel("hydro_reservoir", "hydro reservoirs", 2_000, optional=True),
        fuel("hydro_pumped_storage", "pumped storage", 5_000, optional=True),
        fuel("other_generation", "waste, batteries and all other sources", 15_000, optional=True),
    ]


WEATHER = {
    "temp": ("°C", "air temperature at 2 m", (-45.0, 45.0)),
    "wind_speed": ("m/s", "wind speed at 100 m", (0.0, 50.0)),
    "cloud_cover": ("oktas", "cloud cover", (0.0, 8.0)),
    "solar_radiation": ("W/m²", "mean shortwave radiation over the hour", (0.0, 1_200.0)),
}


def _weather() -> list[Series]:
    records = []
    for code, city in CITIES.items():
        for kind, (unit, what, valid) in WEATHER.items():
            measured = Series(
                f"{kind}_{code}",
                unit,
                f"{city.name}: {what}",
                "weather",
                "weather",
                ("open-meteo",),
                schedules.MEASURED,
                valid,
            )
            forecast = replace(
                measured,
                name=f"{kind}_forecast_{code}",
                meaning=f"{measured.meaning}, as forecast two days ahead",
                group="weather forecast",
                schedule=schedules.WEATHER_FORECAST,
                since=date(2024, 3, 1),
            )
            records += [measured, forecast]
    return records


def _daily() -> list[Series]:
    fuel = Series(
        "gas_price",
        "PLN/MWh",
        "TGE's day-ahead gas index",
        "fuels",
        "fuels",
        ("instrat",),
        schedules.GAS,
        (5, 5_000),
        "carry",
    )
    rate = Series("pln_usd", "PLN/USD", "PLN for one USD", "fx", "fx", ("nbp",), schedules.FX, (1.5, 10), "carry")
    return [
        replace(fuel, restricted=True),
        replace(
            fuel,
            name="coal_price",
            unit="PLN/GJ",
            meaning="PSCMI 1, the monthly index of Polish steam coal",
            schedule=schedules.COAL,
            valid=(3, 120),
            fill="interpolate",
        ),
        replace(
            fuel,
            name="co2_eur",
            unit="EUR/t",
            meaning="Auction price of EU emission allowances",
            schedule=schedules.CO2,
            valid=(1, 500),
            fill="interpolate",
        ),
        replace(
            fuel,
            name="brent_usd",
            unit="USD/bbl",
            meaning="Spot price of Brent crude",
            providers=("eia", "fred"),
            schedule=schedules.BRENT,
            valid=(5, 400),
            tolerance=0.02,
        ),
        rate,
        replace(rate, name="pln_eur", unit="PLN/EUR", meaning="PLN for one EUR"),
    ]


def _plans() -> list[Series]:
    def planned(name: str, what: str, valid: tuple[float, float]) -> Series:
        meaning = f"PSE's forecast of {what}"
        return Series(
            name, "MW", meaning, "plan", "pse", ("pse",), schedules.PLAN, valid, since=PSE_SEAM, optional=True
        )

    def late(name: str, what: str, most: float) -> Series:
        meaning = f"The forecast of {what} that is issued after the auctions"
        return Series(
            name,
            "MW",
            meaning,
            "late plan",
            "pse",
            ("pse", "entsoe"),
            schedules.LATE_PLAN,
            (0, most),
            tolerance=most / 20,
            optional=True,
        )

    return [
        planned("wind_forecast", "all wind output", (0, 50_000)),
        planned("solar_forecast", "solar output", (0, 50_000)),
        planned("outage_forecast", "the capacity lost to planned limits and shutdowns", (0, 40_000)),
        planned("capacity_surplus_forecast", "the surplus of available capacity", (-30_000, 60_000)),
        late("wind_forecast_late", "wind output", 50_000),
        late("solar_forecast_late", "solar output", 50_000),
    ]


def _neighbours() -> list[Series]:
    return [
        Series(
            f"price_{zone}",
            "EUR/MWh",
            f"Day-ahead price in {place}",
            "neighbours",
            "neighbours",
            ("entsoe", "energy-charts"),
            schedules.FIXING_II,
            (-2_000, 10_000),
            tolerance=1,
            optional=True,
            on_by_default=zone not in ("sk", "lt"),  # Energy-Charts gives these for private use only
        )
        for zone, place in NEIGHBOURS.items()
    ]


def _balancing() -> list[Series]:
    cen = Series(
        "cen",
        "PLN/MWh",
        "CEN, the imbalance price from 2024-06-14",
        "balancing",
        "pse",
        ("pse",),
        schedules.BALANCING,
        (-100_000, 100_000),
        since=PSE_SEAM,
        optional=True,
    )
    return [
        replace(
            cen,
            name="cros",
            meaning="CROs, the price of energy bought from the balancing market through 2024-06-13",
            schedule=schedules.OLD_BALANCING,
            since=None,
        ),
        cen,
        replace(
            cen,
            name="imbalance_volume",
            unit="MWh",
            meaning="The system's imbalance, negative when it is short",
            valid=(-20_000, 20_000),
        ),
    ]


_RECORDS = (*_market(), *_grid(), *_generation(), *_weather(), *_daily(), *_plans(), *_neighbours(), *_balancing())
SERIES = {series.name: series for series in _RECORDS}


def in_group(group: str, *, optional: bool = False) -> tuple[str, ...]:
    """The names of a group's series; the optional ones only if asked for."""
    return tuple(s.name for s in SERIES.values() if s.group == group and (optional or not s.optional))
