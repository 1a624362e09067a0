"""Which columns of a user's table hold the wanted series, and in what unit."""

import re
from dataclasses import dataclass

from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.common.reading import ColumnMapping, Hints
from rdnset.sources.own import headings, reshaping, units
from rdnset.sources.own.stated_units import HEADING_OF_UNITS, other_unit_nearby, stated_unit
from rdnset.sources.own.units import Conversion
from rdnset.sources.own.wanted import Wanted
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted


@dataclass(frozen=True)
class ValueColumn:
    index: int
    unit: str  # empty if neither the table nor the user names one
    conversion: Conversion
    is_unit_from_table: bool  # and not from --column


@dataclass(frozen=True)
class Found:
    """A whole table, or the rows of one series in a long one."""

    table: Table
    columns: list[ValueColumn]


def find_values(table: Table, taken: list[int], hints: Hints, wanted: Wanted, *, is_wide: bool) -> list[Found]:
    """The `taken` columns hold times. The last column of a table that `is_wide` has the cells of its hours."""
    find = headings.headed if is_wide else headings.matches
    mappings = [m for m in hints.columns if m.series in wanted.series]
    unmatched = [mapping for mapping in mappings if not find(table, mapping.heading)]
    chosen = {headings.column_named(table, m.heading, "--column"): m for m in mappings if m not in unmatched}
    tops = [headings.top_of(table, column) for column in range(len(table.names))]
    for index, mapping in _bearing_names(tops, mappings, wanted).items():
        chosen.setdefault(index, mapping)

    if unmatched or not chosen:
        value_option = reshaping.VALUES if is_wide else hints.value_column
        if parts := _in_long_table(table, taken, mappings, wanted, value_option):
            return parts
    if is_wide and len(unmatched) == 1:
        chosen[len(table.names) - 1] = unmatched[0]
    elif unmatched:
        headings.column_named(table, unmatched[0].heading, "--column")
    if wanted.lone and wanted.lone not in {mapping.series for mapping in chosen.values()}:
        chosen |= _lone_column(table, [*taken, *chosen], wanted.lone)
    if clash := [index for index in chosen if index in taken]:
        heading = quoted(table.names[clash[0]])
        raise ReadError(f"the column {heading} cannot be the time as well. Name the time with --time.")
    columns = [_with_unit(table, index, mapping, wanted, mapping in mappings) for index, mapping in chosen.items()]
    _refuse_twins(table, columns)
    if columns and not hints.events:
        _refuse_mixed_series(table, taken, columns[0])
    return [Found(table, columns)] if columns else []


def _bearing_names(names: list[str], mappings: list[ColumnMapping], wanted: Wanted) -> dict[int, ColumnMapping]:
    """By their place, the names that are those of series for which the user has chosen nothing else."""
    mapped = {mapping.series for mapping in mappings}
    named = {place: wanted.named_by(name) for place, name in enumerate(names)}
    return {
        place: ColumnMapping(names[place], *found) for place, found in named.items() if found and found[0] not in mapped
    }


def _lone_column(table: Table, taken: list[int], series: str) -> dict[int, ColumnMapping]:
    numeric = reshaping.numeric_columns(table, taken)
    if len(numeric) != 1:
        return {}
    heading = table.names[numeric[0]]
    table.notes.append(f"its column {quoted(heading)} was taken as {series}")
    return {numeric[0]: ColumnMapping(heading, series)}


def _in_long_table(
    table: Table, taken: list[int], mappings: list[ColumnMapping], wanted: Wanted, value_option: str | None
) -> list[Found]:
    """Empty unless some column's cells hold all the mapped headings, or the name of a series."""
    for column in range(len(table.names)):
        rows_of = {} if column in taken or table.holds_numbers(column) else reshaping.names_in(table, column)
        names = list(rows_of)
        chosen = _bearing_names(names, mappings, wanted)
        chosen |= {place: mapping for mapping in mappings for place in headings.among(names, mapping.heading)}
        if not chosen or not set(mappings) <= set(chosen.values()):
            continue
        value = reshaping.value_column(table, value_option, [*taken, column])
        if others := [quoted(name) for place, name in enumerate(names) if place not in chosen]:
            table.notes.append(f"the rows of {some(others, headings.MOST_NAMED)} were left out")
        parts = []
        for place, mapping in chosen.items():
            part = reshaping.one_series(table, rows_of[names[place]], names[place], value)
            parts.append(Found(part, [_with_unit(part, value, mapping, wanted, mapping in mappings)]))
        return parts
    return []


def _with_unit(table: Table, index: int, mapping: ColumnMapping, wanted: Wanted, is_mapped: bool) -> ValueColumn:
    series, heading = wanted.series[mapping.series], table.names[index]
    known_units = " or ".join(units.conversions(series))
    step = f"--column HEADING={series.name}:UNIT, in {known_units}"
    is_from_table = not (mapping.unit and is_mapped)
    unit = mapping.unit or stated_unit(heading, _unit_cell(table, index), series)
    if not unit and (nearby := other_unit_nearby(table, series)):
        raise ReadError(
            f"its title or its column of units names {quoted(nearby)}, which may or may not be the unit of "
            f"{quoted(heading)}. Say what that is with {step}."
        )
    conversion = units.conversion(series, unit or wanted.default_units.get(series.name, ""))
    if conversion is None:
        raise ReadError(
            f"the column {quoted(heading)} names a unit, {quoted(unit)}, that {series.name} cannot have. Convert its "
            f"values, or say what they are with {step}."
        )
    if unit and is_from_table and (conversion.factor != 1 or conversion.series != series):
        table.notes.append(f"the column {quoted(heading)} was converted from {unit}, which the table names")
    return ValueColumn(index, unit=unit, conversion=conversion, is_unit_from_table=is_from_table and bool(unit))


def _unit_cell(table: Table, column: int) -> str:
    """Below the heading, or in a row of units above it."""
    rows_of_units = [row for row in table.above if row and re.fullmatch(HEADING_OF_UNITS, key_of(row[0]))]
    return table.subheadings.get(column) or next((row[column] for row in rows_of_units if len(row) > column), "")


def _refuse_mixed_series(table: Table, taken: list[int], column: ValueColumn) -> None:
    naming = reshaping.naming_column(table, taken)
    if naming is None:
        return
    if reshaping.distinct_rows(table, [*taken, column.index]) > reshaping.distinct_rows(table, taken):
        names = list(reshaping.names_in(table, naming))
        listed = some([quoted(name) for name in names], 10)
        raise ReadError(
            f"its column {quoted(table.names[naming])} tells apart several series: {listed}. "
            f"Choose one, as in --column {quoted(f'{names[0]}={column.conversion.series.name}')}."
        )


def _refuse_twins(table: Table, columns: list[ValueColumn]) -> None:
    first_of: dict[str, int] = {}
    for column in columns:
        name = column.conversion.series.name
        if (twin := first_of.setdefault(name, column.index)) != column.index:
            both = f"{quoted(table.names[twin])} and {quoted(table.names[column.index])}"
            raise ReadError(f"the columns {both} are both {name}. Delete one of them, or choose one with --column.")
