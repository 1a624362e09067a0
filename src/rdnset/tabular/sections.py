"""A sheet that holds several tables, one below another."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics import limits
from rdnset.basics.arrays import Mask, next_true, previous_true, rows_where
from rdnset.basics.errors import ReadError
from rdnset.tabular.delimited import DATE_IN_LINE
from rdnset.tabular.sheets import Sheet

_LEAST_LINES = 4  # of two tables
_NUMBER_IN_LINE = r'(^|[;,\t|]) *"?[-+]?\d[\d. ]*(e0)?"? *($|[;,\t|])'
_SERIAL_DATE = r'^"?[34]\d{4}([.,]\d+)?"?[;,\t|]'
_TWO_HEADINGS = r"\pL.*[;,\t|].*\pL"


def split(sheet: Sheet, is_known: Callable[[Sheet], bool]) -> list[Sheet]:
    """One sheet for each table. A new table starts at a row of headings that stands between rows with dates.

    Such a row must follow an empty one, or be a known header. Otherwise it is taken for a damaged row of data.
    """
    if isinstance(sheet.content, str):
        if sheet.content.count("\n") > limits.CELLS // 2:
            return [sheet]
        lines = pc.split_pattern(pa.array([sheet.content]), "\n").flatten()
    elif isinstance(sheet.content, list):
        lines = pa.array(["\t".join(row).replace("\n", " ") for row in sheet.content], pa.string())
    else:
        return [sheet]
    if len(lines) < _LEAST_LINES:
        return [sheet]

    is_dated, is_blank = _matches(lines, f"{DATE_IN_LINE}|{_SERIAL_DATE}"), _matches(lines, r'^[\s;,|"]*$')
    is_heading = ~is_dated & _matches(lines, _TWO_HEADINGS) & ~_matches(lines, _NUMBER_IN_LINE)
    last_dated = previous_true(is_dated)
    next_filled = next_true(np.append(~is_blank[1:], False)) + 1
    precedes_data = np.append(is_dated, [False, False])[next_filled]
    headers = rows_where(is_heading & precedes_data & (last_dated >= 0))
    if len(headers) >= limits.TABLES:
        raise ReadError(f"it holds over {limits.TABLES} tables. Split it into several files.")

    def part(first: int, end: int, preamble: list[str]) -> Sheet:
        if isinstance(sheet.content, list):
            return Sheet(sheet.name, sheet.content[first:end], rows_above=first, preamble=preamble)
        text = "\n".join(lines[first:end].to_pylist()) + ("\n" if end < len(lines) else "")
        return Sheet(sheet.name, text, rows_above=first, preamble=preamble)

    firsts = [0]
    for header in headers.tolist():
        first = int(last_dated[header]) + 1
        if is_blank[first:header].any() or is_known(part(header, header + 1, [])):
            firsts.append(first)

    # What stands above a table, such as its place, holds until another table has such lines of its own.
    parts: list[Sheet] = []
    preamble: list[str] = []
    for first, end in pairwise([*firsts, len(lines)]):
        parts.append(part(first, end, preamble))
        filled_above_data = first + rows_where(~is_blank[first : first + int(is_dated[first:end].argmax())])
        if len(filled_above_data) > 1:
            preamble = lines.take(filled_above_data[:-1][:50]).to_pylist()
    return parts


def _matches(lines: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(lines, pattern).to_numpy(zero_copy_only=False)
