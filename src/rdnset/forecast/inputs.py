"""Which inputs a fit uses, and where the late forecasts of wind and sun stand in for those issued in time.

Every choice here rests on the training days and on the first day that the fit forecasts. A later day has no say, so
a forecast stays the same when the test range is made longer.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import UsageError
from rdnset.catalog.columns import Flag
from rdnset.catalog.series import TARGETS
from rdnset.clock.timegrid import to_date
from rdnset.clock.timetypes import DayNumber
from rdnset.forecast.features.shifts import recent
from rdnset.forecast.panel import LATE_FORECASTS, Panel, column_names, groups_of, in_step, on_grid
from rdnset.release import parquet
from rdnset.release.reader import Release

SAME_DAY_PRICE = "fixing_i_price_same_day"
RESIDUAL_LOAD = "residual_load_forecast"
# A model leans on each of these so much that a day without it needs a model that was fitted without it.
# One weather forecast speaks for all of them.
MAIN_INPUTS = (
    "load_forecast",
    "wind_forecast",
    "solar_forecast",
    "wind_from_weather",
    "solar_from_weather",
    "wind_speed_forecast_waw",
    SAME_DAY_PRICE,
    "fixing_i_price_lag24",
    "fixing_ii_price_lag24",
)
FEWEST_DAYS = 28  # of training with a value, or half of the training days if that is less
FEWEST_OWN_DAYS = 10  # the same for a user's own series, which has a step of its own in the ensemble
FROM_WEATHER = {"wind_forecast": "wind_from_weather", "solar_forecast": "solar_from_weather"}
_BIAS_DAYS = 28
_BIAS_PRIOR_DAYS = 1  # the first days' ratio counts for less, as if there had been one more day without a bias
_MOST_BIAS = 1.3


def _on_days_with_any(panel: Panel, rows: Mask) -> Mask:
    """All rows of each day that has one of `rows`."""
    return np.isin(panel.grid.day, panel.grid.day[rows])


def with_residual_load(inputs: pd.DataFrame) -> pd.DataFrame:
    """After a change to one of its terms."""
    terms = ("load_forecast", *LATE_FORECASTS)
    if not {RESIDUAL_LOAD, *terms} <= set(inputs):
        return inputs
    load, wind, solar = (inputs[name] for name in terms)
    return inputs.assign(**{RESIDUAL_LOAD: load - wind - solar})


def _with_late(panel: Panel, takes_late: dict[str, Mask]) -> Panel:
    inputs, groups = panel.inputs.copy(), dict(panel.groups)
    plan_of = {estimate: plan for plan, estimate in FROM_WEATHER.items()}
    for name, rows in takes_late.items():
        inputs[name] = np.where(rows, panel.late[plan_of.get(name, name)], inputs.get(name, np.nan))
        groups.setdefault(name, "plan")
    return replace(panel, inputs=with_residual_load(inputs), groups=groups)


def _without_bias(panel: Panel, name: str) -> Floats:
    """PSE's plan on the scale of the late forecast, by their ratio over the weeks before each day that had both."""
    plan, late = panel.inputs[name].to_numpy(float), panel.late[name].to_numpy(float)
    has_both = np.isfinite(plan + late)

    def sum_before(values: Floats) -> Floats:
        by_day = np.add.reduceat(np.where(has_both, values, 0), panel.grid.day_starts)
        return np.asarray(np.nansum(recent(by_day, _BIAS_DAYS), axis=0))

    planned, days = sum_before(plan), sum_before(np.ones(len(plan))) / 24
    ratio = np.divide(sum_before(late), planned, out=np.ones(len(planned)), where=planned > 0)
    factor = 1 + (np.clip(ratio, 1 / _MOST_BIAS, _MOST_BIAS) - 1) * days / (days + _BIAS_PRIOR_DAYS)
    return np.asarray(plan * factor[panel.grid.day_index])


def with_late_history(panel: Panel, before: DayNumber | None = None) -> Panel:
    """The late forecasts on the days that have none from before the cut-off, which gives a model years to learn from.

    They fill both PSE's plan, whose bias against them is corrected first, and the estimate from the weather.
    A day is filled whole or not at all. A caller must forecast only days that were not filled, or use no filled column.
    """
    plans = [name for name in panel.late.columns if name in panel.inputs]
    estimates = [FROM_WEATHER[name] for name in panel.late.columns if FROM_WEATHER[name] in panel.inputs]
    if plans:
        panel = replace(panel, inputs=panel.inputs.assign(**{name: _without_bias(panel, name) for name in plans}))
    takes_late = {}
    for name in (*plans, *estimates):
        in_time = panel.inputs[name].notna().to_numpy()
        rows = ~_on_days_with_any(panel, in_time)
        takes_late[name] = rows if before is None else rows & (panel.grid.day < before)
    return _with_late(panel, takes_late) if takes_late else panel


def with_late_forecasts(panel: Panel) -> Panel:
    """--late-forecasts: the late forecasts take the place of the others on every day that has them."""
    takes_late = {name: _on_days_with_any(panel, panel.late[name].notna().to_numpy()) for name in panel.late.columns}
    if not any(rows.any() for rows in takes_late.values()):
        raise UsageError(
            f"--late-forecasts works on ex_ante and ex_ante_15min, with {' or '.join(LATE_FORECASTS.values())} in "
            "the release's extras. Fetch or import those, then build with --ex-ante."
        )
    return replace(_with_late(panel, takes_late), late=pd.DataFrame(), late_forecasts=True)


def with_extras(release: Release, panel: Panel, text: str) -> Panel:
    """--extras: columns of the table `extras` as more inputs, each for the very hour that is forecast."""
    names = list(dict.fromkeys(word.strip().lower() for word in text.split(",")))
    # A price in euros is the target in another currency.
    offered = [name for name in column_names(release, "extras") if name.removesuffix("_eur") != panel.target]
    offered = [name for name in offered if name not in panel.inputs]
    for name in names:
        if name not in offered:
            raise UsageError(f"--extras: {name!r} cannot be added to {panel.table}. Use some of: {', '.join(offered)}.")
    inputs = pd.concat([panel.inputs, on_grid(release, "extras", panel.grid, names)], axis="columns")
    late = panel.late.drop(columns=names, errors="ignore")
    return replace(
        panel, inputs=inputs, groups=groups_of(release, "extras") | panel.groups, late=late, extras=tuple(names)
    )


def only_inputs(panel: Panel, names: Collection[str]) -> Panel:
    """The panel with no other inputs than these. A late forecast goes with the input for which it stands in."""
    kept = [name for name in panel.inputs.columns if name in names]
    late = [name for name in panel.late.columns if name in names or FROM_WEATHER[name] in names]
    return replace(panel, inputs=panel.inputs[kept], late=panel.late[late])


def without_stale_prices(release: Release, panel: Panel) -> Panel:
    """Empty the days on which `ex_ante` has filled the other fixing from an earlier day.

    The models would take the change between two days for a difference between the two auctions.
    """
    names = [f"{price}_lag24" for price in TARGETS if price != release.target and f"{price}_lag24" in panel.inputs]
    flag_table = in_step("ex_ante_flags", panel.grid.step)
    if not names or not panel.table.startswith("ex_ante"):
        return panel
    flags, inputs = release.arrow(flag_table, ["timestamp", *names]), panel.inputs.copy()
    for name in names:
        published = parquet.slots_of(flags, panel.grid.step)[parquet.flags_of(flags, name) < Flag.INTERPOLATED]
        inputs[name] = inputs[name].where(_on_days_with_any(panel, np.isin(panel.grid.slots, published)))
    return replace(panel, inputs=inputs)


def lacking_by_day(panel: Panel) -> dict[DayNumber, tuple[str, ...]]:
    """For each day, the main inputs of the table that have no value on it."""
    names = [name for name in MAIN_INPUTS if name in panel.inputs and name != f"{panel.target}_lag24"]
    has_value = panel.inputs[names].notna().groupby(panel.grid.day).any().to_numpy(bool)
    lacking = {}
    for day, has in zip(panel.grid.days.tolist(), has_value, strict=True):
        lacking[day] = tuple(name for name, is_there in zip(names, has, strict=True) if not is_there)
    return lacking


@dataclass(frozen=True)
class Choice:
    names: tuple[str, ...]
    left_out: dict[str, list[str]]  # the names, by the reason


def fewest_rows(training_hours: int, *, is_own: bool = False) -> float:
    """How many training hours of an input must have a value."""
    return min((FEWEST_OWN_DAYS if is_own else FEWEST_DAYS) * 24, training_hours / 2)


def choose_inputs(training: pd.DataFrame, first_day: pd.DataFrame, day: DayNumber, own: Collection[str] = ()) -> Choice:
    """The inputs that can be learnt from the rows `training`, and that `day`, the first to forecast, has.

    `own` names the user's own series among them.
    """
    counts = training.notna().sum()
    fewest = fewest_rows(len(training))
    fewest_own, is_own = fewest_rows(len(training), is_own=True), training.columns.isin(own)
    is_on_first_day = first_day.notna().any().reindex(training.columns, fill_value=False)
    faults = {
        "empty in the training range": counts == 0,
        f"known on under {fewest / 24:.0f} training days": (counts < fewest) & ~is_own,
        f"an own series that is known on under {fewest_own / 24:.0f} training days": (counts < fewest_own) & is_own,
        f"empty on {to_date(day)}, the first day to forecast": ~is_on_first_day,
        "constant in the training range": training.min() == training.max(),
    }
    names, left_out = list(training.columns), {}
    for reason, is_unfit in faults.items():
        if unfit := [name for name in names if is_unfit[name]]:
            left_out[reason] = unfit
            names = [name for name in names if name not in unfit]
    return Choice(names=tuple(names), left_out=left_out)
