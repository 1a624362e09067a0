"""ENTSO-E's export of actual generation per production type, which can only be saved by hand."""

import re

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Mask, starts_of_groups
from rdnset.errors import ReadError
from rdnset.sources.layout import Layout
from rdnset.sources.reading import Hints, Reading
from rdnset.tabular.table import Table
from rdnset.timegrid import HOUR, QUARTER
from rdnset.timetypes import Durations, UtcMinutes, WallMinutes

_OUTPUT = "actualaggregated(mw)?"
_FUELS = {
    "biomass": "biomass",
    "fossilbrowncoallignite": "lignite",
    "fossilcoalderivedgas": "coal_derived",
    "fossilgas": "gas",
    "fossilhardcoal": "hard_coal",
    "fossiloil": "oil",
    "solar": "solar",
    "windonshore": "wind",
    "windoffshore": "wind_offshore",
    "hydropumpedstorage": "hydro_pumped_storage",
    "hydrorunofriverandpoundage": "hydro_run_of_river",
    "hydrowaterreservoir": "hydro_reservoir",
}
_RANGE = r"^(?P<start>.*?\d:\d\d[^(]*?)(?: \(\w+\))? - .*?\d:(?P<end>\d\d)(?::00)?(?P<zone>[^:]*)$"


def _generation(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading()
    _require_poland(table, hints)
    table.matching(".*actualconsumption.*")
    named = {series: column for key, series in _FUELS.items() if (column := table.find(key + _OUTPUT)) is not None}
    minor = [column for column in table.matching(f".*{_OUTPUT}") if column not in named.values()]
    start, minutes = _intervals(table, when, hints, next(iter(named.values())), reading)
    for series, column in named.items():
        reading.add(series, "entsoe", table, column, start, minutes)
    for column in minor:
        reading.add_minor("entsoe", table, column, start, minutes)
    return reading


def _require_poland(table: Table, hints: Hints) -> None:
    if (area := table.find("area")) is not None:
        polish = table.is_label(area, r".*\b(pl|poland|polska)\b.*")
        table.refuse(~polish, area, "is not Poland", "Export the bidding zone PL.")
    elif not hints.area:
        raise ReadError("it has no Area column. If it is Poland's, say so with --area PL.")


def _intervals(table: Table, when: int, hints: Hints, sample: int, reading: Reading) -> tuple[UtcMinutes, Durations]:
    begins, ends, zone = table.split(when, _RANGE, "is not a range like 01.01.2019 00:00 - 01.01.2019 01:00")
    table.refuse(~np.isnan(table.stamps(begins)[1]), when, "has an offset", "Use ENTSO-E's own labels.")
    wall, end_minute = table.wall_minutes(begins), table.numbers(ends).astype(np.int64)
    minutes = (end_minute - wall - 1) % HOUR + 1
    table.refuse(~np.isin(minutes, (QUARTER, HOUR)), when, "is neither an hour nor a quarter")
    if _is_utc([*table.labels(zone)[1], table.names[when].lower()], hints):
        return np.asarray(wall), minutes
    skipped = timegrid.is_skipped(wall)
    table.refuse(skipped & ~np.isnan(table.numbers(sample)), when, "has values, but Warsaw's clocks skipped that hour")
    second_pass, unclear = _passes(wall)
    if unclear.any():
        reading.warnings.append(
            "autumn's repeated hour was left out: it must come twice, in a file sorted oldest first"
        )
    keep = ~skipped & ~unclear
    table.keep(keep)
    return timegrid.from_wall(wall, second_pass)[keep], minutes[keep]


def _is_utc(texts: list[str], hints: Hints) -> bool:
    zones = {zone.replace("cest", "cet") for text in texts for zone in re.findall(r"\(([^)]*)\)", text)}
    if zones == {"utc"} or (zones and zones <= {"cet", "cet/cet"}):
        return zones == {"utc"}
    if zones or hints.timezone not in ("UTC", "Europe/Warsaw"):
        raise ReadError(
            "its times name neither CET/CEST nor UTC. Export it in one of those, or if no zone is named, "
            "settle it with --timezone Europe/Warsaw or --timezone UTC."
        )
    return hints.timezone == "UTC"


def _passes(wall: WallMinutes) -> tuple[Mask, Mask]:
    """Autumn's repeated labels come twice, in the file's order of time. Gives the second pass, and what is unclear."""
    repeated = timegrid.is_repeated(wall)
    rows = np.flatnonzero(repeated)
    rows = rows[np.argsort(wall[rows], kind="stable")]
    second_pass = np.zeros(len(wall), bool)
    second_pass[rows] = ~starts_of_groups(wall[rows])
    labels, counts = np.unique(wall[rows], return_counts=True)
    is_sorted = (np.diff(wall[~repeated]) >= 0).all()  # sorting it otherwise may or may not have swapped the two
    return second_pass, repeated & ~(np.isin(wall, labels[counts == 2]) & is_sorted)


LAYOUTS = (
    Layout(
        name="ENTSO-E's generation",
        dated_by="mtu(cetcest|utc)?",
        signature=(f"({'|'.join(_FUELS)}){_OUTPUT}",),
        read=_generation,
    ),
)
