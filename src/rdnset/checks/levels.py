"""Checks of unit and sign: the possible range, steps of scale, and the balance of supply and load."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rdnset.basics.arrays import Floats
from rdnset.basics.wording import counted
from rdnset.catalog.columns import Column
from rdnset.catalog.series import SERIES, TARGETS, in_group, in_other_cities
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding

_LOOK = (
    "Trace a cell with `rdnset explain`. Then import a right file and withdraw the wrong one, or fetch with --refetch. "
    "To release meanwhile, set the wrong values aside in rdnset.toml, or accept the finding there if they are right."
)
_PLN_A_UNIT = (3.0, 6.0)  # narrower than the rates' own range, so that a converted price has a useful one
_FIXINGS_APART = 3.0
_NEAR_ZERO_PRICE, _USUAL_PRICE = 30, 150
_CITY_DAYS = 28
_LONGEST_HOLE_DAYS = 31  # across which a step is still looked for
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
            message = f"{counted(len(found), 'hour lies', 'hours lie')} outside {low:g} to {high:g} {column.unit}"
            message += f", such as {found[0]:g}"
            yield data.finding("range", column.name, period, message, _LOOK, column.inputs[0])


def _rolling_median(by_day: Floats, days: int) -> Floats:
    """Of each run of `days`, starting at each day; NaN where under half of them are known."""
    windows = np.sort(sliding_window_view(by_day, days), axis=1)  # NaN sorts last
    known = np.count_nonzero(~np.isnan(windows), axis=1)
    median = windows[np.arange(len(windows)), (known - 1) // 2]
    return np.where(2 * known > days, median, np.nan)


def steps_of_scale(data: CheckInput) -> Iterator[Finding]:
    for name, thresholds in data.thresholds().items():
        if thresholds.step is None:
            continue
        days, factor = thresholds.step
        ratio = _ratio_across_each_day(data.daily_mean(np.abs(data.published(name))), days)
        for period in data.periods((ratio > factor) | (ratio < 1 / factor), join=days):
            worst = ratio[period][np.nanargmax(np.abs(np.log(ratio[period])))]
            message = f"its level steps by a factor of {worst:.3g}, like a change of unit"
            yield data.finding("scale", name, period, message, _LOOK)


def _ratio_across_each_day(level: Floats, days: int) -> Floats:
    """The median of the `days` known days from each day on, over that of the `days` known days before it."""
    ratio = np.full(len(level), np.nan)
    known = np.flatnonzero(level > 0)  # a short hole must not hide the step across it
    if len(known) < 2 * days:
        return ratio
    median = _rolling_median(level[known], days)
    before, after = median[:-days], median[days:]
    days_spanned = known[2 * days - 1 :] - known[: len(before)]
    is_comparable = days_spanned <= 2 * days + _LONGEST_HOLE_DAYS
    ratio[known[days : days + len(before)]] = np.where(is_comparable, after / before, np.nan)
    return ratio


def unusual_levels(data: CheckInput) -> Iterator[Finding]:
    """A column that is in the wrong unit from end to end has no step to give it away."""
    for name, thresholds in data.thresholds().items():
        if thresholds.least_level is None or len(data.grid.days) < thresholds.least_level[0]:
            continue
        span, least = thresholds.least_level
        level = data.daily_mean(np.abs(data.published(name)))
        median = _rolling_median(level, span)
        for windows in data.periods(median < least, join=span):
            low_days = windows.start + np.flatnonzero(level[windows.start : windows.stop + span - 1] < least)
            lowest = np.nanmin(median[windows])
            message = f"for weeks its level is about {lowest:.3g} {data.columns[name].unit}, far too low"
            yield data.finding("scale", name, slice(int(low_days[0]), int(low_days[-1]) + 1), message, _LOOK)


def _median_of_three(first: Floats, second: Floats, third: Floats) -> Floats:
    return np.maximum(np.minimum(first, second), np.minimum(np.maximum(first, second), third))


def _gap_to_other_cities(data: CheckInput, name: str) -> Floats:
    """For each run of days. For temperature it is a difference from the others' median, else the log of a ratio."""

    def level(column: str) -> Floats:
        mean = data.daily_level(column)
        return mean if SERIES[name].unit == "°C" else np.log(np.where(mean > 0, mean, np.nan))

    others = _median_of_three(*map(level, in_other_cities(name)))
    return _rolling_median(level(name) - others, _CITY_DAYS)


def cities_apart(data: CheckInput) -> Iterator[Finding]:
    """Four cities of one country have much the same month, and come in four files with four chances of a wrong unit."""
    for name, thresholds in data.thresholds().items():
        if thresholds.city_gap is None or len(data.grid.days) < _CITY_DAYS:
            continue
        low, high = thresholds.city_gap
        gap = _gap_to_other_cities(data, name)
        for windows in data.periods((gap < low) | (gap > high), join=_CITY_DAYS):
            period = slice(windows.start, windows.stop + _CITY_DAYS - 1)
            yield data.finding("scale", name, period, "for weeks it is far from the other cities", _LOOK)


def implausible_prices(data: CheckInput) -> Iterator[Finding]:
    """A sunny holiday may be negative, but not days on end. Nor do one day's two auctions lie far apart."""
    means = [data.daily_level(name) for name in TARGETS]
    for name, own, other in zip(TARGETS, means, means[::-1], strict=True):
        for period in data.periods(own < -_NEAR_ZERO_PRICE):
            days = period.stop - period.start
            if days >= 4 or own[period].min() < -2 * _USUAL_PRICE or other[period].min() > _USUAL_PRICE:
                yield data.finding("sign", name, period, f"whole days average {own[period].mean():.0f} PLN/MWh", _LOOK)
    sizes = [data.daily_mean(np.abs(data.published(name))) for name in TARGETS]
    low, high = np.minimum(*sizes), np.maximum(*sizes)
    is_apart = (high > _FIXINGS_APART * low) & (high > _USUAL_PRICE)
    if is_apart.any():  # one hour's spike can do that to the means, but only a wrong unit does it to most hours
        by_hour = [np.abs(data.published(name)) for name in TARGETS]
        is_apart &= data.daily_mean((np.maximum(*by_hour) > _FIXINGS_APART * np.minimum(*by_hour)).astype(float)) > 0.5
    for period in data.periods(is_apart, join=7):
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
