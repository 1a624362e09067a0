"""Checks of time: a series shifted against the others, a day copied from another, and a value that has stuck."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rdnset import timegrid
from rdnset.arrays import Floats, Ints, Mask, runs, starts_of_groups
from rdnset.catalog.series import CITIES, TARGETS, in_group
from rdnset.checks.findings import Finding
from rdnset.checks.levels import generation
from rdnset.checks.subject import Subject

_LAGS = np.array([0, -1, 1, -2, 2])
_COPY_WITHIN_DAYS = 120
_COPY_DISTINCT_VALUES = 12
_FROZEN_HOURS = 24
_LIVELY = (
    *TARGETS, "fixing_i_volume", "load", "hard_coal", "lignite", "wind", "net_import_de", "net_import_cz",
    *(f"{kind}_{city}" for kind in ("temp", "wind_speed") for city in CITIES),
)  # fmt: skip
_CENTRE_OF_POLAND = 52.0, 19.0


@dataclass(frozen=True)
class _Pair:
    """Two series that rise and fall together from hour to hour."""

    column: str
    values: Floats
    against: str
    reference: Floats
    days: int  # judged together
    margin: float  # by how much another lag must fit better than none


def _sun(hours: Ints, latitude: float, longitude: float) -> Floats:
    """The sine of the sun's height in the middle of each hour. Good to a quarter of an hour, which is enough."""
    year = 2 * np.pi * ((hours // 24) / 365.2425 % 1).astype(np.float32)
    declination, latitude = np.radians(-23.44) * np.cos(year + 0.17), np.radians(latitude)
    noon = np.cos(np.radians(15 * (np.arange(24) + 0.5 - 12) + longitude))[hours % 24]
    return np.asarray(
        np.maximum(np.sin(latitude) * np.sin(declination) + np.cos(latitude) * np.cos(declination) * noon, 0)
    )


def _pairs(subject: Subject) -> Iterator[_Pair]:
    seen, hours = subject.published, subject.grid.hours
    load, output, flows = seen("load"), generation(subject), subject.total(in_group("flows"))
    # Prices follow the load that is left after wind and sun, where those are known.
    residual = load - np.nan_to_num(seen("solar")) - np.nan_to_num(seen("wind"))
    yield _Pair(subject.target, seen(subject.target), "load", residual, 28, 0.08)
    yield _Pair("fixing_ii_price", seen("fixing_ii_price"), "fixing_i_price", seen("fixing_i_price"), 7, 0.2)
    yield _Pair("load", load, "load_forecast", seen("load_forecast"), 7, 0.05)
    yield _Pair("hard_coal", output + np.nan_to_num(flows), "load", load, 7, 0.08)
    yield _Pair("net_import_de", flows, "load less generation", load - output, 7, 0.2)
    yield _Pair("solar", seen("solar"), "the sun", _sun(hours, *_CENTRE_OF_POLAND), 28, 0.13)
    for code, city in CITIES.items():
        name = f"solar_radiation_{code}"
        yield _Pair(name, seen(name), "the sun", _sun(hours, city.latitude, city.longitude), 14, 0.05)


def _changes(values: Floats, subject: Subject) -> tuple[NDArray[np.float32], Mask]:
    """Hourly changes, scaled to length 1 within each day so that a spike counts no more than a calm day."""
    change = np.diff(values, prepend=np.nan).astype(np.float32)
    known = ~np.isnan(change)
    change[~known] = 0
    size = np.sqrt(np.add.reduceat(change * change, subject.grid.day_starts))
    usable = (np.add.reduceat(known, subject.grid.day_starts, dtype=np.int32) >= 20) & (size > 0)
    scale = np.where(usable, 1 / np.where(usable, size, 1), 0).astype(np.float32)
    return change * np.repeat(scale, timegrid.hours_in(subject.grid.days)), usable


def _window_sums(by_day: Floats, days: int) -> Floats:
    running = np.cumsum(np.pad(by_day, [(0, 0)] * (by_day.ndim - 1) + [(1, 0)]), axis=-1, dtype=np.float64)
    return np.asarray(running[..., days:] - running[..., :-days])


def fit_by_lag(pair: _Pair, subject: Subject) -> Floats:
    """The correlation of hourly changes, lags × windows, with the pair's first series moved back by each lag."""
    (own, own_days), (other, other_days) = _changes(pair.values, subject), _changes(pair.reference, subject)
    by_day = np.array([np.add.reduceat(np.roll(own, -lag) * other, subject.grid.day_starts) for lag in _LAGS])
    days = min(pair.days, len(own_days))
    counted = _window_sums((own_days * other_days).astype(float), days)
    return np.where(2 * counted >= pair.days, _window_sums(by_day, days) / np.maximum(counted, 1), 0)


def shifts(subject: Subject) -> Iterator[Finding]:
    advice = "Check the time zone and labels of its files: `rdnset explain` names them."
    for pair in _pairs(subject):
        fit = fit_by_lag(pair, subject)
        shifted = (fit.max(axis=0) - fit[0] > pair.margin) & (fit.max(axis=0) > 0.5)
        has_values = subject.days_with(~np.isnan(pair.values + pair.reference))
        for windows in subject.periods(shifted, join=2 * pair.days):
            lag = int(_LAGS[fit[:, windows].sum(axis=1)[1:].argmax() + 1])
            days = np.flatnonzero(has_values[windows.start : windows.stop + pair.days - 1]) + windows.start
            what = {"hard_coal": "generation", "net_import_de": "net import"}.get(pair.column, "it")
            how = f"{abs(lag)} h {'late' if lag > 0 else 'early'}"
            message = f"{what} runs {how} against {pair.against}; one of the two is shifted"
            series = [pair.column, *([pair.against] if pair.against in subject.columns else [])]
            yield subject.finding(
                "shift", pair.column, slice(int(days[0]), int(days[-1]) + 1), message, advice, *series
            )


def copied_days(subject: Subject) -> Iterator[Finding]:
    weights = np.sqrt(np.arange(2, 26))  # unequal days all but never have the same weighted sum
    for name in _LIVELY:
        days = subject.published(name)[subject.grid.by_clock]
        sums = (days * weights).sum(axis=1)
        order = np.argsort(sums, kind="stable")
        repeats = np.flatnonzero(~starts_of_groups(sums[order]))
        copies, originals = order[repeats], order[repeats - 1]
        distinct = np.count_nonzero(np.diff(np.sort(days[copies], axis=1), axis=1), axis=1) + 1
        real = (copies - originals <= _COPY_WITHIN_DAYS) & (distinct >= _COPY_DISTINCT_VALUES)
        twin = np.full(len(days), -1)
        twin[copies[real]], twin[originals[real]] = originals[real], copies[real]
        for period in subject.periods(twin >= 0):
            first, other = (timegrid.to_date(subject.grid.first + day) for day in (period.start, twin[period.start]))
            advice = "One of the two is a copy. Import a right file, or fetch with --refetch."
            yield subject.finding("copy", name, period, f"{first} has the same 24 values as {other}", advice)


def frozen(subject: Subject) -> Iterator[Finding]:
    for name in _LIVELY:
        values = subject.published(name)
        starts, ends = runs(values[1:] == values[:-1])
        long = (ends - starts + 1 >= _FROZEN_HOURS) & ((values[starts] != 0) | (not name.startswith("net_import")))
        for start, end in zip(starts[long], ends[long], strict=True):
            first, last = (int(subject.grid.day[row]) - subject.grid.first for row in (start, end))
            message = f"it stays at {values[start]:g} for {end - start + 1} hours"
            yield subject.finding(
                "frozen", name, slice(first, last + 1), message, "Compare it with the provider's site."
            )
