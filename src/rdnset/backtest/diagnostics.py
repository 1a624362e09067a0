"""Where and how a model errs: by hour and by week, in its worst hours, and in runs."""

import warnings
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.util import find_spec
from statistics import NormalDist

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Rows
from rdnset.clock import timegrid
from rdnset.clock.timegrid import WARSAW, Grid
from rdnset.forecast.metrics import percentage_errors, ratio

WORST = 10
LONGEST_LAG_HOURS = 168
CLOSE_PERCENT = 1.0


@dataclass(frozen=True)
class GroupErrors:
    group: int | str  # an hour on the clock, or the Monday of a week
    mae: float
    mape: float | None
    mpe: float | None


@dataclass(frozen=True)
class Miss:
    time: str  # on a Warsaw clock, with its offset
    actual: float
    forecast: float
    error: float


@dataclass(frozen=True)
class Diagnostics:
    durbin_watson: float | None  # near 2 if an error says nothing of the next, and near 0 if errors come in runs
    acf: list[float]  # the index is the lag in hours
    pacf: list[float]
    share_within_1_percent: float | None
    normal_share_within_1_percent: float | None  # what a normal law with the same mean and s.d. would give
    by_hour: list[GroupErrors]
    by_week: list[GroupErrors]
    worst: list[Miss]


def durbin_watson(errors: Floats) -> float | None:
    """`errors` has a NaN for each row that was not scored, so that no step spans a gap."""
    return ratio(np.nansum(np.diff(errors) ** 2), np.nansum(errors**2))


def autocorrelations(errors: Floats, longest: int) -> tuple[Floats, Floats]:
    """ACF and PACF, to which a pair with a NaN adds nothing. Both are empty for constant errors, or with no extra."""
    lags = min(longest, len(errors) // 2)
    centred = np.nan_to_num(errors - np.nanmean(errors))
    if np.allclose(centred, 0) or not find_spec("statsmodels"):
        return np.zeros(0), np.zeros(0)
    from statsmodels.tsa import stattools

    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # its tuples are becoming records
        acf = stattools.acf(centred, nlags=lags)
        return acf, stattools.levinson_durbin(acf, nlags=lags, isacov=True)[2]


def normal_share_within(mean: float, deviation: float, limit: float = CLOSE_PERCENT) -> float:
    law = NormalDist(mean, deviation)
    return law.cdf(limit) - law.cdf(-limit)


def _by_group(errors: Floats, percent: Floats, groups: list[int] | list[str]) -> list[GroupErrors]:
    frame = pd.DataFrame({"mae": np.abs(errors), "mape": np.abs(percent), "mpe": percent, "group": groups})
    means = frame.groupby("group").mean().reset_index().astype(object)
    records = means.where(means.notna(), None).to_dict("records")
    return [GroupErrors(group=each["group"], mae=each["mae"], mape=each["mape"], mpe=each["mpe"]) for each in records]


def _worst(grid: Grid, rows: Rows, actual: Floats, forecast: Floats) -> list[Miss]:
    misses = []
    for place in np.argsort(-np.abs(actual - forecast), kind="stable")[:WORST]:
        start = datetime.fromtimestamp(int(grid.slots[rows[place]]) * grid.step * 60, UTC).astimezone(WARSAW)
        value, guess = float(actual[place]), float(forecast[place])
        misses.append(Miss(time=start.isoformat(timespec="minutes"), actual=value, forecast=guess, error=value - guess))
    return misses


def diagnose(grid: Grid, rows: Rows, actual: Floats, forecast: Floats) -> Diagnostics:
    """`actual` and `forecast` belong to those `rows` of the grid. Autocorrelations are those of hourly means."""
    errors, percent = actual - forecast, percentage_errors(actual, forecast)
    spaced = np.asarray(pd.Series(errors, rows).reindex(range(rows[0], rows[-1] + 1)))
    hourly = pd.Series(errors).groupby(grid.hours[rows]).mean()
    hourly = hourly.reindex(range(hourly.index[0], hourly.index[-1] + 1))
    acf, pacf = autocorrelations(np.asarray(hourly), LONGEST_LAG_HOURS)
    defined = percent[~np.isnan(percent)]
    has_spread = len(defined) > 1 and defined.std() > 0
    days = grid.day[rows]
    mondays = (days - timegrid.weekday(days)).astype("datetime64[D]").astype(str)
    return Diagnostics(
        durbin_watson=durbin_watson(spaced),
        acf=acf.round(4).tolist(),
        pacf=pacf.round(4).tolist(),
        share_within_1_percent=ratio(int(np.sum(np.abs(defined) <= CLOSE_PERCENT)), len(defined)),
        normal_share_within_1_percent=normal_share_within(defined.mean(), defined.std(ddof=1)) if has_spread else None,
        by_hour=_by_group(errors, percent, grid.clock[rows].tolist()),
        by_week=_by_group(errors, percent, mondays.tolist()),
        worst=_worst(grid, rows, actual, forecast),
    )
