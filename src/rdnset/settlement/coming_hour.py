"""The hour that an hour-ahead forecast or purchase is for: the one after the newest load."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import RdnsetError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import WARSAW, Grid
from rdnset.clock.timetypes import UtcHour


@dataclass(frozen=True)
class ComingHour:
    hour: UtcHour
    is_over: bool  # the file is behind the clock, so the answer can no longer be acted on

    @property
    def start(self) -> datetime:
        return timegrid.to_time(self.hour)

    @property
    def timestamp(self) -> str:
        return f"{self.start:%Y-%m-%dT%H:%M:%SZ}"

    @property
    def cautions(self) -> tuple[str, ...]:
        if not self.is_over:
            return ()
        return (f"TOO LATE: {self} is over, and the file's load ends before it. Add the newer hours, and run again.",)

    def __str__(self) -> str:
        return f"the hour from {self.start.astimezone(WARSAW):%Y-%m-%d %H:%M %Z}"


def coming_hour(path: Path, grid: Grid, load: Floats) -> ComingHour:
    """`load` is hourly. That of an hour which has not begun is a plan or a placeholder, and does not count."""
    now = timegrid.now()
    metered = grid.hours[np.isfinite(load) & (grid.hours * 3600 < now.timestamp())]
    if not len(metered):
        raise RdnsetError(f"{path}: it has no whole hour of load before now. Add the metered load, or check its dates.")
    hour = int(metered[-1]) + 1
    return ComingHour(hour, is_over=timegrid.to_time(hour) + timedelta(hours=1) <= now)
