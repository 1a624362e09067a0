"""Checks of unit and sign: the possible range, steps of scale, and the balance of supply and load."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rdnset.arrays import Floats
from rdnset.catalog.columns import Column
from rdnset.catalog.series import CITIES, SERIES, TARGETS, in_group
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding

_LOOK = "Trace a cell with `rdnset explain`, then import a right file, withdraw the wrong one, or fetch with --refetch."
_PLN_A_UNIT = (3.0, 6.0)  # narrower than the rates' own range, so that a converted price has a useful one
# column: days to compare on either side, and the least factor between their medians that is no real move
_STEPS = {
    **dict.fromkeys(TARGETS, (7, 3.3)),
    "fixing_i_volume": (7, 3.3),
    "load": (7, 1.6),
    "load_forecast": (7, 1.6),
    **dict.fromkeys(("hard_coal", "lignite", "power_loss"), (7, 3.3)),
    **dict.fromkeys(("gas", "wind", "net_import_de", "net_import_cz"), (7, 30.0)),
    **dict.fromkeys(("solar", "biomass", "oil", "coal_derived"), (14, 100.0)),
    **{f"wind_speed_{city}": (28, 3.0) for city in CITIES},
    **{f"cloud_cover_{city}": (28, 6.0) for city in CITIES},
    **dict.fromkeys(("gas_price", "co2_price", "brent_price"), (7, 3.0)),
    "coal_price": (7, 2.0),
    **dict.fromkeys(("pln_usd", "pln_eur"), (3, 1.25)),
}
_FIXINGS_APART = 3.0
_NEAR_ZERO_PRICE, _USUAL_PRICE = 30, 150
# column: days to judge together, and the least that their median day's mean size can be
_LEAST_LEVEL = {
    **dict.fromkeys(TARGETS, (28, 70.0)),
    **dict.fromkeys(("fixing_i_volume", "hard_coal", "lignite", "power_loss"), (28, 200.0)),
    **dict.fromkeys(("gas", "wind", "net_import_de", "net_import_cz"), (28, 10.0)),
    **{f"cloud_cover_{city}": (120, 0.8) for city in CITIES},
}
_CITY_DAYS = 28
_CITIES_APART = {"temp": (-7.0, 7.0), "wind_speed": (-1.3, 0.62), "solar_radiation": (-2.0, 2.0)}
_BALANCE = (0.86, 1.12)  # generation is net of plants' own use, and PSE's load is not


def _valid(column: Column) -> tuple[float, float]:
    low, high = SERIES[column.inputs[0]].valid
    return (low * _PLN_A_UNIT[0], high * _PLN_A_UNIT[1]) if column.rule == "in_pln" else (low, high)


def out_of_range(data: CheckInput) -> Iterator[Finding]:
    candidates = [(column, data.published(name)) for name, column in data.columns.items()]
    if table := data.tables.get("ex_ante"):  # it may hold an earlier version of a value than `full` does
        copies = [c for c in table.columns if c.name not in data.columns and c.rule in ("lag", "series", "in_pln")]
        candidates += [(c, data.on_grid(table, c.name).value) for c in copies if c.rule != "lag" or len(c.inputs) == 1]
    reported = set()
    for column, values in candidates:
        low, high = _valid(column)
        if column.inputs in reported or not (bad := (values < low) | (values > high)).any():
            continue
        reported.add(column.inputs)
        for period in data.periods(data.days_with(bad), join=7):
            found = values[data.hours_of(period)][bad[data.hours_of(period)]]
            message = f"{len(found)} hours lie outside {low:g} to {high:g} {column.unit}, such as {found[0]:g}"
            yield data.finding("range", column.name, period, message, _LOOK, column.inputs[0])


def _rolling_median(by_day: Floats, days: int) -> Floats:
    """Of each run of `days`, starting at each day; NaN where under half of them are known."""
    windows = np.sort(sliding_window_view(by_day, days), axis=1)
    known = np.count_nonzero(~np.isnan(windows), axis=1)
    return np.where(2 * known > days, windows[np.arange(len(windows)), (known - 1) // 2], np.nan)


def steps_of_scale(data: CheckInput) -> Iterator[Finding]:
    for name, (days, factor) in _STEPS.items():
        if name not in data.columns:
            continue
        level = data.daily_mean(np.abs(data.published(name)))
        known = np.flatnonzero(level > 0)  # a short hole must not hide the step across it
        if len(known) < 2 * days:
            continue
        median = _rolling_median(level[known], days)
        before, after = median[:-days], median[days:]
        adjacent = known[2 * days - 1 :] - known[: len(before)] <= 2 * days + 31
        ratio = np.full(len(level), np.nan)
        ratio[known[days : days + len(before)]] = np.where(adjacent, after / before, np.nan)
        for period in data.periods((ratio > factor) | (ratio < 1 / factor), join=days):
            worst = ratio[period][np.nanargmax(np.abs(np.log(ratio[period])))]
            yield data.finding(
                "scale", name, period, f"its level steps by a factor of {worst:.3g}, like a change of unit", _LOOK
            )


def unusual_levels(data: CheckInput) -> Iterator[Finding]:
    """A column that is in the wrong unit from end to end has no step to give it away."""
    for name, (span, least) in _LEAST_LEVEL.items():
        level = data.daily_mean(np.abs(data.published(name))) if name in data.columns else np.zeros(0)
        if len(level) < span:
            continue
        median = _rolling_median(level, span)
        for windows in data.periods(median < least, join=span):
            days = np.flatnonzero(level[windows.start : windows.stop + span - 1] < least) + windows.start
            lowest, unit = np.nanmin(median[windows]), data.columns[name].unit
            message = f"for weeks its level is about {lowest:.3g} {unit}, far too low"
            yield data.finding("scale", name, slice(int(days[0]), int(days[-1]) + 1), message, _LOOK)


def distance_from_other_cities(data: CheckInput, kind: str) -> Floats:
    """Cities × runs of days. For temperature a difference from the other cities' median; else the log of a ratio."""
    means = np.array([data.daily_mean(data.published(f"{kind}_{city}")) for city in CITIES])
    means = means if kind == "temp" else np.log(np.where(means > 0, means, np.nan))
    others = np.array([np.median(np.delete(means, n, axis=0), axis=0) for n in range(len(means))])
    return np.array([_rolling_median(gap, min(_CITY_DAYS, len(gap))) for gap in means - others])


def cities_apart(data: CheckInput) -> Iterator[Finding]:
    """Four cities of one country have much the same month, and come in four files with four chances of a wrong unit."""
    for kind, (low, high) in _CITIES_APART.items() if len(data.grid.days) >= _CITY_DAYS else ():
        for city, gap in zip(CITIES, distance_from_other_cities(data, kind), strict=True):
            for windows in data.periods((gap < low) | (gap > high), join=_CITY_DAYS):
                period = slice(windows.start, windows.stop + _CITY_DAYS - 1)
                yield data.finding(
                    "scale", f"{kind}_{city}", period, "for weeks it is far from the other cities", _LOOK
                )


def implausible_prices(data: CheckInput) -> Iterator[Finding]:
    """A sunny holiday may be negative, but not days on end. Nor do one day's two auctions lie far apart."""
    means = [data.daily_mean(data.published(name)) for name in TARGETS]
    for name, own, other in zip(TARGETS, means, means[::-1], strict=True):
        for period in data.periods(own < -_NEAR_ZERO_PRICE):
            days = period.stop - period.start
            if days >= 4 or own[period].min() < -2 * _USUAL_PRICE or other[period].min() > _USUAL_PRICE:
                yield data.finding("sign", name, period, f"whole days average {own[period].mean():.0f} PLN/MWh", _LOOK)
    sizes = [data.daily_mean(np.abs(data.published(name))) for name in TARGETS]
    low, high = np.minimum(*sizes), np.maximum(*sizes)
    for period in data.periods((high > _FIXINGS_APART * low) & (high > _USUAL_PRICE), join=7):
        first, second = (np.nanmean(by_day[period]) for by_day in means)
        message = f"Fixing I averages {first:.0f} and Fixing II {second:.0f} PLN/MWh"
        yield data.finding("scale", data.target, period, message, _LOOK, *TARGETS)


def imbalance(data: CheckInput) -> Iterator[Finding]:
    supply = data.daily_mean(data.total((*in_group("generation", optional=True), *in_group("flows"))))
    load = data.daily_mean(data.published("load"))
    ratio = supply / np.where(load > 0, load, np.nan)
    for period in data.periods((ratio < _BALANCE[0]) | (ratio > _BALANCE[1]), join=7):
        worst = ratio[period][np.nanargmax(np.abs(ratio[period] - 1))]
        message = f"generation plus net import comes to {worst:.0%} of load: one of the three has a wrong unit or sign"
        yield data.finding("balance", "load", period, message, _LOOK, "load", "hard_coal", "net_import_de")
