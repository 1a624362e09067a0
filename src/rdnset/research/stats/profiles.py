"""The target by hour of the day, on working days and on free days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Mask
from rdnset.clock.timetypes import Days
from rdnset.forecast.features.shifts import kind_of
from rdnset.forecast.panel import Panel


@dataclass(frozen=True)
class HourProfile:
    hour: int  # on a Warsaw clock, 0 to 23
    count: int
    mean: float
    variance: float | None
    min: float
    q1: float
    median: float
    q3: float
    max: float


def kinds_of_day(days: Days) -> dict[str, Mask]:
    """Free days are Saturdays, Sundays and public holidays."""
    is_working = kind_of(days) == 0
    return {"working": is_working, "free": ~is_working}


def _profile(hour: int, values: "pd.Series[float]") -> HourProfile:
    low, q1, median, q3, high = np.quantile(values, (0, 0.25, 0.5, 0.75, 1)).tolist()
    return HourProfile(
        hour=hour,
        count=len(values),
        mean=float(values.mean()),
        variance=float(np.var(values, ddof=1)) if len(values) > 1 else None,
        min=low,
        q1=q1,
        median=median,
        q3=q3,
        max=high,
    )


def profiles(panel: Panel) -> dict[str, list[HourProfile]]:
    """A kind of day that the range does not have is left out."""
    found = {}
    for kind, is_kind in kinds_of_day(panel.grid.day).items():
        rows = is_kind & panel.known
        by_hour = pd.Series(panel.values[rows]).groupby(panel.grid.clock[rows])
        if rows.any():
            found[kind] = [_profile(int(str(hour)), values) for hour, values in by_hour]
    return found
