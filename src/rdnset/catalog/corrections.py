"""The providers' known defects, and what is done about each.

A parser that finds a defect moves or drops the rows, and sets the correction's mark on them. From there on, the rest
of rdnset knows only that a value was corrected, and why.
"""

from dataclasses import dataclass
from datetime import date

from rdnset.basics.arrays import Mask
from rdnset.catalog.providers import OWN
from rdnset.clock.timegrid import day_number
from rdnset.clock.timetypes import Days


@dataclass(frozen=True)
class Correction:
    name: str  # stored in releases: never rename one
    bit: int  # its own, from 0 to 15; catalog/marks.py has the higher ones
    providers: tuple[str, ...]
    defect: str
    remedy: str
    reason: str
    first: date = date.min  # the days that may have the defect, as the provider labels them
    last: date = date.max

    @property
    def mark(self) -> int:
        return 1 << self.bit

    @property
    def period(self) -> str:
        return "Any day" if self.first == date.min else f"{self.first} to {self.last}"

    def covers(self, days: Days) -> Mask:
        return (days >= day_number(self.first)) & (days <= day_number(self.last))


INSTRAT_EARLY = Correction(
    name="early-labels",
    bit=0,
    providers=("instrat",),
    first=date(2016, 1, 1),
    last=date(2020, 5, 7),
    defect="Labels run an hour before the true time",
    remedy="Add one hour on the clock; spring's 02:00 becomes 03:00",
    reason="Only so does Fixing II agree with the coupled price published elsewhere",
)
INSTRAT_COPIES = Correction(
    name="copied-days",
    bit=1,
    providers=("instrat",),
    first=date(2020, 5, 8),
    last=date(2020, 5, 9),
    defect="Both days are copies of 2020-05-22",
    remedy="Drop them",
    reason="Three days with the same 24 prices and volumes cannot all be real",
)
INSTRAT_DAY_EARLY = Correction(
    name="early-days",
    bit=2,
    providers=("instrat",),
    first=date(2022, 11, 1),
    last=date(2022, 11, 14),
    defect="Days carry the values of the day after",
    remedy="Move the 1st to the 13th a day later, and drop the 14th",
    reason="The 14th equals the 15th, and Fixing II agrees with the coupled price of the day after",
)
INSTRAT_AUTUMN_SECOND = Correction(
    name="autumn-second-hour",
    bit=3,
    providers=("instrat",),
    first=date(2016, 10, 30),
    last=date(2021, 10, 31),
    defect="The 25-hour day has one 02:00 row",
    remedy="It is the second hour; the first is missing",
    reason="It matches the coupled price of that hour (2016 by analogy)",
)
INSTRAT_AUTUMN_HALF_PAST = Correction(
    name="autumn-half-past",
    bit=4,
    providers=("instrat",),
    first=date(2022, 10, 30),
    last=date(2023, 10, 29),
    defect="The 25-hour day has a row labelled 02:30",
    remedy="02:30 is the first hour and 02:00 the second",
    reason="They match the coupled prices in that order",
)
INSTRAT_AUTUMN_FIRST = Correction(
    name="autumn-first-hour",
    bit=5,
    providers=("instrat",),
    first=date(2024, 10, 27),
    last=date(2024, 10, 27),
    defect="The 25-hour day has one 02:00 row",
    remedy="It is the first hour; the second is missing",
    reason="It matches the coupled price of that hour",
)
INSTRAT_AUTUMN_MIDNIGHT = Correction(
    name="autumn-midnight",
    bit=6,
    providers=("instrat",),
    first=date(2021, 10, 31),
    last=date(2021, 10, 31),
    defect="The row labelled 00:00 holds the first 02:00 hour",
    remedy="Move it there; 00:00 is missing",
    reason="It matches the coupled price of that hour",
)
PLACED_BY_ORDER = Correction(
    name="placed-by-order",
    bit=7,
    providers=("pse", "instrat", "entsoe", OWN),
    defect="On a day of clock change, a label is repeated or out of place",
    remedy="Place that day's rows by their order",
    reason="The day has one row for each interval, and the labels rise evenly outside the hours of the change",
)

CORRECTIONS = (
    INSTRAT_EARLY,
    INSTRAT_COPIES,
    INSTRAT_DAY_EARLY,
    INSTRAT_AUTUMN_SECOND,
    INSTRAT_AUTUMN_HALF_PAST,
    INSTRAT_AUTUMN_FIRST,
    INSTRAT_AUTUMN_MIDNIGHT,
    PLACED_BY_ORDER,
)


def has_corrections(provider: str) -> bool:
    """Whether it has any that can be switched off. A day placed by order has no sound reading as it is labelled."""
    return any(provider in correction.providers for correction in CORRECTIONS if correction != PLACED_BY_ORDER)
