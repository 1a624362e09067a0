"""Text with a separator between its cells, to columns."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import pyarrow as pa
import pyarrow.csv

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted

SEPARATORS = ";,\t|"
# A whole row in one pair of quotes, perhaps with the empty cells that a spreadsheet adds after it.
_WRAPPED_ROW = re.compile(r'^"((?:[^"\n]|"")*+)"[;,\t]*$', re.MULTILINE)
_QUOTED_CELL = re.compile(r'(?<![^;,\t|\n])"(?:[^"]|"")*+"')
_DATE = "|".join(
    (
        r"\d{4}[-/. ]\d{1,2}[-/. ]\d",
        r"\d{1,2}[-/.] ?\d{1,2}[-/.] ?\d\d",
        r"\d{1,2}[- ][^\d\s,;]{3,}[- ]\d\d",
        r"(19|20)\d\d[01]\d[0-3]\d",
        r"[12]\d{8}0(000)?\b",  # Unix time
    )
)
DATE_IN_LINE = rf'(^|[;,\t|]) *"? *({_DATE}|[A-Za-z]{{3,9}} \d{{1,2}}, \d{{4}})'
COUNTED_DATE = r"[34]\d{4}([.,]\d+)?(e0)?|[12]\d{8}0(000)?"  # a spreadsheet's serial number, or Unix time
_SAMPLED_LINES, _SAMPLED_CHARACTERS = 50, 20_000
_BLOCK_BYTES = 8 * limits.MEGABYTE  # most files fit in one, so their columns need no joining


class RaggedError(ReadError):
    """A row has fewer or more cells than the header."""


def cells_of(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def has_date(cells: list[str]) -> bool:
    return any(re.match(DATE_IN_LINE, cell) for cell in cells)


def _is_data(cells: list[str]) -> bool:
    """As opposed to a legend, a total or a stray number, which may have any number of cells."""
    return has_date(cells) or (len(cells) > 1 and re.fullmatch(COUNTED_DATE, cells[0]) is not None)


def rows_of(text: str) -> list[list[str]]:
    if len(text) > limits.PAGE_BYTES:
        raise ReadError(f"it holds over {limits.PAGE_BYTES // limits.MEGABYTE} MB. Save the one table alone.")
    opening = text[: limits.ROW_CHARACTERS]
    readings = {mark: cells_of(opening.partition("\n")[0], mark) for mark in SEPARATORS}
    separator = max(SEPARATORS, key=lambda mark: (len(readings[mark]) > 2, opening.count(mark)))
    try:
        return list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise RaggedError(f"a row is broken ({error}). Mend its quotes, or download it again.") from None


def unwrapped(text: str) -> str:
    """A spreadsheet that expects another separator puts each row into one cell, and saves that cell in quotes."""
    lines = [line for line in text[:_SAMPLED_CHARACTERS].split("\n")[:_SAMPLED_LINES] if line.strip(SEPARATORS)]
    rows = [found[1] for found in map(_WRAPPED_ROW.fullmatch, lines) if found]
    wrapped_count = sum(any(separator in row for separator in SEPARATORS) for row in rows)
    if wrapped_count <= len(lines) / 2 and not _has_wrapped_rows_among_plain(text):
        return text
    text = re.sub(r"^[;,\t]+$", "", text, flags=re.MULTILINE)
    return _WRAPPED_ROW.sub(lambda found: found[1].replace('""', '"'), text)


def _has_wrapped_rows_among_plain(text: str) -> bool:
    """A spreadsheet may quote only the rows that need it, such as those with a decimal comma."""
    header = text[:_SAMPLED_CHARACTERS].partition("\n")[0]
    separator = max(SEPARATORS, key=header.count)
    if '"' in header or separator not in header:
        return False
    has_quoted_start = '"' in text and '\n"' in text  # the search for one character is far quicker
    first_wrapped = _WRAPPED_ROW.search(text) if has_quoted_start else None
    return first_wrapped is not None and first_wrapped[1].count(separator) == header.count(separator)


def with_headings_on_one_line(text: str) -> str:
    """A heading may have a line break in it, inside quotes. A quote that is left open among the data stays as it is."""
    opening = text[:_SAMPLED_CHARACTERS]
    if not any(line.count('"') % 2 for line in opening.split("\n")[:_SAMPLED_LINES]):
        return text

    def on_one_line(cell: re.Match[str]) -> str:
        return cell[0] if re.search(r"\d{4}|\n\d", cell[0]) else cell[0].replace("\n", " ")

    return _QUOTED_CELL.sub(on_one_line, opening) + text[_SAMPLED_CHARACTERS:]


def columns_of(
    text: str, separator: str, *, named: int, width: int, rows_above: int, optional: int = 0
) -> list[pa.Array]:
    """The rows under a header of `width` cells, of which `named` have a name. A row may lack the last `optional`."""
    line_count = text.count("\n") + 1
    if line_count * width > limits.CELLS or (len(text) > limits.CELLS and text.count(separator) > limits.CELLS):
        raise ReadError(f"it has over {limits.CELLS:,} cells. Split it into several files.")
    step = limits.ROW_CHARACTERS
    if any(text.find("\n", at, at + step) < 0 for at in range(0, len(text) - step, step)):
        raise ReadError(f"it has a row of over {step:,} characters. Download it again.")
    has_quotes = '"' in text
    is_plain = not has_quotes or (f'{separator} "' not in text and text.count('"') % 2 == 0)
    row_count = line_count - text.endswith("\n")
    if is_plain and (columns := _regular(text, separator, width, row_count)):
        _refuse_overflow(columns, named, rows_above)
        return columns
    return transposed(_irregular(text, separator, named, rows_above, optional), named)


def _regular(text: str, separator: str, width: int, row_count: int) -> list[pa.Array] | None:
    """The fast road, for rows that are all as wide as the header."""
    names = [str(n) for n in range(width)]
    quote = '"' if '"' in text else False  # Arrow is quicker when it need not look for one
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=separator, quote_char=quote, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != row_count:
        return None  # a quote was left open
    return [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]


def _refuse_overflow(columns: list[pa.Array], named: int, skip: int) -> None:
    """A cell beyond the last name means that a decimal comma has split a number, and the rest has slid along."""
    for column in columns[named:]:
        for row, cell in enumerate(column.to_pylist()):
            if cell.strip() and _is_data([other[row].as_py() for other in columns]):
                raise _ragged(skip + row + 1, named + 1, named)


def _irregular(text: str, separator: str, width: int, skip: int, optional: int) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    open_line = text.count("\n") + 1  # the last, if no line end follows it
    try:
        for row in reader:
            is_ragged = len(row) < width - optional or any(cell.strip() for cell in row[width:])
            is_cut = reader.line_num == open_line and re.fullmatch(r"\d[\d./-]*", row[0]) is not None
            if is_ragged and (is_cut or _is_data(row)):
                raise _ragged(skip + reader.line_num, len(row), width)
            yield row
    except csv.Error as error:
        raise RaggedError(
            f"row {skip + reader.line_num} is broken ({error}). Mend its quotes, or download it again."
        ) from None


def _ragged(row: int, cells: int, width: int) -> RaggedError:
    cause = "The file may be cut off" if cells < width else "A decimal comma may have split a number"
    found = f"row {row} has {counted(cells, 'cell')} under a header of {width}"
    return RaggedError(f"{found}. {cause}: mend it or download it again.")


def transposed(rows: Iterable[list[str]], width: int) -> list[pa.Array]:
    columns = zip_longest([""] * width, *(row[:width] for row in rows), fillvalue="")
    return [pa.array(column[1:], pa.string()) for column in columns]
