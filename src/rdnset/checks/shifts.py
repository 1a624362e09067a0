"""The check for a series that is shifted in time against the others, by hours or by days."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Counts, Floats, Mask
from rdnset.catalog.record import OTHER_CITIES, RESIDUAL_LOAD, Counterpart
from rdnset.catalog.series import in_group, in_other_cities
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.checks.windows import window_sums

ADVICE = (
    "Check the time zone and labels of their files, which `rdnset explain` names. "
    "To release meanwhile, set the wrong values aside in rdnset.toml, or accept the finding there if they are right."
)
# Each list of lags starts with 0, the series as it stands.
_HOUR_LAGS = np.array([0, -1, 1, -2, 2, -3, 3, -4, 4])
_FAR_LAGS = np.array([0, *range(-12, -4), *range(5, 13)])
_DAY_LAGS = np.array([0, -1, 1, -2, 2])
_LEAST_HOURLY_FIT, _POOR_FIT = 0.5, 0.2
_DAYS_TOGETHER, _LEAST_DAILY_FIT, _DAILY_MARGIN = 21, 0.7, 0.6
_LEAST_HOURS_A_DAY = 20


@dataclass(frozen=True)
class _Pair:
    """Two series that rise and fall together."""

    column: str  # that a finding names
    values: Floats
    counterpart: Counterpart
    reference: Floats  # the counterpart's values
    called: str = "it"


@dataclass(frozen=True)
class _Search:
    """The lags that are tried, and how much better than none one must fit to count."""

    lags: Counts
    unit: str
    days: int
    margin: float
    least_fit: float


def shifts(data: CheckInput) -> Iterator[Finding]:
    for pair in _pairs(data):
        days, margin = pair.counterpart.days, pair.counterpart.margin
        fit = _fit_by_hours(pair, data, _HOUR_LAGS)
        yield from _findings(data, pair, fit, _Search(_HOUR_LAGS, "h", days, margin, _LEAST_HOURLY_FIT))

        # Far lags are tried only where no near one fits, since morning and evening peaks look alike.
        fits_nowhere_near = (fit[0] < _POOR_FIT) & (fit[0] != 0) & (fit.max(axis=0) <= _LEAST_HOURLY_FIT)
        if fits_nowhere_near.any():
            fit = _fit_by_hours(pair, data, _FAR_LAGS) * fits_nowhere_near
            yield from _findings(data, pair, fit, _Search(_FAR_LAGS, "h", days, margin, _LEAST_HOURLY_FIT))

        if pair.counterpart.by_days:
            search = _Search(_DAY_LAGS, "d", _DAYS_TOGETHER, _DAILY_MARGIN, _LEAST_DAILY_FIT)
            yield from _findings(data, pair, _fit_by_days(pair, data), search)


def _pairs(data: CheckInput) -> Iterator[_Pair]:
    load = data.published("load")
    for name, thresholds in data.thresholds().items():
        for counterpart in thresholds.counterparts:
            if counterpart.name == OTHER_CITIES:
                yield _Pair(name, data.published(name), counterpart, data.total(in_other_cities(name)))
            elif counterpart.name != RESIDUAL_LOAD:
                yield _Pair(name, data.published(name), counterpart, data.published(counterpart.name))
            elif name == data.target:  # the other price is judged against this one
                residual = load - np.nan_to_num(data.published("solar")) - np.nan_to_num(data.published("wind"))
                yield _Pair(name, data.published(name), replace(counterpart, name="load"), residual)

    # Generation and flows are judged in sum, by the balance of the system.
    output = data.total(in_group("generation", optional=True))
    flows = data.total(in_group("flows"))
    yield _Pair("hard_coal", output + np.nan_to_num(flows), Counterpart("load", 7, 0.08), load, "generation")
    yield _Pair("net_import_de", flows, Counterpart("load less generation", 7, 0.2), load - output, "net import")


def _changes(values: Floats, data: CheckInput) -> tuple[NDArray[np.float32], Mask]:
    """Hourly changes, scaled to length 1 within each day so that a spike counts no more than a calm day."""
    change = np.diff(values, prepend=np.nan).astype(np.float32)
    is_known = ~np.isnan(change)
    change[~is_known] = 0
    length = np.sqrt(np.add.reduceat(change * change, data.grid.day_starts))
    known_hours = np.add.reduceat(is_known, data.grid.day_starts, dtype=np.int32)
    is_usable = (known_hours >= _LEAST_HOURS_A_DAY) & (length > 0)
    scale = np.divide(1, length, out=np.zeros_like(length), where=is_usable)
    return change * np.repeat(scale, data.grid.day_lengths), is_usable


def _fit_by_hours(pair: _Pair, data: CheckInput, lags: Counts) -> Floats:
    """The correlation of hourly changes, lags × windows, with the pair's first series moved back by each lag."""
    own, own_days = _changes(pair.values, data)
    other, other_days = _changes(pair.reference, data)
    reach = lags.max()
    padded = np.pad(own, reach)
    by_day = []
    for lag in lags:
        moved = padded[reach + lag : reach + lag + len(other)]
        by_day.append(np.add.reduceat(moved * other, data.grid.day_starts))
    days = min(pair.counterpart.days, len(own_days))
    usable_days = window_sums((own_days & other_days).astype(float), days)
    fit = window_sums(np.array(by_day), days) / np.maximum(usable_days, 1)
    return np.where(2 * usable_days >= pair.counterpart.days, fit, 0)


def _fit_by_days(pair: _Pair, data: CheckInput) -> Floats:
    """The same for daily means, which weekends and weather drive: one day's hours are too like the next day's."""
    own = np.diff(data.daily_mean(pair.values), prepend=np.nan)
    other = np.diff(data.daily_mean(pair.reference), prepend=np.nan)
    moved = np.array([np.roll(own, -lag) for lag in _DAY_LAGS])
    is_known = ~np.isnan(moved + other)
    moved, other = np.where(is_known, moved, 0), np.where(is_known, other, 0)
    days = min(_DAYS_TOGETHER, len(own))
    fit = window_sums(moved * other, days) / np.sqrt(window_sums(moved**2, days) * window_sums(other**2, days))
    has_enough = window_sums(is_known.astype(float), days).min(axis=0) >= _DAYS_TOGETHER - 4
    return np.where(has_enough & np.isfinite(fit), fit, 0)


def _findings(data: CheckInput, pair: _Pair, fit: Floats, search: _Search) -> Iterator[Finding]:
    best = fit.max(axis=0)
    is_shifted = (best - fit[0] > search.margin) & (best > search.least_fit)
    for windows in data.periods(is_shifted, join=2 * search.days):
        lag = int(search.lags[1:][fit[1:, windows].sum(axis=1).argmax()])
        has_values = data.days_with(~np.isnan(pair.values + pair.reference))
        days = windows.start + np.flatnonzero(has_values[windows.start : windows.stop + search.days - 1])
        against = pair.counterpart.name
        how = f"{abs(lag)} {search.unit} {'late' if lag > 0 else 'early'}"
        message = f"{pair.called} runs {how} against {against}; one of the two is shifted"
        involved = [name for name in (pair.column, against) if name in data.columns]
        yield data.finding("shift", pair.column, slice(int(days[0]), int(days[-1]) + 1), message, ADVICE, *involved)
