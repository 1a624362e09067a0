"""Energy-Charts: the fallback for the coupled price, generation, load and flows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

import numpy as np

from rdnset import timegrid
from rdnset.catalog.series import AUCTION_PRICE_FROM, LEAD_IN_FROM, in_group
from rdnset.errors import ReadError
from rdnset.sources.feed import Feed, Host, Refusal
from rdnset.sources.reading import Hints, Reading, lengths_of
from rdnset.sources.replies import load_json, records
from rdnset.tabular.table import Table, from_values
from rdnset.tabular.text import key_of, quoted
from rdnset.timetypes import UtcMinutes

PROVIDER = "energy-charts"
# ENTSO-E, the origin of its prices, quoted Poland in PLN on these days.
PLN_FIRST, PLN_LAST = AUCTION_PRICE_FROM, date(2019, 11, 19)
_EUR_BELOW, _PLN_ABOVE = 90, 110  # the median of those years is near 50 EUR or 200 PLN

_POWER = {
    "fossilhardcoal": "hard_coal",
    "fossilbrowncoallignite": "lignite",
    "fossilgas": "gas",
    "fossiloil": "oil",
    "fossilcoalderivedgas": "coal_derived",
    "biomass": "biomass",
    "windonshore": "wind",
    "solar": "solar",
    "windoffshore": "wind_offshore",
    "hydrorunofriver": "hydro_run_of_river",
    "hydrowaterreservoir": "hydro_reservoir",
    "hydropumpedstorage": "hydro_pumped_storage",
    "load": "load",
}
_NOT_GENERATION = "residualload|crossborderelectricitytrading|.*consumption|renewableshareof.*"
_COUNTRIES = {
    "czechrepublic": "cz",
    "germany": "de",
    "lithuania": "lt",
    "slovakia": "sk",
    "sweden": "se",
    "ukraine": "ua",
}


def _price(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("fixing_ii_price_eur", PROVIDER, table, table.need("price"), start, lengths_of(start))
    euros, days = reading.samples[0], timegrid.day_of(timegrid.hour_of(start))
    in_pln_years = (days >= timegrid.day_number(PLN_FIRST)) & (days <= timegrid.day_number(PLN_LAST))
    doubtful = in_pln_years & ~np.isnan(euros.raw)
    if not doubtful.any() or (level := np.median(euros.raw[doubtful])) < _EUR_BELOW:
        return
    if level < _PLN_ABOVE:
        raise ReadError(
            f"its prices before {PLN_LAST} have a median of {level:.0f}, which may be EUR or PLN. Take a longer range."
        )
    reading.notes.append(f"its prices from {PLN_FIRST} to {PLN_LAST} are at the level of PLN and were not converted")
    reading.samples = [
        replace(euros, raw=np.where(doubtful, np.nan, euros.raw)),
        replace(euros, series="fixing_ii_price", raw=np.where(doubtful, euros.raw, np.nan), how="already in PLN"),
    ]


def _power(table: Table, start: UtcMinutes, reading: Reading) -> None:
    table.matching(_NOT_GENERATION)
    minutes = lengths_of(start)
    for key, series in _POWER.items():
        if (column := table.find(key)) is not None:
            reading.add(series, PROVIDER, table, column, start, minutes)
    for column in table.matching("battery|others|otherrenewables|waste"):
        reading.add_minor(PROVIDER, table, column, start, minutes)


def _flows(table: Table, start: UtcMinutes, reading: Reading) -> None:
    table.matching("sum")
    minutes = lengths_of(start)
    for key, border in _COUNTRIES.items():
        if (column := table.find(key)) is not None:
            reading.add(f"net_import_{border}", PROVIDER, table, column, start, minutes, factor=1000, how="GW × 1000")
    foreign = table.unknown_columns()
    if len(reading.samples) < len(foreign) or "poland" in map(key_of, foreign):
        raise ReadError(f"{quoted(foreign[0])} is no neighbour of Poland. Ask with country=pl.")


_SHAPES: dict[str, Callable[[Table, UtcMinutes, Reading], None]] = {
    "price": _price,
    "production_types": _power,
    "countries": _flows,
}


def read_document(document: Any, shape: str) -> Reading:
    if not (isinstance(document, dict) and shape in document and "unix_seconds" in document):
        raise ReadError(f"it lacks unix_seconds or {shape}: {quoted(document)}. The format may have changed.")
    if shape == "price" and key_of(str(document.get("unit", "EUR/MWh"))) != "eurmwh":
        raise ReadError(f"its unit is {quoted(document['unit'])}, not EUR/MWh. The format may have changed.")
    named = [{"name": "price", "data": document[shape]}] if shape == "price" else records(document[shape], shape)
    table = from_values(
        {"unix_seconds": document["unix_seconds"]} | {str(item.get("name")): item.get("data") for item in named}
    )
    reading = Reading(format="Energy-Charts' reply")
    if len(table):
        _SHAPES[shape](table, table.utc_minutes(table.need("unixseconds")), reading)
        if unknown := table.unknown_columns():
            reading.warnings.append(f"unknown series were left out: {', '.join(map(quoted, unknown[:10]))}")
    if document.get("deprecated"):
        reading.warnings.append("Energy-Charts marks this address as deprecated. Look for a newer rdnset")
    return reading


def read_saved(document: Any, hints: Hints) -> Reading | None:
    shape = next(
        (s for s in _SHAPES if isinstance(document, dict) and s in document and "unix_seconds" in document), None
    )
    if shape is None:
        return None
    reading = read_document(document, shape)
    if shape != "countries" and not hints.area:
        if "pl" not in re.split("[^a-z]+", hints.name.lower()):
            raise ReadError(
                "Energy-Charts' replies do not name their country, and its default is Germany. "
                "If this one is Poland's, say so with --area PL."
            )
        reading.notes.append("taken as Poland's from the file's name")
    return reading


def _feed(
    name: str, query: str, shape: str, series: tuple[str, ...], last: Callable[[datetime], date], **details: Any
) -> Feed:
    def read(pages: Sequence[bytes], hints: Hints) -> Reading:
        return read_document(load_json(pages[0]), shape)

    return Feed(
        name=name,
        provider=PROVIDER,
        host=Host("api.energy-charts.info", pause=30, timeout=90, paced_by_feed=True),
        series=series,
        reach=lambda now: (LEAD_IN_FROM, last(now)),
        url=lambda first, last, now: f"https://api.energy-charts.info/{query}&start={first}&end={last}",
        read=read,
        max_days=366,
        seconds=3,
        refusal=lambda status, text: Refusal("doubtful") if status == 404 else None,  # it says so in outages too
        **details,
    )


def _yesterday(now: datetime) -> date:
    return timegrid.last_published(now, 5) - timegrid.DAY


FEEDS = (
    _feed(
        "energy-charts-price",
        "price?bzn=PL",
        "price",
        ("fixing_ii_price",),
        lambda now: timegrid.last_published(now, 14) + timegrid.DAY,
        min_days=7,  # enough to tell EUR from PLN
    ),
    _feed(
        "energy-charts-power",
        "public_power?country=pl",
        "production_types",
        (*in_group("generation"), "load"),
        _yesterday,
        revised_days=7,
    ),
    _feed("energy-charts-flows", "cbpf?country=pl", "countries", in_group("flows"), _yesterday, revised_days=7),
)
