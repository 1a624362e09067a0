"""A table: its columns by name, read as labels, numbers or times, with errors that name the cell."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset import limits, timegrid
from rdnset.arrays import Floats, Marks, Mask, Rows
from rdnset.errors import ReadError
from rdnset.tabular import annotations, dates
from rdnset.tabular.numbers import Spellings, spellings
from rdnset.tabular.text import key_of, quoted
from rdnset.timetypes import Days, UtcMinutes, WallMinutes
from rdnset.wording import counted

_LIKE_A_DATE = r"^\d|^[A-Za-z]\S{2,11} \d{1,2},? \d{4}"
_MEND = "Mend or delete that row, or download the file again."


def day_on_clock(wall: WallMinutes) -> Days:
    return np.asarray(wall // timegrid.MINUTES_A_DAY)


@dataclass(frozen=True)
class Spelling:
    """What the user has said about a file that cannot say it itself."""

    decimal: str | None = None
    date_order: str | None = None


@dataclass
class Table:
    names: list[str]
    columns: list[pa.Array]  # text, or numbers where the format has them
    rows: Rows  # each row's number in the file
    above: list[list[str]] = field(default_factory=list)
    spelling: Spelling = field(default_factory=Spelling)
    as_sent: bool = False  # no spreadsheet has been at it, so the provider's own decimal mark holds
    open_end: tuple[int, int] = (0, 0)  # the row and column of a last cell that no line end follows
    first_day: date = limits.FIRST_DAY  # earlier times are refused
    marks: Marks | int = 0  # what a parser has found out about each row
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _used: set[int] = field(default_factory=set)
    _encoded: dict[int, tuple[Rows, pa.Array]] = field(default_factory=dict)
    _not_numbers: set[int] = field(default_factory=set)  # a date like 20240131.0 says nothing of the decimal mark

    def __len__(self) -> int:
        return len(self.rows)

    def matching(self, pattern: str) -> list[int]:
        """The columns whose key is `pattern`. They count as known from here on."""
        found = [n for n, name in enumerate(self.names) if re.fullmatch(pattern, key_of(name))]
        self._used.update(found)
        return found

    def find(self, pattern: str) -> int | None:
        found = self.matching(pattern)
        if len(found) > 1:
            twins = " and ".join(quoted(self.names[n]) for n in found[:2])
            raise ReadError(f"the columns {twins} mean the same. Delete one of them.")
        return found[0] if found else None

    def need(self, pattern: str) -> int:
        column = self.find(pattern)
        if column is None:
            raise ReadError(f"no column matches {pattern!r}. Download it again, with all of its columns.")
        return column

    def find_each(self, patterns: Mapping[str, str]) -> dict[str, int]:
        """By name, the column of each pattern that the table has."""
        found = {name: self.find(pattern) for name, pattern in patterns.items()}
        return {name: column for name, column in found.items() if column is not None}

    def unknown_columns(self) -> list[str]:
        return [name for n, name in enumerate(self.names) if n not in self._used and name]

    def part(self, mask: Mask) -> "Table":
        """Some of the rows, as a table that shares this one's notes and its record of known columns."""
        part = replace(self, names=list(self.names), columns=list(self.columns), _encoded=dict(self._encoded))
        part.keep(mask)
        return part

    def keep(self, mask: Mask) -> None:
        if not mask.all():
            self.columns = [column.filter(pa.array(mask)) for column in self.columns]
            self.rows, self._encoded = self.rows[mask], {}
            if not isinstance(self.marks, int):
                self.marks = self.marks[mask]

    def refuse(self, bad: Mask, column: int, cause: str, step: str = _MEND) -> None:
        """Stop at the first bad row, if there is one."""
        if bad.any():
            raise self._error(bad, column, cause, step)

    def _error(self, bad: Mask, column: int, cause: str, step: str) -> ReadError:
        row, count = int(bad.argmax()), int(bad.sum())
        others = f" ({counted(count - 1, 'more row')} like it)" if count > 1 else ""
        cell = quoted(self.columns[column][row].as_py())
        return ReadError(f"row {self.rows[row]}, column {quoted(self.names[column])}: {cell} {cause}{others}. {step}")

    def _distinct(self, column: int) -> tuple[Rows, pa.Array]:
        if column not in self._encoded:
            cells = self.columns[column].cast(pa.string())
            encoded = (cells.fill_null("") if cells.null_count else cells).dictionary_encode()
            self._encoded[column] = encoded.indices.to_numpy(), pc.ascii_trim(encoded.dictionary, ' \t"')
        return self._encoded[column]

    def labels(self, column: int) -> tuple[Rows, list[str]]:
        """For a column with few distinct texts: each row's index into them, and the texts in lower case."""
        index, texts = self._distinct(column)
        self._not_numbers.add(column)
        return index, pc.utf8_lower(texts).to_pylist()

    def is_label(self, column: int, pattern: str) -> Mask:
        index, texts = self.labels(column)
        return np.array([bool(re.fullmatch(pattern, text)) for text in texts], bool)[index]

    def split(self, column: int, pattern: str, cause: str) -> list[int]:
        """Add a column for each named group of `pattern`."""
        parts = pc.extract_regex(pc.utf8_trim_whitespace(self.columns[column]), pattern)
        self.refuse(parts.is_null().to_numpy(zero_copy_only=False), column, cause)
        added = list(range(len(self.columns), len(self.columns) + parts.type.num_fields))
        self.columns += parts.flatten()
        self.names += [self.names[column]] * len(added)
        self._used.update(added)
        self._not_numbers.update([column, *added])
        return added

    def numbers(self, column: int, usual_mark: str = "point") -> Floats:
        """A column's numbers, NaN where it says that one is missing. `usual_mark` is the provider's decimal mark."""
        if not pa.types.is_string(self.columns[column].type):
            values: Floats = self.columns[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            index, texts = self._distinct(column)
            cells = spellings(texts)
            self._refuse_unreadable(cells.unreadable[index], column)
            mark = self._decimal_mark(column, cells, index, usual_mark) if cells.ambiguous.any() else usual_mark
            values = cells.values(mark)[index]
            if len(self) and (self.rows[-1], column) == self.open_end:
                self._doubt_last(values, column)
        self.refuse(np.abs(values) > 1e15, column, "is too large for any measurement")
        return values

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
        empty = np.ones(len(rows), bool)
        for column in columns:
            texts = self.columns[column].take(rows).cast(pa.string()).fill_null("")
            empty &= np.nan_to_num(spellings(pc.ascii_trim(texts, ' \t"')).values("point")) == 0
        return empty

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
        proven = cells.marks or self._marks_of_other_columns(column)
        if len(proven) == 1:
            return proven.pop()
        if self.spelling.decimal or self.as_sent:
            return self.spelling.decimal or usual
        has_comma = np.abs(cells.comma) < np.abs(cells.point)
        if not proven and usual == "comma" and has_comma[~cells.missing].all():
            return usual  # some providers give every number three decimals
        step = "Settle it with --decimal point or --decimal comma."
        raise self._error(cells.ambiguous[index], column, "may have a decimal mark or a thousands mark", step)

    def _marks_of_other_columns(self, column: int) -> set[str]:
        marks: set[str] = set()
        for other in range(len(self.columns)):
            if other != column and other not in self._not_numbers:
                _, texts = self._distinct(other)
                marks |= spellings(texts).marks
        return marks

    def drop_annotations(self, column: int, step: str = _MEND) -> None:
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
        return read.minutes.astype(np.int64)[index], read.offset[index]

    def wall_minutes(self, column: int) -> WallMinutes:
        """Warsaw times as written. Providers put a false Z on these, but any other offset must be Warsaw's."""
        minutes, offset = self.stamps(column)
        self.refuse_far(minutes, column)
        has_offset = np.nan_to_num(offset) != 0
        if has_offset.any():
            claimed = minutes - offset
            fits = (timegrid.from_wall(minutes) == claimed) | (timegrid.from_wall(minutes, True) == claimed)
            self.refuse(has_offset & ~fits, column, "is not in Warsaw time", "Use the provider's own labels.")
        return minutes

    def utc_minutes(self, column: int, assumed_offset: int = 0) -> UtcMinutes:
        minutes, offset = self.stamps(column)
        self.refuse_far(minutes, column)
        offset = np.where(np.isnan(offset), assumed_offset, offset)
        return np.asarray(minutes - offset.astype(np.int64))

    def refuse_far(self, minutes: WallMinutes, column: int) -> None:
        days = day_on_clock(minutes)
        outside = (days < timegrid.day_number(self.first_day)) | (days > timegrid.day_number(limits.LAST_DAY))
        self.refuse(outside, column, f"is outside {self.first_day} to {limits.LAST_DAY}")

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
