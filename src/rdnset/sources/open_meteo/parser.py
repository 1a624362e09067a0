"""Open-Meteo: measured weather and two-day-old forecasts for the four cities, as JSON or as the site's CSV."""

import math
import re
from typing import Any

import numpy as np

from rdnset.basics.errors import ReadError
from rdnset.catalog.series import CITIES, SERIES
from rdnset.clock.timegrid import HOUR, WHOLE_DAY
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.odd_times import drop_odd_times
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.sources.common.replies import records
from rdnset.sources.common.spacing import OtherTableError, coarser
from rdnset.sources.labels import offset_times
from rdnset.sources.open_meteo import sun
from rdnset.tabular.table import Table, from_values
from rdnset.tabular.text import key_of, quoted

PROVIDER = "open-meteo"
FORECAST_SUFFIX = "_previous_day2"  # day1 is issued after the cut-off for most of the day's hours
_NEAR_DEGREES = 0.3  # a reply gives the centre of its grid cell
# variable: the series, and the factor and shift for each unit, by its key
VARIABLES: dict[str, tuple[str, dict[str, tuple[float, float]]]] = {
    "temperature_2m": ("temp", {"c": (1, 0), "f": (5 / 9, -160 / 9)}),
    "wind_speed_100m": ("wind_speed", {"ms": (1, 0), "kmh": (1 / 3.6, 0), "mph": (0.44704, 0), "kn": (1852 / 3600, 0)}),
    "cloud_cover": ("cloud_cover", {"%": (0.08, 0)}),
    "shortwave_radiation": ("solar_radiation", {"wm2": (1, 0), "wm": (1, 0)}),  # the ² is often lost in saving
}
_ANY_VARIABLE = f"({'|'.join(map(key_of, VARIABLES))}).*"
_CITY_WORDS = {"waw": "waw|warsaw|warszawa", "ksz": "ksz|koszalin", "krk": "krk|krako?w|cracow", "bab": "bab|babimost"}


def _samples(table: Table, start: UtcMinutes, city: str) -> list[Samples]:
    if (start % HOUR != 0).any() and (np.diff(np.unique(start)) < HOUR).any():
        raise OtherTableError("its weather is quarter-hourly, but rdnset needs hourly values. Ask for `hourly`.")
    if len(start) == 1 and start[0] % HOUR:
        raise OtherTableError("it holds the current weather, but rdnset needs hourly values. Ask for `hourly`.")
    found = []
    for variable, (kind, units) in VARIABLES.items():
        for suffix, series in (("", f"{kind}_{city}"), (FORECAST_SUFFIX, f"{kind}_forecast_{city}")):
            column = table.find(f"{key_of(variable + suffix)}(?!previous|low|mid|high|instant|m[ai][xn]|mean|sum).*")
            if column is None:
                continue
            name = table.names[column]
            unit = "%" if "%" in name else key_of(name).removeprefix(key_of(variable + suffix)).removeprefix("a")
            if unit not in units:
                raise ReadError(
                    f"the column {quoted(name)} names no unit that is known, or names a model too. Ask for one model "
                    "alone, and keep Open-Meteo's own header."
                )
            factor, shift = units[unit]
            steps = []
            if factor != 1:
                added = f" {shift:+g}" if shift else ""
                steps.append(f"× {factor:g}{added} to {SERIES[series].unit}")
            earlier = kind == "solar_radiation"
            if earlier:
                steps.append("radiation is labelled by the end of its hour")
            found.append(
                Samples(
                    series=series,
                    provider=PROVIDER,
                    start=start - HOUR * earlier,
                    minutes=HOUR,
                    raw=table.numbers(column),
                    row=table.rows,
                    column=name,
                    factor=factor,
                    shift=shift,
                    how="; ".join(steps),
                )
            )
    return found


def _number(value: object, what: str) -> float:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        number = math.nan
    if not abs(number) <= 360:
        raise ReadError(f"its {what} is {quoted(value)}, not a number. Download it again.")
    return number


def _offset_minutes(seconds: object) -> int:
    digits = re.sub(r"[., ]", "", re.sub(r"[.,]0{1,2}$", "", str(seconds)))  # a spreadsheet may have made it 3,600.00
    if not re.fullmatch(r"[-+]?[0-9]{1,5}", digits) or int(digits) % 900:
        raise ReadError(f"its utc_offset_seconds is {quoted(seconds)}, which no time zone has. Download it again.")
    return int(digits) // 60


def _city_at(place: dict[str, Any], hints: Hints, reading: Reading) -> str:
    point = _number(place.get("latitude"), "latitude"), _number(place.get("longitude"), "longitude")
    near = [code for code, city in CITIES.items() if math.dist(point, (city.latitude, city.longitude)) <= _NEAR_DEGREES]
    where = f"{point[0]:.2f} N {point[1]:.2f} E"
    if near and hints.city not in (None, near[0]):
        raise ReadError(f"{where} is {CITIES[near[0]].name}, but --city says {hints.city}. Import it without --city.")
    if near:
        return near[0]
    if not hints.city:
        raise ReadError(
            f"{where} is none of the four cities. To use it for one all the same, give --city {'|'.join(CITIES)}."
        )
    reading.warnings.append(f"{where} stands in for {CITIES[hints.city].name}, as --city says")
    return hints.city


def _city_named(hints: Hints) -> str:
    words = [key_of(word) for word in re.split(r"[\W\d_]+", hints.name)]
    named = [code for code, pattern in _CITY_WORDS.items() if any(re.fullmatch(pattern, word) for word in words)]
    if hints.city and (not named or hints.city in named):
        return hints.city
    if hints.city:
        raise ReadError(
            f"its name says {CITIES[named[0]].name}, but --city says {hints.city}. Rename it or drop --city."
        )
    if len(named) != 1:
        raise ReadError(
            f"it has no coordinates, and its name does not tell one city. Settle it with --city {'|'.join(CITIES)}."
        )
    return named[0]


def _read_place(table: Table, when: int, place: dict[str, Any], hints: Hints, reading: Reading) -> None:
    """The offset is one number for the whole range, whatever the zone's clocks did."""
    offset = _offset_minutes(place.get("utcoffsetseconds"))
    reading.samples += _samples(table, _starts(table, when, offset), _city_at(place, hints, reading))


def _starts(table: Table, when: int, offset: int) -> UtcMinutes:
    variables = [column for column, name in enumerate(table.names) if re.fullmatch(_ANY_VARIABLE, key_of(name))]
    return offset_times.checked_instants(table, when, variables, assumed_offset=offset)


def _places_above(table: Table) -> list[dict[str, str]]:
    rows = [[cell.strip() for cell in row] for row in table.above if "".join(row).strip()]
    for number, row in enumerate(rows):
        if "latitude" in (keys := [key_of(cell) for cell in row]):
            return [
                dict(zip(keys, values, strict=False)) for values in rows[number + 1 :] if sum(map(bool, values)) > 2
            ]
    return []


def _csv(table: Table, when: int, hints: Hints) -> Reading:
    is_daily_variable = any(re.search("max|min(?!ute)|mean|sum", key_of(name)) for name in table.names)
    if is_daily_variable:
        wall, _ = table.stamps(when)
        if (np.diff(np.unique(wall)) >= WHOLE_DAY - HOUR).all():
            raise coarser("daily", "hourly", "its weather values")
    reading, places, location = Reading(), _places_above(table), table.find("locationid")
    if location is not None:
        known = np.zeros(len(table), bool)
        for place in places:
            known |= (rows := table.is_label(location, re.escape(place.get("locationid", ""))))
            if rows.any():
                _read_place(table.part(rows), when, place, hints, reading)
        table.refuse(~known, location, "is not in the block of places above the table", "Keep that block.")
    elif places:
        _read_place(table, when, places[0], hints, reading)
    else:
        city, zone = _city_named(hints), hints.timezone or "UTC"
        reading.notes.append(f"it has no first block, so it was taken as {CITIES[city].name}, with labels in {zone}")
        reading.samples += _samples(table, _starts_in(zone, table, when), city)
        for samples in reading.samples:
            if samples.series == f"solar_radiation_{city}" and not hints.timezone:
                sun.require_utc(samples, CITIES[city].longitude)
    return reading


def _starts_in(zone: str, table: Table, when: int) -> UtcMinutes:
    if zone != "UTC" and zone[0] not in "+-":
        raise ReadError(
            "Open-Meteo applies one offset to a whole file, winter and summer. Give the one that held on "
            "the day of the download: --timezone +01:00 or --timezone +02:00."
        )
    return _starts(table, when, 0 if zone == "UTC" else int(zone[:3]) * HOUR)


def read_json(document: Any, hints: Hints) -> Reading:
    reading = Reading(format="Open-Meteo's reply")
    for place in records(document if isinstance(document, list) else [document], "the reply"):
        hourly, units = records([place.get("hourly"), place.get("hourly_units")], "hourly or hourly_units")
        table = from_values({k if k == "time" else f"{k} ({units.get(k)})": values for k, values in hourly.items()})
        if len(table):
            drop_odd_times(table, table.need("time"))
            _read_place(table, table.need("time"), {key_of(k): v for k, v in place.items()}, hints, reading)
        reading.warnings += table.warnings
        reading.doubts += table.doubts
        if unknown := table.unknown_columns() if len(table) else None:
            reading.warnings.append(f"unknown variables were left out: {', '.join(map(quoted, unknown[:10]))}")
    return reading


def read_saved(document: Any, hints: Hints) -> Reading | None:
    first = document[0] if isinstance(document, list) and document else document
    if not isinstance(first, dict):
        return None
    if "hourly" in first:
        return read_json(document, hints)
    for field, spacing in (("daily", "daily"), ("minutely_15", "quarter-hourly"), ("current", "the current ones")):
        if field in first and "latitude" in first:
            raise OtherTableError(f"its weather values are {spacing}, but rdnset needs hourly ones. Ask for `hourly`.")
    return None


LAYOUTS = (Layout(name="Open-Meteo's CSV", dated_by="time", signature=(_ANY_VARIABLE,), read=_csv),)


SAVED_JSON = (read_saved,)
