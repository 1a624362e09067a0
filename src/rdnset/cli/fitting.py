"""A table's lines at a terminal's width. Names and dates are there to be copied, so no word is ever broken."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_SPACE = "  "  # between columns
Cells = Sequence[Sequence[str]]


def fitted(rows: Cells, is_numeric: Sequence[bool], width: int | None) -> Iterator[str]:
    """The first row is the header. With no `width`, nothing is wrapped."""
    widths = _widths(rows, is_numeric, width)
    for row in rows:
        cells = [_wrapped(cell, room) for cell, room in zip(row, widths, strict=True)]
        for pieces in zip_longest(*cells, fillvalue=""):
            yield _line(pieces, widths, is_numeric, width)


def _widths(rows: Cells, is_numeric: Sequence[bool], width: int | None) -> list[int]:
    """Columns of several words give way first. If that is not enough, the longest names run into the next column."""
    columns = list(zip(*rows, strict=True))
    widths = [max(map(len, column)) for column in columns]
    if width is None:
        return widths
    headings, words = [], []
    for (heading, *cells), numeric in zip(columns, is_numeric, strict=True):
        longest_number = max(map(len, cells), default=0) if numeric else 0  # with its unit, like 99.9 %
        headings.append(max(longest_number, _longest_word([heading]), 1))
        words.append(max(headings[-1], _longest_word(cells)))

    room = width - len(_SPACE) * (len(widths) - 1)
    _narrow(widths, words, room)
    _narrow(widths, [*headings[:-1], words[-1]], room)  # the last column has none to run into
    return widths


def _narrow(widths: list[int], least: Sequence[int], room: int) -> None:
    while sum(widths) > room:
        can_give = [number for number, width in enumerate(widths) if width > least[number]]
        if not can_give:
            return
        widths[max(can_give, key=widths.__getitem__)] -= 1


def _longest_word(cells: Sequence[str]) -> int:
    return max((len(word) for cell in cells for word in cell.split()), default=0)


def _wrapped(cell: str, width: int) -> list[str]:
    if len(cell) <= width:
        return [cell]
    return textwrap.wrap(cell, width, break_long_words=False, break_on_hyphens=False)


def _line(pieces: Sequence[str], widths: Sequence[int], is_numeric: Sequence[bool], width: int | None) -> str:
    """Each piece stands in its column, unless a long one pushes it right or needs room to its left."""
    line, column_start = "", 0
    for number, piece in enumerate(pieces):
        if piece:
            start = column_start + widths[number] - len(piece) if is_numeric[number] else column_start
            if width:
                rest = _SPACE.join(filter(None, pieces[number:]))
                start = min(start, width - len(rest))
            line = (line + _SPACE if line else "").ljust(start) + piece
        column_start += widths[number] + len(_SPACE)
    return line.rstrip()
