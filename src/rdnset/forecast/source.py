"""What `evaluate` and `forecast` read: a table in hours, its quarter-hours if asked for, and a user's own load."""

from dataclasses import dataclass, replace

import numpy as np

from rdnset.basics.errors import UsageError
from rdnset.basics.wording import table_name
from rdnset.catalog.columns import hourly_twin
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.forecast.inputs import with_extras, with_late_forecasts, without_stale_prices
from rdnset.forecast.own_load import LoadFile, own_load_panel
from rdnset.forecast.panel import LOAD, QUARTER_TABLES, TABLES, Panel, load_panel
from rdnset.release.reader import Release

ALL_TABLES = (*TABLES, *QUARTER_TABLES)


@dataclass(frozen=True)
class Source:
    hours: Panel
    quarters: Panel | None = None

    @property
    def panel(self) -> Panel:
        """The one whose rows are forecast."""
        return self.quarters or self.hours


def model_table(text: str) -> str:
    name = table_name(text.strip())
    if name not in ALL_TABLES:
        raise UsageError(f"--table: {text!r} has no target and regressors. Use one of: {', '.join(ALL_TABLES)}.")
    return name


def on_days_of(quarters: Panel, hours: Panel) -> Panel:
    """The quarter-hours on the very days of the hourly panel. Days that their table lacks are empty."""
    grid = Grid(hours.grid.first, hours.grid.last, QUARTER)
    rows = quarters.grid.rows_at(grid.slots)
    is_inside = (rows >= 0) & (rows < len(quarters.grid))
    values = np.where(is_inside, quarters.values.take(rows, mode="clip"), np.nan)
    return replace(quarters, grid=grid, values=values, inputs=quarters.inputs.reindex(rows).reset_index(drop=True))


def read_source(
    release: Release,
    table: str,
    target: str | None,
    *,
    load_file: LoadFile | None = None,
    late_forecasts: bool = False,
    extras: str | None = None,
) -> Source:
    table = model_table(table)
    if load_file and (target or LOAD).lower() != LOAD:
        raise UsageError(f"--load-file gives the target, so --target {target} cannot be used with it. Leave one out.")
    release.resource(table)  # refuses a table that was not built

    def read(name: str) -> Panel:
        panel = own_load_panel(release, name, load_file) if load_file else load_panel(release, name, target, ALL_TABLES)
        return without_stale_prices(release, panel)

    hours = read(hourly_twin(table))
    if extras is not None:
        hours = with_extras(release, hours, extras)
    if late_forecasts:
        hours = with_late_forecasts(hours)
    if table not in QUARTER_TABLES:
        return Source(hours)
    return Source(hours, replace(read(table), late_forecasts=hours.late_forecasts, extras=hours.extras))
