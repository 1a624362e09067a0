"""The problem of forecasting one delivery day, as it stood at that day's cut-off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from pathlib import Path

import numpy as np

from rdnset.basics.errors import RdnsetError
from rdnset.catalog.columns import Flag
from rdnset.catalog.roles import Role
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import WARSAW, to_date
from rdnset.clock.timetypes import DayNumber
from rdnset.forecast.forecast_store import StoredForecast
from rdnset.forecast.inputs import FROM_WEATHER, MAIN_INPUTS, fewest_rows, with_late_history
from rdnset.forecast.models.task import Options, Task
from rdnset.forecast.outcomes import rows_of
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.prediction import Problem, rehearsal_of
from rdnset.forecast.prepare import LEAD_IN_DAYS
from rdnset.forecast.source import Source, on_days_of
from rdnset.forecast.split import FEWEST_TRAINING_DAYS
from rdnset.release import parquet
from rdnset.release.reader import Release

TRAINING_DAYS = 3 * 365
LONGEST_SILENCE_DAYS = 7  # with no target for longer, every model would repeat an old week
_RECENT_DAYS = 28
_NOTABLE_GAP_HOURS = 12
_ORDERS_CLOSE = {"fixing_i_price": time(10, 30), "fixing_ii_price": time(12, 0)}
_STORED_SHARE = 0.75
# The inputs that matter among those behind the scores in docs/models.md, where each has all of the training days
_MANUAL_INPUTS = (
    "load_forecast",
    "wind_forecast_late_lag24",
    "solar_forecast_late_lag24",
    "price_de_lag24",
    "price_cz_lag24",
    "price_se4_lag24",
    "price_lt_lag24",
)
_STAND_INS = (Flag.CARRIED, Flag.SIMILAR_DAY, Flag.RELATED)


@dataclass(frozen=True)
class InputReport:
    missing: list[str]  # inputs with an empty cell on the day
    usual: list[str]  # those of them that are main inputs, or that the last weeks had
    estimated: list[str]  # those of them for which the estimate from the weather is there
    filled: list[str]  # hourly inputs in which an earlier value stands in


def auction_time(price: str, day: DayNumber) -> datetime:
    """When the orders for the delivery day close at the auction that sets this price."""
    return datetime.combine(to_date(day - 1), _ORDERS_CLOSE[price], WARSAW).astimezone(UTC)


def _as_known(panel: Panel, day: DayNumber) -> Panel:
    panel = panel.between(day - TRAINING_DAYS - LEAD_IN_DAYS, day)
    return replace(panel, values=np.where(panel.grid.day <= day - panel.delay, panel.values, np.nan))


def _check_history(panel: Panel, day: DayNumber) -> list[str]:
    known_days = np.unique(panel.grid.day[panel.known])
    remedy = f"Add them to {panel.load_file}." if panel.load_file else "Fetch or import them, then build again."
    if len(known_days) < FEWEST_TRAINING_DAYS:
        raise RdnsetError(
            f"A forecast for {to_date(day)} needs {panel.target} on {FEWEST_TRAINING_DAYS} earlier days, and there "
            f"are {len(known_days)}. {remedy}"
        )
    due = day - panel.delay
    if due - known_days[-1] > LONGEST_SILENCE_DAYS:
        raise RdnsetError(
            f"{panel.target} ends on {to_date(known_days[-1])}, and a forecast for {to_date(day)} needs the days "
            f"through {to_date(due)}. {remedy}"
        )
    days, warnings = panel.grid.day, []
    if lacking := int((~panel.known[days == due]).sum()):
        warnings.append(f"{panel.target} lacks {lacking} of the hours of {to_date(due)}, so an earlier day's stand in.")
    # A lone hour, like the one that repeats in autumn, must not draw a warning on each morning of a month.
    lacking = int((~panel.known[(days < due) & (days >= due - _RECENT_DAYS)]).sum())
    if lacking >= _NOTABLE_GAP_HOURS:
        warnings.append(
            f"{panel.target} lacks {lacking} hours in the {_RECENT_DAYS} days before {to_date(due)}, so earlier "
            f"days' stand in. {remedy}"
        )
    return warnings


def problem_for(
    source: Source, day: DayNumber, levels: tuple[float, ...], cache: Path | None
) -> tuple[Problem, list[str]]:
    """The problem, and warnings. It holds no later day, and nothing of the target that came after the cut-off."""
    panel = _as_known(source.hours, day)
    warnings = _check_history(panel, day)
    # The rehearsal must run on the same inputs as the day itself, or its errors would not be this forecast's.
    panel = with_late_history(panel, before=day)
    is_day = panel.grid.day == day
    has_value = panel.inputs[is_day].notna().any()
    panel = replace(panel, inputs=panel.inputs.loc[:, has_value], late=panel.late[[]])
    train = panel.known & (panel.grid.day >= day - TRAINING_DAYS)
    task = Task(panel=panel, train=train, test=is_day, options=Options(quantiles=levels), cache=cache)
    if source.quarters is None:
        return Problem(task), warnings
    quarters = on_days_of(_as_known(source.quarters, day), panel)
    return Problem(task, quarters, quarters.grid.day == day), warnings


def with_stored_forecasts(problem: Problem, stored: Sequence[StoredForecast]) -> Problem:
    """If they cover most of the rehearsal's days, the model's earlier forecasts give its errors without another fit.

    `stored` is oldest first, and holds only forecasts that were made in the same way as this one will be.
    """
    grid, earlier = problem.task.panel.grid, np.full(len(problem.task.test), np.nan)
    for forecast in stored:
        rows = rows_of(forecast.frame, grid)
        if rows[0] >= 0 and rows[-1] < len(grid) and grid.day[rows[-1]] < grid.last:
            by_hour = forecast.frame["forecast"].groupby(rows).mean()
            earlier[by_hour.index] = by_hour
    covered = np.isfinite(earlier[rehearsal_of(problem.task).test]).mean()
    return replace(problem, earlier=earlier) if covered >= _STORED_SHARE else problem


def too_new_to_learn(problem: Problem) -> list[str]:
    """The inputs that the day has, but of which the training days have too little."""
    task = problem.task
    training = task.panel.inputs[task.train]
    counts, own = training.notna().sum(), task.panel.own_series
    return [name for name in training.columns if counts[name] < fewest_rows(len(training), is_own=name in own)]


def lacks_against_manual(panel: Panel, day: DayNumber) -> list[str]:
    """What a forecast of a price for this day has less of than those whose scores the manual gives."""
    if panel.target == LOAD:
        return []
    is_training = (panel.grid.day >= day - TRAINING_DAYS) & (panel.grid.day < day)
    columns = panel.inputs.reindex(columns=_MANUAL_INPUTS).assign(**{panel.target: panel.values})
    lacks = []
    for name in (panel.target, *_MANUAL_INPUTS):
        days = np.unique(panel.grid.day[is_training & columns[name].notna().to_numpy()])
        if not len(days):
            lacks.append(name)
        elif len(days) < 0.9 * TRAINING_DAYS:
            lacks.append(f"{name} on {TRAINING_DAYS - len(days):,} days")
    return lacks


def _filled(release: Release, panel: Panel, day: DayNumber) -> list[str]:
    flags = release.arrow(panel.table.replace("ex_ante", "ex_ante_flags"))
    on_day = np.isin(parquet.slots_of(flags, panel.grid.step), panel.grid.slots[panel.grid.day == day])
    # A daily series always carries its last published value, which is no gap.
    hourly = [name for name in panel.inputs.columns if panel.role(name).use != "daily"]
    flagged = [name for name in hourly if name in flags.column_names]
    return [name for name in flagged if np.isin(parquet.flags_of(flags, name)[on_day], _STAND_INS).any()]


def _has_ended(role: Role, day: DayNumber) -> bool:
    """A series that is no longer published is not missing."""
    ends = [SERIES[name].until for name in role.series if name in SERIES]
    return any(end and end < to_date(day - role.lag_days) for end in ends)


def report_inputs(release: Release, panel: Panel, day: DayNumber) -> InputReport:
    days = panel.grid.day
    is_missing = panel.inputs[days == day].isna().any()
    was_there = panel.inputs[(days < day) & (days >= day - _RECENT_DAYS)].notna().any()
    missing = [name for name in panel.inputs.columns if is_missing[name] and not _has_ended(panel.role(name), day)]
    usual = [name for name in missing if was_there[name] or name in MAIN_INPUTS]
    estimated = [name for name in missing if not is_missing.get(FROM_WEATHER.get(name), True)]
    return InputReport(missing=missing, usual=usual, estimated=estimated, filled=_filled(release, panel, day))
