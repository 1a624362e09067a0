"""A table of a release as a target and its inputs, with a row for every hour or quarter-hour."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.basics.wording import table_name
from rdnset.catalog.columns import IN_QUARTERS, KEYS, Flag, role_of, step_of
from rdnset.catalog.roles import Role
from rdnset.catalog.series import TARGETS
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.clock.timetypes import DayNumber, Days
from rdnset.release import parquet
from rdnset.release.reader import Release

TABLES = ("full", "reduced", "ex_ante")
QUARTER_TABLES = ("full_15min", "ex_ante_15min")
LOAD = "load"
# Each forecast that is issued in time for the auction, and the one for the same day that is issued after it
LATE_FORECASTS = {"wind_forecast": "wind_forecast_late", "solar_forecast": "solar_forecast_late"}
OWN_SERIES = "own series"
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
    cut_off: str | None = None  # the time on the day before up to which the inputs were known, on a Warsaw clock
    # The late forecasts, under the names of the inputs for which they can stand in. Only inputs.py reads them.
    late: pd.DataFrame = field(default_factory=pd.DataFrame)
    late_forecasts: bool = False  # they stand in on the test days too
    extras: tuple[str, ...] = ()  # inputs that were added from the table `extras`
    load_file: Path | None = None  # the target is a user's own load, from this file
    roles: dict[str, Role] = field(default_factory=dict)  # as the release states them
    held: frozenset[str] = frozenset()  # for `--why`: on the last day, these drivers are as on the day before

    def role(self, name: str) -> Role:
        """An input that no release describes has its role from the catalogue, or else is a plain hourly one."""
        if name in self.roles:
            return self.roles[name]
        if self.groups.get(name) == OWN_SERIES:
            return Role("own", OWN_SERIES, name)
        try:
            return role_of({"name": name}, self.target if self.target in TARGETS else TARGETS[0])
        except KeyError:
            return Role("hourly", self.groups[name], name)

    @property
    def own_series(self) -> list[str]:
        return [name for name in self.inputs.columns if self.role(name).use == "own"]

    @property
    def calendar_days(self) -> Days:
        """The days whose weekday and holidays count."""
        days = self.grid.days.copy()
        if "calendar" in self.held:
            days[-1] -= 1
        return days

    @property
    def hindsight(self) -> bool:
        return not self.table.startswith("ex_ante") or self.late_forecasts or bool(self.extras)

    @property
    def delay(self) -> int:
        """At the cut-off for day D, the newest whole day of the target is D less this."""
        return 2 if self.target == LOAD else 1

    @property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def history(self) -> Floats:
        """The target as days × times of day. A gap takes the last earlier day's value, so nothing looks ahead."""
        return pd.DataFrame(self.values[self.grid.by_clock]).ffill().to_numpy()

    def between(self, first: DayNumber, last: DayNumber) -> "Panel":
        grid = Grid(max(first, self.grid.first), min(last, self.grid.last), self.grid.step)
        rows = self.grid.rows_of(grid)
        inputs = self.inputs.iloc[rows].reset_index(drop=True)
        late = self.late.iloc[rows].reset_index(drop=True)
        return replace(self, grid=grid, values=self.values[rows], inputs=inputs, late=late)

    def by_day(self, name: str) -> Floats:
        """An input as days × times of day: 24 clock hours, or their 96 quarters."""
        return self.inputs[name].to_numpy(float)[self.grid.by_clock]

    def by_hour(self, by_day: Floats) -> Floats:
        """From days × times of day back to true rows. Both passes of autumn's repeated hour get the same value."""
        time_of_day = self.grid.clock * self.grid.rows_an_hour + self.grid.place_in_hour
        return np.asarray(by_day[self.grid.day - self.grid.first, time_of_day])

    def keys(self, rows: Mask) -> pd.DataFrame:
        stamps = pd.to_datetime(self.grid.slots[rows] * self.grid.step * 60, unit="s", utc=True).as_unit("us")
        days = self.grid.day[rows].astype("datetime64[D]").tolist()
        return pd.DataFrame({"timestamp": stamps, "delivery_date": days})


def in_step(table: str, step: int) -> str:
    """The name of an hourly table's twin with rows of `step` minutes."""
    return table + IN_QUARTERS if step == QUARTER else table


def column_names(release: Release, table: str) -> list[str]:
    """The columns that the release itself lists, without the keys. A table that it lacks has none."""
    fields = release.fields(table) if table in release.tables else []
    return [column["name"] for column in fields if column["name"] not in KEYS]


def on_grid(release: Release, table: str, grid: Grid, names: list[str]) -> pd.DataFrame:
    values = release.arrow(table, ["timestamp", *names])
    columns = {name: parquet.values_of(values, name) for name in names}
    return pd.DataFrame(columns, index=parquet.slots_of(values, grid.step)).reindex(grid.slots).reset_index(drop=True)


def published_load(release: Release, grid: Grid) -> Floats:
    """`full` fills short gaps in load from later hours. That is no truth to score against, and no history either."""
    flags = release.arrow(in_step("flags", grid.step), ["timestamp", LOAD])
    is_filled = parquet.flags_of(flags, LOAD) >= Flag.INTERPOLATED
    filled = parquet.slots_of(flags, grid.step)[is_filled]
    load = on_grid(release, in_step("full", grid.step), grid, [LOAD])[LOAD]
    return np.where(np.isin(grid.slots, filled), np.nan, load)


def inputs_for_load(release: Release, table: str) -> tuple[list[str], tuple[str, ...]]:
    """The names of the columns that may serve a forecast of load, and a note on those that may not."""
    fields = [column for column in release.fields(table) if column["name"] not in (*KEYS, LOAD)]
    if table.startswith("ex_ante"):  # only the day's own price is unknown here; peak_hour comes from the load forecast
        return [column["name"] for column in fields if column["name"] != release.target], ()
    balance = [column["name"] for column in fields if column.get("group") in _BALANCE]
    note = (
        "Left out, as they give the load away: peak_hour, which is computed from it, "
        f"and the hour's generation and flows, which add up to it ({', '.join(balance)})."
    )
    return [column["name"] for column in fields if column["name"] not in ("peak_hour", *balance)], (note,)


def cut_off_of(release: Release, table: str) -> str | None:
    return release.cut_off if table.startswith("ex_ante") else None


def groups_of(release: Release, table: str) -> dict[str, str]:
    return {column["name"]: column["group"] for column in release.fields(table) if column["name"] not in KEYS}


def roles_of(release: Release, table: str) -> dict[str, Role]:
    fields = [column for column in release.fields(table) if column["name"] not in KEYS]
    return {column["name"]: role_of(column, release.target) for column in fields}


def grid_of(release: Release, table: str) -> Grid:
    """The whole days from the table's first row through its last."""
    step = step_of(table)
    slots = parquet.slots_of(release.arrow(table, ["timestamp"]), step)
    if not len(slots):
        raise RdnsetError(f"{table} of release {release.version} has no rows. Build it without --drop-incomplete.")
    return Grid(int(timegrid.day_of_slot(slots[0], step)), int(timegrid.day_of_slot(slots[-1], step)), step)


def _late_forecasts(release: Release, table: str, grid: Grid) -> pd.DataFrame:
    published = column_names(release, "extras") if table == "ex_ante" else []
    names = {late: name for name, late in LATE_FORECASTS.items() if late in published}
    if not names:
        return pd.DataFrame()
    return on_grid(release, "extras", grid, list(names)).rename(columns=names)


def load_panel(release: Release, table: str, target: str | None, tables: Sequence[str] = TABLES) -> Panel:
    """`tables` are those that the calling command can work on."""
    table = table_name(table)
    if table not in tables:
        raise UsageError(f"--table: {table!r} cannot be used here. Use one of: {', '.join(tables)}.")
    target = release.target if target is None else target.lower()
    if target not in (release.target, LOAD):
        raise UsageError(
            f"--target: release {release.version} has no target {target!r}. Use {release.target} or {LOAD}; "
            "for the other price, build a release with --target."
        )
    grid = grid_of(release, table)
    notes: tuple[str, ...] = ()
    if target == LOAD:
        names, notes = inputs_for_load(release, table)
        has_row = np.isin(grid.slots, parquet.slots_of(release.arrow(table, ["timestamp"]), grid.step))
        values = np.where(has_row, published_load(release, grid), np.nan)
    else:
        names = [name for name in column_names(release, table) if name != target]
        values = on_grid(release, table, grid, [target])[target].to_numpy(float)
    if np.isnan(values).all():
        raise RdnsetError(f"Release {release.version} holds no {target}. Fetch or import it, then build again.")
    return Panel(
        table=table,
        target=target,
        unit=next(column["unit"] for column in release.fields("full") if column["name"] == target),
        grid=grid,
        values=values,
        inputs=on_grid(release, table, grid, names),
        groups=groups_of(release, table),
        roles=roles_of(release, table),
        notes=notes,
        cut_off=cut_off_of(release, table),
        late=_late_forecasts(release, table, grid),
    )
