"""A sheet, whether it came as text, in a workbook or as Parquet: its header, and the table under it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pyarrow as pa

from rdnset.basics import limits
from rdnset.tabular import delimited
from rdnset.tabular.delimited import COUNTED_DATE, SEPARATORS, cells_of, has_date
from rdnset.tabular.number_columns import Spelling
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of, plain

T = TypeVar("T")
Cells = list[str]
_HEADER_WITHIN = 50


@dataclass(frozen=True)
class Header:
    cells: Cells
    above: list[Cells]
    below: list[Cells]  # the first few
    separator: str
    is_absent: bool = False  # the table has none, so the cells are its columns' numbers


@dataclass(frozen=True)
class Sheet:
    name: str
    content: "str | list[Cells] | pa.Table"
    rows_above: int = 0  # where this is a later part of a sheet
    preamble: list[str] = field(default_factory=list)  # the lines above that sheet's first table

    @classmethod
    def of_text(cls, text: str, name: str = "") -> "Sheet":
        text = plain(text)
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return cls(name, delimited.with_headings_on_one_line(delimited.unwrapped(text)))

    @classmethod
    def of_rows(cls, rows: list[Cells], name: str = "") -> "Sheet":
        """A spreadsheet that expected another separator has put each row of a text file into its first column."""
        filled = [row for row in rows[:_HEADER_WITHIN] if any(row)]
        in_one_cell = [row for row in filled if not any(row[1:]) and any(mark in row[0] for mark in SEPARATORS)]
        if len(in_one_cell) > len(filled) / 2 and not any(any(row[1:]) for row in rows):
            return cls.of_text("".join(f"{row[0] if row else ''}\n" for row in rows), name)
        return cls(name, rows)

    def first_line(self) -> str:
        _, head = next(self.heads())
        lines = self.content[:2000].split("\n") if isinstance(self.content, str) else map(",".join, head)
        return next((line for line in lines if line.strip(" ,")), "")

    def mentions(self, words: str) -> bool:
        """Whether its first rows hold these words, in any letter case."""
        if isinstance(self.content, list):
            return any(words in cell.lower() for row in self.content[:_HEADER_WITHIN] for cell in row)
        return isinstance(self.content, str) and words in self.content[:10_000].lower()

    def rows(self) -> list[Cells]:
        """All rows of a small sheet whose headings may have line breaks in them."""
        if isinstance(self.content, list):
            return self.content
        return delimited.rows_of(self.content) if isinstance(self.content, str) else []

    def heads(self) -> Iterator[tuple[str, list[Cells]]]:
        """The first rows, as each separator would split them."""
        if isinstance(self.content, list):
            yield "", self.content[:_HEADER_WITHIN]
        elif isinstance(self.content, str):
            lines = self.content[:100_000].split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN]
            for separator in sorted(SEPARATORS, key=lambda mark: -lines[0].count(mark)):
                yield separator, [cells_of(line, separator) for line in lines]
        else:
            first_row = [str(column[0]) for column in self.content.columns] if len(self.content) else []
            yield "", [self.content.column_names, first_row]

    def find_header(self, recognise: Callable[[Cells], T | None]) -> tuple[T, Header] | None:
        """The first row that `recognise` knows, and what it said."""
        for separator, head in self.heads():
            for number, row in enumerate(head):
                if not 1 < len(row) <= limits.COLUMNS:
                    continue
                kind = recognise(row)
                if kind is not None and not has_date(row):
                    return kind, Header(cells=row, above=head[:number], below=head[number + 1 :], separator=separator)
        return None

    def likely_header(self) -> Header | None:
        """The fullest row above the first one with a date, for a table whose headings are not known."""
        headed, bare = [], []
        for separator, head in self.heads():
            first = next((n for n, row in enumerate(head) if has_date(row) and 1 < len(row) <= limits.COLUMNS), None)
            if first is None:
                continue
            fullness = [len(set(filter(None, map(str.strip, row)))) * (len(row) > 1) for row in head[:first]]
            at = max(range(first), key=lambda number: (fullness[number], number), default=None)
            if at is not None and fullness[at] and len(head[at]) <= limits.COLUMNS:
                header = Header(cells=head[at], above=head[:at], below=head[at + 1 :], separator=separator)
                headed.append((min(len(header.cells), len(head[first])), header))
            else:
                numbers = [str(number + 1) for number in range(len(head[first]))]
                bare.append(
                    Header(numbers, above=head[:first], below=head[first:], separator=separator, is_absent=True)
                )
        if headed:
            return max(headed, key=lambda pair: pair[0])[1]
        return min(bare, key=lambda header: header.separator == ",", default=None)  # commas may be decimal marks

    def table(self, recognise: Callable[[list[str]], T | None], spelling: Spelling) -> tuple[T, Table] | None:
        """The table under the first row whose keys `recognise` knows, and what it said."""
        found = self.find_header(lambda cells: recognise([key_of(cell) for cell in cells]))
        return None if found is None else (found[0], self.table_under(found[1], spelling))

    def table_under(
        self,
        header: Header,
        spelling: Spelling,
        *,
        caption: str | None = None,
        subheadings: str | None = None,
        optional: int = 0,
    ) -> Table:
        """`caption` and `subheadings` are patterns for keys.

        `caption` matches a last heading that describes the table, and may have no column under it. `subheadings`
        matches the cells of a second row of headings, which are then joined to those above them. A row may lack its
        last `optional` cells.
        """
        names = [cell.strip() for cell in header.cells]
        while len(names) > 1 and not names[-1] and not _is_wanted_without_heading(header, len(names) - 1):
            names.pop()
        has_caption = caption is not None and re.fullmatch(caption, key_of(names[-1])) is not None
        skip = len(header.above) + (not header.is_absent)
        if isinstance(self.content, str):
            text = "".join(self.content.split("\n", skip)[skip:])
            lacks_caption = has_caption and any(has_date(row) and len(row) < len(names) for row in header.below)
            columns = delimited.columns_of(
                text,
                header.separator,
                named=len(names) - lacks_caption,
                width=len(names) - 1 if lacks_caption else len(header.cells),
                rows_above=self.rows_above + skip,
                optional=optional,
            )
        elif isinstance(self.content, list):
            columns = delimited.transposed(self.content[skip:], len(names))
        else:
            columns = [column.combine_chunks() for column in self.content.columns]
            skip = 0  # its rows are counted from 1

        rows = np.asarray(self.rows_above + skip + 1 + np.arange(len(columns[0])))
        lacks_line_end = isinstance(self.content, str) and self.content[-1] not in '\n"' and len(rows) > 0
        open_end = (int(rows[-1]), len(columns) - 1) if lacks_line_end else (0, 0)
        if len(columns) < len(names):
            columns.append(pa.repeat("", len(rows)))
        names += [""] * (len(columns) - len(names))
        above = header.above
        if not any(cell.strip() for row in above for cell in row):
            above = [cells_of(line, header.separator or "\t") for line in self.preamble]
        table = Table(names=names, columns=columns, rows=rows, above=above, spelling=spelling, open_end=open_end)
        if subheadings and len(table):
            _join_subheadings(table, subheadings)
        return table


def _is_wanted_without_heading(header: Header, column: int) -> bool:
    """pandas gives its index of dates no heading, and a merged heading stands only above its first column."""
    cells = [row[column : column + 1] for row in header.below]
    has_subheading = bool(cells) and not has_date(header.below[0]) and any(cells[0])
    return has_subheading or any(map(has_date, cells))


def _join_subheadings(table: Table, pattern: str) -> None:
    first_rows = [[str(column[row]).strip() for column in table.columns] for row in range(min(len(table), 3))]
    position, second_row = next(((n, row) for n, row in enumerate(first_rows) if any(row)), (0, []))
    if not any(re.fullmatch(pattern, key_of(cell)) for cell in second_row):
        return
    heading = ""
    for column, subheading in enumerate(second_row):
        if re.fullmatch(pattern, key_of(subheading)):
            heading = table.names[column] or heading  # a spreadsheet merges equal headings into the first
            table.names[column] = f"{heading} - {subheading}"
    table.keep(np.arange(len(table)) > position)


def starts_with_dates(table: Table, column: int) -> bool:
    cells = [str(cell) for cell in table.columns[column][:5]]
    return has_date(cells) or any(re.fullmatch(COUNTED_DATE, cell) for cell in cells)
