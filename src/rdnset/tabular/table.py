"""A table: its columns by name, read as labels, numbers or times, with errors that name the cell."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset import limits, timegrid
from rdnset.arrays import Floats, Ints, Mask
from rdnset.errors import ReadError
from rdnset.tabular import dates
from rdnset.tabular.numbers import Spellings, spellings
from rdnset.tabular.text import key_of, quoted

_FOOTER_WORDS = re.compile(r"(grand)?total|suma?|razem|ogolem|average|mean|srednia|liczbajednostek")
_LIKE_A_DATE = r"^\d|^[A-Za-z]\S{2,11} \d{1,2},? \d{4}"
_MEND = "Mend or delete that row, or download the file again."


def is_footer(cells: list[str]) -> bool:
    return any(_FOOTER_WORDS.fullmatch(key_of(cell)) for cell in cells)


@dataclass(frozen=True)
class Spelling:
    """What the user has said about a file that cannot say it itself."""

    decimal: str | None = None
    date_order: str | None = None


@dataclass
class Table:
    names: list[str]
    columns: list[pa.Array]  # text, or numbers where the format has them
    rows: Ints  # each row's number in the file
    above: list[list[str]] = field(default_factory=list)
    spelling: Spelling = field(default_factory=Spelling)
    as_sent: bool = False  # no spreadsheet has been at it, so the provider's own decimal mark holds
    open_end: tuple[int, int] = (0, 0)  # the row and column of a last cell that no line end follows
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _used: set[int] = field(default_factory=set)
    _encoded: dict[int, tuple[Ints, pa.Array]] = field(default_factory=dict)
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

    def unknown_columns(self) -> list[str]:
        return [name for n, name in enumerate(self.names) if n not in self._used and name]

    def part(self, mask: Mask) -> "Table":
        """Some of the rows, as a table that shares this one's notes and its record of known columns."""
        part = replace(self)
        part.keep(mask)
        return part

    def keep(self, mask: Mask) -> None:
        if not mask.all():
            self.columns = [column.filter(pa.array(mask)) for column in self.columns]
            self.rows, self._encoded = self.rows[mask], {}

    def refuse(self, bad: Mask, column: int, cause: str, step: str = _MEND) -> None:
        """Stop at the first bad row, if there is one."""
        if bad.any():
            raise self._error(bad, column, cause, step)

    def _error(self, bad: Mask, column: int, cause: str, step: str) -> ReadError:
        row, count = int(bad.argmax()), int(bad.sum())
        others = f" ({count - 1} more like it)" if count > 1 else ""
        cell = quoted(self.columns[column][row].as_py())
        return ReadError(f"row {self.rows[row]}, column {quoted(self.names[column])}: {cell} {cause}{others}. {step}")

    def _distinct(self, column: int) -> tuple[Ints, pa.Array]:
        if column not in self._encoded:
            cells = self.columns[column].cast(pa.string())
            encoded = (cells.fill_null("") if cells.null_count else cells).dictionary_encode()
            self._encoded[column] = encoded.indices.to_numpy(), pc.ascii_trim(encoded.dictionary, ' \t"')
        return self._encoded[column]

    def labels(self, column: int) -> tuple[Ints, list[str]]:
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
        return added

    def numbers(self, column: int, usual_mark: str = "point") -> Floats:
        """A column's numbers, NaN where it says that one is missing. `usual_mark` is the provider's decimal mark."""
        if not pa.types.is_string(self.columns[column].type):
            values: Floats = self.columns[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            index, texts = self._distinct(column)
            cells = spellings(texts)
            self.refuse(cells.unreadable[index], column, "is not a number")
            mark = self._decimal_mark(column, cells, index, usual_mark) if cells.ambiguous.any() else usual_mark
            values = cells.values(mark)[index]
            if (self.rows[-1:].tolist(), column) == ([self.open_end[0]], self.open_end[1]):
                self._doubt_last(values, column)
        self.refuse(np.abs(values) > 1e15, column, "is too large for any measurement")
        return values

    def _doubt_last(self, values: Floats, column: int) -> None:
        """A file that stops without a line end may have been cut inside its last number, and 7 would pass for 77.24."""
        *before, last = (cell.strip() for cell in self.columns[column][-25:].to_pylist())
        decimals = {len(re.sub(r"^[^.,]*", "", cell)) for cell in before if re.search(r"\d", cell)}
        place = f"it ends without a line end at {quoted(last)} in row {self.rows[-1]}"
        if len(before) >= 5 and len(decimals) == 1 and len(re.sub(r"^[^.,]*", "", last)) < min(decimals):
            self.warnings.append(f"{place}, which is cut short and was left out")
            values[-1] = np.nan
        elif not np.isnan(values[-1]) and not (len(decimals) == 1 and min(decimals)):
            self.notes.append(f"{place}; if the download broke off, that number is wrong")

    def _decimal_mark(self, column: int, cells: Spellings, index: Ints, usual: str) -> str:
        """What the file proves goes before the option, which the user may have given for another file."""
        others = (n for n in range(len(self.columns)) if n != column and n not in self._not_numbers)
        proven = cells.marks or set().union(*(spellings(self._distinct(n)[1]).marks for n in others))
        if len(proven) == 1:
            return proven.pop()
        if self.spelling.decimal or self.as_sent:
            return self.spelling.decimal or usual
        if not proven and usual == "comma" and (np.abs(cells.comma) < np.abs(cells.point))[~cells.missing].all():
            return usual  # PSE gives every number three decimals
        step = "Settle it with --decimal point or --decimal comma."
        raise self._error(cells.ambiguous[index], column, "may have a decimal mark or a thousands mark", step)

    def drop_annotations(self, column: int) -> None:
        """Drop empty rows, and rows above and below the data that have no date in `column`: units, totals, credits."""
        index, texts = self._distinct(column)
        dated = pc.match_substring_regex(texts, _LIKE_A_DATE).to_numpy(zero_copy_only=False)[index]
        if dated.all():
            return
        columns = [cells.cast(pa.string()).fill_null("") for cells in self.columns]
        undated = [pc.utf8_trim_whitespace(cells.filter(pa.array(~dated))) for cells in columns]
        filled = np.zeros(len(self), bool)
        filled[~dated] = np.logical_or.reduce([pc.binary_length(cells).to_numpy() > 0 for cells in undated])
        first, last = (dated.argmax(), len(dated) - dated[::-1].argmax()) if dated.any() else (0, 0)
        harmless = np.zeros(len(self), bool)
        for row in np.flatnonzero(filled)[:20]:
            texts_of_row = [cells[row].as_py().strip() for cells in columns]
            has_number = any(re.fullmatch(r"[-+]?\d[\d., ]*(e0)?", text) for text in texts_of_row)
            harmless[row] = not first <= row < last and (is_footer(texts_of_row) or not has_number)
            harmless[row] |= texts_of_row == self.names  # files joined end to end
        self.refuse(filled & ~harmless, column, "is not a date")
        if harmless.any():
            self.notes.append(f"left out as headings or footers: rows {', '.join(map(str, self.rows[harmless]))}")
        self.keep(dated)

    def stamps(self, column: int, *, monthly: bool = False) -> tuple[Ints, Floats]:
        """Minutes as written, and the offset from UTC where a cell gives one."""
        index, texts = self._distinct(column)
        self._not_numbers.add(column)
        read = dates.stamps(texts, self.spelling.date_order, monthly=monthly)
        self.refuse(np.isnan(read.minutes)[index], column, "is not a date", "Write dates like 2024-01-31 23:00.")
        return read.minutes.astype(np.int64)[index], read.offset[index]

    def wall_minutes(self, column: int) -> Ints:
        """Warsaw times as written. Providers put a false Z on these, but any other offset must be Warsaw's."""
        minutes, offset = self.stamps(column)
        self._refuse_far(minutes, column)
        if (claims := np.nan_to_num(offset) != 0).any():
            fits = np.logical_or(*(timegrid.from_wall(minutes, second) == minutes - offset for second in (False, True)))
            self.refuse(claims & ~fits, column, "is not in Warsaw time", "Use the provider's own labels.")
        return minutes

    def utc_minutes(self, column: int, assumed_offset: Ints | int = 0) -> Ints:
        minutes, offset = self.stamps(column)
        self._refuse_far(minutes, column)
        return minutes - np.where(np.isnan(offset), assumed_offset, offset).astype(np.int64)

    def _refuse_far(self, minutes: Ints, column: int) -> None:
        outside = ~timegrid.in_calendar(minutes // timegrid.MINUTES_A_DAY)
        self.refuse(outside, column, f"is outside {limits.FIRST_DAY} to {limits.LAST_DAY}")

    def days(self, column: int) -> Ints:
        return self.wall_minutes(column) // timegrid.MINUTES_A_DAY


def from_values(columns: Mapping[str, Any]) -> Table:
    """A table from JSON's lists. Rows are counted from 1."""
    arrays = []
    for name, values in columns.items():
        if not isinstance(values, list) or len(values) != len(next(iter(columns.values()))):
            raise ReadError(f"the field {quoted(name)} is not a list as long as the others. Ask for it again.")
        arrays.append(_array(values))
    names = [name.encode("utf-8", "replace").decode() for name in columns]
    return Table(names, arrays, np.arange(len(arrays[0]) if arrays else 0) + 1, as_sent=True)


def _array(values: list[object]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds <= {int, float}:
            return pa.array(values, pa.int64() if kinds == {int} else pa.float64())
        if kinds == {str}:
            return pa.array(values, pa.string())
    except (pa.ArrowException, OverflowError, UnicodeError):
        pass
    return pa.array(["" if v is None else f"{v!r}e0" if type(v) is float else ascii(v).strip("'") for v in values])
