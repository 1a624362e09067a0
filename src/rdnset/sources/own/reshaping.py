"""Wide and long tables, brought to the usual shape: a row for each time and a column for each series."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Mask, starts_of_groups
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.sources.own import headings
from rdnset.sources.own.stated_units import HEADING_OF_UNITS
from rdnset.tabular import annotations, clock_labels
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, quoted

VALUES = "values"  # the heading that the cells of a wide table get
SPARE_CELLS = 8  # a wide row may be this much shorter than its header: a spring day, under the quarters of autumn
_LEAST_HOURS = 23
_MOST_NAMES = 500
_VALUE_HEADING = r"(value|wartosc|ilosc|quantity).*"
_SURPLUS_HOUR = r"\D*(25|\d+[ab])"
_SURPLUS_QUARTER = r"\D*(9[789]|100|\d+[ab])"
_LEAST_QUARTERS = 92


def hours_across(names: list[str]) -> list[int]:
    """The columns that are headed by the hours or the quarters of a day. Empty for any other table."""
    found = [column for column, name in enumerate(names) if clock_labels.kind_of(name)]
    return found if len(found) >= _LEAST_HOURS else []


def unpivoted(table: Table, across: list[int], labels: list[str]) -> Table:
    """A row for each filled cell of those columns. The last two columns are its heading and its value."""
    is_text = all(pa.types.is_string(table.columns[column].type) for column in across)
    cells = [table.columns[column] if is_text else pa.array(table.numbers(column)) for column in across]
    row, label = np.divmod(np.arange(len(table) * len(across)), len(across))
    others = [column for column in range(len(table.names)) if column not in across]
    long = replace(
        table,
        names=[*(table.names[column] for column in others), "hours", VALUES],
        columns=[
            *(table.columns[column].take(row) for column in others),
            pa.array(labels).take(label),
            pa.concat_arrays(cells).take(label * len(table) + row),
        ],
        rows=table.rows[row],
        subheadings={},
        open_end=(table.open_end[0], len(others) + 1),
        _encoded={},
        _spelt={},
        _not_numbers=set(),
    )
    value = len(others) + 1
    # Some write zeros in the column of autumn's extra hour on all other days.
    surplus = _SURPLUS_QUARTER if len(across) >= _LEAST_QUARTERS else _SURPLUS_HOUR
    is_filler = long.is_label(value - 1, surplus)
    is_filler[is_filler] = long.are_empty(np.asarray(np.flatnonzero(is_filler)), [value])
    is_blank = pc.match_substring_regex(long.columns[value].cast(pa.string()), r"^\s*(-|nan)?\s*$")
    long.keep(~is_filler & ~is_blank.to_numpy(zero_copy_only=False))
    return long


def fill_days_down(table: Table, day: int, hour: int) -> None:
    """A merged cell gives its day only in the first of its rows."""
    if pa.types.is_string(table.columns[day].type) and (is_blank := table.is_label(day, "")).any():
        index, texts = table.labels(hour)
        has_hour = np.array([clock_labels.kind_of(text) is not None for text in texts])[index]
        cells = pc.if_else(pa.array(is_blank & has_hour), None, table.columns[day])
        table.set_column(day, pc.fill_null_forward(cells).fill_null(""))


def names_in(table: Table, column: int) -> dict[str, Mask]:
    """The rows of each word in a column that could name series. Empty for a column of anything else."""
    if not pa.types.is_string(table.columns[column].type):
        return {}
    cells = pc.utf8_trim_whitespace(table.columns[column]).dictionary_encode()
    if len(cells.dictionary) > _MOST_NAMES:
        return {}
    index = cells.indices.to_numpy()
    return {name: index == number for number, name in enumerate(cells.dictionary.to_pylist()) if name}


def naming_column(table: Table, times: list[int]) -> int | None:
    """That of a long table, in which each time comes once for each name."""
    if distinct_rows(table, times) > 0.75 * len(table):
        return None
    words = [n for n in range(len(table.names)) if n not in times and not table.holds_numbers(n) and names_in(table, n)]
    return next((column for column in words if distinct_rows(table, [*times, column]) > 0.9 * len(table)), None)


def distinct_rows(table: Table, columns: list[int]) -> int:
    keys = np.zeros(len(table), np.int64)
    for column in columns:
        cells = table.columns[column].dictionary_encode(null_encoding="encode")
        keys = keys * len(cells.dictionary) + cells.indices.to_numpy()
    return int(starts_of_groups(np.sort(keys)).sum())


def value_column(table: Table, option: str | None, taken: list[int]) -> int:
    """That of a long table."""
    if option:
        return headings.column_named(table, option, "--value-column")
    numeric = numeric_columns(table, taken)
    headed = [column for column in numeric if re.fullmatch(_VALUE_HEADING, key_of(table.names[column]))]
    if len(headed or numeric) != 1:
        found = some([quoted(table.names[column]) for column in numeric], headings.MOST_NAMED) or "none"
        raise ReadError(
            f"one of its columns names the series, but not just one holds numbers: {found}. "
            "Name the column of values with --value-column."
        )
    return (headed or numeric)[0]


def numeric_columns(table: Table, taken: list[int]) -> list[int]:
    others = [column for column in range(len(table.names)) if column not in taken]
    return [n for n in others if not annotations.is_index(table.names[n]) and table.holds_numbers(n)]


def one_series(table: Table, rows: Mask, name: str, value: int) -> Table:
    """These rows of a long table, with their values under the series' name and its unit, if a column gives one."""
    part = table.part(rows)
    part.spelling = replace(table.spelling, decimal=table.proven_mark(value) or table.spelling.decimal)
    part.names[value] = f"{name}: {table.names[value]}"
    part.subheadings = dict(table.subheadings)
    for column, heading in enumerate(table.names):
        if re.fullmatch(HEADING_OF_UNITS, key_of(heading)) and len(stated := names_in(part, column)) == 1:
            part.subheadings[value] = next(iter(stated))
    return part
