"""What happened in the hours that were forecast. A value that rdnset filled in is no outcome."""

import pandas as pd

from rdnset.basics.arrays import Floats, Rows
from rdnset.clock.timegrid import Grid
from rdnset.forecast.panel import LOAD, column_names, in_step, on_grid, published_load
from rdnset.release.reader import Release


def published(release: Release, target: str, grid: Grid) -> Floats | None:
    """The target on the grid, or None if the release has no table of that step."""
    # `ex_ante` may run a day further than `full`, and `extras` holds the fixing that is not the release's target.
    names = ("full",) if target == LOAD else ("full", "ex_ante", "extras")
    tables = [in_step(name, grid.step) for name in names]
    tables = [table for table in tables if target in column_names(release, table)]
    if not tables:
        return None
    if target == LOAD:
        return published_load(release, grid)
    columns = pd.concat([on_grid(release, table, grid, [target]) for table in tables], axis="columns")
    return columns.bfill(axis="columns").iloc[:, 0].to_numpy(float)


def rows_of(frame: pd.DataFrame, grid: Grid) -> Rows:
    """The grid's row for each `timestamp`."""
    seconds = frame["timestamp"].dt.as_unit("s").astype("int64").to_numpy()
    return grid.rows_at(seconds // (60 * grid.step))
