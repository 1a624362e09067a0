"""The times of TGE's rows, on its page and in its report.

The table's first column holds labels like 2026-10-13_H01, and its second their lengths in minutes.
"""

import re
from collections import Counter
from datetime import date

import numpy as np

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.clock.timetypes import Durations, UtcMinutes
from rdnset.sources.common import odd_times
from rdnset.sources.common.reading import Hints
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_SIXTY = r"60([.,]0*)?|6[.,]0*e\+?0?1"
_SMALL_HOURS = {23: ["01"], 24: ["01", "02"], 25: ["01", "02", "02a"]}  # by the hours in the day; H03 follows


def intervals(table: Table, hints: Hints) -> tuple[UtcMinutes, Durations]:
    """A few rows whose labels are odd may be dropped from `table`."""
    try:
        start, minutes = _by_position(table)
    except ReadError:
        if (placed := _without_odd_rows(table)) is None:
            raise
        start, minutes = placed
    shown = timegrid.to_date(timegrid.day_of(timegrid.hour_of(start))[0])
    if hints.first and shown != hints.first:
        raise ReadError(f"the page shows delivery on {shown}, not on {hints.first}. TGE keeps about two months.")
    return start, minutes


def _by_position(table: Table) -> tuple[UtcMinutes, Durations]:
    """Hours are placed by their position from midnight, each followed by its quarters."""
    when, name = table.split(0, r"^(?P<day>\d{4}-\d\d-\d\d)_(?P<name>H\d\d[a-z]?|Q\d\d[a-z]?:\d\d)$", "is not a label")
    days = table.days(when)
    table.refuse(days != days[0], 0, "is of another day than the rows above", "Save it again.")
    is_hour = table.is_label(name, "h.*")
    table.refuse(is_hour != table.is_label(1, _SIXTY), 1, "does not fit the row's label", "Save it again.")
    labels = [label for label in table.columns[name].to_pylist() if label.startswith("H")]
    expected = int(timegrid.hours_in(days[0]))
    if len(labels) != expected or labels != sorted(set(labels)) or not is_hour[0]:
        raise ReadError(
            f"it has {len(labels)} hours, {quoted(' '.join(labels))}, but {timegrid.to_date(days[0])} has {expected} "
            "in order. Save it with all instruments shown."
        )
    hour = np.cumsum(is_hour) - 1
    row_of_hour = np.flatnonzero(is_hour)[hour]
    quarter = np.arange(len(table)) - row_of_hour - 1
    ends = np.select([table.is_label(name, f"q.*:{end}") for end in ("15", "30", "45", "00")], [0, 1, 2, 3], 9)
    table.refuse(~is_hour & (ends != quarter), 0, "is out of order", "Save it again, unsorted.")
    start = (timegrid.midnight(days[0]) + hour) * HOUR + np.maximum(quarter, 0) * QUARTER
    return start, np.where(is_hour, HOUR, QUARTER)


def _without_odd_rows(table: Table) -> tuple[UtcMinutes, Durations] | None:
    """In a table with one row for each interval, a row's time is certain if it bears the usual label of its place."""
    index, texts = table.labels(0)
    labels = [texts[text] for text in index]
    if (day := _commonest_day(labels)) is None:
        return None
    hours = int(timegrid.hours_in(timegrid.day_number(day)))
    if len(table) not in (hours, 5 * hours):
        return None
    usual = [f"{day}_{name}" for name in _usual_names(hours, with_quarters=len(table) > hours)]
    hour, place_in_hour = np.divmod(np.arange(len(table)), len(table) // hours)
    is_hour = place_in_hour == 0
    is_odd = (np.array(labels, object) != np.array(usual, object)) | (is_hour != table.is_label(1, _SIXTY))
    if not odd_times.may_drop(is_odd):
        return None
    odd_times.report(table, is_odd, 0)
    table.keep(~is_odd)
    start = (timegrid.midnight(timegrid.day_number(day)) + hour) * HOUR + np.maximum(place_in_hour - 1, 0) * QUARTER
    return start[~is_odd], np.where(is_hour, HOUR, QUARTER)[~is_odd]


def _commonest_day(labels: list[str]) -> date | None:
    ((text, _),) = Counter(re.sub("_.*", "", label) for label in labels).most_common(1)
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return None
    return day if limits.FIRST_DAY <= day <= limits.LAST_DAY else None


def _usual_names(hours: int, *, with_quarters: bool) -> list[str]:
    """In lower case. A quarter is named by its end, and bears the mark of its hour."""
    names = []
    for hour in [*_SMALL_HOURS[hours], *(f"{number:02}" for number in range(3, 25))]:
        names.append(f"h{hour}")
        if with_quarters:
            number, mark = int(hour[:2]), hour[2:]
            names += [f"q{number - 1:02}{mark}:{end}" for end in (15, 30, 45)]
            names.append(f"q{hour}:00")
    return names
