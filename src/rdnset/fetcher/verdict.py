"""The doctor's verdict: which days of each series a fetch would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from rdnset.basics.arrays import Mask
from rdnset.basics.wording import counted, some
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid

HOLE_DAYS = 4  # a shorter hole is named, but is no reason to act
_MOST_NAMED = 4


@dataclass(frozen=True)
class Period:
    start: date
    end: date

    def __str__(self) -> str:
        return str(self.start) if self.start == self.end else f"{self.start} to {self.end}"

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1


@dataclass(frozen=True)
class Verdict:
    target: str
    fetchable: list[Period]
    holes: list[Period]  # days that neither a fetch nor the archive would give
    short_days: list[Period]  # days of which they would give only some hours

    def __str__(self) -> str:
        given = f"{self.target}: a fetch would give {_listed(self.fetchable) or 'nothing'}"
        lacking = [_listed(self.holes)] if self.holes else []
        if self.short_days:
            days = [str(period.start + timedelta(day)) for period in self.short_days for day in range(period.days)]
            lacking.append(f"some hours of {counted(len(days), 'day')} ({some(days, _MOST_NAMED)})")
        return f"{given}. It would lack {', and '.join(lacking)}." if lacking else f"{given}, which leaves no hole."

    @property
    def has_long_hole(self) -> bool:
        return any(hole.days >= HOLE_DAYS or not self.fetchable for hole in self.holes)


def verdict_on(target: str, is_fetched: Mask, is_held: Mask, grid: Grid) -> Verdict:
    """From the hours that a trial fetch has given, and those that the archive holds."""
    has_value = is_fetched | is_held
    has_some = np.logical_or.reduceat(has_value, grid.day_starts)
    has_all = np.logical_and.reduceat(has_value, grid.day_starts)
    return Verdict(
        target=target,
        fetchable=periods_of(np.logical_or.reduceat(is_fetched, grid.day_starts), grid),
        holes=periods_of(~has_some, grid),
        short_days=periods_of(has_some & ~has_all, grid),
    )


def periods_of(days: Mask, grid: Grid) -> list[Period]:
    return [Period(start=start, end=end) for start, end, _ in timegrid.periods(grid.days[days])]


def _listed(periods: Sequence[Period]) -> str:
    return some([str(period) for period in periods], _MOST_NAMED) if periods else ""


def ways_out(others: Sequence[Verdict]) -> str:
    """What to do about a hole in the default target."""
    ways = ["`rdnset import` a file with those days"]
    for other in others:
        remark = " (which would have a hole too)" if other.has_long_hole else ""
        ways.append(f"build with `--target {other.target}`{remark}")
    return f"The default target would have a hole. The ways out are to {', or to '.join(ways)}."
