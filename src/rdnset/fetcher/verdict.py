"""The doctor's verdict: which days of each target a fetch would give."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Mask
from rdnset.catalog.series import SERIES
from rdnset.clock import timegrid
from rdnset.clock.timegrid import Grid
from rdnset.fetcher.holdings import rows_between, whole_days
from rdnset.fetcher.probing import Probe

HOLE_DAYS = 4  # a shorter gap is not reported


@dataclass(frozen=True)
class Period:
    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"


@dataclass(frozen=True)
class Verdict:
    target: str
    fetchable: list[Period]
    holes: list[Period]  # days that neither a fetch nor the archive would give

    def __str__(self) -> str:
        given = " and ".join(map(str, self.fetchable)) or "nothing"
        if self.holes:
            return f"{self.target}: a fetch would give {given}. It would lack {' and '.join(map(str, self.holes))}."
        return f"{self.target}: a fetch would give {given}, which leaves no hole."


def verdict_on(target: str, probes: Sequence[Probe], history: History, grid: Grid) -> Verdict:
    has_euro_rate = any("pln_eur" in probe.series for probe in probes)
    usable = {target} | {series.name for series in SERIES.values() if series.euros_of == target and has_euro_rate}
    is_fetchable = np.zeros(len(grid.days), bool)
    for probe in probes:
        if probe.first_day and probe.last_day and not usable.isdisjoint(probe.series):
            is_fetchable[rows_between(probe.first_day, probe.last_day, grid)] = True
    is_held = whole_days(history, target, SERIES[target].ranking, grid)
    gaps = _periods(~is_fetchable & ~is_held, grid)
    holes = [gap for gap in gaps if (gap.end - gap.start).days + 1 >= min(HOLE_DAYS, len(grid.days))]
    return Verdict(target=target, fetchable=_periods(is_fetchable, grid), holes=holes)


def _periods(chosen: Mask, grid: Grid) -> list[Period]:
    return [Period(start=start, end=end) for start, end, _ in timegrid.periods(grid.days[chosen])]


def ways_out(default: Verdict, others: Sequence[Verdict]) -> str:
    """What to do about a hole in the default target."""
    ways = ["`rdnset import` a file with those days"]
    for other in others:
        remark = " (which would have a hole too)" if other.holes else ""
        ways.append(f"build with `--target {other.target}`{remark}")
    return f"The default target would have a hole. The ways out are to {', or to '.join(ways)}."
