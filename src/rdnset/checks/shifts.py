"""The check `shift`: days that fit their witnesses clearly better once they are moved by some hours.

A day's *shape* is its hourly changes, scaled so that a spike counts no more than a calm day. Its *misfit* is 1 less
the correlation of two shapes. The *evidence* for a lag is the logarithm of how many times smaller the misfit is at that
lag, summed over a run of days. So one day is enough against a close witness, and a loose one needs weeks.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rdnset.basics.arrays import Rows, runs
from rdnset.catalog.series import SOLAR_FROM
from rdnset.catalog.thresholds import kin_of
from rdnset.checks import daylight
from rdnset.checks.day_table import Array, DayTable, Doubt, is_whole
from rdnset.checks.evidence import Evidence, Feature, on_days, values
from rdnset.checks.votes import Testimony, blame
from rdnset.checks.windows import best_run_through, pooled
from rdnset.clock import timegrid
from rdnset.dataset.calendar import is_day_off

_HOUR_LAGS = np.array([*range(1, 13), *range(-11, 0)])
_NOISE = 0.03  # a misfit that is as good as none
_LEAST_FIT = 0.5  # a day that fits at no lag has another shape, and is not shifted
_ZIGZAG, _LEAST_FIT_OF_A_ZIGZAG = -0.1, 0.85  # the correlation of each change with the next is -0.5 in pure noise
_DAILY_TOLL = 0.2  # taken off each day's evidence, so that chance does not add up
_BETWEEN_PROVIDERS = 1.0
_USUAL_DAYS, _USUAL_DAYS_OF_LOAD = 20, 45  # of the same kind, on either side; the shape of load changes slowly
_LEAST_TOGETHER = 3
_LOADS = ("load", "load_forecast")
_RENEWABLES = (("wind", "wind_forecast_late"), ("solar", "solar_forecast_late"))


# The correlation at every lag is one product of matrices, once shapes are given as their Fourier coefficients.
_ANGLES = 2 * np.pi * np.outer(np.arange(24), np.arange(13)) / 24
_TO_SPECTRUM = np.stack([np.cos(_ANGLES), -np.sin(_ANGLES)], axis=2).reshape(24, 26).astype(np.float32)
_TO_LAGS = (_TO_SPECTRUM * np.repeat([1, *[2] * 11, 1], 2) / 24).astype(np.float32)


def spectrum_of_changes(hourly: Array) -> Array:
    changes = np.zeros(hourly.shape, np.float32)
    np.subtract(hourly[:, 1:], hourly[:, :-1], out=changes[:, 1:])
    changes[np.isnan(changes)] = 0
    return np.asarray((changes @ _TO_SPECTRUM).view(np.complex64))


def products_by_lag(these: Array, those: Array) -> Array:
    """24 × days: the sum of products of two spectra's changes, with the first moved back by 0 to 23 hours."""
    return np.asarray(_TO_LAGS @ (these * those.conj()).view(np.float32).T)


def _products(these: Array, those: Array) -> Array:
    """The same without a lag."""
    return np.asarray((these.view(np.float32) * those.view(np.float32)) @ np.repeat(_TO_LAGS[0, ::2], 2))


def _scaled(spectra: Array) -> Array:
    return np.asarray((spectra.view(np.float32) / np.sqrt(_products(spectra, spectra))[:, None]).view(np.complex64))


def _shape(table: DayTable) -> Array:
    shape = _scaled(spectrum_of_changes(table.values))
    shape[~table.get(is_whole)] = np.nan
    return shape


def _least_fit(table: DayTable) -> Array:
    """A day that only zigzags fits something at one lag or another by chance."""
    shape = table.get(_shape)
    smoothness = (shape.real**2 + shape.imag**2) @ _TO_LAGS[1, ::2]
    return np.where(smoothness < _ZIGZAG, _LEAST_FIT_OF_A_ZIGZAG, _LEAST_FIT)


def _residual_shape(evidence: Evidence, table: DayTable) -> Array:
    """Prices and coal follow the load less wind and sun. Load alone has had another shape since solar power grew."""
    residual = table.values.copy()
    for names in _RENEWABLES:
        tables = [each for name in names for each in evidence.of(name)]
        output = on_days(table.day, tables, values) if tables else np.full(residual.shape, np.nan)
        is_needed = (table.day >= timegrid.day_number(SOLAR_FROM)) & (names[0] == "solar")
        residual -= np.where(np.isnan(output) & ~is_needed[:, None], 0, output)
    shape = _scaled(spectrum_of_changes(residual))
    shape[~table.get(is_whole)] = np.nan
    return shape


def _usual_shape(evidence: Evidence, table: DayTable) -> Array:
    """The mean shape of the nearest other days of the same kind, working or off."""
    tables = evidence.of(table.series.name)
    days = evidence.days_of(table.series.name)
    shapes = on_days(days, tables, _shape)
    is_known, is_off = ~np.isnan(shapes[:, 0]), is_day_off(days)
    at = days.searchsorted(table.day)
    reach = _USUAL_DAYS_OF_LOAD if table.series.name in _LOADS else _USUAL_DAYS
    usual = np.full((len(at), shapes.shape[1]), np.nan, np.complex64)
    for is_of_kind in (is_off, ~is_off):
        alike, rows = np.flatnonzero(is_of_kind & is_known), np.flatnonzero(is_of_kind[at])
        if len(alike) > 2:
            total = np.cumsum(np.insert(shapes[alike], 0, 0, axis=0), axis=0)
            place = alike.searchsorted(at[rows])
            around = total.take(place + reach + 1, 0, mode="clip") - total.take(place - reach, 0, mode="clip")
            usual[rows] = around - np.where(is_known[at[rows], None], shapes[at[rows]], 0)
    return _scaled(usual)


def fit_with_usual_day(evidence: Evidence, table: DayTable) -> Array:
    return _products(table.get(_shape), table.get(evidence.bound(_usual_shape)))


def gains_at(evidence: Evidence, table: DayTable, witnesses: Sequence[DayTable], rows: Rows, lag: int) -> Array:
    """The evidence that each of these rows runs so many hours late, from these witnesses and its usual day."""
    shapes = [on_days(table.day[rows], [witness], _shape) for witness in witnesses]
    shapes.append(table.get(evidence.bound(_usual_shape))[rows])
    fits = np.array([products_by_lag(table.get(_shape)[rows], shape)[[0, lag]] for shape in shapes])
    return pooled(np.log((1 + _NOISE - fits[:, 0]) / (1 + _NOISE - fits[:, 1])))


def shifts_of_nature(evidence: Evidence) -> Iterator[Doubt]:
    """Weather, wind and sun are judged first, since the other series are held against the load less wind and sun."""
    return _shifts(evidence, of_nature=True)


def shifts_of_the_market(evidence: Evidence) -> Iterator[Doubt]:
    return _shifts(evidence, of_nature=False)


def _shifts(evidence: Evidence, *, of_nature: bool) -> Iterator[Doubt]:
    residual_shape = evidence.bound(_residual_shape)

    def hear(evidence: Evidence, table: DayTable) -> Iterable[Testimony]:
        is_of_nature = bool(table.series.city) or table.series.name.startswith(("wind", "solar"))
        return _hear(evidence, table, residual_shape) if is_of_nature == of_nature else ()

    return blame(evidence, hear)


def _hear(evidence: Evidence, table: DayTable, residual_shape: Feature) -> Iterator[Testimony]:
    if table.series.daily:
        return
    thresholds, fits = table.thresholds, []
    for other, is_shared in evidence.rivals(table):
        fit = products_by_lag(table.get(_shape), on_days(np.where(is_shared, table.day, -1), [other], _shape))
        yield _testimony(table, fit, _BETWEEN_PROVIDERS, f"{other.provider}'s", [other])
    for name, kinship, _ in kin_of(table.series.name):
        if (kin := evidence.of(name)) and kinship.shift:
            is_load, is_kin_load = table.series.name in _LOADS, name in _LOADS
            own = table.get(residual_shape if is_load and not is_kin_load else _shape)
            theirs = on_days(table.day, kin, residual_shape if is_kin_load and not is_load else _shape)
            fits.append(products_by_lag(own, theirs))
            yield _testimony(table, fits[-1], kinship.shift, name, kin)
    if thresholds.rhythm:
        fits.append(products_by_lag(table.get(_shape), table.get(evidence.bound(_usual_shape))))
        yield _testimony(table, fits[-1], thresholds.rhythm, "its usual day")
    if thresholds.together and len(fits) >= _LEAST_TOGETHER:
        yield _testimony(table, _mean_fit(fits), thresholds.together, "the series that it moves with")
    if thresholds.solar_noon:
        yield daylight.testimony(table, *thresholds.solar_noon)


def _mean_fit(fits: Sequence[Array]) -> Array:
    count = sum(~np.isnan(fit[0]) for fit in fits)
    total = sum(np.where(np.isnan(fit[0]), np.float32(0), fit) for fit in fits)
    return np.asarray(total / np.where(count >= _LEAST_TOGETHER, count, np.nan).astype(np.float32))


def _testimony(table: DayTable, fit: Array, enough: float, called: str, tables: Sequence[DayTable] = ()) -> Testimony:
    """`fit` has a row for no lag, and one for each other lag."""
    least_fit = table.get(_least_fit)

    def gain(fit_at_lag: Array, rows: Rows | slice = slice(None)) -> Array:
        gains = np.log((1 + _NOISE - np.maximum(fit[0, rows], 0)) / (1 + _NOISE - fit_at_lag))
        return np.where(fit_at_lag < least_fit[rows], np.minimum(gains, 0), gains)

    def evidence_in(gains: Array) -> Array:
        return best_run_through(np.where(np.isnan(gains), 0, gains) - _DAILY_TOLL)

    best_gain = gain(np.fmax.reduce(fit[1:]))
    strength = np.where(np.fmax.reduce(fit) < least_fit, np.nan, np.clip((best_gain + 1) / 2, 0, 0.95))
    # No single lag can have more evidence than each day's best one, which saves most of the work.
    for start, end in zip(*runs(evidence_in(best_gain) > enough), strict=True):
        rows = slice(start, end)
        strength[rows][(evidence_in(gain(fit[1:, rows], rows)) > enough).any(axis=0)] = 2

    def reason(rows: Rows) -> str:
        lag = _HOUR_LAGS[np.nansum(gain(fit[1:, rows], rows), axis=1).argmax()]
        return f"it runs {abs(lag)} h {'late' if lag > 0 else 'early'} against {called}"

    return Testimony(strength, reason, tables)
