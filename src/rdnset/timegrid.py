"""Warsaw's calendar and clock changes. Every other module leaves them to this one.

Time is counted in whole units from 1970-01-01, so that numpy can work on it. A *day* is a Warsaw calendar day. An
*hour* and a *minute* are true UTC. A *wall* minute is what a Warsaw clock showed, counted as if it were UTC.
"""

import os
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, cached_property
from zoneinfo import ZoneInfo

import numpy as np

from rdnset import limits
from rdnset.arrays import Ints, Mask, joined_runs
from rdnset.errors import UsageError

WARSAW = ZoneInfo("Europe/Warsaw")
DAY = timedelta(days=1)
MINUTES_A_DAY = 1440
_EPOCH = date(1970, 1, 1)
_CHANGING_HOUR = 2  # 02:00-03:00 is skipped in spring and repeated in autumn


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def to_date(day: int) -> date:
    return _EPOCH + int(day) * DAY


def to_time(hour: int) -> datetime:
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


def in_calendar(days: Ints) -> Mask:
    return (days >= day_number(limits.FIRST_DAY)) & (days <= day_number(limits.LAST_DAY))


_TABLE_START = day_number(limits.FIRST_DAY) - 400


@cache
def _midnights() -> Ints:
    """The hour at which each day starts. The zone database is asked day by day only around a change."""

    def offset(day: int) -> int:
        return (WARSAW.utcoffset(datetime.combine(to_date(day), time())) or timedelta()).seconds // 3600

    step = 28
    marks = range(_TABLE_START, day_number(limits.LAST_DAY) + 400, step)
    coarse = np.array([offset(day) for day in marks])
    offsets = np.repeat(coarse, step)
    for n in np.flatnonzero(np.diff(coarse)):
        offsets[n * step : (n + 1) * step] = [offset(marks[n] + ahead) for ahead in range(step)]
    return (_TABLE_START + np.arange(len(offsets))) * 24 - offsets


def midnight(days: Ints | int) -> Ints:
    return np.asarray(_midnights()[days - _TABLE_START])


def hours_in(days: Ints | int) -> Ints:
    return np.asarray(midnight(days + 1) - midnight(days))


def day_of(hours: Ints | int) -> Ints:
    utc_day = np.asarray(hours) // 24
    return np.asarray(utc_day + (hours >= midnight(utc_day + 1)))


def periods(days: Ints, join: int = 0) -> list[tuple[date, date, slice]]:
    """Among sorted days, each run with no break of over `join` days: its first and last day, and its rows."""
    return [
        (
            to_date(days[0] + start),
            to_date(days[0] + end - 1),
            slice(*days.searchsorted(days[0] + np.array([start, end]))),
        )
        for start, end in (joined_runs(np.bincount(days - days[0]) > 0, join) if len(days) else [])
    ]


def weekday(days: Ints) -> Ints:
    """Monday is 0."""
    return (days + 3) % 7


def month_number(days: Ints) -> Ints:
    """Months since January 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_of_month(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def at_clock(days: Ints, clock: Ints | int) -> Ints:
    """The hour at that time on the clock. Where it did not exist, the one before; where it came twice, the first."""
    length = hours_in(days)
    later = (length == 25) & (clock > _CHANGING_HOUR)
    earlier = (length == 23) & (clock >= _CHANGING_HOUR)
    return np.asarray(midnight(days) + clock + later - earlier)


def _in_changing_hour(wall: Ints, day_length: int) -> Mask:
    return np.asarray((wall % MINUTES_A_DAY // 60 == _CHANGING_HOUR) & (hours_in(wall // MINUTES_A_DAY) == day_length))


def is_skipped(wall: Ints) -> Mask:
    """Wall times that spring's change leaves out."""
    return _in_changing_hour(wall, 23)


def is_repeated(wall: Ints) -> Mask:
    """Wall times that autumn's change shows twice."""
    return _in_changing_hour(wall, 25)


def from_wall(wall: Ints, second_pass: Mask | bool = False) -> Ints:
    """True minutes for wall times that exist. `second_pass` settles the repeated ones."""
    days, minute = np.divmod(wall, MINUTES_A_DAY)
    return np.asarray((at_clock(days, minute // 60) + (is_repeated(wall) & second_pass)) * 60 + minute % 60)


def to_wall(minutes: Ints) -> Ints:
    days = day_of(minutes // 60)
    elapsed, length = minutes - midnight(days) * 60, hours_in(days)
    skipped = (length == 23) & (elapsed >= _CHANGING_HOUR * 60)
    repeated = (length == 25) & (elapsed >= (_CHANGING_HOUR + 1) * 60)
    return days * MINUTES_A_DAY + elapsed + 60 * skipped - 60 * repeated


def from_hour_number(days: Ints, number: Ints, marked: Mask) -> Ints:
    """True minutes for PSE's hours 1 to 24. Spring's second is called 2 or 3. Autumn runs 1, 2, 2A (`marked`), 3."""
    second_pass = (hours_in(days) == 25) & (number == _CHANGING_HOUR + 1)
    return np.asarray((at_clock(days, number - 1) + (marked | second_pass)) * 60)


def from_period_end(days: Ints, end: Ints, marked: Mask) -> Ints:
    """True minutes for the end of one of PSE's periods, given as minutes on the clock.

    The first pass of autumn's repeated hour ends at 03:00, and the second runs from 02a:15 to 03a:00 (`marked`).
    The last period before spring's change ends at 02:00.
    """
    length, change_ends = hours_in(days), (_CHANGING_HOUR + 1) * 60
    later = (length == 25) & (marked | (end > change_ends))
    earlier = (length == 23) & (end >= change_ends)
    return np.asarray(midnight(days) * 60 + end + 60 * later - 60 * earlier)


@dataclass(frozen=True)
class Grid:
    """Every hour of the days from `first` through `last`, once."""

    first: int
    last: int

    @classmethod
    def between(cls, first: date, last: date) -> "Grid":
        return cls(day_number(first), day_number(last))

    def widened(self, before: int, after: int) -> "Grid":
        return Grid(self.first - before, self.last + after)

    def rows_of(self, inner: "Grid") -> slice:
        return slice(inner.start - self.start, inner.start - self.start + len(inner))

    def __len__(self) -> int:
        return int(midnight(self.last + 1)) - self.start

    @property
    def start(self) -> int:
        return int(midnight(self.first))

    @cached_property
    def days(self) -> Ints:
        return np.arange(self.first, self.last + 1)

    @cached_property
    def day_starts(self) -> Ints:
        """The row at which each day starts."""
        return midnight(self.days) - self.start

    @cached_property
    def hours(self) -> Ints:
        return self.start + np.arange(len(self))

    @cached_property
    def day(self) -> Ints:
        """Each row's day."""
        return np.repeat(self.days, hours_in(self.days))

    @cached_property
    def clock(self) -> Ints:
        """Each row's hour on a Warsaw clock."""
        return to_wall(self.hours * 60) // 60 % 24

    @cached_property
    def by_clock(self) -> Ints:
        """The row of each day and clock hour, days × 24, by the rule of `at_clock`."""
        return at_clock(self.days[:, None], np.arange(24)) - self.start

    def days_before(self, count: int) -> Ints:
        """For each row, the hour at the same time on the clock `count` days earlier."""
        if count not in self._earlier:
            self._earlier[count] = at_clock(self.day - count, self.clock)
        return self._earlier[count]

    @cached_property
    def _earlier(self) -> dict[int, Ints]:
        return {}
