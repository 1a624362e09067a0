"""A table's columns as numbers: which decimal mark holds, and what becomes of a cell that holds none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Floats, Mask, Rows
from rdnset.basics.wording import counted
from rdnset.catalog.marks import DOUBTED_NUMBERS
from rdnset.tabular import dates
from rdnset.tabular.columns import NamedColumns
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.numbers import Spellings, spellings
from rdnset.tabular.text import quoted

_LARGEST = 1e15  # programs write 3.4e38 for a value that they lack
_SPREADSHEET_ERROR = r"(?i)^(#\pL[\pL/0_ ]*[!?]?|(err|błąd):\d{3})$"  # #N/A, #ARG!, #DZIEL/0!, Err:502
_NO_DATA = r"(?i)^([-+]?(nan|inf|infinity)|b[./]? ?d\.?|brak( danych)?|n\.?d\.?)$"
_ERROR_NOTE = "its error cells, such as {}, were taken as gaps"
_OTHER_MARK = {"point": "comma", "comma": "point"}
_LEAST_BEFORE_CUT = 5


@dataclass(frozen=True)
class Spelling:
    """What the user has said about a file that cannot say it itself."""

    decimal: str | None = None
    date_order: str | None = None


@dataclass
class NumberColumns(NamedColumns):
    spelling: Spelling = field(default_factory=Spelling)
    as_sent: bool = False  # no spreadsheet has been at it, so the provider's own decimal mark holds
    open_end: tuple[int, int] = (0, 0)  # the row and column of a last cell that no line end follows
    _spelt: dict[int, tuple[pa.Array, Spellings]] = field(default_factory=dict)

    def numbers(self, column: int, usual_mark: str = "point", valid: tuple[float, float] | None = None) -> Floats:
        """A column's numbers, NaN where one is missing or odd.

        `usual_mark` is the provider's decimal mark, and `valid` the range that the numbers can have.
        """
        if not pa.types.is_string(self.columns[column].type):
            values: Floats = self.columns[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            index, _ = self._distinct(column)
            cells = self._spellings(column)
            if cells.unreadable.any():
                self._judge_unreadable(column, cells)
            mark = self._decimal_mark(column, cells, usual_mark, valid) if cells.ambiguous.any() else usual_mark
            values = cells.values(mark)[index]
            if len(self) and (self.rows[-1], column) == self.open_end:
                self._doubt_last(values, column)
        is_huge = (values > _LARGEST) | (values < -_LARGEST)
        if is_huge.any():
            self._set_aside(is_huge, column)
            return np.where(is_huge, np.nan, values)
        return values

    def odd(self, column: int) -> Mask:
        """The rows whose cell is neither a number nor a plain sign of a missing one."""
        if not pa.types.is_string(self.columns[column].type):
            return np.abs(self.columns[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)) > _LARGEST
        index, _ = self._distinct(column)
        cells = self._spellings(column)
        return np.asarray((cells.unreadable | (np.abs(cells.values("point")) > _LARGEST))[index])

    def holds_numbers(self, column: int) -> bool:
        """Whether most of its filled cells are numbers."""
        index, _ = self._distinct(column)
        cells = self._spellings(column)
        return bool(np.isfinite(cells.values("point"))[index].sum() > cells.unreadable[index].sum())

    def proven_mark(self, column: int) -> str | None:
        marks = self._spellings(column).marks
        return marks.pop() if len(marks) == 1 else None

    def _spellings(self, column: int) -> Spellings:
        """Of the column's distinct texts. They are read once, though each other column may ask for their marks."""
        _, texts = self._distinct(column)
        if column not in self._spelt or self._spelt[column][0] is not texts:
            self._spelt[column] = texts, spellings(texts)
        return self._spelt[column][1]

    def strip_unit(self, column: int, forms: Sequence[str]) -> None:
        """Remove a unit that stands before or after the numbers of a column, as in 412,50 zł."""
        cells = self.columns[column]
        if not pa.types.is_string(cells.type) or not any(forms):
            return
        unit = "|".join(map(re.escape, forms))
        if pc.any(pc.match_substring_regex(cells, unit, ignore_case=True)).as_py():
            pattern = rf"(?i)^ *(-?)(?:{unit}) ?(-?\d)|(\d) ?(?:{unit}) *$"
            self.set_column(column, pc.replace_substring_regex(cells, pattern, r"\1\2\3"))

    def convert_to_numbers(self, column: int, usual_mark: str = "point") -> None:
        """Read a column once for all, before the table is cut into parts."""
        self.set_column(column, pa.array(self.numbers(column, usual_mark)))

    def are_empty(self, rows: Rows, columns: Sequence[int]) -> Mask:
        """Which of these rows have nothing but blanks and zeros as numbers in those columns."""
        if not len(columns):
            return np.ones(len(rows), bool)
        texts = pa.concat_arrays([self.columns[column].take(rows).cast(pa.string()) for column in columns])
        numbers = spellings(pc.ascii_trim(texts.fill_null(""), ' \t"')).values("point")
        is_empty = np.nan_to_num(numbers).reshape(len(columns), len(rows)) == 0
        return np.asarray(is_empty.all(axis=0))

    def _judge_unreadable(self, column: int, cells: Spellings) -> None:
        """A few odd cells are gaps, but many mean that the column holds something else.

        In a saved file, a cell with digits in it is a number that was damaged, and which the user can mend.
        """
        index, texts = self._distinct(column)

        def unreadable(pattern: str) -> Mask:
            fits = pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)
            return np.asarray((cells.unreadable & fits)[index])

        is_error = unreadable(_SPREADSHEET_ERROR)
        if is_error.any() and not any(note.startswith(_ERROR_NOTE.partition("{")[0]) for note in self.notes):
            row = int(is_error.argmax())
            self.notes.append(_ERROR_NOTE.format(f"{quoted(self.columns[column][row])} in row {self.rows[row]}"))
        is_odd = cells.unreadable[index] & ~is_error
        is_unknown = is_odd & ~unreadable(_NO_DATA)
        if not self.as_sent:
            self._refuse_unreadable(is_unknown & unreadable(r"\pN"), column)
        if is_unknown.sum() > max((~cells.missing)[index].sum() / 2, self.as_sent):
            self._refuse_unreadable(is_unknown, column)
        self._set_aside(is_odd, column)

    def _refuse_unreadable(self, bad: Mask, column: int) -> None:
        if bad.any() and dates.was_a_number(str(self.columns[column][bad.argmax()])):
            step = (
                "The numbers cannot be recovered. Download the file again, and import it without saving it from a "
                "spreadsheet."
            )
            self.refuse(bad, column, "is a date, which a spreadsheet has made out of a number like 12.05", step)
        self.refuse(bad, column, "is not a number")

    def _set_aside(self, is_odd: Mask, column: int) -> None:
        if is_odd.any():
            row = int(is_odd.argmax())
            self.warnings.append(
                f"{counted(int(is_odd.sum()), 'cell')} of the column {quoted(self.names[column])} held no usable "
                f"number and had to be set aside, such as {quoted(self.columns[column][row])} in row {self.rows[row]}"
            )

    def _doubt_last(self, values: Floats, column: int) -> None:
        """A file that stops without a line end may have been cut inside its last number, and 7 would pass for 77.24."""
        *before, last = (cell.strip() for cell in self.columns[column][-25:].to_pylist())
        lengths = [_fraction_length(cell) for cell in before if re.search(r"\d", cell)]
        lacks_decimals = len(lengths) >= _LEAST_BEFORE_CUT and _fraction_length(last) < min(lengths)
        lacks_digits = bool(before) and not _fraction_length(last) and 0 < 5 * abs(values[-1]) < abs(values[-2])
        if np.isnan(values[-1]):
            return
        place = f"it ends without a line end at {quoted(last)} in row {self.rows[-1]}"
        if lacks_decimals or lacks_digits:
            self.doubt(Doubt(f"{place}, which looks cut short", DOUBTED_NUMBERS, heading=self.names[column]))
            values[-1] = np.nan
        elif len(set(lengths)) != 1 or not lengths[0]:
            self.notes.append(f"{place}; if the download broke off, that number is wrong")

    def _decimal_mark(self, column: int, cells: Spellings, usual: str, valid: tuple[float, float] | None) -> str:
        """What the file proves goes before the option, which the user may have given for another file."""
        proven = cells.marks or self._marks_of_other_columns(column, hinted=cells.hinted_marks)
        if len(cells.marks) == 1 and cells.has_thousands_among_decimals(*cells.marks):
            proven = set(_OTHER_MARK)
        if len(proven) == 1:
            mark = proven.pop()
            if valid and not cells.marks and _fits(cells, _OTHER_MARK[mark], valid) and not _fits(cells, mark, valid):
                mark = self.spelling.decimal or _OTHER_MARK[mark]  # one file may have 15,012 beside 412,50
            if self.spelling.decimal not in (None, mark):
                self.warnings.append(
                    f"the column {quoted(self.names[column])} was read with a decimal {mark}, as the file's numbers "
                    f"suggest, and not as --decimal {self.spelling.decimal} says"
                )
            return mark
        if self.spelling.decimal or self.as_sent:
            return self.spelling.decimal or usual
        has_comma = np.abs(cells.comma) < np.abs(cells.point)
        if not proven and usual == "comma" and has_comma[np.isfinite(cells.values(usual))].all():
            return usual  # some providers give every number three decimals
        step = "Settle it with --decimal point or --decimal comma."
        is_ambiguous = cells.ambiguous[self._distinct(column)[0]]
        raise self._error(is_ambiguous, column, "may have a decimal mark or a thousands mark", step)

    def _marks_of_other_columns(self, column: int, hinted: set[str]) -> set[str]:
        """Those that they prove, with those that this column hints at. Their own hints count if there is no other."""
        others = [other for other in range(len(self.columns)) if other != column and other not in self._not_numbers]
        read = [self._spellings(other) for other in others]
        marks = hinted.union(*(cells.marks for cells in read))
        return marks or marks.union(*(cells.hinted_marks for cells in read))


def _fits(cells: Spellings, mark: str, valid: tuple[float, float]) -> bool:
    """Whether most of the cells that can be read either way are possible with this decimal mark."""
    values = cells.values(mark)[cells.ambiguous]
    return bool(((values >= valid[0]) & (values <= valid[1])).mean() > 0.5)


def _fraction_length(cell: str) -> int:
    """The number of characters from the decimal mark on."""
    return len(re.sub(r"^[^.,]*", "", cell))
