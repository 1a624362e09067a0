"""A supplier's file of load, schedule and prices, read into quarter-hours. An hour's energy is spread over its four."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rdnset.archive.unpack import walk
from rdnset.basics import limits
from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError, ReadError
from rdnset.basics.wording import counted, some
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WARSAW, Grid
from rdnset.sources.common.reading import Hints
from rdnset.sources.own.times import Times, read_times
from rdnset.tabular import parquet, workbook
from rdnset.tabular.sheets import Sheet
from rdnset.tabular.table import Spelling, Table
from rdnset.tabular.text import decode, key_of, quoted

REQUIRED = ("load", "schedule")
ENERGIES = (*REQUIRED, "forecast")
PRICES = ("price", "cro", "cros", "croz")
# An energy is that of its row's interval, and a power is the mean over it.
_TO_MEGA = {"mwh": 1.0, "kwh": 0.001, "mw": 1.0, "kw": 0.001}
_ENERGY_HEADING = re.compile(rf"({'|'.join(ENERGIES)})({'|'.join(_TO_MEGA)})?")
_PRICE_HEADING = re.compile(rf"({'|'.join(PRICES)})(?:(?:pln|zl)(?:mwh)?)?()")
_TIME_HEADING = "timestamp|time|datetime|start"
_HOUR_HEADING = "hour|godzina|godz"


@dataclass(frozen=True)
class SupplierFile:
    path: Path
    grid: Grid  # of quarter-hours
    columns: dict[str, Floats]  # those that it has: energies in MWh a quarter, and prices in PLN/MWh
    has_quarters: bool
    notes: list[str]
    warnings: list[str]


def hourly_sum(quarters: Floats) -> Floats:
    return quarters.reshape(-1, 4).sum(axis=1)


def which_hours(file: SupplierFile, hours: Mask) -> str:
    """For a message: how many of the file's hours these are, and the first."""
    first = timegrid.to_time(file.grid.hours[::4][hours][0]).astimezone(WARSAW)
    return f"{counted(int(hours.sum()), 'hour')}, from {first:%Y-%m-%d %H:%M}"


def _meaning(heading: str) -> tuple[str, str] | None:
    """A column's name, and the unit of an energy if its heading has one, as `Load [kWh]` does."""
    found = _ENERGY_HEADING.fullmatch(key_of(heading)) or _PRICE_HEADING.fullmatch(key_of(heading))
    return (found[1], found[2] or "") if found else None


def _has_required(cells: list[str]) -> bool | None:
    names = {meaning[0] for meaning in map(_meaning, cells) if meaning}
    return names >= set(REQUIRED) or None


def _sheets(path: Path) -> list[Sheet]:
    files = [] if path.is_dir() else [found for found in walk([path], skip=path.parent) if not found.is_clutter]
    if len(files) != 1:
        raise ReadError("it is not one file with one table. Give a CSV file, a workbook or a Parquet file.")
    if files[0].error:
        raise ReadError(files[0].error)
    content = files[0].content
    if workbook.is_workbook(content):
        return [Sheet.of_rows(rows, name) for name, rows in workbook.read_sheets(content).items()]
    if parquet.is_parquet(content):
        return [Sheet("", parquet.read_table(content))]
    return [Sheet.of_text(decode(content))]


def _table(path: Path, hints: Hints) -> Table:
    sheets = _sheets(path)
    found = [(sheet, match[1]) for sheet in sheets if (match := sheet.find_header(_has_required))]
    if not found:
        begins = quoted(sheets[0].first_line() if sheets else "", most=100)
        raise ReadError(f"it has no row of headings with both load and schedule; it begins {begins}. Name them so.")
    if len(found) > 1:
        names = some([quoted(sheet.name) for sheet, _ in found])
        raise ReadError(f"the sheets {names} each hold a load and a schedule. Join them, or keep one of them.")
    sheet, header = found[0]
    table = sheet.table_under(header, Spelling(decimal=hints.decimal, date_order=hints.date_order))
    table.first_day = limits.FIRST_SETTLED_DAY
    return table


def _value_columns(table: Table) -> dict[str, tuple[int, str]]:
    """Each column's place and unit, by its name."""
    columns: dict[str, tuple[int, str]] = {}
    for place, heading in enumerate(table.names):
        if meaning := _meaning(heading):
            name, unit = meaning
            if name in columns:
                raise ReadError(f"two of its columns are {name}. Delete one of them.")
            columns[name] = place, unit
    return columns


def _time_columns(table: Table, taken: list[int], asked: str | None) -> list[int]:
    keys = {key_of(name): place for place, name in reversed(list(enumerate(table.names))) if place not in taken}
    if asked:
        wanted = [key_of(heading) for heading in asked.split(",")]
        if len(wanted) > 2 or not set(wanted) <= set(keys):
            headings = some([quoted(name) for name in table.names], most=12)
            raise ReadError(f"--time {quoted(asked)} does not name one or two of its columns: {headings}. Correct it.")
        return [keys[key] for key in wanted]
    if not keys:
        raise ReadError("it has no column of times. Add one, with times like 2024-06-14T00:00+02:00.")
    first = min(keys.values())
    named = [place for key, place in keys.items() if re.fullmatch(_TIME_HEADING, key)]
    hours = [place for key, place in keys.items() if re.fullmatch(_HOUR_HEADING, key) and place != first]
    return [min(named)] if named else [first, *hours[:1]]


def _times(table: Table, time_columns: list[int], values: list[int], hints: Hints) -> Times:
    wall, offset = table.stamps(time_columns[0])
    assumed = []
    if np.isnan(offset).all() and not hints.timezone:
        assumed.append("as Warsaw time (see --timezone)")
    if not hints.labels:
        assumed.append("as the starts of their intervals (see --labels)")
        first, last = wall.min() % MINUTES_A_DAY, wall.max() % MINUTES_A_DAY
        is_utc = bool((offset == 0).all()) or hints.timezone == "UTC"
        if first in (QUARTER, HOUR) and last == 0 and not is_utc:
            raise ReadError(
                "its times begin just after midnight and end at midnight, so they may be the ends of their "
                "intervals. Say which they are, with --labels end or --labels start."
            )
    if assumed:
        table.notes.append(f"its times were taken {', and '.join(assumed)}")
    hints = replace(hints, labels=hints.labels or "start")
    if np.isnan(offset).all():
        hints = replace(hints, timezone=hints.timezone or WARSAW.key)
    times = read_times(table, time_columns, values, hints, daily=False)
    if times.instants is None:
        raise ReadError("its times are days, with no time of day. Name the column of hours too, as in --time Day,Hour.")
    if not len(table):
        raise ReadError(f"none of its rows could be placed in time: {'; '.join(table.warnings)}.")
    return times


def _in_quarters(table: Table, place: int, times: Times, grid: Grid, unit: str | None) -> Floats:
    """`unit` is None for a price, which holds through its interval."""
    raw = table.numbers(place)
    has_value = ~np.isnan(raw)
    start, minutes = times.intervals(has_value)
    values = raw[has_value]
    if unit is not None:
        values = values * _TO_MEGA[unit] * QUARTER / (minutes if unit.endswith("h") else HOUR)
    counts = minutes // QUARTER
    source = np.repeat(np.arange(len(values)), counts)
    place_in_interval = np.arange(len(source)) - np.repeat(np.cumsum(counts) - counts, counts)
    rows = start[source] // QUARTER + place_in_interval - grid.start
    quarters = np.full(len(grid), np.nan)
    quarters[rows] = values[source]
    clashes = np.zeros(len(table), bool)
    clashes[np.flatnonzero(has_value)[source[quarters[rows] != values[source]]]] = True
    table.refuse(clashes, place, "differs from another row for the same time", "Keep one row for each time.")
    return quarters


def _read(path: Path, hints: Hints, unit: str | None) -> SupplierFile:
    table = _table(path, hints)
    found = _value_columns(table)
    places = [place for place, _ in found.values()]
    time_columns = _time_columns(table, places, hints.time)
    table.drop_annotations(time_columns[0], step="Mend that row, or name the column of times with --time.")
    if not len(table):
        raise ReadError("it has headings, but no rows. Check the file.")
    times = _times(table, time_columns, places, hints)
    grid = Grid(int(times.days.min()), int(times.days.max()), QUARTER)
    has_quarters = bool((times.intervals(np.ones(len(table), bool))[1] == QUARTER).any())

    columns = {}
    for name, (place, own_unit) in found.items():
        energy_unit = (own_unit or unit or "mwh") if name in ENERGIES else None
        quarters = _in_quarters(table, place, times, grid, energy_unit)
        if np.isfinite(quarters).any():
            columns[name] = quarters
        elif name in REQUIRED:
            raise ReadError(f"its column {name} is empty. Fill it in.")
        else:
            table.notes.append(f"its column {name} is empty")
    if not unit and not all(found[name][1] for name in ENERGIES if name in found):
        interval = "quarter-hour, not as MW" if has_quarters else "hour"
        table.notes.append(f"its energies were taken as the MWh of each {interval} (see --unit)")
    used = {*places, *time_columns}
    if others := [quoted(name) for place, name in enumerate(table.names) if name and place not in used]:
        table.warnings.append(f"only {', '.join((*ENERGIES, *PRICES))} are read, so {some(others, 12)} went unused")
    return SupplierFile(
        path=path,
        grid=grid,
        columns=columns,
        has_quarters=has_quarters,
        notes=[f"{path.name}: {note}." for note in table.notes],
        warnings=[f"{path.name}: {warning}." for warning in table.warnings],
    )


def read_supplier_file(path: Path, hints: Hints, unit: str | None = None) -> SupplierFile:
    """`unit` is that of the energies whose headings name none."""
    try:
        return _read(path, hints, unit and unit.lower())
    except ReadError as error:
        raise RdnsetError(f"{path}: {error}") from None
