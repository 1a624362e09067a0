"""PSE's two plans for the coming day.

`pk5l-wp` is out before the auctions, but PSE overwrites it until after delivery. `pdgopkd` comes after both auctions.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from rdnset.basics.arrays import Marks
from rdnset.catalog.marks import BY_SECOND_CUT_OFF, IN_TIME, MARKS_DTYPE
from rdnset.catalog.schedules import CUT_OFFS
from rdnset.clock import timegrid
from rdnset.clock.timegrid import DAY, HOUR, QUARTER
from rdnset.clock.timetypes import UtcMinutes
from rdnset.sources.common.layout import Layout
from rdnset.sources.common.reading import Hints, Reading
from rdnset.sources.common.replies import load_json, table_of
from rdnset.sources.pse import api
from rdnset.tabular.table import Table
from rdnset.tabular.text import key_of

PLAN_NAME = "pk5l-wp"
_END = "plan_dtime_utc"
_STAMP = "publication_ts"  # the row's last change, in Warsaw time. Its twin in UTC has been wrong by months.
_FIELD_OF = {
    "wind_forecast": "fcst_wi_tot_gen",
    "solar_forecast": "fcst_pv_tot_gen",
    "outage_forecast": "planned_restr_mwe_avail_shutdown",
    "capacity_surplus_forecast": "surplus_cap_avail_tso",
}
PLAN_FIELDS = (_END, _STAMP, *_FIELD_OF.values())


def _stamp_of(text: str) -> datetime | None:
    """A stamp proves something only if it has a time of day and is in Warsaw time, as PSE writes it."""
    try:
        stamp = datetime.fromisoformat(text.upper())
    except ValueError:
        return None
    return stamp if ":" in text and stamp.tzinfo is None else None


def _marks(table: Table, start: UtcMinutes) -> Marks:
    """For each row, the cut-offs by which it is proven to have been published."""
    marks = np.zeros(len(table), MARKS_DTYPE)
    column = table.find(key_of(_STAMP))
    if column is None:
        return np.asarray(marks)
    index, texts = table.labels(column)
    stamps = [_stamp_of(text) for text in texts]
    for row, delivery in enumerate(timegrid.day_of(timegrid.hour_of(start))):
        stamp = stamps[index[row]]
        auction_day = timegrid.to_date(delivery) - DAY
        for cut_off, mark in (("10:00", IN_TIME), ("11:30", BY_SECOND_CUT_OFF)):
            if stamp and stamp <= datetime.combine(auction_day, CUT_OFFS[cut_off]):
                marks[row] |= mark
    return np.asarray(marks)


def _read_plan(table: Table, when: int, hints: Hints) -> Reading:
    reading = Reading(format=f"PSE's {PLAN_NAME}")
    start = table.utc_minutes(when) - HOUR
    marks = _marks(table, start)
    for series, field in _FIELD_OF.items():
        reading.add(series, "pse", table, table.need(key_of(field)), start, HOUR, marks=marks)
    table.matching(".*")  # the plan has many more fields than these
    return reading


def _read_plan_rows(rows: list[dict[str, Any]], hints: Hints) -> Reading:
    if not rows:
        return Reading()
    table = table_of(rows, (_END, *_FIELD_OF.values()), (_STAMP,))
    reading = _read_plan(table, 0, hints)
    reading.warnings += table.warnings
    return reading


def read_plan_pages(pages: Sequence[bytes], hints: Hints) -> Reading:
    return _read_plan_rows([row for page in pages for row in api.rows_of(load_json(page))], hints)


def _take_late_plan(table: Table, start: UtcMinutes, reading: Reading) -> None:
    reading.add("wind_forecast_late", "pse", table, table.need("genwi"), start, QUARTER)
    reading.add("solar_forecast_late", "pse", table, table.need("genfv"), start, QUARTER)


LATE_PLAN = api.Entity(name="pdgopkd", fields=("gen_wi", "gen_fv"), take=_take_late_plan)

LAYOUTS = (
    Layout(
        name=f"rows of PSE's {PLAN_NAME}",
        dated_by=key_of(_END),
        signature=tuple(key_of(field) for field in _FIELD_OF.values()),
        read=_read_plan,
    ),
)


def read_saved(document: Any, hints: Hints) -> Reading | None:
    """A saved reply of `pk5l-wp`, or its bare list of rows."""
    rows = document.get("value") if isinstance(document, dict) else document
    if not (isinstance(rows, list) and rows and isinstance(rows[0], dict) and _END in rows[0]):
        return None
    return _read_plan_rows(api.rows_of({"value": rows}), hints)
