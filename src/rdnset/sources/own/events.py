"""A list of events, such as outages, as a series: the sum of those that cover each interval.

An event that covers a part of an interval counts in proportion. Each time of issue gives a new version of the
intervals whose sum it changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rdnset.basics import limits
from rdnset.basics.arrays import Counts, Floats, Rows, starts_of_groups
from rdnset.basics.errors import ReadError
from rdnset.catalog.marks import ACCEPTED
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WHOLE_DAY
from rdnset.sources.common.reading import Hints, Samples
from rdnset.sources.own import headings, moments
from rdnset.sources.own.samples import marks_of, provider_of
from rdnset.sources.own.values import ValueColumn
from rdnset.tabular import dates
from rdnset.tabular.table import Table
from rdnset.tabular.text import quoted

_QUIET_DAYS = 14  # for so long after its last issue, a list says that there is no other event
_MOST_VALUES = limits.CELLS // 4


@dataclass(frozen=True)
class _Events:
    start: Floats  # UTC minutes
    end: Floats
    issued: Counts
    identity: Counts  # a later row with the same identity replaces the earlier one


def columns_of(table: Table, option: str) -> list[int]:
    return [headings.column_named(table, word, "--events") for word in option.split(",")]


def summed(table: Table, when: list[int], columns: list[ValueColumn], hints: Hints) -> Iterator[Samples]:
    events = _read(table, when, hints)
    known = [events.issued.min(), events.issued.max() + _QUIET_DAYS * MINUTES_A_DAY] if hints.issued_at else []
    hours = np.array([events.start.min(), events.end.max() - 1, *known], np.int64) // HOUR
    days = np.asarray(np.arange(int(timegrid.day_of(hours.min())), int(timegrid.day_of(hours.max())) + 2))
    midnights = timegrid.midnight(days) * HOUR
    in_quarters = bool((events.start % HOUR).any() or (events.end % HOUR).any())

    for column in columns:
        series, heading = column.conversion.series, table.names[column.index]
        if column.conversion.is_energy:
            raise ReadError(f"the column {quoted(heading)} is an energy, but an event needs a rate. Give it in MW.")
        size = table.numbers(column.index)
        table.refuse(np.isnan(size), column.index, "is no size for an event", "Give each event one, or 0.")
        minutes = WHOLE_DAY if series.daily else QUARTER if in_quarters else HOUR
        edges = midnights if series.daily else np.arange(midnights[0], midnights[-1] + 1, minutes)
        interval, total, cause = _versions(events, size, edges)
        yield Samples(
            series=series.name,
            provider=provider_of(hints),
            start=days[interval] * WHOLE_DAY if series.daily else edges[interval],
            minutes=minutes,
            raw=total,
            row=table.rows[cause],
            column=heading,
            factor=column.conversion.factor,
            how="the sum of the events that cover it",
            marks=marks_of(series, hints) | ACCEPTED,  # such a sum truly rests, leaps and repeats its days
            issued=np.asarray(events.issued[cause]) if hints.issued_at else None,
        )


def _read(table: Table, when: list[int], hints: Hints) -> _Events:
    start = moments.instants(table, when[0], hints).round()
    are_midnights = not (table.moments(when[1])[0] % MINUTES_A_DAY).any()
    are_days = are_midnights and not dates.has_time_of_day(headings.opening(table, when[1])[0])
    if are_midnights:
        table.notes.append(f"each event was taken to last {'through' if are_days else 'until 00:00 on'} its last date")
    end = moments.instants(table, when[1], hints, later_by=MINUTES_A_DAY * are_days).round()
    table.refuse(end < start, when[1], "lies before the event's start", "Mend that row, or check --events.")
    identity: Counts = np.arange(len(table))
    if hints.event_id:
        column = headings.column_named(table, hints.event_id, "--event-id")
        table.refuse(table.is_label(column, ""), column, "names no event")
        identity = table.labels(column)[0]
    issued = np.zeros(len(table), np.int64) if table.versions is None else table.versions
    return _Events(start=start, end=end, issued=issued, identity=identity)


def _versions(events: _Events, size: Floats, edges: Counts) -> tuple[Rows, Floats, Rows]:
    """For each version of an interval: its place between `edges`, its sum, and a row of the issue that made it."""
    total = np.zeros(len(edges) - 1)
    told = np.full(len(total), np.nan)  # so that the first issue gives every interval, if only as a zero
    in_force: dict[int, list[int]] = {}
    versions, count = [], 0
    order = np.argsort(events.issued, kind="stable")
    for rows in np.split(order, np.flatnonzero(starts_of_groups(events.issued[order]))[1:]):
        for identity in set(events.identity[rows].tolist()):
            for replaced in in_force.pop(identity, []):
                _add(total, edges, events.start[replaced], events.end[replaced], -size[replaced])
        for row in rows.tolist():
            in_force.setdefault(int(events.identity[row]), []).append(row)
            _add(total, edges, events.start[row], events.end[row], size[row])
        changed = np.flatnonzero(~(np.abs(total - told) < 1e-9))
        told[changed] = total[changed]
        versions.append((changed, total[changed].round(6), np.full(len(changed), rows[0])))
        if (count := count + len(changed)) > _MOST_VALUES:
            raise ReadError(f"its events give over {_MOST_VALUES:,} values. Shorten those that last for years.")
    interval, sums, cause = map(np.concatenate, zip(*versions, strict=True))
    return interval, sums, cause


def _add(total: Floats, edges: Counts, start: float, end: float, size: float) -> None:
    first, last = edges.searchsorted(int(start), "right") - 1, edges.searchsorted(int(end))
    touched = edges[first : last + 1]
    total[first:last] += size * np.diff(touched.clip(start, end)) / np.diff(touched)
