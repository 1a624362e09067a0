"""ENTSO-E's exports, from its old site and its new one, and entsoe-py's dumps. Prices have a module of their own."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading, parts_of
from rdnset.sources.common.spacing import OtherTableError
from rdnset.sources.entsoe import export_prices
from rdnset.sources.entsoe.export_times import read_ranges, read_starts
from rdnset.sources.entsoe.export_zones import keep_poland
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

PROVIDER = "entsoe"
_TimeReader = Callable[[Table, int, list[int], Hints], tuple[UtcMinutes, Durations]]
_RANGES = "(mtu|time)([cew]es?t|utc){0,2}"
_STARTS = "|unnamed0|index|(date)?time(stamp)?|date"  # pandas leaves the heading of its index empty
_LOAD = {"load": "actualtotalloadmw.*", "load_forecast": "dayaheadtotalloadforecastmw.*"}
_DUMPED_LOAD = {"load": "actualload", "load_forecast": "forecastedload"}
_OUTPUT = "actualaggregated(mw)?"
_FUELS = {
    "biomass": "biomass",
    "fossilbrowncoallignite": "lignite",
    "fossilcoalderivedgas": "coal_derived",
    "fossilgas": "gas",
    "fossilhardcoal": "hard_coal",
    "fossiloil": "oil",
    "solar": "solar",
    "windonshore": "wind",
    "windoffshore": "wind_offshore",
    "hydropumpedstorage": "hydro_pumped_storage",
    "hydrorunofriverandpou?ndage": "hydro_run_of_river",
    "hydrowaterreservoir": "hydro_reservoir",
}
_ANY_FUEL = f"({'|'.join(_FUELS)})"
_MINOR_FUELS = "(energystorage|fossiloilshale|fossilpeat|geothermal|marine|nuclear|other|otherrenewable|waste)"
_FORECAST_FUELS = {"solar", "wind", "wind_offshore"}


def _load(patterns: dict[str, str], read_times: _TimeReader, table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    keep_poland(table, hints, reading)
    columns = table.find_each(patterns)
    start, length = read_times(table, when, list(columns.values()), hints)
    for series, column in columns.items():
        reading.add(series, PROVIDER, table, column, start, length)
    return reading


def _generation(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    keep_poland(table, hints, reading)
    table.matching(".*actualconsumption.*")
    named = table.find_each({series: key + _OUTPUT for key, series in _FUELS.items()})
    minor = [column for column in table.matching(f".*{_OUTPUT}") if column not in named.values()]
    start, length = read_ranges(table, when, [*named.values(), *minor], hints)
    _add_fuels(reading, table, named, minor, start, length)
    return reading


def _add_fuels(
    reading: Reading, table: Table, named: dict[str, int], minor: list[int], start: UtcMinutes, length: Durations
) -> None:
    for series, column in named.items():
        reading.add(series, PROVIDER, table, column, start, length)
    for column in minor:
        reading.add_minor(PROVIDER, table, column, start, length)


def _long_generation(table: Table, when: int, hints: Hints) -> Reading:
    """The new site gives one row for each fuel and interval."""
    reading = Reading()
    keep_poland(table, hints, reading)
    table.matching(".*consumption.*")
    fuel, output = table.need("productiontype"), table.need("generationmw")
    table.refuse(table.is_label(fuel, ""), fuel, "names no production type")
    start, length = read_ranges(table, when, [output], hints, groups=parts_of(table, fuel))
    is_odd = table.odd(output)
    table.convert_to_numbers(output)  # the decimal mark is judged on all fuels together
    index, texts = table.labels(fuel)
    for text in sorted(set(texts)):
        rows = np.array([other == text for other in texts])[index]
        part = table.part(rows)
        part.names = [*part.names[:output], f"{text}: {part.names[output]}", *part.names[output + 1 :]]
        series = next((series for key, series in _FUELS.items() if re.fullmatch(key, key_of(text))), None)
        if series:
            reading.add(series, PROVIDER, part, output, start[rows], length[rows])
        elif re.fullmatch(_MINOR_FUELS, key_of(text)):
            reading.add_minor(PROVIDER, part, output, start[rows], length[rows])
            odd = rows & is_odd  # by now these cells look like those of a fuel that was not reported
            given, unknown = reading.samples[-1], np.full(odd.sum(), np.nan)
            reading.samples.append(
                replace(given, start=start[odd], minutes=length[odd], raw=unknown, row=table.rows[odd], marks=0)
            )
        else:
            reading.warnings.append(f"the unknown production type {quoted(text)} was left out")
    return reading


def _dumped_generation(table: Table, when: int, hints: Hints) -> Reading:
    """entsoe-py gives forecasts and installed capacity under the same headings as generation."""
    reading = Reading()
    table.matching(".*actualconsumption.*")
    named = table.find_each({series: f"{key}({_OUTPUT})?" for key, series in _FUELS.items()})
    minor = table.matching(f"{_MINOR_FUELS}({_OUTPUT})?")
    says_actual = any("actual" in key_of(name) for name in table.names)
    if set(named) <= _FORECAST_FUELS and not says_actual:
        raise OtherTableError(
            "it has wind and sun alone, so it may be entsoe-py's forecast as well as their output. Say which with "
            "--column, as in --column Solar=solar or --column Solar=solar_forecast_late."
        )
    wall, _ = table.stamps(when)
    written = wall.astype("datetime64[m]")
    if (written == written.astype("datetime64[Y]")).all():
        raise OtherTableError("it has one row a year, which is installed capacity. Dump query_generation instead.")
    keep_poland(table, hints, reading)
    start, length = read_starts(table, when, [*named.values(), *minor], hints)
    _add_fuels(reading, table, named, minor, start, length)
    return reading


LAYOUTS = (
    Layout(
        name="ENTSO-E's prices",
        dated_by=_RANGES,
        signature=(export_prices.PRICE,),
        read=export_prices.read_prices,
        caption=export_prices.AREA,
    ),
    Layout(
        name="ENTSO-E's load",
        dated_by=_RANGES,
        signature=("|".join(_LOAD.values()),),
        read=partial(_load, _LOAD, read_ranges),
    ),
    Layout(name="ENTSO-E's generation", dated_by=_RANGES, signature=(_ANY_FUEL + _OUTPUT,), read=_generation),
    Layout(
        name="ENTSO-E's generation",
        dated_by=_RANGES,
        signature=("productiontype", "generationmw"),
        read=_long_generation,
    ),
    Layout(
        name="entsoe-py's load",
        dated_by=_STARTS,
        signature=("|".join(_DUMPED_LOAD.values()),),
        read=partial(_load, _DUMPED_LOAD, read_starts),
    ),
    Layout(
        name="entsoe-py's generation",
        dated_by=_STARTS,
        signature=(f"(fossil[a-z]+|windonshore)({_OUTPUT})?",),
        read=_dumped_generation,
        subheadings="actual(aggregated|consumption)",
    ),
)
