"""The series that a user declares in rdnset.toml, and which of them are in force.

Reading a data folder's settings puts its series in force, for the thread that read them, until it reads the next.
"""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import time
from types import MappingProxyType

from rdnset.catalog import schedules
from rdnset.catalog.record import OWN_GROUP, Fill, Series
from rdnset.catalog.schedules import Schedule

_IN_FORCE: ContextVar[Mapping[str, Series]] = ContextVar("own_series", default=MappingProxyType({}))
_OPTION_VERSION = 1
STEPS = ("quarter-hour", "hour", "day")


def own_record(
    name: str,
    unit: str,
    schedule: Schedule = schedules.ISSUED,
    *,
    meaning: str = "",
    valid: tuple[float, float] = (-math.inf, math.inf),
    daily: bool = False,
    fill: Fill = "none",
    restricted: bool = True,
) -> Series:
    return Series(
        name=name,
        unit=unit,
        meaning=meaning or f"The user's own series {name}",
        group=OWN_GROUP,
        driver=OWN_GROUP,
        source="own",
        schedule=schedule,
        valid=valid,
        daily=daily,
        fill=fill,
        tolerance=math.inf,
        optional=True,
        restricted=restricted,
    )


def own_series() -> Mapping[str, Series]:
    """Those that are in force, by name."""
    return _IN_FORCE.get()


def declare(series: Iterable[Series]) -> None:
    """Put these in force, in place of any others."""
    _IN_FORCE.set({record.name: record for record in series})


@contextmanager
def declared(series: Iterable[Series]) -> Iterator[None]:
    """The same, within a block only."""
    before = own_series()
    declare(series)
    try:
        yield
    finally:
        declare(before.values())


def to_option(series: Iterable[Series]) -> str:
    """What reading a file needs to know of own series. It is archived with the file, which so outlives rdnset.toml."""
    described = {}
    for each in series:
        known = each.schedule.declared_as
        described[each.name] = {
            "unit": each.unit,
            "range": each.valid,
            "daily": each.daily,
            "known": known and {"days": known[0], "time": f"{known[1]:%H:%M}"},
        }
    return json.dumps({"version": _OPTION_VERSION, "series": described}, sort_keys=True)


def from_option(stored: str | None) -> list[Series]:
    records = []
    for name, described in (json.loads(stored)["series"] if stored else {}).items():
        schedule = schedules.ISSUED
        if known := described["known"]:
            schedule = schedules.relative_to_delivery(known["days"], time.fromisoformat(known["time"]))
        low, high = described["range"]
        records.append(own_record(name, described["unit"], schedule, valid=(low, high), daily=described["daily"]))
    return records
