"""Signs in the layout of a user's table that its times are not what they are taken for."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import DOUBTED_CLOCK
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER
from rdnset.clock.timetypes import WallMinutes
from rdnset.sources.common.reading import Hints
from rdnset.sources.labels import zone_clock
from rdnset.sources.labels.placing import Labels
from rdnset.sources.own.headings import column_named, opening
from rdnset.sources.own.options import zone_of
from rdnset.tabular.delimited import has_date
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_LOCAL = "local time"
_ZONE_WORDS = {"UTC": {"utc", "gmt"}, _LOCAL: {"cet", "cest", "local", "lokalny", "warsaw"}}
_SIDE_WORDS = {
    "start": {"start", "beginning", "from", "od", "początek"},
    "end": {"end", "ending", "to", "do", "koniec"},
}


def has_offset(cell: str) -> bool:
    return re.search(r"([t ]\d\d?:?\d\d|^\d\d?:\d\d)[\d:.]* ?(z|utc|[-+]\d\d(:?\d\d)?z?)$", cell.lower()) is not None


def names_local_time(heading: str) -> bool:
    return _named(heading, _ZONE_WORDS) == _LOCAL


def compare_with_options(table: Table, column: int, hints: Hints) -> None:
    """Doubt a table whose column of times names another zone or side than the options do."""
    heading, first_cell = table.names[column], str(table.columns[column][0])
    zone = _named(f"{heading} {first_cell}", _ZONE_WORDS)
    if zone and hints.timezone and not has_offset(first_cell) and (zone == "UTC") != (hints.timezone == "UTC"):
        reason = f"the column {quoted(heading)} names {zone}, but was read with --timezone {hints.timezone}"
        table.doubt(Doubt(reason, DOUBTED_CLOCK, {"timezone": "UTC" if zone == "UTC" else timegrid.WARSAW.key}))
    side, taken_side = _named(heading, _SIDE_WORDS), hints.labels or "start"
    is_range = re.search(r"\d ?- ?\d\d?(:\d\d)?$", first_cell) is not None  # it says itself which side is which
    if side and side != taken_side and (hints.labels or has_offset(first_cell)) and not is_range:
        reason = f"the column {quoted(heading)} seems to name each interval's {side}, but was read as its {taken_side}"
        table.doubt(Doubt(reason, DOUBTED_CLOCK, {"labels": side}))


def compare_offset_with_zone(table: Table, wall: WallMinutes, offset: Floats, hints: Hints) -> None:
    """Doubt a table whose one offset from UTC is not that of --timezone, unless the table bears the offset out."""
    if hints.timezone in (None, "UTC") or (offset != offset[0]).any() or _zone_is_for_times_of_issue(table, hints):
        return
    zone, claimed = zone_of(str(hints.timezone)), timedelta(minutes=offset[0])
    ends = (datetime(1970, 1, 1) + timedelta(minutes=int(minute)) for minute in (wall.min(), wall.max()))
    if all(zone.utcoffset(end) == claimed for end in ends) or _bears_offset_out(wall, int(offset[0])):
        return
    reason = (
        f"its times say that they are UTC{f'{offset[0] / HOUR:+g}' if offset[0] else ''}, but --timezone says "
        f"{hints.timezone}. If the file is right, leave that option out"
    )
    table.doubt(Doubt(reason, DOUBTED_CLOCK, {"ignore_offsets": True}))


def _zone_is_for_times_of_issue(table: Table, hints: Hints) -> bool:
    if not hints.issued_at:
        return False
    return not has_offset(str(table.columns[column_named(table, hints.issued_at, "--issued-at")][0]))


def _bears_offset_out(wall: WallMinutes, offset: int) -> bool:
    """True times may start with Warsaw's day and not with their own, or show the hour that Warsaw's clock skips."""
    first = wall.min(keepdims=True)
    in_warsaw = timegrid.to_wall(np.asarray(first - offset))
    openings = (0, QUARTER, HOUR)  # a day's first label, as a start or as an end
    starts_a_warsaw_day = in_warsaw[0] % MINUTES_A_DAY in openings and first[0] % MINUTES_A_DAY not in openings
    return starts_a_warsaw_day or bool(timegrid.is_skipped(wall).any())


def _named(text: str, words_by_name: dict[str, set[str]]) -> str | None:
    words = {word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*", text[:200])}
    names = [name for name, known in words_by_name.items() if known & words]
    return names[0] if len(names) == 1 else None


def check_for_tables_side_by_side(table: Table, times: Sequence[int], values: Sequence[int], hints: Hints) -> None:
    """In `day, gas, day, co2` each series has days of its own, and those of the first would misplace the second."""
    openings = [opening(table, column) for column in range(len(table.columns))]
    others = [column for column in range(len(openings)) if column not in times]
    dated = [column for column in others if column not in values and has_date(openings[column])]
    with_numbers = [c for c in others if c not in dated and any(re.match(r"-?\d", cell) for cell in openings[c])]
    for value in values:
        nearest = max((column for column in (*dated, times[0]) if column < value), default=times[0])
        left, right = sorted((nearest, times[0]))
        if any(left < column < right for column in with_numbers) and table.columns[left] != table.columns[right]:
            reason = (
                f"it may hold tables side by side, since {quoted(table.names[value])} follows other dates, in "
                f"column {nearest + 1}, than those in column {times[0] + 1}"
            )
            if not hints.time:
                raise ReadError(f"{reason}. Save each table as a file of its own, or name its times with --time.")
            table.doubt(Doubt(reason, DOUBTED_CLOCK, {"time": str(nearest + 1)}, heading=table.names[value]))


def check_spring_days(table: Table, labels: Labels, placed: Mask, zone: tzinfo) -> None:
    """A spring day with 24 true hours casts doubt on the options, and so on every other day."""
    step = np.broadcast_to(labels.step, len(placed))
    lost_days = np.setdiff1d(labels.day[~placed], labels.day[placed])
    for day in lost_days[zone_clock.gains(np.asarray(lost_days), zone) < 0]:
        if step[labels.day == day].sum() == MINUTES_A_DAY:
            reason = (
                f"it has 24 hours on {timegrid.to_date(day)}, when {zone} had 23, so its other days may be misplaced "
                "too. Times that ignore summer time need --timezone UTC or +01:00, and a table dated by the auction "
                "needs --shift-days 1"
            )
            table.doubt(Doubt(reason, DOUBTED_CLOCK, {"timezone": "ZONE"}))
            return


def check_numbered_autumn_days(table: Table, labels: Labels, zone: tzinfo, *, by_end: bool) -> None:
    """Hours 1 to 24 of a day of 25 lack either the repeated hour or the last. A spring that ends on 24 shows which."""
    step = np.broadcast_to(labels.step, len(table))
    gain, start = zone_clock.gains(labels.day, zone), labels.minute - step * by_end
    if (start + step == MINUTES_A_DAY)[gain < 0].any():
        return
    for day in np.unique(labels.day[gain > 0]).tolist():
        rows = labels.day == day
        if np.array_equal(np.sort(start[rows]), np.arange(0, MINUTES_A_DAY, step[rows][0])):
            reason = (
                f"{timegrid.to_date(day)} had 25 hours, but its rows are numbered like those of an ordinary day. "
                "If they were simply counted, most are an hour late"
            )
            table.doubt(Doubt(reason, DOUBTED_CLOCK, days=(day,)))
