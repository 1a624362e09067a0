"""ENTSO-E's exports of prices, load and generation, from its old site and its new one, and entsoe-py's dumps."""

import re
from dataclasses import replace

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Codes, Mask
from rdnset.catalog.marks import RESTRICTED
from rdnset.catalog.series import QUARTER_SEAM
from rdnset.errors import ReadError
from rdnset.sources import zones
from rdnset.sources.entsoe_times import read_ranges, read_starts
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading, parts_of
from rdnset.sources.spacing import OtherTableError
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted
from rdnset.timegrid import QUARTER
from rdnset.timetypes import Durations, UtcMinutes
from rdnset.wording import some

PROVIDER = "entsoe"
_RANGES = "(mtu|time)([cew]es?t|utc){0,2}"
_STARTS = "|unnamed0|index|(date)?time(stamp)?|date"  # pandas leaves the heading of its index empty
_PRICE = "dayaheadprice((eur|pln|currency)mwh)?"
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
_AREA = re.compile(r"(?:bzn|cta|cty|mba) ?\| ?([\w+-]+)|\(([a-z]{2})\)$", re.IGNORECASE)
_POLAND = re.compile(r"\b(pl|poland|polska|10ypl)\b", re.IGNORECASE)


def _zone_in(text: str) -> str | None:
    """PL, from BZN|PL or Poland (PL)."""
    found = _AREA.search(text)
    zone = (found[1] or found[2]).upper() if found else None
    return None if zone == "MW" else zone


def _zone_of_cell(text: str) -> str:
    return zones.POLAND if _POLAND.search(text) else _zone_in(text) or text.upper()


def _rows_by_zone(table: Table, hints: Hints, reading: Reading) -> dict[str, Mask]:
    """The area is in a column, or in the headings."""
    column = table.find("area")
    if column is None:
        named = {zone for name in table.names if (zone := _zone_in(name))}
        if len(named) > 1:
            raise ReadError(f"its headings name several areas: {some(sorted(named))}. Export one at a time.")
        zone = named.pop() if named else zones.vouched_for(hints, reading, "it names no area.")
        return {zone: np.ones(len(table), bool)}
    index, texts = table.labels(column)
    zone_of_text = np.array([_zone_of_cell(text) for text in texts])
    table.refuse((zone_of_text == "")[index], column, "names no area")
    return {str(zone): (zone_of_text == zone)[index] for zone in np.unique(zone_of_text[np.unique(index)])}


def _keep_poland(table: Table, hints: Hints, reading: Reading) -> None:
    by_zone = _rows_by_zone(table, hints, reading)
    if zones.POLAND not in by_zone:
        zones.require_poland(next(iter(by_zone)))
    table.keep(by_zone.pop(zones.POLAND))
    _note_other_zones(list(by_zone), reading)


def _note_other_zones(others: list[str], reading: Reading) -> None:
    if others:
        reading.notes.append(f"the rows of other areas were left out: {some([quoted(zone) for zone in others])}")


def _prices(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    table.matching("intraday.*|(bzn|cta|cty|mba).*|currency|sequence")
    price = table.need(_PRICE)
    by_zone = _rows_by_zone(table, hints, reading)
    others = [zone for zone in by_zone if zone not in zones.PRICE_SERIES]
    if len(others) == len(by_zone):
        raise ReadError(
            f"its area, {quoted(others[0])}, is not Poland or one of its neighbours. "
            f"rdnset takes the prices of {zones.PRICE_ZONES}: export one of those."
        )
    _note_other_zones(others, reading)
    for zone, rows in by_zone.items():
        if zone not in others:
            _add_prices(table.part(rows), when, price, zones.PRICE_SERIES[zone], hints, reading)
    return reading


def _add_prices(table: Table, when: int, price: int, series: str, hints: Hints, reading: Reading) -> None:
    sequence = table.find("sequence")
    if sequence is not None:
        is_coupled = table.is_label(sequence, r"|without sequence|(sequence ?)*1([.,]0*)?")
        is_later = table.is_label(sequence, r"(sequence ?)*[2-9]([.,]0*)?")
        table.refuse(~is_coupled & ~is_later, sequence, "is no known sequence", "Export it again, unedited.")
        if not is_coupled.any():
            table.refuse(~is_coupled, sequence, "is not the coupled auction", "Export Sequence 1.")
        if not is_coupled.all():
            reading.notes.append("the rows of Sequence 2 and later were left out: they are not the coupled auction")
        table.keep(is_coupled)
    start, length = read_ranges(table, when, [price], hints, groups=_sequences(table, sequence))
    if series == "price_de" and sequence is None:
        _refuse_other_auction(start, length)

    taken = Reading()
    taken.add(series, PROVIDER, table, price, start, length, marks=RESTRICTED)
    (samples,) = taken.samples
    is_pln, is_stated = _currencies(table, price, ~np.isnan(samples.raw))
    if series != zones.POLISH_PRICE:
        table.refuse(is_pln, price, "is in PLN, though that zone trades in EUR", "Export it again.")
        reading.samples.append(samples)
        return
    euros = replace(samples, raw=np.where(is_pln, np.nan, samples.raw))
    reading.samples += [euros] if is_stated else zones.told_from_pln(euros, reading)
    if is_pln.any():
        in_pln = np.where(is_pln, samples.raw, np.nan)
        reading.samples.append(replace(samples, series="fixing_ii_price", raw=in_pln, how="already in PLN"))


def _sequences(table: Table, sequence: int | None) -> Codes | None:
    return None if sequence is None else parts_of(table, sequence)


def _refuse_other_auction(start: UtcMinutes, length: Durations) -> None:
    """The old site showed Germany's two auctions as two resolutions."""
    before_quarters = timegrid.day_of(timegrid.hour_of(start)) < timegrid.day_number(QUARTER_SEAM)
    if (before_quarters & (length == QUARTER)).any():
        raise OtherTableError(
            f"Germany's quarter-hour prices before {QUARTER_SEAM} are those of EXAA's auction, not of the coupled "
            "one. Export the resolution PT60M."
        )


def _currencies(table: Table, price: int, has_price: Mask) -> tuple[Mask, bool]:
    """Which prices are in PLN, and whether each row says so itself. A heading says EUR even above PLN."""
    heading = key_of(table.names[price])
    column = table.find("currency")
    if column is not None:
        is_pln, is_euro = table.is_label(column, "pln"), table.is_label(column, "eur")
        if (is_pln | is_euro)[has_price].all():
            return is_pln & has_price, True
        is_blank = table.is_label(column, "")
        table.refuse(has_price & ~(is_pln | is_euro | is_blank), column, "is neither EUR nor PLN", "Export it again.")
        table.refuse(has_price & is_blank & (is_pln | is_euro).any(), column, "names no currency")
    if "eur" not in heading and "pln" not in heading:
        raise ReadError(f"the column {quoted(table.names[price])} names no currency. Export it again, unedited.")
    return has_price & ("pln" in heading), False


def _load(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    _keep_poland(table, hints, reading)
    columns = table.find_each(_LOAD)
    start, length = read_ranges(table, when, list(columns.values()), hints)
    for series, column in columns.items():
        reading.add(series, PROVIDER, table, column, start, length)
    return reading


def _generation(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    _keep_poland(table, hints, reading)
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
    _keep_poland(table, hints, reading)
    table.matching(".*consumption.*")
    fuel, output = table.need("productiontype"), table.need("generationmw")
    table.refuse(table.is_label(fuel, ""), fuel, "names no production type")
    start, length = read_ranges(table, when, [output], hints, groups=parts_of(table, fuel))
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
        else:
            reading.warnings.append(f"the unknown production type {quoted(text)} was left out")
    return reading


def _dumped_load(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    _keep_poland(table, hints, reading)
    columns = table.find_each(_DUMPED_LOAD)
    start, length = read_starts(table, when, list(columns.values()), hints)
    for series, column in columns.items():
        reading.add(series, PROVIDER, table, column, start, length)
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
    _keep_poland(table, hints, reading)
    start, length = read_starts(table, when, [*named.values(), *minor], hints)
    _add_fuels(reading, table, named, minor, start, length)
    return reading


LAYOUTS = (
    Layout(name="ENTSO-E's prices", dated_by=_RANGES, signature=(_PRICE,), read=_prices, caption="(bzn|cta|cty|mba).*"),
    Layout(name="ENTSO-E's load", dated_by=_RANGES, signature=("|".join(_LOAD.values()),), read=_load),
    Layout(name="ENTSO-E's generation", dated_by=_RANGES, signature=(_ANY_FUEL + _OUTPUT,), read=_generation),
    Layout(
        name="ENTSO-E's generation",
        dated_by=_RANGES,
        signature=("productiontype", "generationmw"),
        read=_long_generation,
    ),
    Layout(name="entsoe-py's load", dated_by=_STARTS, signature=("|".join(_DUMPED_LOAD.values()),), read=_dumped_load),
    Layout(
        name="entsoe-py's generation",
        dated_by=_STARTS,
        signature=(f"(fossil[a-z]+|windonshore)({_OUTPUT})?",),
        read=_dumped_generation,
        subheadings="actual(aggregated|consumption)",
    ),
)
