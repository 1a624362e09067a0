"""The features of `arx` and `boosting`: the target relative to its recent level, and the inputs as changes.

A feature of day D takes inputs from the rows of D and earlier days, and the target from `Level`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from rdnset import timegrid
from rdnset.arrays import Floats
from rdnset.dataset.calendar import is_holiday
from rdnset.study.models.drivers import drivers_of
from rdnset.study.models.level import Level, level_of
from rdnset.study.models.shifts import anomaly, day_mean, earlier, kind_of, recent, recent_alike
from rdnset.study.panel import Panel

CATEGORIES = ("hour", "weekday", "kind", "kind_before")
Named = Iterator[tuple[str, Floats]]


@dataclass(frozen=True)
class Features:
    """By true hour. The target is `base` + `scale` × `relative`."""

    frame: pd.DataFrame
    base: Floats
    scale: Floats
    relative: Floats


def _guesses(level: Level, delay: int) -> Named:
    """Other first forecasts, in the target's unit."""
    past, alike, last = level.past, level.alike, level.past[0]
    shapes = past - past.mean(axis=2, keepdims=True)
    weeks_back = slice(7 - delay, None, 7)
    for back in (0, 1, 2, 7 - delay, 14 - delay):
        yield f"past{back}", past[back]
    yield from (("alike0", alike[0]), ("alike1", alike[1]), ("week_mean", level.week))
    for name, days in (("alike", alike), ("month", past)):
        yield from ((f"{name}_median", np.nanmedian(days, axis=0)), (f"{name}_mean", np.nanmean(days, axis=0)))
    yield "week_median", np.nanmedian(past[:7], axis=0)
    yield from (("week_min", past[:7].min(axis=0)), ("week_max", past[:7].max(axis=0)))
    yield "weekday_median", np.nanmedian(past[weeks_back], axis=0)
    yield "alike_shape", np.nanmean(alike - alike.mean(axis=2, keepdims=True), axis=0) + day_mean(last)
    yield "weekday_shape", np.nanmedian(shapes[weeks_back], axis=0) + day_mean(level.week)
    yield from (("last_min", last.min(axis=1, keepdims=True)), ("last_max", last.max(axis=1, keepdims=True)))
    yield from (("last_mean", day_mean(last)), ("last_hour", last[:, -1:]), ("base_mean", day_mean(level.base)))
    for name, step in (("hour_before", -1), ("hour_after", 1)):
        yield name, level.base[:, np.clip(np.arange(24) + step, 0, 23)]


def _moves(level: Level, delay: int) -> Named:
    """How the last known day went. Its last hours hint at the next day's wind, of which the table may know nothing."""
    unusual = level.past[0] - level.week
    surprise = level.past[0] - earlier(np.nanmedian(level.alike, axis=0), delay)
    yield from (("unusual_day", day_mean(unusual)), ("unusual_night", day_mean(unusual[:, :5])))
    yield from (("unusual_evening", day_mean(unusual[:, -4:])), ("unusual_end", unusual[:, -1:]))
    for hour in range(0, 24, 3):
        yield f"unusual_from{hour}", day_mean(unusual[:, hour : hour + 3])
    yield "unusual_drift", day_mean(unusual[:, -3:]) - day_mean(unusual[:, :4])
    yield "unusual_turn", unusual[:, -1:] - unusual[:, -2:-1]
    yield "end_change", (level.past[0] - level.past[1])[:, -1:]
    yield from (("surprise", surprise), ("surprise_day", day_mean(surprise)))
    yield "surprise_evening", day_mean(surprise[:, -3:])
    yield "month_gap", day_mean(np.nanmean(level.past, axis=0) - level.week)
    yield "spread", np.nanstd(level.past[:14], axis=0)


def _other_price(price: Floats, level: Level) -> Named:
    gap = price - level.past[0]
    yield from (("other", price - level.base), ("other_gap", gap), ("other_gap_day", day_mean(gap)))
    yield "other_gap_evening", day_mean(gap[:, -3:])
    yield "other_gap_week", np.nanmean(recent(gap, 7, 0), axis=0)


def _changes(name: str, values: Floats) -> Named:
    unusual, change = anomaly(values), values - earlier(values, 1)
    yield from ((f"{name}_unusual", unusual), (f"{name}_unusual_day", day_mean(unusual)))
    yield from ((f"{name}_change", change), (f"{name}_change_day", day_mean(change)))
    yield f"{name}_unusual_evening", day_mean(unusual[:, -3:])
    yield (
        f"{name}_unusual_week",
        day_mean(recent(values, 6, 0).mean(axis=0) - np.nanmean(recent(values, 56, 0), axis=0)),
    )


def _demand(demand: Floats, level: Level, panel: Panel) -> Named:
    past = recent(demand, 28, panel.delay)
    alike = recent_alike(demand, kind_of(panel.grid.days), 5, panel.delay)
    push = demand - np.nanmean([np.nanmean(past[:7], axis=0), past[0], alike[0]], axis=0)
    yield from _changes("demand", demand)
    yield from (("demand", demand), ("demand_push", push), ("demand_push_day", day_mean(push)))
    yield from (("demand_on_alike0", demand - alike[0]), ("demand_on_alike", demand - np.nanmean(alike, axis=0)))
    yield from (("demand_on_week", demand - earlier(demand, 7)), ("demand_on_month", demand - np.nanmean(past, axis=0)))
    yield from (("demand_shape", demand - day_mean(demand)), ("demand_ramp", np.gradient(demand, axis=1)))
    yield "demand_on_peak", demand - demand.max(axis=1, keepdims=True)

    # The supply curve of the last two weeks, as a line, turns megawatts into the target's unit.
    def mean(values: Floats) -> Floats:
        return np.asarray(np.nanmean(values[:14], axis=(0, 2))[:, None])

    centred = past - mean(past)
    slope = mean(centred * (level.past - mean(level.past))) / mean(centred**2)
    yield "curve", (mean(level.past) + slope * (demand - mean(past)) - level.base) / level.scale
    yield "curve_push", slope * push / level.scale
    yield "curve_from_last", (level.past[0] + slope * (demand - past[0]) - level.base) / level.scale
    yield "curve_from_week", (level.week + slope * anomaly(demand) - level.base) / level.scale


def _calendar(panel: Panel) -> Named:
    days = panel.grid.days[:, None]
    yield "hour", np.arange(24.0)
    yield "weekday", timegrid.weekday(days)
    yield from (("kind", kind_of(days)), ("kind_before", kind_of(days - panel.delay)))
    yield "holiday_a_week_ago", is_holiday(days - 7).astype(float)


@lru_cache(maxsize=1)  # every refit, and both models, ask for the same panel
def features_of(panel: Panel) -> Features:
    drivers = drivers_of(panel)
    level = level_of(panel, drivers)
    columns = dict(_calendar(panel)) | drivers.marks
    columns |= {name: (guess - level.base) / level.scale for name, guess in _guesses(level, panel.delay)}
    columns |= {name: move / level.scale for name, move in _moves(level, panel.delay)}
    if drivers.other_price is not None:
        columns |= {name: gap / level.scale for name, gap in _other_price(drivers.other_price, level)}
    if drivers.demand is not None:
        columns |= _demand(drivers.demand, level, panel)
    for name, values in drivers.hourly.items():
        columns |= _changes(name, values)
    for name, values in drivers.daily.items():
        columns[f"{name}_unusual"] = anomaly(values) / np.abs(values)

    def by_hour(values: Floats) -> Floats:
        return panel.by_hour(np.broadcast_to(np.where(np.isfinite(values), values, np.nan), level.base.shape))

    base, scale = by_hour(level.base), by_hour(level.scale)
    frame = pd.DataFrame({name: by_hour(values) for name, values in columns.items()})
    return Features(frame, base, scale, (panel.values - base) / scale)
