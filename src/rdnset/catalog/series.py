"""All series by name, with the dates and places that they refer to. The records themselves are in records/."""

from dataclasses import replace

from rdnset.catalog.dates import (
    AUCTION_PRICE_FROM,
    FIRST_DAY,
    FIXING_I_QUARTER_SEAM,
    LEAD_IN_FROM,
    PSE_SEAM,
    QUARTER_SEAM,
    SEAMS,
    SOLAR_FROM,
)
from rdnset.catalog.own import own_record, own_series
from rdnset.catalog.places import BORDERS, CITIES, NEIGHBOURS, City
from rdnset.catalog.record import Series
from rdnset.catalog.records.fuels import exchange_rate, fuel_prices
from rdnset.catalog.records.prices import balancing, market, neighbour
from rdnset.catalog.records.system import generation, grid, plans
from rdnset.catalog.records.weather import WEATHER, weather

__all__ = [
    "AUCTION_PRICE_FROM",
    "BORDERS",
    "CITIES",
    "FIRST_DAY",
    "FIXING_I_QUARTER_SEAM",
    "LEAD_IN_FROM",
    "NEIGHBOURS",
    "PSE_SEAM",
    "QUARTER_SEAM",
    "SEAMS",
    "SERIES",
    "SOLAR_FROM",
    "SOURCES",
    "TARGETS",
    "USERS_COPIES",
    "WEATHER",
    "City",
    "all_series",
    "in_group",
    "in_other_cities",
]

SOURCES = ("tge", "pse", "generation", "weather", "fuels", "fx", "neighbours")
TARGETS = ("fixing_i_price", "fixing_ii_price")


_RECORDS = (
    *market(),
    *grid(),
    *generation(),
    *(series for code, city in CITIES.items() for series in weather(code, city)),
    *fuel_prices(),
    exchange_rate("USD"),
    exchange_rate("EUR"),
    *plans(),
    *(neighbour(zone, place) for zone, place in NEIGHBOURS.items()),
    *balancing(),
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
