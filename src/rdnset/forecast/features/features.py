"""The features of `arx` and `boosting`: the target relative to its recent level, and the inputs as changes.

A feature of day D takes inputs from the rows of D and earlier days, and the target from `Level`.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.clock import timegrid
from rdnset.dataset.calendar import is_holiday
from rdnset.forecast.features import market_features
from rdnset.forecast.features.level import Level
from rdnset.forecast.features.market import Market, market_of, once_a_panel
from rdnset.forecast.features.market_features import Columns
from rdnset.forecast.features.shifts import KINDS, anomaly, day_mean, earlier, hours_away, kind_of, recent, recent_alike
from rdnset.forecast.panel import Panel

CATEGORIES = {"weekday": 7, "kind": KINDS, "kind_before": KINDS}  # with the number of their values


@dataclass(frozen=True)
class Features:
    """By true hour. The target is `base` + `scale` × `relative`."""

    frame: pd.DataFrame
    base: Floats
    scale: Floats
    relative: Floats


def _guesses(level: Level, delay: int) -> Columns:
    """Other first forecasts, in the target's unit."""
    past, alike, last = level.past, level.alike, level.past[0]
    same_weekdays = past[7 - delay :: 7]
    weekday_shapes = same_weekdays - same_weekdays.mean(axis=2, keepdims=True)
    alike_shapes = alike - alike.mean(axis=2, keepdims=True)
    return {
        **{f"past{back}": past[back] for back in (0, 1, 2, 7 - delay, 14 - delay)},
        "alike0": alike[0],
        "alike1": alike[1],
        "week_mean": level.week,
        "alike_median": np.nanmedian(alike, axis=0),
        "alike_mean": np.nanmean(alike, axis=0),
        "month_median": np.nanmedian(past, axis=0),
        "month_mean": np.nanmean(past, axis=0),
        "week_median": np.nanmedian(past[:7], axis=0),
        "week_min": past[:7].min(axis=0),
        "week_max": past[:7].max(axis=0),
        "weekday_median": np.nanmedian(same_weekdays, axis=0),
        "alike_shape": np.nanmean(alike_shapes, axis=0) + day_mean(last),
        "weekday_shape": np.nanmedian(weekday_shapes, axis=0) + day_mean(level.week),
        "last_min": last.min(axis=1, keepdims=True),
        "last_max": last.max(axis=1, keepdims=True),
        "last_mean": day_mean(last),
        "last_hour": last[:, -1:],
        "base_mean": day_mean(level.base),
        "hour_before": hours_away(level.base, -1),
        "hour_after": hours_away(level.base, 1),
    }


def _moves(level: Level, delay: int) -> Columns:
    """How the last known day went. Its last hours hint at the next day's wind, of which the table may know nothing."""
    unusual = level.past[0] - level.week
    surprise = level.past[0] - earlier(np.nanmedian(level.alike, axis=0), delay)
    return {
        "unusual_day": day_mean(unusual),
        "unusual_night": day_mean(unusual[:, :5]),
        "unusual_evening": day_mean(unusual[:, -4:]),
        "unusual_end": unusual[:, -1:],
        **{f"unusual_from{hour}": day_mean(unusual[:, hour : hour + 3]) for hour in range(0, 24, 3)},
        "unusual_drift": day_mean(unusual[:, -3:]) - day_mean(unusual[:, :4]),
        "unusual_turn": unusual[:, -1:] - unusual[:, -2:-1],
        "end_change": (level.past[0] - level.past[1])[:, -1:],
        "surprise": surprise,
        "surprise_day": day_mean(surprise),
        "surprise_evening": day_mean(surprise[:, -3:]),
        "month_gap": day_mean(np.nanmean(level.past, axis=0) - level.week),
        "spread": np.nanstd(level.past[:14], axis=0),
    }


def _changes(name: str, values: Floats) -> Columns:
    unusual, change = anomaly(values), values - earlier(values, 1)
    return {
        f"{name}_unusual": unusual,
        f"{name}_unusual_day": day_mean(unusual),
        f"{name}_change": change,
        f"{name}_change_day": day_mean(change),
        f"{name}_unusual_evening": day_mean(unusual[:, -3:]),
    }


def _demand(demand: Floats, level: Level, panel: Panel) -> Columns:
    past = recent(demand, 28, panel.delay)
    alike = recent_alike(demand, kind_of(panel.calendar_days), 5, panel.delay)
    push = demand - np.nanmean([np.nanmean(past[:7], axis=0), past[0], alike[0]], axis=0)

    def fortnight_mean(values: Floats) -> Floats:
        return np.asarray(np.nanmean(values[:14], axis=(0, 2))[:, None])

    # The supply curve of the last two weeks, as a line, turns megawatts into the target's unit.
    usual_demand, usual_target = fortnight_mean(past), fortnight_mean(level.past)
    centred = past - usual_demand
    slope = fortnight_mean(centred * (level.past - usual_target)) / fortnight_mean(centred**2)
    return {
        **_changes("demand", demand),
        "demand": demand,
        "demand_push": push,
        "demand_push_day": day_mean(push),
        "demand_on_alike0": demand - alike[0],
        "demand_on_alike": demand - np.nanmean(alike, axis=0),
        "demand_on_week": demand - earlier(demand, 7),
        "demand_on_month": demand - np.nanmean(past, axis=0),
        "demand_shape": demand - day_mean(demand),
        "demand_ramp": np.gradient(demand, axis=1),
        "demand_on_peak": demand - demand.max(axis=1, keepdims=True),
        "curve": level.relative(usual_target + slope * (demand - usual_demand)),
        "curve_push": slope * push / level.scale,
        "curve_from_last": level.relative(level.past[0] + slope * (demand - past[0])),
        "curve_from_week": level.relative(level.week + slope * anomaly(demand)),
    }


def _calendar(panel: Panel) -> Columns:
    days = panel.calendar_days[:, None]
    return {
        "hour": np.arange(24.0),
        "weekday": timegrid.weekday(days),
        "kind": kind_of(days),
        "kind_before": kind_of(days - panel.delay),
        "holiday_a_week_ago": is_holiday(days - 7).astype(float),
    }


def _from_drivers(market: Market, level: Level, panel: Panel) -> Columns:
    drivers = market.drivers
    columns = dict(drivers.marks)
    if drivers.other_price is not None:
        columns |= market_features.other_price_features(drivers.other_price, level)
    if drivers.same_day_price is not None:
        columns |= market_features.same_day_features(drivers.same_day_price, level)
    if drivers.demand is not None:
        columns |= _demand(drivers.demand, level, panel)
    hourly = drivers.hourly | {f"own {name}": values for name, values in drivers.own.items()}
    if market.residual is not None:
        columns |= market_features.residual_load_features(
            market.residual, level, market.curves, kind_of(panel.calendar_days)
        )
    else:
        hourly = hourly | {f"{source}_before": values for source, values in drivers.renewables_before.items()}
        hourly = hourly | {f"{source}_forecast": values for source, values in drivers.renewables.items()}
    for name, values in drivers.neighbours.items():
        columns |= market_features.neighbour_features(name, values, level)
    for name, values in hourly.items():
        columns |= _changes(name, values)
    for name, values in drivers.daily.items():
        columns[f"{name}_unusual"] = anomaly(values) / np.abs(values)
    return columns


def _scale_by_hour(level: Level) -> Floats:
    """Wider in the hours that moved more than the others in the last three weeks."""
    moves = np.nanmean(np.abs(np.diff(level.past[:21], axis=0)), axis=0)
    share = np.nan_to_num(moves / day_mean(moves), nan=1)
    return np.asarray(level.scale * np.sqrt(np.maximum(share, 0.05)))


@once_a_panel
def features_of(panel: Panel) -> Features:
    market = market_of(panel)
    base = market_features.first_forecast(market.drivers, market.level, market.curves)
    level = replace(market.level, base=base, scale=_scale_by_hour(market.level))
    columns = _calendar(panel)
    columns |= {name: level.relative(guess) for name, guess in _guesses(level, panel.delay).items()}
    columns |= {name: move / level.scale for name, move in _moves(level, panel.delay).items()}
    columns |= _from_drivers(market, level, panel)

    by_day = np.stack([np.broadcast_to(values, base.shape) for values in (level.base, level.scale, *columns.values())])
    by_day[np.isinf(by_day)] = np.nan
    by_hour = panel.by_hour(np.moveaxis(by_day, 0, 2))
    base, scale = by_hour[:, 0], by_hour[:, 1]
    frame = pd.DataFrame(by_hour[:, 2:], columns=list(columns), copy=False)
    return Features(frame=frame, base=base, scale=scale, relative=(panel.values - base) / scale)
