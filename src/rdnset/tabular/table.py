"""A table whose columns can be read as numbers or as times, however those are spelt."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics import limits
from rdnset.basics.arrays import Floats, Mask, Rows
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcMinutes, WallMinutes
from rdnset.tabular import annotations, dates, swapped_dates
from rdnset.tabular.columns import MEND, NamedColumns
from rdnset.tabular.numbers import Spellings, spellings
from rdnset.tabular.text import quoted

_LIKE_A_DATE = r"^\d|^[A-Za-z]\S{2,11} \d{1,2},? \d{4}"


def day_on_clock(wall: WallMinutes) -> Days:
    return np.asarray(wall // timegrid.MINUTES_A_DAY)


@dataclass(frozen=True)
class Spelling:
    """What the user has said about a file that cannot say it itself."""

    decimal: str | None = None
    date_order: str | None = None


@dataclass
class Table(NamedColumns):
    above: list[list[str]] = field(default_factory=list)
    spelling: Spelling = field(default_factory=Spelling)
    as_sent: bool = False  # no spreadsheet has been at it, so the provider's own decimal mark holds
    open_end: tuple[int, int] = (0, 0)  # the row and column of a last cell that no line end follows
    first_day: date = limits.FIRST_DAY  # earlier times are refused
    _spelt: dict[int, tuple[pa.Array, Spellings]] = field(default_factory=dict)

    def numbers(self, column: int, usual_mark: str = "point") -> Floats:
        """A column's numbers, NaN where it says that one is missing. `usual_mark` is the provider's decimal mark."""
        if not pa.types.is_string(self.columns[column].type):
            values: Floats = self.columns[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            index, _ = self._distinct(column)
            cells = self._spellings(column)
            self._refuse_unreadable(cells.unreadable[index], column)
            mark = self._decimal_mark(column, cells, index, usual_mark) if cells.ambiguous.any() else usual_mark
            values = cells.values(mark)[index]
            if len(self) and (self.rows[-1], column) == self.open_end:
                self._doubt_last(values, column)
        self.refuse(np.abs(values) > 1e15, column, "is too large for any measurement")
        return values

    def _spellings(self, column: int) -> Spellings:
        """Of the column's distinct texts. They are read once, though each other column may ask for their marks."""
        _, texts = self._distinct(column)
        if column not in self._spelt or self._spelt[column][0] is not texts:
            self._spelt[column] = texts, spellings(texts)
        return self._spelt[column][1]

    def strip_unit(self, column: int, forms: Sequence[str]) -> None:
        """Remove a unit that stands before or after the numbers of a column, as in 412,50 zł."""
        cells = self.columns[column]
        if not pa.types.is_string(cells.type):
            return
        unit = "|".join(map(re.escape, forms))
        if pc.any(pc.match_substring_regex(cells, unit, ignore_case=True)).as_py():
            pattern = rf"(?i)^ *(-?)(?:{unit}) ?(-?\d)|(\d) ?(?:{unit}) *$"
            self.columns[column] = pc.replace_substring_regex(cells, pattern, r"\1\2\3")
            self._encoded.pop(column, None)

    def convert_to_numbers(self, column: int, usual_mark: str = "point") -> None:
        """Read a column once for all, before the table is cut into parts."""
        self.columns[column] = pa.array(self.numbers(column, usual_mark))
        self._encoded.pop(column, None)

    def _refuse_unreadable(self, bad: Mask, column: int) -> None:
        if bad.any() and dates.was_a_number(str(self.columns[column][bad.argmax()])):
            step = (
                "The numbers cannot be recovered. Download the file again, and import it without saving it from a "
                "spreadsheet."
            )
            self.refuse(bad, column, "is a date, which a spreadsheet has made out of a number like 12.05", step)
        self.refuse(bad, column, "is not a number")

    def are_empty(self, rows: Rows, columns: Sequence[int]) -> Mask:
        """Which of these rows have nothing but blanks and zeros as numbers in those columns."""
        if not len(columns):
            return np.ones(len(rows), bool)
        texts = pa.concat_arrays([self.columns[column].take(rows).cast(pa.string()) for column in columns])
        numbers = spellings(pc.ascii_trim(texts.fill_null(""), ' \t"')).values("point")
        is_empty = np.nan_to_num(numbers).reshape(len(columns), len(rows)) == 0
        return np.asarray(is_empty.all(axis=0))

    def _doubt_last(self, values: Floats, column: int) -> None:
        """A file that stops without a line end may have been cut inside its last number, and 7 would pass for 77.24."""
        *before, last = (cell.strip() for cell in self.columns[column][-25:].to_pylist())
        lengths = {_fraction_length(cell) for cell in before if re.search(r"\d", cell)}
        usual_length = min(lengths) if len(lengths) == 1 else 0
        place = f"it ends without a line end at {quoted(last)} in row {self.rows[-1]}"
        if len(before) >= 5 and _fraction_length(last) < usual_length:
            self.warnings.append(f"{place}, which is cut short and was left out")
            values[-1] = np.nan
        elif not np.isnan(values[-1]) and not usual_length:
            self.notes.append(f"{place}; if the download broke off, that number is wrong")

    def _decimal_mark(self, column: int, cells: Spellings, index: Rows, usual: str) -> str:
        """What the file proves goes before the option, which the user may have given for another file."""
        proven = cells.marks or self._marks_of_other_columns(column, hinted=cells.hinted_marks)
        if len(proven) == 1:
            mark = proven.pop()
            if self.spelling.decimal not in (None, mark):
                self.warnings.append(
                    f"the column {quoted(self.names[column])} was read with a decimal {mark}, as the file's numbers "
                    f"suggest, and not as --decimal {self.spelling.decimal} says"
                )
            return mark
        if self.spelling.decimal or self.as_sent:
            return self.spelling.decimal or usual
        has_comma = np.abs(cells.comma) < np.abs(cells.point)
        if not proven and usual == "comma" and has_comma[~cells.missing].all():
            return usual  # some providers give every number three decimals
        step = "Settle it with --decimal point or --decimal comma."
        raise self._error(cells.ambiguous[index], column, "may have a decimal mark or a thousands mark", step)

    def _marks_of_other_columns(self, column: int, hinted: set[str]) -> set[str]:
        """Those that they prove, with those that this column hints at. Their own hints count if there is no other."""
        others = [other for other in range(len(self.columns)) if other != column and other not in self._not_numbers]
        read = [self._spellings(other) for other in others]
        marks = hinted.union(*(cells.marks for cells in read))
        return marks or marks.union(*(cells.hinted_marks for cells in read))

    def drop_annotations(self, column: int, step: str = MEND) -> None:
        """Drop empty rows, and rows above and below the data that have no date in `column`: units, totals, credits."""
        index, texts = self._distinct(column)
        is_dated = pc.match_substring_regex(texts, _LIKE_A_DATE).to_numpy(zero_copy_only=False)[index]
        if is_dated.all():
            return
        columns = [cells.cast(pa.string()).fill_null("") for cells in self.columns]
        has_text = annotations.have_text(columns, ~is_dated)
        harmless = annotations.are_harmless(self.names, columns, has_text, is_dated)
        self._refuse_undated(has_text & ~harmless, column, step)
        if harmless.any():
            self.notes.append(
                f"these rows were left out as headings or footers: {', '.join(map(str, self.rows[harmless]))}"
            )
        self.keep(is_dated)

    def _refuse_undated(self, bad: Mask, column: int, step: str) -> None:
        if bad.any() and (period := dates.longer_period(str(self.columns[column][bad.argmax()]))):
            self.refuse(bad, column, f"is a {period}, not a day", f"rdnset cannot use {period}ly figures here.")
        self.refuse(bad, column, "is not a date", step)

    def stamps(
        self, column: int, *, monthly: bool = False, usual_order: str | None = None
    ) -> tuple[WallMinutes, Floats]:
        """Minutes as written, and the offset from UTC where a cell gives one.

        `usual_order` is that of the provider's day and month, where no spreadsheet can have changed it.
        """
        index, texts = self._distinct(column)
        self._not_numbers.add(column)
        read = dates.stamps(texts, usual_order or self.spelling.date_order, monthly=monthly)
        self._refuse_undated(np.isnan(read.minutes)[index], column, "Write dates like 2024-01-31 23:00.")
        minutes = read.minutes.astype(np.int64)[index]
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


def _fraction_length(cell: str) -> int:
    """The number of characters from the decimal mark on."""
    return len(re.sub(r"^[^.,]*", "", cell))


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
