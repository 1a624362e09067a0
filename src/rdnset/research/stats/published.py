"""A table's cells that a provider published. A filled cell is a guess, and must not pass for a measurement.

Solar output shows why: it is set to 0 for the years before it was reported, when prices happened to be low.
"""

import numpy as np
import pandas as pd

from rdnset.catalog.columns import columns_of
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import is_published
from rdnset.forecast.panel import on_grid
from rdnset.release import parquet
from rdnset.release.reader import Release


def only_published(release: Release, table: str, grid: Grid, cells: pd.DataFrame) -> pd.DataFrame:
    """`cells` are columns of `table` on `grid`. A mean of several columns counts as published if all of them do."""
    flags = release.arrow("ex_ante_flags" if table == "ex_ante" else "flags")
    hours = parquet.hours_of(flags)
    parts = {column.name: column.inputs for column in columns_of("reduced", release.target) if column.rule == "average"}
    published = {}
    for name in cells.columns:
        is_filled = np.zeros(len(hours), bool)
        for part in parts.get(name, (name,)):
            if part in flags.column_names:
                is_filled |= ~is_published(parquet.flags_of(flags, part))
        published[name] = cells[name].mask(np.isin(grid.hours, hours[is_filled]))
    return pd.DataFrame(published, index=cells.index)


def published_columns(release: Release, grid: Grid, names: list[str]) -> pd.DataFrame:
    """Columns of `full`."""
    return only_published(release, "full", grid, on_grid(release, "full", grid, names))
