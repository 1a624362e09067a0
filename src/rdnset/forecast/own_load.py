"""A user's own load as the target: a supplier forecasts its customers, not the country.

The file is read as `import --own` reads a table, but nothing goes into the archive and a load may be of any size.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.archive.unpack import walk
from rdnset.basics.arrays import Floats
from rdnset.basics.errors import RdnsetError, ReadError, UsageError
from rdnset.catalog.columns import step_of
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.dataset.calendar import calendar_column
from rdnset.forecast.panel import LOAD, Panel, column_names, cut_off_of, grid_of, groups_of, on_grid
from rdnset.release.reader import Release
from rdnset.sources.common.reading import Hints
from rdnset.sources.formats import read_file
from rdnset.sources.unknown import UnknownTableError

_LAG_DAYS = (2, 7)
_NO_LOAD = "it has no column `load` with values. Name your column with --column HEADING=load."
_NATIONAL_LOAD = "national_load"


@dataclass(frozen=True)
class OwnLoad:
    by_quarter: "pd.Series[float]"  # MW, by UTC quarter-hour. An hour's value stands in each of its quarters
    has_quarters: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class LoadFile:
    path: Path
    hints: Hints = field(default_factory=Hints)

    @cached_property
    def load(self) -> OwnLoad:
        try:
            return _read(self.path, self.hints)
        except UnknownTableError:
            raise RdnsetError(f"{self.path}: {_NO_LOAD}") from None
        except ReadError as error:
            raise RdnsetError(f"{self.path}: {error}") from None


def _read(path: Path, hints: Hints) -> OwnLoad:
    if path.is_dir():
        raise ReadError("it is a folder. Give --load-file one file.")
    files = [found for found in walk([path], skip=path.parent) if not found.is_clutter]
    if len(files) != 1 or files[0].error:
        raise ReadError(files[0].error if len(files) == 1 else "it must hold exactly one table. Unpack it first.")
    reading = read_file(files[0].content, replace(hints, name=path.name, own="yes"))
    parts = []
    columns = [samples for samples in reading.samples if samples.series == LOAD]
    for samples in columns:
        quarters = np.broadcast_to(samples.minutes, len(samples.start)) // QUARTER
        for place in range(4):
            reaches = (quarters > place) & ~np.isnan(samples.value)
            parts.append(pd.Series(samples.value[reaches], samples.start[reaches] // QUARTER + place))
    if not any(len(part) for part in parts):
        raise ReadError(_NO_LOAD)
    by_quarter = pd.concat(parts).groupby(level=0).agg(["min", "max"])
    if len(clashes := by_quarter.index[by_quarter["min"] != by_quarter["max"]]):
        raise ReadError(f"it gives different loads for {timegrid.show_minute(clashes[0] * QUARTER)}. Keep one row.")
    return OwnLoad(
        by_quarter=by_quarter["min"],
        has_quarters=any(np.any(samples.minutes == QUARTER) for samples in columns),
        notes=tuple(f"{path.name}: {remark}." for remark in (*reading.warnings, *reading.notes)),
    )


def own_load_on(file: LoadFile, grid: Grid) -> Floats:
    """An hour is the mean of its four quarters, and is empty if it lacks one."""
    quarters = Grid(grid.first, grid.last, QUARTER)
    values = file.load.by_quarter.reindex(quarters.slots).to_numpy(float)
    return np.asarray(values.reshape(len(grid), -1).mean(axis=1))


def _inputs(release: Release, table: str, grid: Grid, values: Floats) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table's inputs. The calendar reaches beyond the release, and the lags of load are those of the file."""
    unknown = release.target if table.startswith("ex_ante") else None
    names = [name for name in column_names(release, table) if name != unknown]
    inputs = on_grid(release, table, grid, names).rename(columns={LOAD: _NATIONAL_LOAD})
    groups = groups_of(release, table) | {_NATIONAL_LOAD: LOAD}
    for name in names:
        if groups[name] == "calendar":
            inputs[name] = calendar_column(name, grid).value
    for days in _LAG_DAYS:
        name = f"{LOAD}_lag{24 * days}"
        inputs[name] = pd.Series(values, grid.slots).reindex(grid.days_before(days)).to_numpy()
        groups[name] = LOAD
    return inputs, groups


def own_load_panel(release: Release, table: str, file: LoadFile) -> Panel:
    step, load = step_of(table), file.load
    if step == QUARTER and not load.has_quarters:
        raise UsageError(f"{file.path} has hours only, so {table} cannot be used. Choose an hourly --table.")
    days = timegrid.day_of_slot(np.asarray(load.by_quarter.index), QUARTER)
    released = grid_of(release, table)
    # With load known through D-2, the file serves a forecast for two days past its end.
    grid = Grid(int(days[0]), max(int(days[-1]) + 2, released.last), step)
    values = own_load_on(file, grid)
    if np.isnan(values).all():
        raise RdnsetError(f"{file.path} has no hour with all four of its quarters. Give whole hours.")
    inputs, groups = _inputs(release, table, grid, values)
    notes = list(load.notes)
    if days[0] < released.first or days[-1] > released.last:
        span = f"{timegrid.to_date(released.first)} to {timegrid.to_date(released.last)}"
        notes.append(f"{table} covers {span}. On the file's other days, the only inputs are its lags and the calendar.")
    return Panel(
        table=table,
        target=LOAD,
        unit="MW",
        grid=grid,
        values=values,
        inputs=inputs,
        groups=groups,
        notes=tuple(notes),
        cut_off=cut_off_of(release, table),
        load_file=file.path,
    )
