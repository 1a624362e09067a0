"""When a value becomes known. A bidder for day D knows what was public at the cut-off, a time of day on D-1."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import time

import numpy as np

from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days, UtcSeconds

CUT_OFFS = {"10:00": time(10), "11:30": time(11, 30)}  # half an hour before Fixing I, and before Fixing II
FIRST_CUT_OFF, SECOND_CUT_OFF = CUT_OFFS
SAME_DAY_DUE_AT = time(11)  # by then Fixing I for tomorrow, an input at the second cut-off, should be out
_THURSDAY = 3


def cut_off_for(delivery: Days, cut_off: str) -> UtcSeconds:
    clock = CUT_OFFS[cut_off]
    return np.asarray(timegrid.at_clock(delivery - 1, clock.hour) * 3600 + clock.minute * 60)


def first_delivery_after(known: UtcSeconds, cut_off: str) -> Days:
    """The first day whose bidders have what was known at that time."""
    tomorrow = timegrid.day_of(np.asarray(known // 3600)) + 1
    return np.asarray(tomorrow + (known > cut_off_for(tomorrow, cut_off)))


@dataclass(frozen=True)
class Schedule:
    published: str
    newest: Callable[[Days], Days]  # for delivery days, the newest day of the series that is public at 10:00 on D-1
    slack_days: int  # how far behind `newest` a series may lie before it counts as stale
    is_forecast: bool = False
    due_at: time = time.min  # from this time on D-1, a refresh should find that newest day
    is_overwritten: bool = False  # later versions hold hindsight, so only one that is proven to be in time may be used
    grows_between_cut_offs: bool = False  # one more day is public at the second cut-off
    is_issued: bool = False  # each value carries its own time of issue, which may lie any time before delivery
    declared_as: tuple[int, time] | None = None  # for an own series, the arguments of `relative_to_delivery`

    def newest_at(self, delivery: Days, cut_off: str) -> Days:
        return self.newest(delivery) + int(self.grows_between_cut_offs and cut_off == SECOND_CUT_OFF)

    def lag_at(self, cut_off: str) -> int:
        """The fewest days before delivery at which a bidder knows the series."""
        any_day = np.array([20_000])
        return max(0, int((any_day - self.newest_at(any_day, cut_off))[0]))


def _brent(delivery: Days) -> Days:
    """The Monday before the last Thursday that is no later than D-2."""
    days_since_thursday = (timegrid.weekday(delivery - 2) - _THURSDAY) % 7
    thursday = delivery - 2 - days_since_thursday
    return np.asarray(thursday - 3)


def _coal(delivery: Days) -> Days:
    """A month's index is known from the 5th of the second month after it."""
    cut_off_day = delivery - 1
    month_of_last_fifth = timegrid.month_number(cut_off_day - 4)
    return timegrid.first_of_month(month_of_last_fifth - 2)


FIXING_I = Schedule("at about 10:30 the day before delivery", lambda day: day - 1, 0, grows_between_cut_offs=True)
FIXING_II = Schedule("at about 14:00 the day before delivery", lambda day: day - 1, 0)
LOAD_FORECAST = Schedule(
    "at about 09:00 the day before; PSE may have reissued it since",
    lambda day: day,
    1,
    is_forecast=True,
    due_at=time(9, 15),
)
MEASURED = Schedule("on the morning after the day", lambda day: day - 2, 1, due_at=time(6))
WEATHER_FORECAST = Schedule("by about 08:30 the day before, or earlier", lambda day: day, 1, is_forecast=True)
GAS = Schedule("by the day that it is dated", lambda day: day - 1, 3)
CO2 = Schedule("on the auction's day, after the cut-off", lambda day: day - 2, 50)  # auctions pause up to 46 days
FX = Schedule("by 12:15 on the day that it is dated", lambda day: day - 2, 5)
BRENT = Schedule("each Wednesday or Thursday, through that week's Monday", _brent, 10)
COAL = Schedule("on the 5th of the second month after its own", _coal, 32)
PLAN = Schedule(
    "from about 08:00 the day before; PSE overwrites it all day",
    lambda day: day,
    1,
    is_forecast=True,
    is_overwritten=True,
)
LATE_PLAN = Schedule("at about 15:30 the day before, after both auctions", lambda day: day - 1, 1, is_forecast=True)
BALANCING = Schedule("at about 14:00 on the day after", lambda day: day - 3, 2)
OLD_BALANCING = Schedule("up to four days after the day", lambda day: day - 6, 2)
ISSUED = Schedule(
    "at the time of issue that each value carries",
    lambda day: day,
    1,
    is_forecast=True,
    is_overwritten=True,
    is_issued=True,
)


def relative_to_delivery(days: int, clock: time) -> Schedule:
    """For a series whose day D is known at `clock` on day D + `days`."""
    first_cut_off, second_cut_off = CUT_OFFS.values()
    days_behind = days + 1 + (clock > first_cut_off)
    return Schedule(
        f"at {clock:%H:%M} on D{days:+d}, where D is the day of delivery".replace("D+0", "D"),
        lambda day: day - days_behind,
        1,
        is_forecast=days < 0,
        due_at=clock if clock <= first_cut_off else time.min,
        grows_between_cut_offs=first_cut_off < clock <= second_cut_off,
        declared_as=(days, clock),
    )
