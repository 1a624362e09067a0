"""A table of a release as a target and its inputs, with a row for every hour."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rdnset import timegrid
from rdnset.arrays import Floats, Mask
from rdnset.catalog.columns import KEYS, Flag
from rdnset.errors import RdnsetError, UsageError
from rdnset.release import parquet
from rdnset.release.reader import Release
from rdnset.timegrid import Grid

TABLES = ("full", "reduced", "ex_ante")
LOAD = "load"
_BALANCE = ("generation", "flows")


@dataclass(frozen=True, eq=False)
class Panel:
    """A row that the release left out (--drop-incomplete) is all NaN here, so that a shift by days stays one."""

    table: str
    target: str
    unit: str
    grid: Grid
    values: Floats  # the target, NaN where nobody published it
    inputs: pd.DataFrame
    groups: dict[str, str]  # each input's group in the catalogue
    notes: tuple[str, ...] = ()

    @property
    def hindsight(self) -> bool:
        return self.table != "ex_ante"

    @property
    def delay(self) -> int:
        """At the cut-off for day D, the newest whole day of the target is D less this."""
        return 2 if self.target == LOAD else 1

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def history(self) -> Floats:
        """The target as days × 24 clock hours. A gap takes the last earlier day's value, so nothing looks ahead."""
        return pd.DataFrame(self.values[self.grid.by_clock]).ffill().to_numpy()

    def between(self, first: int, last: int) -> "Panel":
        grid = Grid(max(first, self.grid.first), min(last, self.grid.last))
        rows = self.grid.rows_of(grid)
        return replace(self, grid=grid, values=self.values[rows], inputs=self.inputs.iloc[rows].reset_index(drop=True))

    def by_day(self, name: str) -> Floats:
        """An input as days × 24 clock hours."""
        return self.inputs[name].to_numpy(float)[self.grid.by_clock]

    def by_hour(self, by_day: Floats) -> Floats:
        """From days × 24 back to true hours. Both passes of autumn's repeated hour get the same value."""
        return np.asarray(by_day[self.grid.day - self.grid.first, self.grid.clock])

    def keys(self, rows: Mask) -> pd.DataFrame:
        stamps = pd.to_datetime(self.grid.hours[rows] * 3600, unit="s", utc=True).as_unit("us")
        return pd.DataFrame(
            {"timestamp": stamps, "delivery_date": self.grid.day[rows].astype("datetime64[D]").tolist()}
        )


def on_grid(release: Release, table: str, grid: Grid, names: list[str]) -> pd.DataFrame:
    values = release.arrow(table, ["timestamp", *names])
    columns = {name: parquet.values_of(values, name) for name in names}
    return pd.DataFrame(columns, index=parquet.hours_of(values)).reindex(grid.hours).reset_index(drop=True)


def published_load(release: Release, grid: Grid) -> Floats:
    """`full` fills short gaps in load from later hours. That is no truth to score against, and no history either."""
    flags = release.arrow("flags", ["timestamp", LOAD])
    filled = parquet.hours_of(flags)[parquet.flags_of(flags, LOAD) >= Flag.INTERPOLATED]
    return np.where(np.isin(grid.hours, filled), np.nan, on_grid(release, "full", grid, [LOAD])[LOAD])


def _inputs_for_load(release: Release, table: str) -> tuple[list[str], tuple[str, ...]]:
    fields = [field for field in release.fields(table) if field["name"] not in (*KEYS, LOAD)]
    if table == "ex_ante":  # the day's own price is all that is unknown here; peak_hour comes from the load forecast
        return [field["name"] for field in fields if field["name"] != release.target], ()
    balance = [field["name"] for field in fields if field.get("group") in _BALANCE]
    note = (
        "Left out, as they give the load away: peak_hour, which is computed from it, "
        f"and the hour's generation and flows, which add up to it ({', '.join(balance)})."
    )
    return [field["name"] for field in fields if field["name"] not in ("peak_hour", *balance)], (note,)


def load_panel(release: Release, table: str, target: str | None) -> Panel:
    if table not in TABLES:
        raise UsageError(f"--table: {table!r} has no target and regressors. Use one of: {', '.join(TABLES)}.")
    target = release.target if target is None else target.lower()
    if target not in (release.target, LOAD):
        raise UsageError(
            f"--target: release {release.version} has no target {target!r}. Use {release.target} or {LOAD}; "
            "for the other price, build a release with --target."
        )
    names = [field["name"] for field in release.fields(table) if field["name"] not in (*KEYS, target)]
    hours = parquet.hours_of(release.arrow(table, ["timestamp"]))
    if not len(hours):
        raise RdnsetError(f"{table} of release {release.version} has no rows. Build it without --drop-incomplete.")
    grid = Grid(int(timegrid.day_of(hours[0])), int(timegrid.day_of(hours[-1])))
    notes: tuple[str, ...] = ()
    if target == LOAD:
        names, notes = _inputs_for_load(release, table)
        values = np.where(np.isin(grid.hours, hours), published_load(release, grid), np.nan)
    else:
        values = on_grid(release, table, grid, [target])[target].to_numpy(float)
    if np.isnan(values).all():
        raise RdnsetError(f"Release {release.version} holds no {target}. Fetch or import it, then build again.")
    unit = next(field["unit"] for field in release.fields("full") if field["name"] == target)
    groups = {field["name"]: field["group"] for field in release.fields(table) if field["name"] in names}
    return Panel(table, target, unit, grid, values, on_grid(release, table, grid, names), groups, notes)
