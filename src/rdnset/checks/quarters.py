"""Checks of the tables of quarter-hours. All else that can be wrong with them shows in their hourly twins."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.basics.wording import counted
from rdnset.catalog.columns import Column, hourly_twin
from rdnset.catalog.series import SERIES
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER
from rdnset.dataset.cells import is_published
from rdnset.dataset.quarters import ROUNDING
from rdnset.dataset.tables import Table

_ADVICE = "Trace a cell with `rdnset explain --table full_15min`. Set wrong values aside in rdnset.toml."


def quarters(data: CheckInput) -> Iterator[Finding]:
    out_of_range = set()  # each series is reported once, under the column by which it can be accepted
    for name, table in sorted(data.tables.items(), key=lambda item: item[0].startswith("ex_ante")):
        if table.step != QUARTER:
            continue
        hours = data.tables[hourly_twin(name)]
        for column in table.columns:
            if column.rule in ("series", "unfilled") and not SERIES[column.inputs[0]].daily:
                if column.inputs not in out_of_range and (found := list(_out_of_range(data, table, column))):
                    out_of_range.add(column.inputs)
                    yield from found
                yield from _apart_from_hours(data, table, column, hours)


def _out_of_range(data: CheckInput, table: Table, column: Column) -> Iterator[Finding]:
    low, high = SERIES[column.inputs[0]].valid
    values = table.cells[column.name].value
    words = f"outside {low:g} to {high:g} {column.unit}"
    yield from _findings(data, "range", table, column, (values < low) | (values > high), words)


def _apart_from_hours(data: CheckInput, table: Table, column: Column, hours: Table) -> Iterator[Finding]:
    """--drop-incomplete may have left out any rows, so only the hours that are whole in both tables are compared."""
    cells, hourly = table.cells[column.name], data.on_grid(hours, column.name)
    hour_row = table.slots // 4 - data.grid.start
    is_there = is_published(cells.flag)
    count = np.bincount(hour_row, is_there, len(data.grid))
    mean = np.bincount(hour_row, np.where(is_there, cells.value, 0), len(data.grid)) / 4
    tolerance = max(SERIES[column.inputs[0]].tolerance, ROUNDING) + 1e-6
    is_apart = (count == 4) & is_published(hourly.flag) & (np.abs(mean - hourly.value) > tolerance)
    words = "in hours whose mean is not the value of the hourly table"
    yield from _findings(data, "quarters", table, column, is_apart[hour_row], words)


def _findings(
    data: CheckInput, check: str, table: Table, column: Column, is_bad: Mask, words: str
) -> Iterator[Finding]:
    for start, end, rows in timegrid.periods(timegrid.day_of_slot(table.slots[is_bad], QUARTER), join=7):
        message = f"{counted(rows.stop - rows.start, 'quarter-hour lies', 'quarter-hours lie')} {words}"
        yield Finding(check, column.name, start, end, data.providers(column.inputs[0], start, end), message, _ADVICE)
