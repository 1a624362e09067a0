"""The tables of a release, assembled from the catalogue's columns."""

from dataclasses import dataclass, field, replace

import numpy as np

from rdnset.archive.history import History
from rdnset.arrays import Mask
from rdnset.catalog.columns import Column, Flag, columns_of
from rdnset.dataset import ex_ante, features
from rdnset.dataset.cells import Cells
from rdnset.dataset.inputs import Inputs
from rdnset.dataset.lookup import Lookup
from rdnset.timegrid import Grid
from rdnset.timetypes import DayNumber, UtcHours


@dataclass(frozen=True)
class Table:
    hours: UtcHours
    columns: tuple[Column, ...]
    cells: dict[str, Cells]

    def only(self, rows: Mask) -> "Table":
        return Table(self.hours[rows], self.columns, {name: cells[rows] for name, cells in self.cells.items()})

    def complete(self, *, target_too: bool = True) -> Mask:
        names = list(self.cells)[0 if target_too else 1 :]
        return np.asarray(np.logical_and.reduce([self.cells[name].flag != Flag.MISSING for name in names]))


@dataclass(frozen=True)
class Dataset:
    target: str
    inputs: Inputs
    days: Grid
    tables: dict[str, Table]
    flagged: dict[str, Table]  # by the name of the table of flags
    some_in_time: list[DayNumber] = field(default_factory=list)  # see Lookup.held_in_time
    all_in_time: list[DayNumber] = field(default_factory=list)


def assemble(history: History, days: Grid, target: str, *, reduced: bool, ex_ante_last: int | None) -> Dataset:
    """`ex_ante_last` is the last day of that table, which may lie past the others'."""
    inputs = Inputs(history, Grid(days.first, max(days.last, ex_ante_last or 0)))
    computed: dict[Column, Cells] = {}
    tables = {}
    for name in ("full", "reduced", "extras") if reduced else ("full", "extras"):
        columns = columns_of(name, target)
        computed |= {c: features.compute(c, inputs)[: len(days)] for c in columns if c not in computed}
        tables[name] = Table(days.hours, columns, {column.name: computed[column] for column in columns})
    dataset = Dataset(target, inputs, days, tables, {"flags": tables["full"]})
    if ex_ante_last is None:
        return dataset
    table, lookup = ex_ante_table(inputs, target)
    some, every = lookup.held_in_time()
    flagged = dataset.flagged | {"ex_ante_flags": table}
    return replace(dataset, tables=tables | {"ex_ante": table}, flagged=flagged, some_in_time=some, all_in_time=every)


def ex_ante_table(inputs: Inputs, target: str) -> tuple[Table, Lookup]:
    lookup, (first, *others) = Lookup(inputs), columns_of("ex_ante", target)
    cells = {target: features.compute(first, inputs)} | {
        c.name: ex_ante.compute(c, lookup, inputs.days) for c in others
    }
    return Table(inputs.days.hours, (first, *others), cells), lookup


def without_incomplete(dataset: Dataset) -> Dataset:
    """Each table loses its own rows with a null. `flags` and `extras` keep every row that `full` or `reduced` keeps."""
    keep = {name: table.complete() for name, table in dataset.tables.items()}
    keep["extras"] = keep["full"] | keep.get("reduced", False)
    if table := dataset.tables.get("ex_ante"):
        has_target = table.cells[dataset.target].flag != Flag.MISSING
        to_forecast = ~np.logical_or.accumulate(has_target[::-1])[::-1]  # their target is not due yet
        keep["ex_ante"] |= to_forecast & table.complete(target_too=False)
    tables = {name: table.only(keep[name]) for name, table in dataset.tables.items()}
    flagged = {"flags": dataset.tables["full"].only(keep["extras"])}
    return replace(dataset, tables=tables, flagged=flagged | ({"ex_ante_flags": tables["ex_ante"]} if table else {}))
