"""A table whose columns can be read as numbers or as times, however those are spelt."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from rdnset.basics import limits
from rdnset.basics.arrays import Floats, Mask, Rows
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcMinutes, WallMinutes
from rdnset.tabular import annotations, dates, swapped_dates
from rdnset.tabular.columns import MEND, as_strings
from rdnset.tabular.number_columns import NumberColumns
from rdnset.tabular.text import quoted


def day_on_clock(wall: WallMinutes) -> Days:
    return np.asarray(wall // timegrid.MINUTES_A_DAY)


@dataclass
class Table(NumberColumns):
    above: list[list[str]] = field(default_factory=list)
    subheadings: dict[int, str] = field(default_factory=dict)  # from a second row; each also ends its column's name
    first_day: date = limits.FIRST_DAY  # earlier times are refused

    def drop_annotations(self, column: int, step: str = MEND) -> None:
        """Drop the rows that have no date in `column` and hold no data: units, totals, legends, stray numbers."""
        index, texts = self._distinct(column)
        is_dated = annotations.are_dated(texts)[index]
        is_number = annotations.may_be_stray(texts)[index]
        if is_dated.all() and not is_number.any():
            return
        columns = [as_strings(cells) for cells in self.columns]
        is_dated &= ~is_number | annotations.have_text([*columns[:column], *columns[column + 1 :]], is_number)
        named = [cells for n, cells in enumerate(columns) if n == column or not annotations.is_index(self.names[n])]
        has_text = annotations.have_text(named, ~is_dated)
        harmless = annotations.are_harmless(self.names, columns, has_text, is_dated)
        self._refuse_undated(has_text & ~harmless, column, step)
        if harmless.any():
            left_out = some([str(row) for row in self.rows[harmless]], 20)
            self.notes.append(f"these rows have no date and were left out: {left_out}")
        self.keep(is_dated)

    def _refuse_undated(self, bad: Mask, column: int, step: str) -> None:
        if bad.any() and (period := dates.longer_period(str(self.columns[column][bad.argmax()]))):
            self.refuse(bad, column, f"is a {period}, not a day", f"rdnset cannot use {period}ly figures here.")
        self.refuse(bad, column, "is not a date", step)

    def moments(self, column: int, *, monthly: bool = False, usual_order: str | None = None) -> tuple[Floats, Floats]:
        """Minutes as written, with their fractions, and the offset from UTC where a cell gives one.

        `usual_order` is that of the provider's day and month, where no spreadsheet can have changed it.
        """
        index, read = self._dates(column, monthly, usual_order)
        return read.minutes[index], read.offset[index]

    def _dates(self, column: int, monthly: bool, usual_order: str | None) -> tuple[Rows, dates.Stamps]:
        index, texts = self._distinct(column)
        self._not_numbers.add(column)
        read = dates.stamps(texts, usual_order or self.spelling.date_order, monthly=monthly)
        self._refuse_undated(np.isnan(read.minutes)[index], column, "Write dates like 2024-01-31 23:00.")
        return index, read

    def stamps(
        self, column: int, *, monthly: bool = False, usual_order: str | None = None
    ) -> tuple[WallMinutes, Floats]:
        """As `moments`, to the nearest minute, since a spreadsheet's times drift by a hair."""
        index, read = self._dates(column, monthly, usual_order)
        minutes = read.minutes.round().astype(np.int64)[index]
        days = day_on_clock(minutes)
        self.refuse(days > timegrid.day_number(limits.LAST_DAY), column, self._outside_the_calendar)
        if not (self.as_sent or monthly or usual_order):
            cause = "seems to have its day and month swapped, since the dates leap by months"
            step = "Check --date-order, or go back to the file as it was before a program read its dates month first."
            self.refuse(swapped_dates.find(days), column, cause, step)
        return minutes, read.offset[index]

    def wall_minutes(self, column: int) -> WallMinutes:
        return self.warsaw_stamps(column)[0]

    def warsaw_stamps(self, column: int) -> tuple[WallMinutes, Floats]:
        """As `stamps`, for Warsaw times. Providers put a false Z on these, but any other offset must be Warsaw's."""
        minutes, offset = self.stamps(column)
        self.refuse_far(minutes, column)
        has_offset = np.nan_to_num(offset) != 0
        if has_offset.any():
            claimed = minutes - offset
            fits = (timegrid.from_wall(minutes) == claimed) | (timegrid.from_wall(minutes, True) == claimed)
            self.refuse(has_offset & ~fits, column, "is not in Warsaw time", "Use the provider's own labels.")
        return minutes, offset

    def utc_minutes(self, column: int) -> UtcMinutes:
        minutes, offset = self.stamps(column)
        self.refuse_far(minutes, column)
        return np.asarray(minutes - np.nan_to_num(offset).astype(np.int64))

    def refuse_far(self, minutes: WallMinutes, column: int) -> None:
        days = day_on_clock(minutes)
        outside = (days < timegrid.day_number(self.first_day)) | (days > timegrid.day_number(limits.LAST_DAY))
        self.refuse(outside, column, self._outside_the_calendar)

    @property
    def _outside_the_calendar(self) -> str:
        return f"is outside {self.first_day} to {limits.LAST_DAY}"

    def days(self, column: int) -> Days:
        return day_on_clock(self.wall_minutes(column))


def from_values(columns: Mapping[str, Any]) -> Table:
    """A table from JSON's lists. Rows are counted from 1."""
    arrays = []
    for name, values in columns.items():
        if not isinstance(values, list) or len(values) != len(next(iter(columns.values()))):
            raise ReadError(f"the field {quoted(name)} is not a list as long as the others. Ask for it again.")
        arrays.append(_array(values))
    names = [name.encode("utf-8", "replace").decode() for name in columns]
    rows = np.asarray(np.arange(len(arrays[0]) if arrays else 0) + 1)
    return Table(names=names, columns=arrays, rows=rows, as_sent=True)


def _array(values: list[object]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds <= {int, float}:
            return pa.array(values, pa.int64() if kinds == {int} else pa.float64())
        if kinds == {str}:
            return pa.array(values, pa.string())
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    return pa.array([as_text(value) for value in values])


def as_text(value: object) -> str:
    if value is None:
        return ""
    if type(value) is float:
        return f"{value!r}e0"  # 1.234e0 cannot be taken for a thousand
    return ascii(value).strip("'")
