"""The times in ENTSO-E's exports, which are ranges on a named clock, and in entsoe-py's dumps, which are starts."""

import re
from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from rdnset.basics.arrays import Codes, Mask
from rdnset.basics.errors import ReadError
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER
from rdnset.clock.timetypes import Durations, UtcMinutes, WallMinutes
from rdnset.sources.common.reading import Hints, lengths_of
from rdnset.sources.common.spacing import OtherTableError
from rdnset.sources.labels import offset_times, placing, zone_clock
from rdnset.sources.labels.placing import Labels
from rdnset.sources.own.options import zone_of
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

# 27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET), or 01.01.2019 00:00 - 01.01.2019 01:00 (CET/CEST)
_RANGE = r"^(?P<start>[^(]*?\d:\d\d[^(]*?)(?: ?\((?P<season>\w+)\))? - (?P<end>[^(]*?\d:\d\d[^(]*?) ?(?P<zone>\(.*\))?$"
_ZONES = {
    "utc": "UTC",
    **dict.fromkeys(("cet", "cest"), "Europe/Warsaw"),
    **dict.fromkeys(("eet", "eest"), "Europe/Vilnius"),
    **dict.fromkeys(("wet", "west"), "Europe/Lisbon"),
}
_WINTER = "[cew]et"


def read_ranges(
    table: Table, when: int, values: Sequence[int], hints: Hints, groups: Codes | None = None
) -> tuple[UtcMinutes, Durations]:
    """The start and the length of each row. Rows that cannot be placed are dropped from `table`."""
    cause = "is not a range like 01.01.2019 00:00 - 01.01.2019 01:00"
    begins, season, ends, suffix = table.split(when, _RANGE, cause)
    # A spreadsheet takes a range for text and leaves it alone, so the day still comes first.
    wall, offset = table.stamps(begins, usual_order="dmy")
    table.refuse(~np.isnan(offset), when, "has an offset", "Use ENTSO-E's own labels.")
    table.refuse_far(wall, when)
    days, minute = np.divmod(wall, MINUTES_A_DAY)
    if re.fullmatch(r"[0-9:]+", str(table.columns[ends][0])):  # a time without its date
        span = (clock_labels.read(table, ends).value - minute) % MINUTES_A_DAY
    else:
        span = table.stamps(ends, usual_order="dmy")[0] - wall
    length = _lengths(table, when, np.asarray(span), minute)

    zone = _zone([table.names[when].lower(), *table.labels(suffix)[1]], hints)
    labels = Labels(day=days, minute=minute, step=length, second_pass=_second_pass(table, season, wall, zone))
    start, placed = placing.place_rows(table, labels, placing.BY_START, values, zone=zone, groups=groups)
    return start, length[placed]


def _lengths(table: Table, when: int, span: Durations, minute_of_day: Durations) -> Durations:
    """On the clock, a range across a clock change is an hour longer or shorter than it lasts."""
    length = np.asarray((span - 1) % HOUR + 1)
    may_cross_change = (minute_of_day < 4 * HOUR) & (np.abs(span - length) == HOUR)
    is_odd = ~np.isin(length, (QUARTER, HOUR)) | ((span != length) & ~may_cross_change)
    if is_odd.any() and (span[is_odd] > 0).all() and is_odd.mean() > 0.5:
        example = quoted(table.columns[when][int(is_odd.argmax())])
        raise OtherTableError(
            f"its ranges, such as {example}, are neither hours nor quarters. Export it at a resolution of 15 or 60 "
            "minutes."
        )
    table.refuse(is_odd, when, "is neither an hour nor a quarter")
    return length


def _second_pass(table: Table, season: int, wall: WallMinutes, zone: tzinfo) -> Mask:
    """The new site names the season beside a change. That settles a repeated hour if all its rows have one."""
    has_season = table.is_label(season, ".+")
    if not has_season.any():
        return has_season
    is_repeated = zone_clock.is_repeated(wall, zone)
    days = wall // MINUTES_A_DAY
    is_unsettled = np.isin(days, days[is_repeated & ~has_season])
    return np.asarray(is_repeated & ~is_unsettled & table.is_label(season, _WINTER))


def _zone(texts: list[str], hints: Hints) -> tzinfo:
    named = {name for text in texts for inner in re.findall(r"\(([^)]*)\)", text) for name in inner.split("/")}
    zones = {_ZONES.get(name.strip()) for name in named}
    if len(zones) == 1 and None not in zones:
        return zone_of(str(zones.pop()))
    if zones:
        raise ReadError(
            f"its times are in {quoted('/'.join(sorted(named)).upper())}, which is neither CET/CEST nor UTC. "
            "Export it in one of those."
        )
    if not hints.timezone:
        raise ReadError(
            "its times name neither CET/CEST nor UTC. Settle it with --timezone Europe/Warsaw or --timezone UTC."
        )
    return zone_of(hints.timezone)


def read_starts(table: Table, when: int, values: Sequence[int], hints: Hints) -> tuple[UtcMinutes, Durations]:
    wall, offset = table.stamps(when)
    if not np.isnan(offset).any():
        start = offset_times.checked_instants(table, when, values)
        return start, lengths_of(start)
    step = "Settle it with --timezone Europe/Warsaw or --timezone UTC."
    if not hints.timezone or not np.isnan(offset).all():
        table.refuse(np.isnan(offset), when, "has lost its offset from UTC", step)
    table.refuse_far(wall, when)
    days, minute = np.divmod(wall, MINUTES_A_DAY)
    labels = Labels(day=days, minute=minute, step=placing.steps_by_day(days, minute))
    start, _ = placing.place_rows(table, labels, placing.BY_START, values, zone=zone_of(str(hints.timezone)))
    return start, lengths_of(start)
