"""From a file to its sheets, and from a sheet to the table under the first row that is a known header."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rdnset import limits
from rdnset.errors import ReadError
from rdnset.tabular.table import Spelling, Table, is_footer
from rdnset.tabular.text import key_of, plain

T = TypeVar("T")
_SEPARATORS = ";,\t|"
_HEADER_WITHIN = 50


class RaggedError(ReadError):
    """A row has fewer or more cells than the header."""


@dataclass(frozen=True)
class Sheet:
    name: str
    content: str | list[list[str]]  # a text file, or a workbook's rows

    @classmethod
    def of_text(cls, text: str) -> "Sheet":
        return cls("", plain(text).replace("\r\n", "\n").replace("\r", "\n"))

    def first_line(self) -> str:
        lines = self.content[:2000].split("\n") if isinstance(self.content, str) else map(",".join, self.content[:50])
        return next((line for line in lines if line.strip(" ,")), "")

    def table(self, recognise: Callable[[list[str]], T | None], spelling: Spelling) -> tuple[T, Table] | None:
        """The table under the first row whose keys `recognise` knows, and what it said."""
        for separator, head in self._heads():
            for number, row in enumerate(head):
                if not 1 < len(row) <= limits.COLUMNS:
                    continue
                kind = recognise([key_of(cell) for cell in row])
                if kind is not None:
                    return kind, self._table_under(head[: number + 1], separator, spelling)
        return None

    def _table_under(self, head: list[list[str]], separator: str, spelling: Spelling) -> Table:
        """`head` ends with the header."""
        *above, header = head
        names = [cell.strip() for cell in header]
        while not names[-1]:
            names.pop()
        columns = self._body(len(head), separator, len(names), len(header))
        names += [""] * (len(columns) - len(names))
        rows = np.asarray(len(head) + 1 + np.arange(len(columns[0])))
        lacks_line_end = isinstance(self.content, str) and self.content[-1] not in '\n"' and len(rows) > 0
        open_end = (int(rows[-1]), len(columns) - 1) if lacks_line_end else (0, 0)
        return Table(names=names, columns=columns, rows=rows, above=above, spelling=spelling, open_end=open_end)

    def _heads(self) -> Iterator[tuple[str, list[list[str]]]]:
        if not isinstance(self.content, str):
            yield "", self.content[:_HEADER_WITHIN]
            return
        lines = self.content[:100_000].split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
        for separator in sorted(_SEPARATORS, key=lambda mark: -lines[0].count(mark)):
            yield separator, [_cells(line, separator) for line in lines]

    def _body(self, skip: int, separator: str, named: int, width: int) -> list[pa.Array]:
        if not isinstance(self.content, str):
            return _transposed(self.content[skip:], named)
        text = "".join(self.content.split("\n", skip)[skip:])
        if (text.count("\n") + 1) * width > limits.CELLS or text.count(separator) > limits.CELLS:
            raise ReadError(f"it has over {limits.CELLS:,} cells. Split it into several files.")
        step = limits.ROW_CHARACTERS
        if any(text.find("\n", at, at + step) < 0 for at in range(0, len(text) - step, step)):
            raise ReadError(f"it has a row of over {step:,} characters. Download it again.")
        if f'{separator} "' not in text and (columns := _regular(text, separator, width)):
            _refuse_overflow(columns, named, skip)
            return columns
        return _transposed(_irregular(text, separator, named, skip), named)


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _regular(text: str, separator: str, width: int) -> list[pa.Array] | None:
    """The fast road, for rows that are all as wide as the header."""
    names = [str(n) for n in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != text.count("\n") + (not text.endswith("\n")) or text.count('"') % 2:
        return None  # a quote was left open
    return [column.combine_chunks() for column in table.columns]


def _refuse_overflow(columns: list[pa.Array], named: int, skip: int) -> None:
    """A cell beyond the last name means that a decimal comma has split a number, and the rest has slid along."""
    for column in columns[named:]:
        for row, cell in enumerate(column.to_pylist()):
            if cell.strip():
                raise _ragged(skip + row + 1, named + 1, named)


def _irregular(text: str, separator: str, width: int, skip: int) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            cut_short = len(row) < width and any(re.match(r"\d", cell) for cell in row) and not is_footer(row)
            if cut_short or any(cell.strip() for cell in row[width:]):
                raise _ragged(skip + reader.line_num, len(row), width)
            yield row
    except csv.Error as error:
        raise RaggedError(
            f"row {skip + reader.line_num} is broken ({error}). Mend its quotes, or download it again."
        ) from None


def _ragged(row: int, cells: int, width: int) -> RaggedError:
    cause = "The file may be cut off" if cells < width else "A decimal comma may have split a number"
    return RaggedError(f"row {row} has {cells} cells under a header of {width}. {cause}: mend it or download it again.")


def _transposed(rows: Iterable[list[str]], width: int) -> list[pa.Array]:
    columns = zip_longest([""] * width, *(row[:width] for row in rows), fillvalue="")
    return [pa.array(column[1:], pa.string()) for column in columns]
