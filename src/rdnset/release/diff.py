"""What changed from one release to another."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from rdnset.catalog.columns import FLAG_TABLES, KEYS, step_of
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots
from rdnset.release import parquet
from rdnset.release.reader import Release


@dataclass(frozen=True)
class Rows:
    start: date
    end: date
    rows: int


@dataclass(frozen=True)
class Revision:
    """Changed cells of one column on consecutive days."""

    column: str
    start: date
    end: date
    revised: int  # from one value to another
    gained: int  # from null
    lost: int  # to null
    largest_change: float | None


@dataclass
class TableDiff:
    added_rows: list[Rows]
    removed_rows: list[Rows]
    added_columns: list[str]
    removed_columns: list[str]
    changed_units: dict[str, list[str]]
    revisions: list[Revision] = field(default_factory=list)


@dataclass(frozen=True)
class Diff:
    old: str
    new: str
    identical: bool
    added_tables: list[str]
    removed_tables: list[str]
    tables: dict[str, TableDiff]  # those that differ


def diff(old: Release, new: Release) -> Diff:
    compared = {name: _table(old, new, name) for name in new.tables if name in old.tables}
    tables = {name: change for name, change in compared.items() if any(vars(change).values())}
    added, removed = _only_in(new.tables, old.tables), _only_in(old.tables, new.tables)
    return Diff(old.version, new.version, not (tables or added or removed), added, removed, tables)


def _only_in(these: list[str], those: list[str]) -> list[str]:
    return [name for name in these if name not in those]


def _rows(slots: Slots, step: int) -> list[Rows]:
    return [
        Rows(start, end, int(rows.stop - rows.start))
        for start, end, rows in timegrid.periods(timegrid.day_of_slot(slots, step))
    ]


def _table(old: Release, new: Release, name: str) -> TableDiff:
    before, after = parquet.read_differing(old.checked_file(name), new.checked_file(name))
    step = step_of(name)
    old_slots, new_slots = parquet.slots_of(before, step), parquet.slots_of(after, step)
    old_units, new_units = ({f["name"]: f.get("unit", "") for f in release.fields(name)} for release in (old, new))
    shared = [column for column in new_units if column in old_units and column not in KEYS]
    change = TableDiff(
        _rows(np.setdiff1d(new_slots, old_slots), step),
        _rows(np.setdiff1d(old_slots, new_slots), step),
        _only_in(list(new_units), list(old_units)),
        _only_in(list(old_units), list(new_units)),
        {column: [old_units[column], new_units[column]] for column in shared if old_units[column] != new_units[column]},
    )
    slots, old_rows, new_rows = np.intersect1d(old_slots, new_slots, return_indices=True)
    read = parquet.flags_of if name in FLAG_TABLES else parquet.values_of
    for column in shared:
        was, now = read(before, column)[old_rows].astype(float), read(after, column)[new_rows].astype(float)
        changed = np.flatnonzero((was != now) & ~(np.isnan(was) & np.isnan(now)))
        for start, end, part in timegrid.periods(timegrid.day_of_slot(slots[changed], step)):
            gained, lost, steps = np.isnan(was[changed[part]]), np.isnan(now[changed[part]]), (now - was)[changed[part]]
            steps = steps[~gained & ~lost]
            largest = round(float(steps[np.abs(steps).argmax()]), 9) if len(steps) and name not in FLAG_TABLES else None
            change.revisions.append(
                Revision(column, start, end, len(steps), int(gained.sum()), int(lost.sum()), largest)
            )
    return change
