"""The check for a series that is shifted in time against the others, by hours or by days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdnset import timegrid
from rdnset.arrays import Floats, Ints, Mask
from rdnset.catalog.series import CITIES, in_group
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding

_HOUR_LAGS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4])
_FAR_LAGS = np.array([0, *range(-12, -4), *range(5, 13)])
_DAY_LAGS = np.array([0, -1, 1, -2, 2])
_LEAST_HOURLY_FIT, _POOR_FIT = 0.5, 0.2
_DAYS_TOGETHER, _LEAST_DAILY_FIT, _DAILY_MARGIN = 21, 0.7, 0.6
_CENTRE_LONGITUDE = 19.0
_NOON_DAYS = 21
_ADVICE = "Check the time zone and labels of their files: `rdnset explain` names them."


@dataclass(frozen=True)
class _Pair:
    """Two series that rise and fall together."""

    column: str
    values: Floats
    against: str
    reference: Floats
    days: int  # judged together, for a shift of hours
    margin: float  # by how much another hour must fit better than none
    by_days: bool = True  # weather does reach one city a day after another


def _pairs(data: CheckInput) -> Iterator[_Pair]:
    seen = data.published
    load, output, flows = (
        seen("load"),
        data.total(in_group("generation", optional=True)),
        data.total(in_group("flows")),
    )
    # Prices follow the load that is left after wind and sun, where those are known.
    residual = load - np.nan_to_num(seen("solar")) - np.nan_to_num(seen("wind"))
    yield _Pair(data.target, seen(data.target), "load", residual, 28, 0.08)
    yield _Pair("fixing_ii_price", seen("fixing_ii_price"), "fixing_i_price", seen("fixing_i_price"), 7, 0.2)
    yield _Pair("load", load, "load_forecast", seen("load_forecast"), 7, 0.05)
    yield _Pair("hard_coal", output + np.nan_to_num(flows), "load", load, 7, 0.08)
    yield _Pair("net_import_de", flows, "load less generation", load - output, 7, 0.2)
    for code in CITIES:
        others = data.total(tuple(f"temp_{other}" for other in CITIES if other != code))
        yield _Pair(f"temp_{code}", seen(f"temp_{code}"), "the other cities", others, 28, 0.12, by_days=False)


def _changes(values: Floats, data: CheckInput) -> tuple[NDArray[np.float32], Mask]:
    """Hourly changes, scaled to length 1 within each day so that a spike counts no more than a calm day."""
    change = np.diff(values, prepend=np.nan).astype(np.float32)
    known = ~np.isnan(change)
    change[~known] = 0
    size = np.sqrt(np.add.reduceat(change * change, data.grid.day_starts))
    usable = (np.add.reduceat(known, data.grid.day_starts, dtype=np.int32) >= 20) & (size > 0)
    scale = np.where(usable, 1 / np.where(usable, size, 1), 0).astype(np.float32)
    return change * np.repeat(scale, timegrid.hours_in(data.grid.days)), usable


def _window_sums(by_day: Floats, days: int) -> Floats:
    running = np.cumsum(np.pad(by_day, [(0, 0)] * (by_day.ndim - 1) + [(1, 0)]), axis=-1, dtype=np.float64)
    return np.asarray(running[..., days:] - running[..., :-days])


def fit_by_hours(pair: _Pair, data: CheckInput, lags: Ints = _HOUR_LAGS) -> Floats:
    """The correlation of hourly changes, lags × windows, with the pair's first series moved back by each lag."""
    (own, own_days), (other, other_days) = _changes(pair.values, data), _changes(pair.reference, data)
    reach = lags.max()
    own = np.pad(own, reach)
    moved = (own[reach + lag : reach + lag + len(other)] for lag in lags)
    by_day = np.array([np.add.reduceat(changes * other, data.grid.day_starts) for changes in moved])
    days = min(pair.days, len(own_days))
    counted = _window_sums((own_days * other_days).astype(float), days)
    return np.where(2 * counted >= pair.days, _window_sums(by_day, days) / np.maximum(counted, 1), 0)


def fit_by_days(pair: _Pair, data: CheckInput) -> Floats:
    """The same for daily means, which weekends and weather drive: one day's hours are too like the next day's."""
    own, other = (np.diff(data.daily_mean(values), prepend=np.nan) for values in (pair.values, pair.reference))
    moved = np.array([np.roll(own, -lag) for lag in _DAY_LAGS])
    known = ~np.isnan(moved + other)
    moved, other, days = np.where(known, moved, 0), np.where(known, other, 0), min(_DAYS_TOGETHER, len(own))
    fit = _window_sums(moved * other, days) / np.sqrt(_window_sums(moved**2, days) * _window_sums(other**2, days))
    enough = _window_sums(known.astype(float), days).min(axis=0) >= _DAYS_TOGETHER - 4
    return np.where(enough & np.isfinite(fit), fit, 0)


def shifts(data: CheckInput) -> Iterator[Finding]:
    for pair in _pairs(data):
        fit = fit_by_hours(pair, data)
        yield from _findings(data, pair, fit, _HOUR_LAGS, "h", pair.days, pair.margin, _LEAST_HOURLY_FIT)
        if (poor := (fit[0] < _POOR_FIT) & (fit[0] != 0) & (fit.max(axis=0) <= _LEAST_HOURLY_FIT)).any():
            fit = fit_by_hours(pair, data, _FAR_LAGS) * poor  # morning and evening peaks mislead elsewhere
            yield from _findings(data, pair, fit, _FAR_LAGS, "h", pair.days, pair.margin, _LEAST_HOURLY_FIT)
        if pair.by_days:
            fit = fit_by_days(pair, data)
            yield from _findings(data, pair, fit, _DAY_LAGS, "d", _DAYS_TOGETHER, _DAILY_MARGIN, _LEAST_DAILY_FIT)


def _findings(
    data: CheckInput, pair: _Pair, fit: Floats, lags: Ints, unit: str, span: int, margin: float, least: float
) -> Iterator[Finding]:
    best = fit.max(axis=0)
    for windows in data.periods((best - fit[0] > margin) & (best > least), join=2 * span):
        lag = int(lags[fit[1:, windows].sum(axis=1).argmax() + 1])
        has_values = data.days_with(~np.isnan(pair.values + pair.reference))
        days = np.flatnonzero(has_values[windows.start : windows.stop + span - 1]) + windows.start
        what = {"hard_coal": "generation", "net_import_de": "net import"}.get(pair.column, "it")
        how = f"{abs(lag)} {unit} {'late' if lag > 0 else 'early'}"
        yield data.finding(
            "shift",
            pair.column,
            slice(int(days[0]), int(days[-1]) + 1),
            f"{what} runs {how} against {pair.against}; one of the two is shifted",
            _ADVICE,
            *(name for name in (pair.column, pair.against) if name in data.columns),
        )


def hours_after_noon(data: CheckInput, name: str, longitude: float) -> Floats:
    """For each run of days, how long after the sun's own noon the middle of a daylight series lies."""
    grid, angle = data.grid, np.radians(15 * (np.arange(24) + 0.5 - 12) + longitude)
    values, hour = np.nan_to_num(data.published(name)), grid.hours % 24
    east, south = (np.add.reduceat(values * wave(angle)[hour], grid.day_starts) for wave in (np.sin, np.cos))
    year = 2 * np.pi * (grid.days - 80) / 365.2425
    sun_ahead = np.radians((9.87 * np.sin(2 * year) - 7.53 * np.cos(year) - 1.5 * np.sin(year)) / 4)  # equation of time
    usable = data.daily_mean(data.published(name)) > 0
    phase, days = np.arctan2(east, south) + sun_ahead, min(_NOON_DAYS, len(usable))
    east, south, counted = (_window_sums(part * usable, days) for part in (np.sin(phase), np.cos(phase), np.ones(1)))
    return np.where(counted > _NOON_DAYS / 2, np.degrees(np.arctan2(east, south)) / 15, 0)


def off_the_sun(data: CheckInput) -> Iterator[Finding]:
    """Reported solar output has run late by over half an hour in real winters, so it is given more room."""
    places = {f"solar_radiation_{code}": (city.longitude, 0.75) for code, city in CITIES.items()}
    for name, (longitude, most) in (places | {"solar": (_CENTRE_LONGITUDE, 0.9)}).items():
        late = hours_after_noon(data, name, longitude)
        for windows in data.periods(np.abs(late) > most, join=2 * _NOON_DAYS):
            period = slice(windows.start, min(windows.stop + _NOON_DAYS - 1, len(data.grid.days)))
            hours = late[windows][np.abs(late[windows]).argmax()]
            message = f"it runs {abs(hours):.0f} h {'late' if hours > 0 else 'early'} against the sun"
            yield data.finding("shift", name, period, message, _ADVICE)
