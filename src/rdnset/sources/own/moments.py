"""Columns of moments, which label no interval: times of issue, and the starts and ends of events."""

from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo

import numpy as np

from rdnset.basics.arrays import Codes, Floats
from rdnset.basics.errors import ReadError
from rdnset.catalog.record import Series
from rdnset.clock.timegrid import MINUTES_A_DAY
from rdnset.sources.common.reading import Hints
from rdnset.sources.own.options import zone_of
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_EPOCH = datetime(1970, 1, 1)
_MINUTE = timedelta(minutes=1)


def require_fitting_series(series: Sequence[Series], hints: Hints) -> None:
    for one in series:
        if one.schedule.is_issued and not hints.issued_at:
            raise ReadError(
                f'{one.name} is declared with known = "issued". Name the column that gives the time of issue of '
                "each row, with --issued-at."
            )
        is_forecast = one.schedule.is_issued if one.is_own else one.schedule.is_forecast or one.group == "late plan"
        if hints.issued_at and not is_forecast:
            raise ReadError(
                f'{one.name} is neither one of the forecasts nor declared with known = "issued", so it has no time '
                "of issue. Import it without --issued-at."
            )


def times_of_issue(table: Table, column: int, hints: Hints) -> Codes:
    """In UTC minutes. Whatever is unsure is taken at its latest, so that no version counts as known too early."""
    wall, offset = table.moments(column)
    are_days = bool((wall % MINUTES_A_DAY == 0).all() and np.isnan(offset).all())
    if are_days:
        table.notes.append(
            f"the column {quoted(table.names[column])} gives no time of day, so each row counts as issued at the end "
            "of its day. If they were issued at midnight, give the times an offset from UTC"
        )
    return np.asarray(np.ceil(instants(table, column, hints, later_by=MINUTES_A_DAY * are_days)).astype(np.int64))


def instants(table: Table, column: int, hints: Hints, later_by: int = 0) -> Floats:
    """In UTC minutes. A time that the clock showed twice is its second pass."""
    wall, offset = table.moments(column)
    table.refuse_far(wall.astype(np.int64), column)
    wall = wall.round(3) + later_by
    is_local = np.isnan(offset) | hints.ignore_offsets
    if is_local.any():
        if not hints.timezone:
            step = "Give its zone, with --timezone Europe/Warsaw or --timezone UTC."
            table.refuse(is_local, column, "has no offset from UTC", step)
        distinct, index = np.unique(wall[is_local], return_inverse=True)
        zone = zone_of(str(hints.timezone))
        offset[is_local] = np.array([_least_offset(minute, zone) for minute in distinct.tolist()])[index]
    return wall - offset


def _least_offset(wall: float, zone: tzinfo) -> float:
    shown = _EPOCH + wall * _MINUTE
    return min((zone.utcoffset(shown.replace(fold=fold)) or timedelta()) / _MINUTE for fold in (0, 1))
