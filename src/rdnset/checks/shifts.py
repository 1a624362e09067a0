"""The check `shift`: days that fit their witnesses clearly better once they are moved by some hours.

A day's *misfit* to a witness is 1 less the correlation of their shapes. The *evidence* for a lag is the logarithm of
how many times smaller the misfit is at that lag, summed over a run of days. So one day is enough against a close
witness, and a loose one needs weeks. The expected shape is the sharpest witness, but it learns a fault that lasts.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from rdnset.basics.arrays import Rows
from rdnset.catalog.thresholds import LOADS, kin_of
from rdnset.checks import daylight, expected, mornings
from rdnset.checks.day_table import Array, DayTable, Doubt
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.shapes import HOUR_LAGS, products_by_lag, shape, shape_of, smoothness
from rdnset.checks.votes import Testimony, blame, strength_of_gains
from rdnset.checks.windows import pooled

_NOISE = 0.03  # a misfit that is as good as none
_LEAST_FIT = 0.5  # a day that fits at no lag has another shape, and is not shifted
_ZIGZAG, _LEAST_FIT_OF_A_ZIGZAG = -0.1, 0.85
_BETWEEN_PROVIDERS = 1.0


def shifts_of_nature(evidence: Evidence) -> Iterator[Doubt]:
    """Weather, wind and sun are judged first, since the other series are held against the load less wind and sun."""
    return blame(evidence, lambda _, table: _hear(evidence, table) if _is_of_nature(table) else ())


def shifts_of_the_market(evidence: Evidence) -> Iterator[Doubt]:
    return blame(evidence, lambda _, table: () if _is_of_nature(table) else _hear(evidence, table))


def gains_at(evidence: Evidence, table: DayTable, witnesses: Sequence[DayTable], rows: Rows, lag: int) -> Array:
    """The evidence that each of these rows runs so many hours late, from these witnesses and its far guides."""
    usual = evidence.get(expected.expected, table.series.name).by_far
    gains = [expected.gains(evidence, table, usual, rows)[lag % 24 - 1]]
    for witness in witnesses:
        fit = products_by_lag(table.get(shape)[rows], on_days(table.day[rows], [witness], shape))
        gains.append(np.log((1 + _NOISE - fit[0]) / (1 + _NOISE - fit[lag])))
    return pooled(np.array(gains))


def _is_of_nature(table: DayTable) -> bool:
    return bool(table.series.city) or table.series.name.startswith(("wind", "solar"))


def _hear(evidence: Evidence, table: DayTable) -> Iterable[Testimony]:
    if table.series.daily:
        return
    thresholds, own = table.thresholds, table.get(shape)
    for other, is_shared in evidence.rivals(table):
        fit = products_by_lag(own, on_days(np.where(is_shared, table.day, -1), [other], shape))
        yield _testimony(table, fit, _BETWEEN_PROVIDERS, f"{other.provider}'s", [other])
    for name, kinship, _ in kin_of(table.series.name):
        if (kin := evidence.of(name)) and kinship.shift:
            yield _testimony(table, _fit_with_kin(evidence, table, name), kinship.shift, name, kin)
    if table.series.name in LOADS:
        yield _from_gains(mornings.gains(table), mornings.ENOUGH, "the morning's rise of load", ())
    if thresholds.expected:
        for gains, enough, tables in expected.gains_by_guides(evidence, table, thresholds.expected):
            yield _from_gains(gains[:-1], enough, "the series that it moves with", tables)
    if thresholds.solar_noon:
        yield daylight.testimony(table, *thresholds.solar_noon)


def _fit_with_kin(evidence: Evidence, table: DayTable, name: str) -> Array:
    """Of a load, all but the other load see only what wind and sun leave."""
    is_load, is_kin_load = table.series.name in LOADS, name in LOADS
    own, theirs = table.get(shape), on_days(table.day, evidence.of(name), shape)
    if is_load and not is_kin_load:
        own = shape_of(table.values - evidence.on(table, expected.wind_and_sun))
    elif is_kin_load and not is_load:
        theirs = evidence.on(table, _residual_shape, name)
    return products_by_lag(own, theirs)


def _residual_shape(evidence: Evidence, name: str) -> Array:
    return shape_of(evidence.hourly(name) - evidence.get(expected.wind_and_sun))


def _least_fit(table: DayTable) -> Array:
    """A day that only zigzags fits something at one lag or another by chance."""
    return np.where(smoothness(table) < _ZIGZAG, _LEAST_FIT_OF_A_ZIGZAG, _LEAST_FIT).astype(np.float32)


def _testimony(table: DayTable, fit: Array, enough: float, called: str, tables: Sequence[DayTable] = ()) -> Testimony:
    """`fit` has a row for no lag, and one for each other lag."""
    is_poor = fit < table.get(_least_fit)
    gains = np.log((1 + _NOISE - np.maximum(fit[0], 0)) / (1 + _NOISE - fit[1:]))
    np.minimum(gains, 0, out=gains, where=is_poor[1:])
    gains[:, is_poor.all(axis=0)] = np.nan
    return _from_gains(gains, enough, called, tables)


def _from_gains(gains: Array, enough: float, called: str, tables: Sequence[DayTable]) -> Testimony:
    def reason(rows: Rows) -> str:
        lag = HOUR_LAGS[np.nansum(gains[:, rows], axis=1).argmax()]
        return f"it runs {abs(lag)} h {'late' if lag > 0 else 'early'} against {called}"

    return Testimony(strength_of_gains(gains, enough), reason, tables)
