"""Features from what moves a price: residual load, the other fixing and the neighbours' prices.

Each function gives arrays of days × 24, or days × 1, by name. A price is given as its distance from `Level.base`,
in units of `Level.scale`.
"""

import numpy as np

from rdnset.basics.arrays import Codes, Floats
from rdnset.forecast.features.drivers import Drivers
from rdnset.forecast.features.level import Level
from rdnset.forecast.features.residual_load import ResidualLoad
from rdnset.forecast.features.shifts import day_mean, earlier, hours_away, recent, recent_alike

Columns = dict[str, Floats]
_CURVE_SHARE = 0.6  # of the first forecast


def first_forecast(drivers: Drivers, level: Level, curve: Columns) -> Floats:
    """`Level.base`, moved toward the curve's prices unless it is already the day's own Fixing I."""
    if not curve or drivers.same_day_price is not None:
        return level.base
    toward_curve = np.mean(list(curve.values()), axis=0) - level.base
    return np.asarray(level.base + _CURVE_SHARE * np.nan_to_num(toward_curve))


def residual_load_features(residual: ResidualLoad, level: Level, curve: Columns, kinds: Codes) -> Columns:
    load, past = residual.expected, residual.past(28)
    week, month = np.nanmean(past[:7], axis=0), np.nanmean(past, axis=0)
    # Shifted by a day, `day_before` lies on the rows of its own day. Only earlier rows of it are then read.
    on_own_day = np.roll(residual.day_before, -1, axis=0)
    alike = np.nanmean(recent_alike(on_own_day, kinds, 3), axis=0)
    push = load - np.nanmean([week, past[0], alike], axis=0)
    columns = {
        "residual": load,
        "residual_day": day_mean(load),
        "residual_push": push,
        "residual_push_day": day_mean(push),
        "residual_push_before": hours_away(push, -2),
        "residual_push_after": hours_away(push, 2),
        "residual_on_last": load - past[0],
        "residual_on_last_day": day_mean(load - past[0]),
        "residual_on_week": load - week,
        "residual_on_month": load - month,
        "residual_on_alike": load - alike,
        "residual_shape": load - day_mean(load),
        "residual_ramp": np.gradient(load, axis=1),
        "residual_on_peak": load - load.max(axis=1, keepdims=True),
        "residual_on_trough": load - load.min(axis=1, keepdims=True),
        "residual_peak_on_month": (load.max(axis=1) - np.nanmean(past.max(axis=2), axis=0))[:, None],
        "residual_last_on_week": past[0] - week,
    }
    for source, output in residual.outputs.items():
        before = residual.outputs_before[source]
        usual = np.nanmean(recent(before, 14, 0), axis=0)
        columns[f"{source}_expected"] = output
        columns[f"{source}_expected_unusual"] = output - usual
        columns[f"{source}_expected_unusual_day"] = day_mean(output - usual)
        columns[f"{source}_before_unusual_day"] = day_mean(before - usual)
    if (wind := residual.outputs_before.get("wind")) is not None:
        columns["wind_last_turn"] = wind[:, -1:] - wind[:, -2:-1]
        columns["wind_last_drift"] = wind[:, -1:] - wind[:, -5:-4]
    for name, price in curve.items():
        miss = level.past[0] - earlier(price, 1)
        columns[name] = level.relative(price)
        columns[f"{name}_day"] = day_mean(level.relative(price))
        columns[f"{name}_miss"] = miss / level.scale
        columns[f"{name}_miss_day"] = day_mean(miss) / level.scale
        columns[f"{name}_miss_evening"] = day_mean(miss[:, -3:]) / level.scale
    return columns


def other_price_features(price: Floats, level: Level) -> Columns:
    """`price` is the other fixing on the day before."""
    gap = (price - level.past[0]) / level.scale
    return {
        "other": level.relative(price),
        "other_gap": gap,
        "other_gap_day": day_mean(gap),
        "other_gap_evening": day_mean(gap[:, -3:]),
        "other_gap_week": np.nanmean(recent(price - level.past[0], 7, 0), axis=0) / level.scale,
    }


def same_day_features(price: Floats, level: Level) -> Columns:
    """`price` is Fixing I of the day itself. The gap is Fixing II less Fixing I."""
    gaps = level.past - recent(price, len(level.past))
    neighbouring = (hours_away(price, -1) + hours_away(price, 1)) / 2
    in_price_units = {
        "same_day_gap": gaps[0],
        "same_day_gap_day": day_mean(gaps[0]),
        "same_day_gap_week": np.nanmean(gaps[:7], axis=0),
        "same_day_gap_week_day": day_mean(np.nanmean(gaps[:7], axis=0)),
        "same_day_gap_month": np.nanmedian(gaps, axis=0),
        "same_day_gap_spread": np.nanmean(np.abs(gaps[:14]), axis=0),
        "same_day_shape": price - day_mean(price),
        "same_day_bend": price - neighbouring,
        "same_day_ramp": np.gradient(price, axis=1),
        "same_day_on_peak": price - price.max(axis=1, keepdims=True),
        "same_day_on_trough": price - price.min(axis=1, keepdims=True),
    }
    return {name: values / level.scale for name, values in in_price_units.items()} | {"same_day": price}


def neighbour_features(name: str, price: Floats, level: Level) -> Columns:
    """`price` is a neighbour's on the day before, in the target's unit. Its last hours hint at the next day's wind."""
    gap, change = price - level.past[0], price - earlier(price, 1)
    unusual = price - np.nanmean(recent(price, 7), axis=0)
    in_price_units = {
        "gap": gap,
        "gap_day": day_mean(gap),
        "unusual": unusual,
        "unusual_day": day_mean(unusual),
        "unusual_end": day_mean(unusual[:, -2:]),
        "unusual_peak": day_mean(unusual[:, 17:21]),
        "unusual_turn": unusual[:, -1:] - unusual[:, -2:-1],
        "unusual_drift": day_mean(unusual[:, -3:]) - day_mean(unusual[:, :4]),
        "change": change,
        "change_end": change[:, -1:],
        "on_base": price - level.base,
        "end_on_base": price[:, -1:] - level.base,
        "gap_end": gap[:, -1:],
        "gap_week": np.nanmean(recent(gap, 7, 0), axis=0),
    }
    return {f"{name}_{what}": np.arcsinh(values / level.scale) for what, values in in_price_units.items()}
