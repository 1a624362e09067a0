"""When a value becomes known. A bidder for day D knows what was public at the cut-off, a time of day on D-1."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import time

import numpy as np

from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days

CUT_OFFS = {"10:00": time(10), "11:30": time(11, 30)}  # half an hour before Fixing I, and before Fixing II
FIRST_CUT_OFF, SECOND_CUT_OFF = CUT_OFFS
SAME_DAY_DUE_AT = time(11)  # by then Fixing I for tomorrow, an input at the second cut-off, should be out
_THURSDAY = 3


@dataclass(frozen=True)
class Schedule:
    published: str
    newest: Callable[[Days], Days]  # for delivery days, the newest day of the series that is public at 10:00 on D-1
    slack_days: int  # how far behind `newest` a series may lie before it counts as stale
    is_forecast: bool = False
    due_at: time = time.min  # from this time on D-1, a refresh should find that newest day
    is_overwritten: bool = False  # later versions hold hindsight, so only one that is proven to be in time may be used
    grows_between_cut_offs: bool = False  # one more day is public at the second cut-off

    def newest_at(self, delivery: Days, cut_off: str) -> Days:
        return self.newest(delivery) + int(self.grows_between_cut_offs and cut_off == SECOND_CUT_OFF)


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
