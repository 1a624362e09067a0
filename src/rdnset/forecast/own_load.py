"""A user's own load as the target: a supplier forecasts its customers, not the country.

The file is read as `import --own` reads a table, but nothing goes into the archive and a load may be of any size.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.columns import step_of
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.dataset.calendar import calendar_column
from rdnset.forecast.panel import LOAD, Panel, column_names, cut_off_of, grid_of, groups_of, on_grid, roles_of
from rdnset.intake.user_table import UserTable, read_user_table
from rdnset.release.reader import Release
from rdnset.sources.common.reading import Hints

_LAG_DAYS = (2, 7)
_CALENDAR = ("hour", "day_of_week", "month", "is_holiday", "is_weekend")
NATIONAL_LOAD = "national_load"


@dataclass(frozen=True)
class LoadFile:
    path: Path
    hints: Hints = field(default_factory=Hints)

    @cached_property
    def load(self) -> UserTable:
        return read_user_table(self.path, self.hints, {LOAD: "MW"}, required=[LOAD])


def check_mapped_names(hints: Hints, names: Collection[str]) -> None:
    """Several files may share the options, so the reader itself passes over a mapping that is not its own."""
    for mapping in hints.columns:
        if mapping.series not in names:
            raise UsageError(f"--column: {mapping.series!r} is not read here. Use one of: {', '.join(names)}.")


def column_on(table: UserTable, name: str, grid: Grid) -> Floats:
    """An hour is the mean of its four quarters, and is empty if it lacks one."""
    quarters = Grid(grid.first, grid.last, QUARTER)
    values = pd.Series(table.columns[name], table.grid.slots).reindex(quarters.slots).to_numpy(float)
    return np.asarray(values.reshape(len(grid), -1).mean(axis=1))


def own_load_on(file: LoadFile, grid: Grid) -> Floats:
    return column_on(file.load, LOAD, grid)


def _released_inputs(release: Release, table: str, grid: Grid) -> tuple[pd.DataFrame, dict[str, str]]:
    unknown = release.target if table.startswith("ex_ante") else None
    names = [name for name in column_names(release, table) if name != unknown]
    inputs = on_grid(release, table, grid, names).rename(columns={LOAD: NATIONAL_LOAD})
    return inputs, groups_of(release, table) | {NATIONAL_LOAD: LOAD}


def _inputs(release: Release | None, table: str, grid: Grid, values: Floats) -> tuple[pd.DataFrame, dict[str, str]]:
    """The table's inputs. The calendar reaches beyond the release, and the lags of load are those of the file."""
    if release:
        inputs, groups = _released_inputs(release, table, grid)
    else:
        inputs, groups = pd.DataFrame(np.nan, range(len(grid)), list(_CALENDAR)), dict.fromkeys(_CALENDAR, "calendar")
    for name in inputs.columns:
        if groups[name] == "calendar":
            inputs[name] = calendar_column(name, grid).value
    for days in _LAG_DAYS:
        name = f"{LOAD}_lag{24 * days}"
        inputs[name] = pd.Series(values, grid.slots).reindex(grid.days_before(days)).to_numpy()
        groups[name] = LOAD
    return inputs, groups


def own_load_panel(release: Release | None, table: str, file: LoadFile) -> Panel:
    """With no release, the only inputs are the load's own lags and the calendar."""
    step, own = step_of(table), file.load
    if step == QUARTER and not own.has_quarters:
        raise UsageError(f"{file.path} has hours only, so {table} cannot be used. Choose an hourly --table.")
    days = own.grid.day[np.isfinite(own.columns[LOAD])]
    # With load known through D-2, the file serves a forecast for two days past its end.
    first, last = int(days[0]), int(days[-1]) + 2
    notes = [*own.warnings, *own.notes]
    if release:
        released = grid_of(release, table)
        if days[0] < released.first or days[-1] > released.last:
            span = f"{timegrid.to_date(released.first)} to {timegrid.to_date(released.last)}"
            notes.append(f"{table} covers {span}. On other days, the only inputs are its lags and the calendar.")
        last = max(last, released.last)
    grid = Grid(first, last, step)
    values = own_load_on(file, grid)
    if np.isnan(values).all():
        raise RdnsetError(f"{file.path} has no hour with all four of its quarters. Give whole hours.")
    inputs, groups = _inputs(release, table, grid, values)
    return Panel(
        table=table,
        target=LOAD,
        unit="MW",
        grid=grid,
        values=values,
        inputs=inputs,
        groups=groups,
        notes=tuple(notes),
        cut_off=cut_off_of(release, table) if release else None,
        load_file=file.path,
        roles=roles_of(release, table) if release else {},
    )
