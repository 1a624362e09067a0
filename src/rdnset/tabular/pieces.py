"""A large text file in pieces of whole days, since reading a table takes some fifteen times its size in memory."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.tabular import dates
from rdnset.tabular.sheets import Sheet

LARGE_BYTES = 16 * limits.MEGABYTE
_PIECE = 2 * limits.MEGABYTE
_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|20\d{6}"
_DATED_LINE = re.compile(rf'^(?:[^\n]*?[;,\t|])??"?({_DAY})[^\n]*\n', re.MULTILINE)


def pieces_of(text: str) -> Iterator[Sheet]:
    """Each has the lines above the first date, and so the header. `text` itself is let go at once."""
    first = _DATED_LINE.search(text, 0, limits.ROW_CHARACTERS)
    cuts = [first.start() if first else 0]
    while first and (cut := _next_cut(text, cuts[-1] + _PIECE)):
        cuts.append(cut)
    return _sheets(text[: cuts[0]], [text[start:end] for start, end in pairwise([*cuts, len(text)])])


def _sheets(head: str, bodies: list[str]) -> Iterator[Sheet]:
    rows_above = 0
    while bodies:
        body = bodies.pop(0)
        yield Sheet("", Sheet.of_text(head + body).content, rows_above=rows_above)
        rows_above += body.count("\n")


def _next_cut(text: str, start: int) -> int | None:
    """Where one day's rows give way to another's, away from a clock change, whose days are judged together."""
    line = _DATED_LINE.match(text, text.find("\n", start) + 1) if "\n" in text[start : start + _PIECE] else None
    while line and (following := _DATED_LINE.match(text, line.end())):
        if following[1] != line[1] and not _is_near_clock_change(following[1]):
            return following.start()
        line = following
    return None


def _is_near_clock_change(day: str) -> bool:
    """Whichever comes first, the day or the month."""
    for order in ("dmy", "mdy"):
        try:
            number = dates.stamps(pa.array([day]), order).minutes[0] // timegrid.MINUTES_A_DAY
        except ReadError:
            continue
        if np.isnan(number) or (timegrid.hours_in(np.asarray(int(number) + np.arange(-1, 2))) != 24).any():
            return True
    return False
