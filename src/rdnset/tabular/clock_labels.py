"""A column that names a part of the day: a number (7, 2A), a time (06:15) or a range (6-7, 06:00 - 06:15)."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from rdnset.basics.arrays import Counts, Floats, Mask
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER
from rdnset.tabular import dates
from rdnset.tabular.table import Table

Kind = Literal["number", "time", "range"]
_KINDS: tuple[Kind, ...] = ("number", "time", "range")
_NUMBER = re.compile(r"(?:he?|qh?|hour|godz\.?|godzina)?[ _]?([0-9]{1,3})(?:[.,]0+)? ?([ab]?)")
_SCIENTIFIC = re.compile(r"[0-9]([.,][0-9]+)?e\+?0?[012]")
_SIDE = r"([0-9]{1,2})(a?)(?::([0-9]{2})(?::00)?)?"
_RANGE = re.compile(rf"{_SIDE} ?- ?{_SIDE}")
_SEASON = r"(?: ?\([\w/]+\))?"
_DATED_RANGE = (
    rf"^(?P<start>[^:]*[ T](?P<clock>\d\d?:\d\d)(?::00)?){_SEASON} ?- ?"
    rf"(?:[^:]*[ T])?(?P<end>\d\d?:\d\d)(?::00)?{_SEASON}$"
)
_MARKED_TIME = re.compile(r"([0-9]{1,2})a(:[0-9:]+)|([0-9]{1,2}:[0-9:]+) ?a")
_SPREADSHEETS_24_00 = "1900-01-01 00:00"
_MOST_QUARTERS = 100


@dataclass(frozen=True)
class ClockLabels:
    kind: Kind
    value: Counts  # the number, or the minutes from midnight to the time or to the end of the range
    second_pass: Mask
    length: Counts  # of a range
    offset: Floats  # from UTC, where a time gives one


class _Label(NamedTuple):
    kind: int = -1  # an index into _KINDS
    value: float = 0
    second_pass: bool = False
    length: int = 0
    offset: float = np.nan


def kind_of(text: str) -> Kind | None:
    """None if the text names no part of the day."""
    kind = _label(text.strip().lower()).kind
    return _KINDS[kind] if kind >= 0 else None


def read(table: Table, column: int) -> ClockLabels:
    index, texts = table.labels(column)
    distinct = np.array([_label(text) for text in texts], float)
    kind, value, second_pass, length, offset = distinct.T.take(index, axis=1)
    if (kind < 0).any() and dates.was_a_number(texts[index[(kind < 0).argmax()]]):
        cause = "is a date, not an hour. A spreadsheet makes one out of a range like 1-2"
        table.refuse(kind < 0, column, cause, "Go back to the file as it was before, or check --time.")
    table.refuse(kind < 0, column, "is not an hour or a quarter, written like 7, 06:15 or 06:00-07:00")
    table.refuse(kind != kind[0], column, "is written in another way than the first row")
    return ClockLabels(
        kind=_KINDS[int(kind[0])],
        value=value.astype(np.int64),
        second_pass=second_pass == 1,
        length=length.astype(np.int64),
        offset=offset,
    )


def split_dated_ranges(table: Table, column: int) -> tuple[int, Counts] | None:
    """If a column holds dated ranges, add a column of their starts. Gives that column, and each range's length.

    2024-01-31 06:00-07:00 could be a time with an offset, so the first few rows must all last an hour or a quarter.
    """
    for cell in table.columns[column][:5]:
        found = re.fullmatch(_DATED_RANGE, str(cell).strip()[:100])
        if not found or _label(f"{found['clock']}-{found['end']}").kind < 0:
            return None
    starts, *sides = table.split(column, _DATED_RANGE, "is not a range like those above it")
    ranges = [f"{start}-{end}" for start, end in zip(*(table.columns[side].to_pylist() for side in sides), strict=True)]
    length_of = {text: _label(text).length for text in set(ranges)}
    lengths = np.array([length_of[text] for text in ranges])
    table.refuse(lengths == 0, column, "is neither an hour nor a quarter")
    return starts, lengths


@lru_cache(maxsize=1024)
def _label(text: str) -> _Label:
    if _SCIENTIFIC.fullmatch(text):
        text = f"{float(text.replace(',', '.')):g}"
    if found := _NUMBER.fullmatch(text):
        return _Label(0, int(found[1]), bool(found[2])) if int(found[1]) <= _MOST_QUARTERS else _Label()
    if found := _RANGE.fullmatch(text):
        return _range(found)
    if text == _SPREADSHEETS_24_00:
        return _Label(1, MINUTES_A_DAY)
    minute, offset = dates.time_of_day(text.replace("a", "") if _MARKED_TIME.fullmatch(text) else text)
    if not text or np.round(minute) % QUARTER != 0:
        return _Label()
    return _Label(1, round(minute), second_pass=bool(_MARKED_TIME.fullmatch(text)), offset=offset)


def _range(found: re.Match[str]) -> _Label:
    start = int(found[1]) * HOUR + int(found[3] or 0)
    end = int(found[4]) * HOUR + int(found[6] or 0) or MINUTES_A_DAY
    length = _interval_length(start, end)
    if not length or end % length or end > MINUTES_A_DAY + HOUR:
        return _Label()
    return _Label(2, end, second_pass=bool(found[5]), length=length)


def _interval_length(start: int, end: int) -> int:
    """An hour or a quarter, else 0. In the small hours a clock change may lie between the two labels."""
    spans = [end - start]
    if HOUR <= start <= 4 * HOUR:
        spans += [end - start - HOUR, end - start + HOUR]
    return next((span for span in spans if span in (QUARTER, HOUR)), 0)
