"""A table at a terminal's width, drawn by rich.

Names and dates are there to be copied, so no word may be broken. Left to itself, rich narrows all wide columns alike
and cuts through words. So the widths are chosen here.
"""

import io
from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text  # unlike a str, it is never read as markup

_GAP = 2  # between columns
Row = Sequence[str]


def fitted(header: Row, body: Sequence[Row], is_numeric: Sequence[bool], width: int) -> Iterator[str]:
    room = width - _GAP * (len(header) - 1)
    rows = [header, *body]
    least_by_row = [[_longest_word(heading) for heading in header], *(_least_widths(row, is_numeric) for row in body)]
    for start, stop in _blocks(least_by_row, room):
        widths = _widest([[cell_len(cell) for cell in row] for row in rows[start:stop]])
        narrowed = _narrowed(widths, _widest(least_by_row[start:stop]), room)
        yield from _drawn(rows[start:stop], is_numeric, narrowed)


def _least_widths(row: Row, is_numeric: Sequence[bool]) -> list[int]:
    """A number stays on one line with its unit, like 99.9 %."""
    return [cell_len(cell) if numeric else _longest_word(cell) for cell, numeric in zip(row, is_numeric, strict=True)]


def _longest_word(cell: str) -> int:
    return max(map(cell_len, cell.split()), default=0)


def _widest(widths_by_row: Sequence[Sequence[int]]) -> list[int]:
    return [max(1, *column) for column in zip(*widths_by_row, strict=True)]


def _blocks(least_by_row: Sequence[Sequence[int]], room: int) -> Iterator[tuple[int, int]]:
    """Ranges of rows that share their columns' widths.

    That is the whole table, unless long words of different rows cannot stand in one grid. A row that is too wide even
    alone gains nothing from a block of its own, and runs over the edge.
    """
    start = 0
    needed = [0] * len(least_by_row[0])
    for number, least in enumerate(least_by_row):
        if sum(least) > room:
            continue
        needed = _widest([needed, least])
        if sum(needed) > room and number > start:
            yield start, number
            start, needed = number, list(least)
    yield start, len(least_by_row)


def _narrowed(widths: Sequence[int], least: Sequence[int], room: int) -> list[int]:
    """The widest column that can still wrap gives way first."""
    narrowed = list(widths)
    while sum(narrowed) > room:
        can_give = [number for number, width in enumerate(narrowed) if width > least[number]]
        if not can_give:
            break
        narrowed[max(can_give, key=narrowed.__getitem__)] -= 1
    return narrowed


def _drawn(rows: Sequence[Row], is_numeric: Sequence[bool], widths: Sequence[int]) -> list[str]:
    table = Table(box=None, show_header=False, pad_edge=False)
    for numeric, width in zip(is_numeric, widths, strict=True):
        table.add_column(justify="right" if numeric else "left", width=width)
    for row in rows:
        table.add_row(*map(Text, row))

    drawn = io.StringIO()
    whole_width = sum(widths) + _GAP * len(widths)
    # With both sizes given, rich does not assume 80 columns on a terminal that calls itself dumb.
    Console(file=drawn, width=whole_width, height=len(rows), color_system=None).print(table)
    return [line.rstrip() for line in drawn.getvalue().splitlines()]
