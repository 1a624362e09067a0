"""Cells to dates and times, however they are spelt. The order of day and month is never guessed."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.tabular.text import key_of, quoted

_TIME = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)? ?"
    r"(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<offset_hours>\d\d):?(?P<offset_minutes>\d\d)?z?)?"
)
# Times without colons, and how each is written with them: 20240131T2300, 20240131:2300, 2024013123, 2024-01-31_23
_COMPACT_DAY = r"(20[0-5]\d-?[01]\d-?[0-3]\d)"
_COMPACT_TIMES = {
    rf"^{_COMPACT_DAY}[t:_ ]?([0-2]\d)(\d\d)(\d\d)(z|[-+][\d:]+)?$": r"\1 \2:\3:\4\5",
    rf"^{_COMPACT_DAY}[t:_ ]?([0-2]\d)(\d\d)(z|[-+][\d:]+)?$": r"\1 \2:\3\4",
    rf"^{_COMPACT_DAY}[t:_ ]?([0-2]\d)(z|[-+][\d:]+)?$": r"\1 \2:00\3",
}
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ]+(\d{1,2})[-/. ]+(\d{1,2})|(\d{4})(\d\d)(\d\d)(?:[.,]0+)?")
_ISO_DAYS = re.compile(r"(?:[12][0-9]{3}-[0-9]{2}-[0-9]{2} )++")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?(\d{4}|\d\d)(?: ?r\.?)?")
_NAME_SECOND = re.compile(r"(\d{1,2})[-/. ]+([^\W\d]{3,})[-/., ]+(\d{4}|\d\d)(?: ?r\.?)?")
_NAME_FIRST = re.compile(r"([^\W\d]{3,})[. ]+(\d{1,2})[, ]+(\d{4})")
_GROUPED = re.compile(r"\d\d([,. ])\d{3}\1\d{3}")  # 20240131 after a spreadsheet has marked its thousands
_EXPONENT = re.compile(r"\d[.,]\d{7}0*e\+?0?7")  # the same in scientific form, if no digit was lost
_SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+(e0)?)?")
_UNIX = re.compile(r"[12]\d{9}(000)?")  # seconds or milliseconds
_MONTH_ALONE = r"^(\d{4})[-/.](\d\d)$|^(\d\d)[-/.](\d{4})$"
_SERIAL_OF_EPOCH = 25_569
_ENGLISH_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_POLISH_MONTHS = ("sty", "lut", "mar", "kwi", "maj", "cze", "lip", "sie", "wrz", "paz", "lis", "gru")
_OTHER_MONTHS = "mrz|mai|okt|dez|pa|x?i{1,3}|i?[vx]|vi{1,3}"  # German, a lost accent, and Roman numerals
_MONTHS = {name: number for names in (_ENGLISH_MONTHS, _POLISH_MONTHS) for number, name in enumerate(names, 1)}


@dataclass(frozen=True)
class Stamps:
    minutes: Floats  # as written, counted from 1970; NaN for a cell that is no date
    offset: Floats  # minutes east of UTC; NaN where the cell does not say


def stamps(cells: pa.Array, order: str | None, *, monthly: bool = False) -> Stamps:
    """Each distinct day and each distinct time of day is read once, so the cost does not grow with the hours."""
    if monthly:
        cells = pc.replace_substring_regex(cells, _MONTH_ALONE, r"\1\4-\2\3-01")
    day_texts, time_texts = _day_and_time(_with_colons(pc.utf8_lower(cells)))
    days, times = day_texts.dictionary_encode(), time_texts.dictionary_encode()
    distinct_midnights = _days(days.dictionary.to_pylist(), order, monthly)
    distinct_times = np.array([time_of_day(text) for text in times.dictionary.to_pylist()]).reshape(-1, 2)
    midnight = distinct_midnights[days.indices.to_numpy()]
    minute_of_day, offset = distinct_times[times.indices.to_numpy()].T
    is_unix = pc.match_substring_regex(days.dictionary, f"^{_UNIX.pattern}$").to_numpy(zero_copy_only=False)
    return Stamps(minutes=midnight + minute_of_day, offset=np.where(is_unix[days.indices.to_numpy()], 0, offset))


def longer_period(text: str) -> str | None:
    """The period that a cell like 2024-03 or Mar 2024 names, if it is longer than a day."""
    text = text.strip().lower()
    named = re.fullmatch(r"([^\W\d]{3,})[-. ]+(\d{4}|\d\d)", text)
    if (named and _month_named(named[1])) or re.fullmatch(r"\d{4}[-/.m]\d\d?|\d\d?[-/.]\d{4}", text):
        return "month"
    patterns = {"week": r"\d{4}-?w\d\d", "quarter": r"\d{4}[- ]?q[1-4]|q[1-4][- ]\d{4}", "year": r"(19|20)\d\d"}
    return next((period for period, pattern in patterns.items() if re.fullmatch(pattern, text)), None)


def was_a_number(text: str) -> bool:
    """Whether a cell looks like what a spreadsheet makes of 12.05 where it expects a decimal comma."""
    text = text.strip(' "').lower()
    found = re.fullmatch(r"\d{1,2}[-. ]+([^\W\d]+)\.?|([^\W\d]+)[-. ]+\d{1,4}", text)
    if found:
        word = found[1] or found[2]
        return bool(_month_named(word) or re.fullmatch(_OTHER_MONTHS, key_of(word)))
    day = text.partition(" ")[0]
    return bool(_YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day) or _NAME_SECOND.fullmatch(day))


def has_time_of_day(text: str) -> bool:
    return ":" in _with_colons(pa.array([text.strip().lower()]))[0].as_py()


def _with_colons(cells: pa.Array) -> pa.Array:
    """As Unix time, 2024013123 would be in 2034, so it is taken for a day and an hour."""
    if len(cells) and any(re.match(pattern, cells[0].as_py()) for pattern in _COMPACT_TIMES):
        for pattern, written_out in _COMPACT_TIMES.items():
            cells = pc.replace_substring_regex(cells, pattern, written_out)
    return cells


def _day_and_time(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    found = re.fullmatch(r"(.*)[t ]\d\d:\d\d(:\d\d)?z?", cells[0].as_py() if len(cells) else "")
    if found and (at := len(found[1])) < 20:  # cutting at a fixed place is many times faster than searching each cell
        fits = pc.match_substring_regex(cells, rf"^[\d./-]{{{at}}}[t ]\d\d:\d\d")
        if pc.all(fits).as_py():
            return pc.utf8_slice_codeunits(cells, 0, at), pc.utf8_slice_codeunits(cells, at + 1)
    parts = pc.extract_regex(cells, r"(?s)^(?P<day>.*?)(?:(?:t|,? +)(?P<time>\d{1,2}:\d\d.*))?$")
    return parts.field("day"), parts.field("time")


def time_of_day(text: str) -> tuple[float, float]:
    """The minute of the day, and the offset from UTC in minutes."""
    if not text:
        return 0, np.nan
    found = _TIME.fullmatch(text)
    if not found:
        return np.nan, np.nan
    hour, minute = int(found["hour"]), int(found["minute"])
    if minute > 59 or hour * 60 + minute > timegrid.MINUTES_A_DAY:
        return np.nan, np.nan
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "pm" else 0)
    offset = 0 if found["utc"] else np.nan
    if found["sign"]:
        size = int(found["offset_hours"]) * 60 + int(found["offset_minutes"] or 0)
        offset = -size if found["sign"] == "-" else size
    seconds = float((found["second"] or "0").replace(",", "."))
    return hour * 60 + minute + seconds / 60, offset


def _days(texts: list[str], order: str | None, monthly: bool) -> Floats:
    """What the dates prove goes before `order`, which the user may have given for another file of the same call."""
    if (plain_days := _iso_days(texts)) is not None:
        return plain_days
    _refuse_short_year_first(texts)
    readings = np.array([_day(text, order) for text in texts]).reshape(-1, 2)
    day_first, month_first = readings.T
    is_date = ~np.isnan(readings).all(axis=1)
    order_matters = np.flatnonzero(is_date & (day_first != month_first))
    possible = [reading for reading in (day_first, month_first) if not np.isnan(reading[order_matters]).any()]
    if monthly and len(order_matters) and len(possible) == 2:
        possible = [reading for reading in possible if _all_firsts(reading[order_matters])] or possible
    if len(possible) == 1 or not len(order_matters):
        return possible[0]
    example = texts[order_matters[0]]
    if "." in example:
        is_closer_month_first = np.ptp(month_first[order_matters]) < np.ptp(day_first[order_matters])
        if order == "mdy" and not is_closer_month_first:
            raise ReadError(
                f"dates like {quoted(example)} put the day first by convention, but --date-order says mdy. "
                "Import it without that option, or write its dates like 2024-01-31."
            )
        order = order or "dmy"
    if order is None:
        raise ReadError(
            f"dates like {quoted(example)} do not show whether the day or the month comes first. "
            "Settle it with --date-order dmy or --date-order mdy."
        )
    return month_first if order == "mdy" else day_first


def _iso_days(texts: list[str]) -> Floats | None:
    """The fast road, for days that are all written like 2024-01-31."""
    if not _ISO_DAYS.fullmatch(" ".join(texts) + " ") or set(map(len, texts)) != {len("2024-01-31")}:
        return None
    try:
        return np.array(texts, "datetime64[D]").astype("datetime64[m]").astype(np.int64).astype(np.float64)
    except ValueError:
        return None


def _refuse_short_year_first(texts: list[str]) -> None:
    """In 19/01/05, 19/01/06 the last number is what changes, so it is no year."""
    short = [found.group(1, 3, 4) for text in texts if len(text) == 8 and (found := _YEAR_LAST.fullmatch(text))]
    distinct_counts = [len(set(numbers)) for numbers in zip(*short, strict=True)]
    if short and distinct_counts[2] > max(distinct_counts[:2]):
        raise ReadError(f"dates like {quoted(texts[0])} seem to start with the year. Write it in full: 2024-01-31.")


def _all_firsts(minutes: Floats) -> bool:
    days = (minutes // timegrid.MINUTES_A_DAY).astype(np.int64)
    return bool((timegrid.first_of_month(timegrid.month_number(days)) == days).all())


@lru_cache(maxsize=20_000)  # most files of one import share their days
def _day(text: str, order: str | None) -> tuple[float, float]:
    """The day's first minute if the day comes before the month, and if it comes after."""
    if _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif _EXPONENT.fullmatch(text):
        text = re.sub(r"\D", "", text)[:8]
    if found := _YEAR_FIRST.fullmatch(text):
        minute = _minute(*map(int, filter(None, found.groups())))
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), int(found[4])
        if _month_may_be_first(found[2], found[4], order):
            return _minute(year, second, first), _minute(year, first, second)
        minute = _minute(year, second, first) if found[2] == "." else np.nan
    elif found := _NAME_SECOND.fullmatch(text):
        minute = _minute(int(found[3]), _month_named(found[2]), int(found[1]))
    elif found := _NAME_FIRST.fullmatch(text):
        minute = _minute(int(found[3]), _month_named(found[1]), int(found[2]))
    elif _SERIAL.fullmatch(text):
        minute = round((float(text.replace(",", ".")) - _SERIAL_OF_EPOCH) * timegrid.MINUTES_A_DAY)
    elif _UNIX.fullmatch(text) and int(text[:10]) % 60 == 0:
        minute = int(text[:10]) // 60
    else:
        minute = np.nan
    return minute, minute


def _month_may_be_first(separator: str, year: str, order: str | None) -> bool:
    """19-06-12 could start with the year, so it needs `order`."""
    if separator == "." and len(year) == 2:
        return order == "mdy"
    return order is not None or separator == "/" or len(year) == 4


def _month_named(name: str) -> int:
    """1 to 12, or 0 for a word that is no month."""
    return _MONTHS.get(key_of(name)[:3], 0)


def _minute(year: int, month: int, day: int) -> float:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return timegrid.day_number(date(year, month, day)) * timegrid.MINUTES_A_DAY
    except ValueError:
        return np.nan
