"""The tables of a release, assembled from the catalogue's columns."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from rdnset.archive.history import History
from rdnset.basics.arrays import Mask, SharedArrays
from rdnset.catalog.columns import FLAG_TABLES, IN_QUARTERS, Column, columns_of, hourly_twin, own_in_time, own_newest
from rdnset.catalog.own import own_series
from rdnset.catalog.schedules import FIRST_CUT_OFF, first_delivery_after
from rdnset.catalog.series import SERIES, USERS_COPIES
from rdnset.clock import issues, timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, Grid
from rdnset.clock.timetypes import DayNumber, Days, Slots
from rdnset.dataset import ex_ante, features
from rdnset.dataset.cells import Cells
from rdnset.dataset.inputs import Inputs, QuarterInputs
from rdnset.dataset.lookup import Lookup, QuarterLookup
from rdnset.dataset.merge import days_of, layers

_LONGEST_LAG_DAYS = 14


@dataclass(frozen=True)
class Table:
    slots: Slots
    columns: tuple[Column, ...]
    cells: dict[str, Cells]
    step: int = HOUR
    as_it_stood: Mask | None = None  # for the rows of `ex_ante`: all that they hold was archived by their cut-off

    @property
    def day(self) -> Days:
        return timegrid.day_of_slot(self.slots, self.step)

    def only(self, rows: Mask) -> "Table":
        cells = {name: cells[rows] for name, cells in self.cells.items()}
        as_it_stood = None if self.as_it_stood is None else self.as_it_stood[rows]
        return Table(self.slots[rows], self.columns, cells, self.step, as_it_stood)


@dataclass(frozen=True)
class Shape:
    """Which tables to make, and with which columns."""

    target: str
    reduced: bool = False
    ex_ante_last: DayNumber | None = None  # the last day of `ex_ante`, which may lie past the others'
    cut_off: str = FIRST_CUT_OFF
    quarters_from: DayNumber | None = None
    series_off: Collection[str] = ()  # these have no columns, unless the archive holds them all the same


@dataclass(frozen=True)
class Dataset:
    shape: Shape
    inputs: Inputs
    days: Grid
    tables: dict[str, Table]
    flagged: dict[str, Table]  # by the name of the table of flags
    quarter_inputs: QuarterInputs | None = None
    some_in_time: list[DayNumber] = field(default_factory=list)  # see KnownVersions.held_in_time
    all_in_time: list[DayNumber] = field(default_factory=list)
    entries_of_the_time: dict[str, set[int]] = field(default_factory=dict)  # see KnownVersions

    @property
    def target(self) -> str:
        return self.shape.target


def assemble(history: History, days: Grid, shape: Shape, quarters: History | None = None) -> Dataset:
    """`quarters` is the history by quarter-hours, if the shape asks for them."""
    inputs = Inputs(
        history, Grid(days.first, max(days.last, shape.ex_ante_last or 0)), saves_memory=quarters is not None
    )
    tables = _with_hindsight(
        ("full", "reduced", "extras") if shape.reduced else ("full", "extras"), inputs, days, shape
    )
    some_in_time: list[DayNumber] = []
    all_in_time: list[DayNumber] = []
    entries_of_the_time: dict[str, set[int]] = {}
    if shape.ex_ante_last is not None:
        lookup = Lookup(inputs, shape.cut_off)
        tables["ex_ante"] = ex_ante_table("ex_ante", inputs, lookup, shape)
        some_in_time, all_in_time = lookup.hours.held_in_time()
        entries_of_the_time = lookup.hours.entries_of_the_time

    quarter_inputs = None
    if quarters is not None and shape.quarters_from is not None:
        quarter_inputs = QuarterInputs(quarters, Grid(shape.quarters_from, inputs.days.last, QUARTER), inputs)
        quarter_days = Grid(shape.quarters_from, days.last, QUARTER)
        tables |= _with_hindsight((f"full{IN_QUARTERS}", f"extras{IN_QUARTERS}"), quarter_inputs, quarter_days, shape)
        if shape.ex_ante_last is not None:
            name = f"ex_ante{IN_QUARTERS}"
            tables[name] = ex_ante_table(name, quarter_inputs, QuarterLookup(quarter_inputs, shape.cut_off), shape)

    flagged = {flags: tables[name] for flags, name in FLAG_TABLES.items() if name in tables}
    return Dataset(shape, inputs, days, tables, flagged, quarter_inputs, some_in_time, all_in_time, entries_of_the_time)


def _columns(table: str, inputs: Inputs, shape: Shape) -> tuple[Column, ...]:
    hourly = inputs.hourly if isinstance(inputs, QuarterInputs) else inputs
    absent = {name for name in shape.series_off if not layers(hourly.history, name)}
    columns = columns_in(hourly.history, table, shape.target, shape.cut_off)
    return tuple(column for column in columns if absent.isdisjoint(column.inputs))


def columns_in(history: History, table: str, target: str, cut_off: str) -> tuple[Column, ...]:
    """The catalogue's columns, and those that depend on what the user has imported."""
    more = []
    copies = [name for name in USERS_COPIES if layers(history, name)]
    if hourly_twin(table) == "extras":
        more = [own_newest(name) for name in copies]
    elif hourly_twin(table) == "ex_ante":
        more = [own_in_time(name, 0) for name in copies]
        more += [own_in_time(name, lag) for name in own_series() if (lag := _nearest_lag(history, name, cut_off))]
    return (*columns_of(table, target, cut_off), *more)


def _nearest_lag(history: History, name: str, cut_off: str) -> int:
    """For a series with times of issue, the fewest days by which any of its values lags when a bidder first has it."""
    lags = []
    for versions in layers(history, name).values() if SERIES[name].schedule.is_issued else ():
        issued = issues.stored(versions.issued, len(versions)).astype(np.int64) * 60
        known = np.where(issued == issues.NOT_ISSUED, history.arrivals[versions.entry], issued)
        first_delivery = first_delivery_after(np.asarray(known), cut_off)
        lags.append(int((first_delivery - days_of(name, versions.slot)).min()))
    lag = min(lags, default=0)
    return lag if 0 < lag <= _LONGEST_LAG_DAYS else 0


def _with_hindsight(names: tuple[str, ...], inputs: Inputs, days: Grid, shape: Shape) -> dict[str, Table]:
    computed: dict[Column, Cells] = {}  # the tables share many columns
    tables = {}
    for name in names:
        columns = _columns(name, inputs, shape)
        for column in columns:
            if column not in computed:
                computed[column] = features.compute(column, inputs)[: len(days)]
        tables[name] = Table(days.slots, columns, {column.name: computed[column] for column in columns}, days.step)
    return tables


def ex_ante_table(name: str, inputs: Inputs, lookup: Lookup, shape: Shape) -> Table:
    target, *others = _columns(name, inputs, shape)
    cells = {target.name: features.compute(target, inputs)}
    shared = SharedArrays()  # many columns have the same flags
    for column in others:
        computed = ex_ante.compute(column, lookup, inputs.days)
        cells[column.name] = Cells(computed.value, shared(computed.flag))
    as_it_stood = np.isin(inputs.days.day, lookup.hours.held_in_time()[1])
    return Table(inputs.days.slots, (target, *others), cells, inputs.days.step, as_it_stood)
