"""Energy-Charts: the fallback for the coupled price, generation, load and flows."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import RESTRICTED
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common import zones
from rdnset.sources.common.odd_times import drop_odd_times
from rdnset.sources.common.reading import Hints, Reading, lengths_of
from rdnset.sources.common.replies import records
from rdnset.sources.common.spacing import coarser
from rdnset.tabular.table import Table, from_values
from rdnset.tabular.text import key_of, quoted

PROVIDER = "energy-charts"
_OPEN_LICENCE = "ccby40"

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
    "czechrepublic|czechia": "cz",
    "germany": "de",
    "lithuania": "lt",
    "slovakia": "sk",
    "sweden": "se",
    "ukraine": "ua",
}
_SHAPES = {"price": "price", "public_power": "production_types", "cbpf": "countries"}  # by endpoint: its field in v1
_MEGAWATTS = {"mw": 1, "gw": 1000}


@dataclass(frozen=True)
class _Reply:
    """What the two versions of the API have in common."""

    shape: str
    table: Table  # the starts, and then a column for each series
    unit: str
    licence: str
    is_deprecated: bool
    step: int | None = None  # in minutes, where the reply states one

    def lengths(self, start: UtcMinutes) -> Durations:
        """A reply that calls itself quarter-hourly may still begin with the hours of earlier years."""
        lengths = lengths_of(start)
        is_lone = ~np.isin(start - HOUR, start) & ~np.isin(start + HOUR, start)
        return np.where(is_lone & (self.step == QUARTER), QUARTER, lengths)


def _from_v1(document: Any, shape: str) -> _Reply:
    if not (isinstance(document, dict) and shape in document and "unix_seconds" in document):
        raise ReadError(f"it lacks unix_seconds or {shape}: {quoted(document)}. The format may have changed.")
    named = [{"name": "price", "data": document[shape]}] if shape == "price" else records(document[shape], shape)
    columns = {str(item.get("name")): item.get("data") for item in named}
    units = {"price": str(document.get("unit", "EUR/MWh")), "production_types": "MW", "countries": "GW"}
    table = from_values({"unix_seconds": document["unix_seconds"]} | columns)
    drop_odd_times(table)
    return _Reply(
        shape=shape,
        table=table,
        unit=units[shape],
        licence=str(document.get("license_info")),
        is_deprecated=bool(document.get("deprecated")),
    )


def _from_v2(document: dict[str, Any]) -> _Reply:
    shape = _SHAPES.get(str(document["endpoint"]).strip().lower())
    if shape is None:
        raise ReadError(
            f"it is Energy-Charts' {quoted(document['endpoint'])}, but rdnset reads only {', '.join(_SHAPES)}. "
            "Save one of those."
        )
    interval = str(document.get("interval_minutes")).removesuffix(".0")
    if interval not in ("None", str(QUARTER), str(HOUR)):
        raise coarser(f"{quoted(document['interval_minutes'])} minutes apart", "hourly")
    rows = records(document["data"], "data")
    values = records([row.get("values") for row in rows], "values")
    names = list(dict.fromkeys(name for row in values for name in row))
    if len(names) > limits.COLUMNS or len(names) * len(rows) > limits.CELLS:
        raise ReadError(f"it has over {limits.COLUMNS:,} series or {limits.CELLS:,} values. Take a shorter range.")
    for series in records(document.get("series", []), "series"):
        is_taken = not re.fullmatch(_NOT_GENERATION, key_of(str(series.get("id"))))
        if is_taken and series.get("unit") not in (None, document.get("unit")):
            raise ReadError(f"{quoted(series.get('id'))} has a unit of its own. The format may have changed.")
    columns = {name: [row.get(name) for row in values] for name in names}
    table = from_values({"timestamp": [row.get("timestamp") for row in rows]} | columns)
    drop_odd_times(table)
    if len(table):
        table.refuse(np.isnan(table.stamps(0)[1]), 0, "has no offset from UTC", "Save the reply as it came.")
    return _Reply(
        shape=shape,
        table=table,
        unit=str(document.get("unit")),
        licence=str(document.get("license")),
        step=QUARTER if interval == str(QUARTER) else None,
        is_deprecated=bool(document.get("deprecated")),
    )


def _price(reply: _Reply, start: UtcMinutes, series: str, reading: Reading) -> None:
    if key_of(reply.unit) != "eurmwh":
        raise ReadError(f"its unit is {quoted(reply.unit)}, not EUR/MWh. The format may have changed.")
    marks = 0 if key_of(reply.licence).startswith(_OPEN_LICENCE) else RESTRICTED
    column = reply.table.need("(dayahead)?price")
    reading.add(series, PROVIDER, reply.table, column, start, reply.lengths(start), marks=marks)
    if series == zones.POLISH_PRICE:
        reading.samples = zones.told_from_pln(reading.samples[0], reading)


def _power(table: Table, start: UtcMinutes, minutes: Durations, reading: Reading) -> None:
    table.matching(_NOT_GENERATION)
    for key, series in _POWER.items():
        if (column := table.find(key)) is not None:
            reading.add(series, PROVIDER, table, column, start, minutes)
    for column in table.matching("battery|others|otherrenewables|waste"):
        reading.add_minor(PROVIDER, table, column, start, minutes)


def _flows(table: Table, start: UtcMinutes, minutes: Durations, reading: Reading) -> None:
    table.matching("sum")
    for key, border in _COUNTRIES.items():
        if (column := table.find(key)) is not None:
            reading.add(f"net_import_{border}", PROVIDER, table, column, start, minutes)
    foreign = table.unknown_columns()
    if len(reading.samples) < len(foreign) or "poland" in map(key_of, foreign):
        raise ReadError(f"{quoted(foreign[0])} is no neighbour of Poland. Ask with country=pl.")


def _in_megawatts(reading: Reading, unit: str) -> None:
    factor = _MEGAWATTS.get(key_of(unit))
    if factor is None:
        raise ReadError(f"its unit is {quoted(unit)}, not MW or GW. The format may have changed.")
    if factor != 1:
        reading.samples = [replace(samples, factor=factor, how="GW × 1000") for samples in reading.samples]


def _read(reply: _Reply, series: str) -> Reading:
    reading, table = Reading(format="Energy-Charts' reply"), reply.table
    if len(table):
        start = table.utc_minutes(table.need("unixseconds|timestamp"))
        if reply.shape == "price":
            _price(reply, start, series, reading)
        else:
            (_flows if reply.shape == "countries" else _power)(table, start, reply.lengths(start), reading)
            _in_megawatts(reading, reply.unit)
        reading.warnings += table.warnings
        if unknown := table.unknown_columns():
            reading.warnings.append(f"unknown series were left out: {', '.join(map(quoted, unknown[:10]))}")
    if reply.is_deprecated:
        reading.warnings.append("Energy-Charts marks this address as deprecated. Look for a newer rdnset")
    return reading


def read_document(document: Any, shape: str, series: str = zones.POLISH_PRICE) -> Reading:
    """A reply of the API's first version. `series` is the one that its prices belong to."""
    return _read(_from_v1(document, shape), series)


def read_saved(document: Any, hints: Hints) -> Reading | None:
    if not isinstance(document, dict):
        return None
    remarks = Reading()
    shape = next((shape for shape in _SHAPES.values() if shape in document and "unix_seconds" in document), None)
    if "endpoint" in document and "data" in document:
        reply = _from_v2(document)
        zone = str(document.get("bidding_zone") or document.get("country")).upper()
    elif shape == "countries":  # the neighbours show whose flows these are
        reply, zone = _from_v1(document, shape), zones.POLAND
    elif shape:
        reply = _from_v1(document, shape)
        doubt = "Energy-Charts' replies do not name their country, and its default is Germany."
        zone = zones.vouched_for(hints, remarks, doubt)
    else:
        return None
    if reply.shape != "price":
        zones.require_poland(zone)
    elif zone not in zones.PRICE_SERIES:
        raise ReadError(
            f"its area, {quoted(zone)}, is not Poland or one of its neighbours. "
            f"rdnset takes the prices of {zones.PRICE_ZONES}: save one of those."
        )
    reading = _read(reply, zones.PRICE_SERIES[zone])
    reading.extend(remarks)
    return reading


SAVED_JSON = (read_saved,)
