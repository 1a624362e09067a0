"""`explain`: trace one cell back through its rule, fill and mends to the provider's own number."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from difflib import get_close_matches
from typing import Any

import numpy as np

from rdnset import timegrid
from rdnset.archive import parsing
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.arrays import Rows
from rdnset.catalog.columns import FLAG_MEANINGS, FLAG_NAMES, TABLES, Column, Flag, columns_of
from rdnset.catalog.corrections import CORRECTIONS
from rdnset.catalog.series import SERIES
from rdnset.dataset import features, fill
from rdnset.dataset.cells import Cells
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.lookup import Lookup
from rdnset.dataset.merge import layers, show_slot, trading_day_rate
from rdnset.dataset.tables import ex_ante_table
from rdnset.errors import UsageError
from rdnset.sources.reading import Reading
from rdnset.timegrid import HOUR, WHOLE_DAY, Grid
from rdnset.timetypes import Slots


@dataclass
class Origin:
    """One value of one provider."""

    series: str
    time: str
    value: float
    provider: str
    origin: str
    retrieved: str
    sha256: tuple[str, ...]
    raw: list[dict[str, Any]] = field(default_factory=list)
    conversions: list[str] = field(default_factory=list)
    mends: list[str] = field(default_factory=list)
    other_versions: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Term:
    """One value that the cell's rule takes in."""

    series: str
    time: str
    value: float | None
    unit: str
    flag: str
    fill: str | None
    origins: list[Origin]


@dataclass(frozen=True)
class Trace:
    column: str
    table: str
    timestamp: str
    local_time: str
    value: float | None
    unit: str
    flag: str
    rule: str
    terms: list[Term]


def explain(
    archive: Archive,
    name: str,
    moment: datetime,
    *,
    table: str | None,
    target: str,
    as_of: datetime | None,
    mends: bool,
) -> Trace:
    table, column = _find(name, table, target)
    hour = int(moment.timestamp()) // 3600
    day = int(timegrid.day_of(hour))
    tracer = _Tracer(archive, Inputs(archive.history(as_of, mends=mends), Grid(day, day)), mends)
    slots = _slots_taken(column, hour, day)
    if table == "ex_ante" and column.group != "target":
        cells = ex_ante_table(tracer.inputs, target)[0].cells[name]
        terms = [tracer.as_known(series, slot, day) for series, slot in slots]
    else:
        cells = features.compute(column, tracer.inputs)
        terms = [tracer.with_hindsight(series, slot, filled=column.rule != "unfilled") for series, slot in slots]
    value, flag = _cell(cells, hour - tracer.inputs.days.start)
    start = timegrid.to_time(hour)
    local = start.astimezone(timegrid.WARSAW).isoformat(timespec="minutes")
    return Trace(name, table, f"{start:%Y-%m-%dT%H:%MZ}", local, value, column.unit, flag, column.meaning, terms)


def _find(name: str, table: str | None, target: str) -> tuple[str, Column]:
    columns = [(t, column) for t in ([table] if table else TABLES) for column in columns_of(t, target)]
    if found := next((pair for pair in columns if pair[1].name == name), None):
        return found
    near = get_close_matches(name, {column.name for _, column in columns}, 3)
    step = f"Did you mean {' or '.join(near)}?" if near else "docs/dictionary.md lists them."
    raise UsageError(
        f"{table or 'No table'} has {'no' if table else 'a'} column {name!r} with the target {target}. {step}"
    )


def _slots_taken(column: Column, hour: int, day: int) -> list[tuple[str, int]]:
    today, before = Grid(day, day), Grid(day - 1, day - 1).hours.tolist()
    earlier = int(today.days_before(column.span)[hour - today.start])
    hours = {
        "lag": [earlier],
        "change": [hour, earlier],
        "trailing_mean": list(range(hour - column.span, hour)),
        "day_mean": before,
        "day_min": before,
        "day_max": before,
        "day_last": before[-1:],
    }.get(column.rule, [hour])
    return [(name, day if SERIES[name].daily else slot) for name in column.inputs for slot in hours]


def _cell(cells: Cells, row: int) -> tuple[float | None, str]:
    return None if np.isnan(cells.value[row]) else float(cells.value[row]), FLAG_NAMES[cells.flag[row]]


def _term(name: str, slot: int, value: float | None, flag: str, origins: list[Origin]) -> Term:
    is_filled = Flag.CORRECTED < Flag[flag.upper()] < Flag.MISSING
    return Term(
        name, show_slot(name, slot), value, SERIES[name].unit, flag, FLAG_MEANINGS[flag] if is_filled else None, origins
    )


class _Tracer:
    def __init__(self, archive: Archive, inputs: Inputs, mends: bool) -> None:
        self.archive, self.inputs, self.mends = archive, inputs, mends
        self._readings: dict[int, Reading] = {}

    def with_hindsight(self, name: str, slot: int, *, filled: bool) -> Term:
        merged, grid = self.inputs.merged(name), self.inputs.grid
        row = int(timegrid.midnight(slot) if SERIES[name].daily else slot) - grid.start
        value, flag = _cell(self.inputs.filled(name) if filled else merged.cells(), row)
        known = np.flatnonzero(merged.rank >= 0) + merged.start
        if flag == "similar_day":
            days = np.arange(-fill.NEIGHBOUR_DAYS, fill.NEIGHBOUR_DAYS + 1) + grid.day[row]
            known = np.intersect1d(known, timegrid.at_clock(days, grid.clock[row]))
        before, after = known[known <= slot][-1:].tolist(), known[known > slot][:1].tolist()
        used = {"interpolated": before + after, "similar_day": before + after, "not_reported": [], "missing": []}.get(
            flag, before
        )
        return _term(name, slot, value, flag, [self._origin(name, s, merged.entry[s - merged.start]) for s in used])

    def as_known(self, name: str, slot: int, delivery: int) -> Term:
        origins: list[Origin] = []

        def on_read(series: str, slots: Slots, entries: Rows) -> None:
            origins.extend(self._origin(name, int(s), e) for s, e in zip(slots, entries, strict=True) if series == name)

        lookup, day = Lookup(self.inputs, on_read), np.array([delivery])
        if SERIES[name].daily:
            cells, slot = lookup.last_published(name, day), int(SERIES[name].schedule.newest(day)[0])
        else:
            cells = lookup.hourly(name, np.array([slot]), day)
        return _term(name, slot, *_cell(cells, 0), origins)

    def _origin(self, name: str, slot: int, entry_index: int) -> Origin:
        history, versions = self.inputs.history, []
        for rank, rows in layers(history, name).items():
            at = rows.between(slot, slot + 1)
            versions += [(SERIES[name].ranking[rank], *row) for row in zip(at.entry, at.value, at.marks, strict=True)]
        provider, _, value, marks = next(version for version in versions if version[1] == entry_index)
        entry = history.entries[entry_index]
        origin = Origin(
            name, show_slot(name, slot), float(value), provider, entry.origin, _retrieved(entry), entry.parts
        )
        origin.mends = [f"{m.name}: {m.defect}. {m.remedy}. {m.reason}." for m in CORRECTIONS if marks & m.mark]
        origin.other_versions = [
            {
                "provider": p,
                "value": float(v),
                "origin": history.entries[e].origin,
                "retrieved": _retrieved(history.entries[e]),
            }
            for p, e, v, _ in versions
            if e != entry_index
        ]
        origin.conversions = list(dict.fromkeys(filter(None, self._gather_raw(origin, entry, slot))))
        return origin

    def _gather_raw(self, origin: Origin, entry: Entry, slot: int) -> Iterator[str]:
        """Read the raw file again for the rows behind a slot, and give each step from them to its value."""
        if entry.id not in self._readings:
            self._readings[entry.id] = parsing.read(entry, self.archive.pages(entry), mends=self.mends)
        unit, found = WHOLE_DAY if SERIES[origin.series].daily else HOUR, []
        for samples in self._readings[entry.id].samples:
            if (
                origin.series in (samples.series, SERIES[samples.series].euros_of)
                and samples.provider == origin.provider
            ):
                lengths = np.broadcast_to(samples.minutes, samples.start.shape)
                rows = np.flatnonzero((samples.start // unit == slot) & ~np.isnan(samples.raw))
                found += [(samples, row, int(lengths[row])) for row in rows]
        longest = max(minutes for _, _, minutes in found)  # a provider's own hourly value goes before its quarters
        for samples, row, minutes in found:
            if minutes == longest:
                origin.raw.append(
                    {"row": int(samples.row[row]), "column": samples.column, "value": float(samples.raw[row])}
                )
                yield samples.how
        yield "the mean of four quarters" * (longest < HOUR)
        if found[0][0].series != origin.series:
            rate = trading_day_rate(self.inputs.history, timegrid.day_of(np.array([slot])))[0]
            yield f"EUR × {rate}, the rate on the trading day"


def _retrieved(entry: Entry) -> str:
    return entry.time.isoformat(timespec="seconds")
