"""`explain`: trace one cell back through its rule, fill and mends to the provider's own number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from difflib import get_close_matches
from typing import Any

import numpy as np

from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.archive.store import Archive
from rdnset.basics.arrays import Rows
from rdnset.basics.errors import UsageError
from rdnset.basics.wording import period
from rdnset.catalog.columns import FLAG_MEANINGS, FLAG_NAMES, Column, Flag, hourly_twin, step_of
from rdnset.catalog.schedules import cut_off_for
from rdnset.catalog.series import SERIES
from rdnset.checks.screened import Screened, screened_history
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.clock.timetypes import DayNumber, Slot, Slots
from rdnset.config.options import BuildOptions
from rdnset.config.settings import Settings
from rdnset.dataset import ex_ante, features
from rdnset.dataset.cells import Cells
from rdnset.dataset.inputs import Inputs, QuarterInputs
from rdnset.dataset.lookup import Lookup, OnRead, QuarterLookup
from rdnset.dataset.merge import show_slot
from rdnset.dataset.origins import Origin, OriginFinder
from rdnset.dataset.tables import columns_in
from rdnset.release.reader import Release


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
    set_aside: list[dict[str, Any]]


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
    settings: Settings,
    name: str,
    moment: datetime,
    *,
    tables: Sequence[str],
    options: BuildOptions,
    as_of: datetime | None,
) -> Trace:
    """The cell is that of the first of `tables` which has the column."""
    archive = Archive(settings.data_dir)
    history = screened_history(archive, settings, as_of, mends=options.mends)
    table, column = _find(history, name, tables, options)
    step = step_of(table)
    slot = int(moment.timestamp()) // (60 * step)
    day = int(timegrid.day_of_slot(slot, step))
    tracer = _Tracer(archive, history, settings, options, as_of, Grid(day, day, step))
    grid, slots = tracer.inputs.days, _slots_taken(column, slot, tracer.inputs.days)
    if hourly_twin(table) == "ex_ante" and column.group != "target":
        cells = ex_ante.compute(column, tracer.lookup(), grid)
        terms = [tracer.as_known(series, each, day) for series, each in slots]
    else:
        cells = features.compute(column, tracer.inputs)
        terms = [tracer.with_hindsight(series, each, filled=column.rule != "unfilled") for series, each in slots]
    value, flag = _cell(cells, slot - grid.start)
    start = datetime.fromtimestamp(slot * step * 60, UTC)
    return Trace(
        column=name,
        table=table,
        timestamp=f"{start:%Y-%m-%dT%H:%MZ}",
        local_time=start.astimezone(timegrid.WARSAW).isoformat(timespec="minutes"),
        value=value,
        unit=column.unit,
        flag=flag,
        rule=column.meaning,
        terms=terms,
    )


def departures(trace: Trace, release: Release, moment: datetime) -> list[str]:
    """A trace is made anew from the archive, with today's rules and parsers, so it may end at another value."""
    where = f"{trace.table} of {release.version}"
    if all(field["name"] != trace.column for field in release.fields(trace.table)):
        raise UsageError(f"{where} has no column {trace.column!r}. Drop --release.")
    released = release.cell(trace.table, trace.column, moment)
    if released is None:
        raise UsageError(f"{where} has no row for {trace.timestamp}. Drop --release.")
    if np.isclose(released, math.nan if trace.value is None else trace.value, rtol=1e-9, equal_nan=True):
        return []
    held = "a null" if math.isnan(released) else f"{released:.10g} {trace.unit}".strip()
    return [
        f"{where} holds {held} here, not the value that is traced. Since that build, a rule in rdnset.toml, "
        "a withdrawn file or a newer rdnset has changed what the archive gives."
    ]


def _find(history: History, name: str, tables: Sequence[str], options: BuildOptions) -> tuple[str, Column]:
    columns: dict[str, tuple[str, Column]] = {}
    for each in reversed(tables):
        columns |= {
            column.name: (each, column) for column in columns_in(history, each, options.target, options.cut_off)
        }
    if name in columns:
        return columns[name]
    near = get_close_matches(name, columns, 3)
    step = f"Did you mean {' or '.join(near)}?" if near else "`rdnset columns` lists them."
    lacking = f"{tables[0]} has no" if len(tables) == 1 else "No table has a"
    raise UsageError(f"{lacking} column {name!r} with the target {options.target}. {step}")


def _slots_taken(column: Column, slot: Slot, today: Grid) -> list[tuple[str, Slot]]:
    day_before = today.widened(1, -1).slots.tolist()
    match column.rule:
        case "lag" | "change":
            earlier = int(today.days_before(column.span)[slot - today.start])
            slots = [earlier] if column.rule == "lag" else [slot, earlier]
        case "trailing_mean":
            slots = list(range(slot - column.span * today.rows_an_hour, slot))
        case "day_mean" | "day_min" | "day_max":
            slots = day_before
        case "day_last":
            slots = day_before[-1:]
        case _:
            slots = [slot]
    # An estimate from the weather has learnt from its last two inputs, on earlier days.
    names = column.inputs[:-2] if column.rule == "from_weather" else column.inputs
    day = today.first - (column.span if column.rule == "lag" else 0)
    return [(name, day if SERIES[name].daily else each) for name in names for each in slots]


def _cell(cells: Cells, row: int) -> tuple[float | None, str]:
    return None if np.isnan(cells.value[row]) else float(cells.value[row]), FLAG_NAMES[cells.flag[row]]


class _Tracer:
    def __init__(
        self,
        archive: Archive,
        history: Screened,
        settings: Settings,
        options: BuildOptions,
        as_of: datetime | None,
        day: Grid,
    ) -> None:
        self.cut_off, self.withheld = options.cut_off, history.withheld
        self.finder = OriginFinder(archive, settings, options.mends)
        self.hourly = self.inputs = Inputs(history, Grid(day.first, day.last))
        if day.step == QUARTER:
            quarters = screened_history(archive, settings, as_of, mends=options.mends, step=QUARTER, hourly=history)
            self.inputs = QuarterInputs(quarters, day, self.hourly)

    def lookup(self, on_read: OnRead | None = None) -> Lookup:
        if isinstance(self.inputs, QuarterInputs):
            return QuarterLookup(self.inputs, self.cut_off, on_read)
        return Lookup(self.inputs, self.cut_off, on_read)

    def with_hindsight(self, name: str, slot: Slot, *, filled: bool) -> Term:
        grid = self.inputs.grid
        row = int(grid.day_starts[slot - grid.first]) if SERIES[name].daily else slot - grid.start
        value, flag = _cell(self.inputs.filled(name) if filled else self.inputs.unfilled(name), row)
        if self._is_own_quarter(name, flag):
            inputs, used = self.inputs, [(name, slot)]
        else:
            inputs, used = self.hourly, self._slots_behind(name, self._hour_or_day(name, slot), flag)
        origins = []
        for series, each in used:
            merged = inputs.merged(series)
            origins.append(self.finder.origin(inputs.history, series, each, merged.entry[each - merged.start]))
        return self._term(name, slot, value, flag, origins)

    def as_known(self, name: str, slot: Slot, delivery: DayNumber) -> Term:
        origins: list[Origin] = []
        known_by = int(cut_off_for(np.array(delivery), self.cut_off))

        def on_read(series: str, slots: Slots, entries: Rows) -> None:
            is_guide = series != name and name != "solar"  # coal is read only to learn whether solar was reported
            for each, entry in zip(slots.tolist(), entries.tolist(), strict=True) if series == name or is_guide else ():
                origins.append(self.finder.origin(self.hourly.history, series, each, entry, known_by))

        lookup, day = self.lookup(on_read), np.array([delivery])
        if SERIES[name].daily and SERIES[name].is_own:
            return self._term(name, slot, *_cell(lookup.on_days(name, np.array([slot]), day), 0), origins)
        if SERIES[name].daily:
            newest = int(SERIES[name].schedule.newest(day)[0])
            return self._term(name, newest, *_cell(lookup.last_published(name, day), 0), origins)

        rows_an_hour = self.inputs.grid.rows_an_hour
        place = slot % rows_an_hour
        whole_hour = np.asarray(slot - place + np.arange(rows_an_hour))
        value, flag = _cell(lookup.at(name, whole_hour, np.asarray(day.repeat(rows_an_hour))), place)
        if isinstance(lookup, QuarterLookup) and self._is_own_quarter(name, flag):
            entry = lookup.quarters.choose(name, np.array([slot]), day).entry[0]
            origins = [self.finder.origin(self.inputs.history, name, slot, entry, known_by)]
        return self._term(name, slot, value, flag, origins)

    def _is_own_quarter(self, name: str, flag: str) -> bool:
        return (
            self.inputs is not self.hourly and not SERIES[name].daily and flag in ("observed", "corrected", "forecast")
        )

    def _hour_or_day(self, name: str, slot: Slot) -> Slot:
        return slot if SERIES[name].daily else slot // self.inputs.grid.rows_an_hour

    def _slots_behind(self, name: str, slot: Slot, flag: str) -> list[tuple[str, Slot]]:
        """The published hours or days from which a cell with this flag was made."""
        if flag in ("not_reported", "missing"):
            return []
        merged = self.hourly.merged(name)
        if merged.rank[slot - merged.start] >= 0:
            return [(name, slot)]
        if not SERIES[name].daily:
            return self.hourly.behind(name, slot)
        known = np.flatnonzero(merged.rank >= 0) + merged.start
        before, after = known[known < slot][-1:].tolist(), known[known > slot][:1].tolist()
        return [(name, day) for day in (before + after if flag == "interpolated" else before)]

    def _term(self, name: str, slot: Slot, value: float | None, flag: str, origins: list[Origin]) -> Term:
        hour_or_day = self._hour_or_day(name, slot)

        def why_withheld(provider: str, entry: Entry) -> str:
            spans = (span for span in self.withheld if (span.series, span.provider) == (name, provider))
            for span in spans:
                if entry.id in span.entries and hour_or_day in span.slots and not span.is_released:
                    return f"withheld by the check `{span.check}`, {period(span.start, span.end)}: {span.reason}"
            return ""

        is_filled = Flag.INTERPOLATED <= Flag[flag.upper()] < Flag.MISSING
        set_aside = self.finder.set_aside(self.inputs.history, name, slot, why_withheld)
        if not set_aside and not self._is_own_quarter(name, flag):
            set_aside = self.finder.set_aside(self.hourly.history, name, hour_or_day, why_withheld)
        return Term(
            series=name,
            time=show_slot(name, slot, self.inputs.grid.step),
            value=value,
            unit=SERIES[name].unit,
            flag=flag,
            fill=FLAG_MEANINGS[flag] if is_filled else None,
            origins=origins,
            set_aside=set_aside,
        )
