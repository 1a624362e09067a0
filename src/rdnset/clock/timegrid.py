"""Warsaw's calendar and clock changes. Every other module leaves them to this one.

timetypes.py names the kinds of time that these functions convert between.
"""

import os
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, cached_property
from zoneinfo import ZoneInfo

import numpy as np

from rdnset.basics import limits
from rdnset.basics.arrays import Counts, Mask, Rows, joined_runs
from rdnset.basics.errors import UsageError
from rdnset.clock.timetypes import (
    ClockHours,
    DayNumber,
    Days,
    Months,
    Slot,
    Slots,
    UtcHour,
    UtcHours,
    UtcMinutes,
    WallMinutes,
)

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
MINUTES_A_DAY = 1440
QUARTER, HOUR, WHOLE_DAY = 15, 60, MINUTES_A_DAY  # the steps that a series can have, in minutes
_EPOCH = date(1970, 1, 1)
_CHANGING_HOUR = 2  # 02:00-03:00 is skipped in spring and repeated in autumn


def day_number(day: date) -> DayNumber:
    return (day - _EPOCH).days


def to_date(day: DayNumber) -> date:
    return _EPOCH + int(day) * DAY


def to_time(hour: UtcHour) -> datetime:
    return datetime.fromtimestamp(int(hour) * 3600, UTC)


def show_minute(minute: int) -> str:
    return f"{datetime.fromtimestamp(int(minute) * 60, UTC):%Y-%m-%d %H:%M} UTC"


def local_date(moment: datetime) -> date:
    return moment.astimezone(WARSAW).date()


def last_published(moment: datetime, hour: int, minute: int = 0) -> date:
    """The last day on which Warsaw's clocks had reached that time, as seen at `moment`."""
    local = moment.astimezone(WARSAW)
    return local.date() if local.time() >= time(hour, minute) else local.date() - DAY


def now() -> datetime:
    """The clock, or RDNSET_NOW."""
    text = os.environ.get("RDNSET_NOW")
    return parse_moment(text, "RDNSET_NOW") if text else datetime.now(UTC)


def parse_moment(text: str, what: str) -> datetime:
    """An ISO time. Without an offset it is Warsaw time, and is refused where that is not one instant."""
    try:
        moment = datetime.fromisoformat(text.strip().replace(" UTC", "Z"))
    except ValueError:
        raise UsageError(f"{what}: {text!r} is not a time. Write it like 2024-06-14T10:00+02:00.") from None
    check_day(moment.date(), what)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=WARSAW)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise UsageError(f"{what}: Warsaw's clocks changed at {text}. Add the offset, +01:00 or +02:00.")
    return moment.astimezone(UTC)


def check_day(day: date, what: str) -> None:
    if not limits.FIRST_DAY <= day <= limits.LAST_DAY:
        raise UsageError(f"{what}: {day} is outside {limits.FIRST_DAY} to {limits.LAST_DAY}. Give a day in between.")


def check_range(first: date, last: date) -> None:
    check_day(first, "--start")
    check_day(last, "--end")
    if first > last:
        raise UsageError(f"The range starts on {first}, after its end on {last}. Check --start and --end.")
    if (last - first).days > limits.RANGE_YEARS * 366:
        raise UsageError(f"{first} to {last} is over {limits.RANGE_YEARS} years. Narrow it with --start and --end.")


_TABLE_START = day_number(limits.FIRST_SETTLED_DAY) - 400


@cache
def _midnights() -> UtcHours:
    """The hour at which each day starts. The zone database is asked day by day only around a change."""

    def offset_hours(day: DayNumber) -> int:
        offset = WARSAW.utcoffset(datetime.combine(to_date(day), time()))
        return (offset or timedelta()).seconds // 3600

    stride = 28
    sampled_days = range(_TABLE_START, day_number(limits.LAST_DAY) + 400, stride)
    sampled_offsets = np.array([offset_hours(day) for day in sampled_days])
    offsets = np.repeat(sampled_offsets, stride)
    for n in np.flatnonzero(np.diff(sampled_offsets)):
        offsets[n * stride : (n + 1) * stride] = [offset_hours(sampled_days[n] + ahead) for ahead in range(stride)]
    days = _TABLE_START + np.arange(len(offsets))
    return days * 24 - offsets


def midnight(days: Days | DayNumber) -> UtcHours:
    return np.asarray(_midnights()[days - _TABLE_START])


def hours_in(days: Days | DayNumber) -> Counts:
    return np.asarray(midnight(days + 1) - midnight(days))


@cache
def _day_of_each_hour() -> Days:
    midnights = _midnights()
    return np.asarray(np.repeat(_TABLE_START + np.arange(len(midnights) - 1), np.diff(midnights)))


def day_of(hours: UtcHours | UtcHour) -> Days:
    return np.asarray(_day_of_each_hour().take(hours - int(_midnights()[0])))


def hour_of(minutes: UtcMinutes) -> UtcHours:
    return np.asarray(minutes // HOUR)


def first_minute_of(hours: UtcHours) -> UtcMinutes:
    return np.asarray(hours * HOUR)


def day_of_slot(slots: Slots | Slot, step: int) -> Days:
    """The Warsaw day of each slot of `step` minutes."""
    if step == WHOLE_DAY:
        return np.asarray(slots)
    hours: UtcHours = np.asarray(slots if step == HOUR else slots // (HOUR // step))
    return day_of(hours)


def periods(days: Days, join: int = 0) -> list[tuple[date, date, slice]]:
    """Among sorted days, each run with no break of over `join` days: its first and last day, and its rows."""
    if not len(days):
        return []
    origin = int(days[0])
    is_listed = np.bincount(days - origin) > 0
    found = []
    for start, end in joined_runs(is_listed, join):
        rows = slice(*days.searchsorted([origin + start, origin + end]))
        found.append((to_date(origin + start), to_date(origin + end - 1), rows))
    return found


def weekday(days: Days) -> Counts:
    """Monday is 0."""
    return (days + 3) % 7


def month_number(days: Days) -> Months:
    return np.asarray(days).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_of_month(months: Months) -> Days:
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def at_clock(days: Days, clock: ClockHours | int) -> UtcHours:
    """The hour at that time on the clock. Where it did not exist, the one before; where it came twice, the first."""
    length = hours_in(days)
    later = (length == 25) & (clock > _CHANGING_HOUR)
    earlier = (length == 23) & (clock >= _CHANGING_HOUR)
    return np.asarray(midnight(days) + clock + later - earlier)


def _in_changing_hour(wall: WallMinutes, day_length: int) -> Mask:
    days, minute_of_day = np.divmod(wall, MINUTES_A_DAY)
    return np.asarray((minute_of_day // HOUR == _CHANGING_HOUR) & (hours_in(days) == day_length))


def is_skipped(wall: WallMinutes) -> Mask:
    """Wall times that spring's change leaves out."""
    return _in_changing_hour(wall, 23)


def is_repeated(wall: WallMinutes) -> Mask:
    """Wall times that autumn's change shows twice."""
    return _in_changing_hour(wall, 25)


def from_wall(wall: WallMinutes, second_pass: Mask | bool = False) -> UtcMinutes:
    """The instants of wall times that exist. `second_pass` settles the repeated ones."""
    days, minute_of_day = np.divmod(wall, MINUTES_A_DAY)
    clock, minute = np.divmod(minute_of_day, HOUR)
    hours = at_clock(days, clock) + (is_repeated(wall) & second_pass)
    return np.asarray(hours * HOUR + minute)


def to_wall(minutes: UtcMinutes) -> WallMinutes:
    days = day_of(hour_of(minutes))
    elapsed = minutes - midnight(days) * HOUR
    length = hours_in(days)
    skipped = (length == 23) & (elapsed >= _CHANGING_HOUR * HOUR)
    repeated = (length == 25) & (elapsed >= (_CHANGING_HOUR + 1) * HOUR)
    return days * MINUTES_A_DAY + elapsed + HOUR * skipped - HOUR * repeated


@dataclass(frozen=True)
class Grid:
    """One row for every `step` minutes of the days from `first` through `last`."""

    first: DayNumber
    last: DayNumber
    step: int = HOUR

    @classmethod
    def between(cls, first: date, last: date, step: int = HOUR) -> "Grid":
        return cls(day_number(first), day_number(last), step)

    def widened(self, before: int, after: int) -> "Grid":
        return Grid(self.first - before, self.last + after, self.step)

    def rows_of(self, inner: "Grid") -> slice:
        offset = inner.start - self.start
        return slice(offset, offset + len(inner))

    def rows_at(self, slots: Slots) -> Rows:
        """A slot outside the grid gives a row below 0 or past the end."""
        return np.asarray(slots - self.start)

    def __len__(self) -> int:
        return int(midnight(self.last + 1)) * self.rows_an_hour - self.start

    @property
    def rows_an_hour(self) -> int:
        return HOUR // self.step

    @property
    def start(self) -> Slot:
        """The slot of the first row."""
        return int(midnight(self.first)) * self.rows_an_hour

    @cached_property
    def days(self) -> Days:
        return np.asarray(np.arange(self.first, self.last + 1))

    @cached_property
    def day_starts(self) -> Rows:
        """The row at which each day starts."""
        return midnight(self.days) * self.rows_an_hour - self.start

    @cached_property
    def day_lengths(self) -> Counts:
        """The number of rows of each day."""
        return hours_in(self.days) * self.rows_an_hour

    @cached_property
    def slots(self) -> Slots:
        return np.asarray(self.start + np.arange(len(self)))

    @cached_property
    def hours(self) -> UtcHours:
        """The hour in which each row lies."""
        return np.asarray(self.slots // self.rows_an_hour)

    @cached_property
    def day(self) -> Days:
        """Each row's day."""
        return np.asarray(np.repeat(self.days, self.day_lengths))

    @cached_property
    def day_index(self) -> Rows:
        """Each row's day, as a position in `days`."""
        return np.asarray(self.day - self.first)

    @cached_property
    def clock(self) -> ClockHours:
        """Each row's hour on a Warsaw clock."""
        return np.asarray(to_wall(first_minute_of(self.hours)) // HOUR % 24)

    @cached_property
    def place_in_hour(self) -> Counts:
        """0 to 3 for quarter-hours, and always 0 for hours."""
        return self.slots % self.rows_an_hour

    @cached_property
    def by_clock(self) -> Rows:
        """The row of each day and time of day, as days × (24 or 96), by the rule of `at_clock`."""
        clock, place_in_hour = np.divmod(np.arange(24 * self.rows_an_hour), self.rows_an_hour)
        hours = at_clock(self.days[:, None], clock)
        return hours * self.rows_an_hour + place_in_hour - self.start

    def days_before(self, count: int) -> Slots:
        """For each row, the slot at the same time on the clock `count` days earlier."""
        if count not in self._earlier:
            hours = at_clock(self.day - count, self.clock)
            self._earlier[count] = (hours * self.rows_an_hour + self.place_in_hour).astype(np.int32)
        return self._earlier[count]

    @cached_property
    def _earlier(self) -> dict[int, Slots]:
        return {}
