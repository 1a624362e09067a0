"""A few odd times in a reply cost only their rows. More than a few mean another layout, which the parser refuses.

A parser that places rows by their order must first prove that the other rows' times stay certain.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from rdnset.basics import limits
from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.wording import counted
from rdnset.clock.timegrid import MINUTES_A_DAY, QUARTER, day_number
from rdnset.sources.common.reading import parts_of
from rdnset.tabular import annotations, dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_LARGEST_SHARE = 0.05
_FEWEST_ROWS = 3


def are_few(odd: int, total: int) -> bool:
    return 0 < odd < total and odd <= max(_LARGEST_SHARE * total, 1)


def warning(count: int, what: str, example: str) -> str:
    return f"{counted(count, what)} had no usable time and had to be set aside, such as {example}"


def drop_odd_times(table: Table, when: int = 0, terms: Sequence[int] = ()) -> None:
    """The columns `terms` tell apart the rows that are summed in one interval."""
    is_odd = np.isnan(usable_minutes(table, when))
    if may_drop(is_odd):
        report(table, is_odd, when)
        table.keep(~lost_with(table, is_odd, [when], terms))


def may_drop(is_odd: Mask) -> bool:
    return len(is_odd) >= _FEWEST_ROWS and are_few(int(is_odd.sum()), len(is_odd))


def usable_minutes(table: Table, when: int) -> Floats:
    """Each row's time as written, or NaN if it is unreadable, outside the calendar or between two quarters."""
    time_of_row, texts = table.labels(when)
    minutes = dates.stamps(pa.array(texts, pa.string()), table.spelling.date_order).minutes.round()
    days = np.nan_to_num(minutes) // MINUTES_A_DAY
    is_in_calendar = (days >= day_number(table.first_day)) & (days <= day_number(limits.LAST_DAY))
    is_usable = is_in_calendar & (np.nan_to_num(minutes) % QUARTER == 0)
    return np.where(is_usable, minutes, np.nan)[time_of_row]


def report(table: Table, is_odd: Mask, *time_columns: int) -> None:
    row = int(is_odd.argmax())
    time = " ".join(quoted(table.columns[column][row].as_py()) for column in time_columns)
    table.warnings.append(warning(int(is_odd.sum()), "row", f"{time} in row {table.rows[row]}"))


def lost_with(table: Table, is_odd: Mask, time_columns: Sequence[int], terms: Sequence[int]) -> Mask:
    """An odd row may belong to any interval that lacks its term, so the rows of such an interval are lost too."""
    is_lost = is_odd.copy()
    if terms:
        time_of_row, term_of_row = parts_of(table, *time_columns), parts_of(table, *terms)
        for term in np.unique(term_of_row[is_odd]):
            is_lost |= ~np.isin(time_of_row, time_of_row[term_of_row == term])
    return is_lost


def drop_only_annotations(table: Table, when: int) -> None:
    """As `Table.drop_annotations`, but a few rows of data without a date stay, for the parser to drop or refuse."""
    time_of_row, texts = table.labels(when)
    is_dated = annotations.are_dated(pa.array(texts, pa.string()))[time_of_row]
    is_undated_data = ~is_dated
    if is_undated_data.any():
        columns = [cells.cast(pa.string()).fill_null("") for cells in table.columns]
        named = [cells for n, cells in enumerate(columns) if n == when or not annotations.is_index(table.names[n])]
        has_text = annotations.have_text(named, ~is_dated)
        is_undated_data = has_text & ~annotations.are_harmless(table.names, columns, has_text, is_dated)
    if not may_drop(is_undated_data):
        table.drop_annotations(when)
        return
    others = table.part(~is_undated_data)
    others.drop_annotations(when)
    table.keep(is_undated_data | np.isin(table.rows, others.rows))
