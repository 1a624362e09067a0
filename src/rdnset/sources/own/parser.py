"""The user's own tables: any columns, under the names of rdnset's series or mapped to them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.catalog.marks import IN_TIME
from rdnset.catalog.providers import OWN, OWN_PREFERRED
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.reading import Hints, Reading, Samples, start_of_days
from rdnset.sources.common.spacing import OtherTableError, coarser, is_monthly
from rdnset.sources.own import doubts as own_doubts
from rdnset.sources.own import options as own_options
from rdnset.sources.own import units
from rdnset.sources.own.stated_units import other_unit_nearby, stated_unit
from rdnset.sources.own.times import Times, read_times
from rdnset.sources.own.units import Conversion
from rdnset.tabular.sheets import Header, Sheet, starts_with_dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

FORMAT = "Your own table"
_SERIES_BY_KEY = {key_of(name): name for name in SERIES}
_WITH_UNIT = re.compile(r"(.*?) *[\[(]([^\[(]*)[\])]")  # load [GW]
_MOST_NAMED = 30


@dataclass(frozen=True)
class _Column:
    index: int
    unit: str
    conversion: Conversion
    is_unit_from_table: bool  # and not from --column


def is_header(cells: list[str], hints: Hints) -> bool:
    """Whether this row names a column that is wanted."""
    mapped = [mapping.heading for mapping in own_options.from_option(hints.columns)]
    return any(_matches(cells, heading) for heading in mapped) or any(map(_series_named, cells))


def find_header(sheet: Sheet, hints: Hints) -> Header | None:
    if found := sheet.find_header(lambda cells: is_header(cells, hints) or None):
        return found[1]
    likely = sheet.likely_header() if hints.columns else None  # so that a mistyped heading can be pointed out
    return likely[0] if likely else None


def read_table(table: Table, hints: Hints) -> Reading:
    headings = list(table.names)  # reading the times may add columns
    time_columns = _time_columns(table, hints)
    columns = _value_columns(table, time_columns, hints)
    for column in columns:
        table.strip_unit(column.index, units.spellings(column.unit or SERIES[column.conversion.series].unit))
    table.drop_annotations(time_columns[0], step="Mend that row, or name the column of times with --time.")
    reading = Reading(format=FORMAT)
    if len(table):
        all_daily = all(SERIES[column.conversion.series].daily for column in columns)
        all_monthly = all(is_monthly(column.conversion.series) for column in columns)
        values = [column.index for column in columns]
        own_doubts.check_for_tables_side_by_side(table, time_columns, values, hints)
        if not all_daily:
            own_doubts.compare_with_options(table, time_columns[-1], hints)
        times = read_times(table, time_columns, values, hints, daily=all_daily, monthly=all_monthly)
        for column in columns:
            reading.samples += _samples(table, column, times, hints)
        filled = {samples.column for samples in reading.samples}
        empty = [quoted(table.names[value]) for value in values if table.names[value] not in filled]
        if empty and len(table):
            table.notes.append(f"these columns are empty: {some(empty, _MOST_NAMED)}")
    taken = {*time_columns, *(column.index for column in columns)}
    if others := [quoted(name) for index, name in enumerate(headings) if name and index not in taken]:
        reading.notes.append(
            f"these columns bear no series' name and were left out: {some(others, _MOST_NAMED)}. "
            "To take one, add --column HEADING=SERIES"
        )
    plans = [column.conversion.series for column in columns if SERIES[column.conversion.series].group == "plan"]
    if plans and not hints.in_time:
        reading.notes.append(
            f"the values of {some(plans)} go to `extras` only, since a forecast may have been revised after the "
            "auction. If they are the versions known at 10:00 on the day before delivery, add --in-time"
        )
    reading.notes += table.notes
    reading.warnings += table.warnings
    return reading


def _matches(names: list[str], heading: str) -> list[int]:
    """The columns under a heading: as it was typed, or else whatever its letter case, spacing and accents."""
    exact = [index for index, name in enumerate(names) if name.strip() == heading]
    key = key_of(heading)
    return exact or [index for index, name in enumerate(names) if key and key_of(name) == key]


def _column_named(table: Table, heading: str, option: str) -> int:
    found = _matches(table.names, heading)
    if len(found) > 1:
        raise ReadError(f"two columns are called {quoted(heading)}. Rename one of them.")
    if not found:
        listed = some([quoted(name) for name in table.names], _MOST_NAMED)
        raise OtherTableError(f"{option} names {quoted(heading)}, but its columns are {listed}. Correct {option}.")
    return found[0]


def _time_columns(table: Table, hints: Hints) -> list[int]:
    if not hints.time:
        dated = [column for column in range(len(table.columns)) if starts_with_dates(table, column)]
        if dated[:1] == [1] and not table.names[0]:
            return [1]  # pandas writes its row numbers first, without a heading
        if dated and dated[0] > 0:
            raise ReadError(
                f"its first column, {quoted(table.names[0])}, holds no dates, but {quoted(table.names[dated[0]])} "
                "does. Name the column of times with --time."
            )
        return [0]
    if _matches(table.names, hints.time):  # the heading may have a comma of its own
        return [_column_named(table, hints.time, "--time")]
    headings = hints.time.split(",")
    if len(headings) > 2:
        raise ReadError("--time takes one column, or two: a day, and an hour or a quarter. Name fewer.")
    return [_column_named(table, heading.strip(), "--time") for heading in headings]


def _series_named(heading: str) -> tuple[str, str] | None:
    """The series and the unit in a heading like `load` or `Load [GW]`."""
    if key_of(heading) in _SERIES_BY_KEY and "%" not in heading:
        return _SERIES_BY_KEY[key_of(heading)], ""
    found = _WITH_UNIT.fullmatch(heading.strip()[:200])
    series = _SERIES_BY_KEY.get(key_of(found[1])) if found else None
    return (series, found[2]) if found and series else None


def _value_columns(table: Table, time_columns: list[int], hints: Hints) -> list[_Column]:
    mappings = own_options.from_option(hints.columns)
    wanted = [(_column_named(table, m.heading, "--column"), m.series, m.unit) for m in mappings]
    mapped_columns, mapped_series = {index for index, _, _ in wanted}, {m.series for m in mappings}
    for index, heading in enumerate(table.names):
        named = _series_named(heading)
        if named and index not in mapped_columns and named[0] not in mapped_series:
            wanted.append((index, *named))

    unit_cells = _row_of_units(table, time_columns[0])
    columns: dict[str, _Column] = {}
    for index, series, unit in wanted:
        heading = table.names[index]
        if index in time_columns:
            raise ReadError(f"the column {quoted(heading)} cannot be the time as well. Name the time with --time.")
        is_from_table = not unit or index not in mapped_columns
        unit = unit or stated_unit(heading, unit_cells[index], series)
        if not unit and (nearby := other_unit_nearby(table, series)):
            raise ReadError(
                f"its title or its column of units names {quoted(nearby)}, which may or may not be the unit of "
                f"{quoted(heading)}. Say what that is with --column HEADING={series}:UNIT, in {_known_units(series)}."
            )
        conversion = units.conversion(series, unit)
        if conversion is None:
            raise ReadError(
                f"the column {quoted(heading)} names a unit, {quoted(unit)}, that {series} cannot have. Convert its "
                f"values, or say what they are with --column HEADING={series}:UNIT, in {_known_units(series)}."
            )
        if is_from_table and (conversion.factor != 1 or conversion.series != series):
            table.notes.append(f"the column {quoted(heading)} was converted from {unit}, which the table names")
        if conversion.series in columns:
            twin = table.names[columns[conversion.series].index]
            raise ReadError(f"the columns {quoted(twin)} and {quoted(heading)} are both {series}. Delete one of them.")
        columns[conversion.series] = _Column(index, unit=unit, conversion=conversion, is_unit_from_table=is_from_table)
    return list(columns.values())


def _known_units(series: str) -> str:
    return " or ".join(units.conversions(series))


def _row_of_units(table: Table, time_column: int) -> list[str]:
    """The cells right below the headings, if no time stands among them."""
    cells = [str(column[0]) if len(table) else "" for column in table.columns]
    return [""] * len(cells) if re.search(r"\d", cells[time_column]) else cells


def _samples(table: Table, column: _Column, times: Times, hints: Hints) -> Iterator[Samples]:
    series, heading = SERIES[column.conversion.series], table.names[column.index]
    raw = table.numbers(column.index)
    has_value = ~np.isnan(raw)
    if not has_value.any():
        return
    if is_monthly(series.name):
        has_value = _on_firsts_of_months(table, column, times, raw)
    if series.daily:
        start, length = start_of_days(times.days[has_value]), np.full(has_value.sum(), WHOLE_DAY)
    elif times.instants is None:
        raise _days_without_hours(table, times, heading)
    else:
        start, length = times.intervals(has_value)

    marks = np.broadcast_to(table.marks, len(table))[has_value]
    if hints.in_time and series.group == "plan":
        marks = marks | IN_TIME
    if series.unit == "MWh" and not column.unit and (length == QUARTER).any():
        table.notes.append(
            f"the quarter-hours of {quoted(heading)} were taken as MW, which is how rdnset keeps a volume. "
            f"If they are the energy of each quarter, add --column HEADING={series.name}:MWh"
        )
    if column.conversion.is_energy and column.is_unit_from_table and (length == QUARTER).any():
        table.notes.append(
            f"the quarter-hours of {quoted(heading)} were multiplied by 4, since the table names {column.unit}, "
            f"which is the energy of each quarter. If they are MW, add --column HEADING={series.name}:MW"
        )
    for minutes in np.unique(length).tolist():
        rows = length == minutes
        if minutes == QUARTER and _has_quarters_too_early(series, start[rows], raw[has_value][rows]):
            table.warnings.append(
                f"the quarter-hours of {quoted(heading)} differ within an hour before {series.quarters_from}, when "
                f"{series.name} was still hourly, so only each hour's mean is used. Check that it is this series"
            )
        factor = column.conversion.factor * (HOUR / minutes if column.conversion.is_energy else 1)
        yield Samples(
            series=series.name,
            provider=OWN_PREFERRED if hints.prefer else OWN,
            start=start[rows],
            minutes=minutes,
            raw=raw[has_value][rows],
            row=table.rows[has_value][rows],
            column=heading,
            factor=factor,
            shift=column.conversion.shift,
            how=_in_words(column, factor, hints),
            marks=marks[rows],
        )


def _has_quarters_too_early(series: Series, start: UtcMinutes, values: Floats) -> bool:
    """Whether an hour has several values, on a day when the series had only one."""
    if series.quarters_from is None:
        return False
    is_early = start < timegrid.midnight(timegrid.day_number(series.quarters_from)) * HOUR
    hours = start[is_early] // HOUR
    different_pairs = np.unique(np.column_stack([hours, values[is_early]]), axis=0)
    return len(different_pairs) > len(np.unique(hours))


def _days_without_hours(table: Table, times: Times, heading: str) -> ReadError:
    if own_doubts.has_hours_across(table.names):
        return ReadError(own_doubts.HOURS_ACROSS)
    if len(np.unique(times.days)) < len(times.days):
        return ReadError(
            "its days come several times each, with no time of day. "
            "Name the column of hours too, as in --time Day,Hour."
        )
    return coarser("daily", "hourly", f"the values in the column {quoted(heading)}")


def _on_firsts_of_months(table: Table, column: _Column, times: Times, raw: Floats) -> Mask:
    """A monthly index is dated the 1st. A table that spreads it over the other days has nothing more to say."""
    has_value = ~np.isnan(raw)
    months = timegrid.month_number(times.days)
    is_first = has_value & (times.days == timegrid.first_of_month(months))
    day_counts = np.unique(timegrid.month_number(np.unique(times.days[has_value])), return_counts=True)[1]
    if day_counts.max() == 1 or not is_first.any():
        step = "Date each value of this monthly index the 1st of the month that it describes."
        table.refuse(has_value & ~is_first, column.index, "is not dated the 1st of a month", step)
    elif (has_value & ~is_first).any():
        table.notes.append(f"{column.conversion.series} is monthly, so only the 1st of each month was taken")
    return is_first


def _in_words(column: _Column, factor: float, hints: Hints) -> str:
    steps = []
    shift = column.conversion.shift
    if factor != 1 or shift:
        added = f" {shift:+g}" if shift else ""
        steps.append(f"{column.unit} × {factor:g}{added} to {SERIES[column.conversion.series].unit}")
    if hints.labels == "end":
        steps.append("the label is the end of the interval")
    if hints.shift_days:
        steps.append(f"the date was moved by --shift-days {hints.shift_days}")
    return "; ".join(steps)
