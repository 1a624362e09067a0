"""The shape that a day should have, from the series' usual day and from its *guides*, the series that move with it.

The expected shape is a weighted sum of theirs, with the weights that fit the archive best. It is the longer the more
they know, so a series with poor guides is hardly judged. A day's *misfit* is its squared distance from that shape.
Changes count by their square root here, so that the direction of each hour matters more than one spike.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Rows
from rdnset.catalog.series import SOLAR_FROM
from rdnset.catalog.thresholds import LOADS, RESIDUAL_LOAD, guides_of
from rdnset.checks.day_table import Array, DayTable, is_whole
from rdnset.checks.evidence import Evidence, on_days
from rdnset.checks.shapes import changes, products_by_lag, spectrum, unit_rows
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_day_off

_NOISE = 0.05  # a misfit that is as good as none
_USUAL_DAYS = 10  # of the same kind, on either side
_RECENT_DAYS, _OLDER_DAYS, _LEAST_DAYS = 120, 360, 14  # on which the weights are fitted
_PENALTY = 0.02  # for each of those days


@dataclass(frozen=True)
class Expected:
    """With a row for each of the evidence's days. A shape is NaN where too little is known."""

    by_far: Array  # from its usual day, and the guides that a fault of its own is unlikely to share
    by_all: Array  # with its near guides too, on the days that have one
    nearest: str  # the near guide with the most weight


def expected(evidence: Evidence, name: str) -> Expected:
    own = evidence.get(merged_shape, name)
    near, far = ([guide for guide in guides if _is_there(evidence, guide)] for guides in guides_of(name))
    usual = usual_shape(own, evidence.days)
    guides = [usual, *(evidence.get(merged_shape, guide) for guide in (*far, *near))]
    is_known = ~np.isnan(np.stack([each[:, 0] for each in guides], axis=1))
    guides = [np.where(known[:, None], each, np.float32(0)) for each, known in zip(guides, is_known.T, strict=True)]
    fit = _Fit.on(own, guides, is_known)

    is_far = np.arange(len(guides)) <= len(far)
    by_far = _weighted(guides, fit.weights(is_known & is_far))
    if not near:
        return Expected(by_far, np.full_like(by_far, np.nan), "")
    weights = fit.weights(is_known & is_known[:, ~is_far].any(axis=1, keepdims=True))
    return Expected(by_far, _weighted(guides, weights), near[np.nansum(np.abs(weights[:, ~is_far]), axis=0).argmax()])


def gains(evidence: Evidence, table: DayTable, shapes: Array, rows: Rows | slice = slice(None)) -> Array:
    """The logarithm of how many times smaller each day's misfit to these shapes would be under each mend.

    There is a row for each of `HOUR_LAGS`, and a last one for the other sign.
    """
    theirs = shapes[table.day[rows] - evidence.days[0]]
    products = products_by_lag(table.get(_spectrum)[rows], spectrum(theirs))
    if_unrelated = 1 + _NOISE + np.einsum("ij,ij->i", theirs, theirs)
    misfits = np.log(if_unrelated - 2 * np.vstack([products, -products[0]]))
    return np.asarray(misfits[0] - misfits[1:])


def gains_by_guides(
    evidence: Evidence, table: DayTable, limits: tuple[float, float]
) -> Iterator[tuple[Array, float, list[DayTable]]]:
    """With all guides and with the far ones: the gains, their limit, and the guide that may be at fault instead."""
    found = evidence.get(expected, table.series.name)
    if found.nearest:
        yield gains(evidence, table, found.by_all), limits[0], evidence.of(found.nearest)
    yield gains(evidence, table, found.by_far), limits[1], []


def wind_and_sun(evidence: Evidence) -> Array:
    """Prices and coal follow the load less wind and sun. Load alone has had another shape since solar power grew."""
    wind, sun = (evidence.hourly(name, f"{name}_forecast_late", f"{name}_forecast") for name in ("wind", "solar"))
    sun[np.isnan(sun) & (evidence.days < timegrid.day_number(SOLAR_FROM))[:, None]] = 0
    return np.asarray(np.where(np.isnan(wind), np.float32(0), wind) + sun)


def merged_shape(evidence: Evidence, name: str) -> Array:
    if name == RESIDUAL_LOAD:
        return _damped(evidence.hourly(*LOADS) - evidence.get(wind_and_sun))
    return on_days(evidence.days, evidence.of(name), _shape)


def _is_there(evidence: Evidence, name: str) -> bool:
    return any(map(evidence.of, LOADS if name == RESIDUAL_LOAD else [name]))


def _damped(hourly: Array) -> Array:
    found = changes(hourly)
    return unit_rows(np.copysign(np.sqrt(np.abs(found)), found))


def _shape(table: DayTable) -> Array:
    found = _damped(table.values)
    found[~table.get(is_whole)] = np.nan
    return found


def _spectrum(table: DayTable) -> Array:
    return spectrum(table.get(_shape))


def usual_shape(shapes: Array, days: Days) -> Array:
    """The mean shape of the nearest other days of the same kind, working or off."""
    is_known, is_off = ~np.isnan(shapes[:, 0]), is_day_off(days)
    usual = np.full_like(shapes, np.nan)
    for is_of_kind in (is_off, ~is_off):
        rows, alike = np.flatnonzero(is_of_kind), np.flatnonzero(is_of_kind & is_known)
        if len(alike) > 2:
            total = np.cumsum(np.insert(shapes[alike], 0, 0, axis=0), axis=0)
            place, is_own = alike.searchsorted(rows), is_known[rows]
            first, end = (place - _USUAL_DAYS).clip(min=0), (place + is_own + _USUAL_DAYS).clip(max=len(alike))
            others = total[end] - total[first] - np.where(is_own[:, None], shapes[rows], np.float32(0))
            usual[rows] = others / (end - first - is_own)[:, None]
    return usual


@dataclass(frozen=True)
class _Fit:
    """A ridge regression for each set of guides that some day has, on the days that have them all."""

    products: Array  # days × guides × guides, with the series itself as the last
    is_known: Array  # days × guides

    @classmethod
    def on(cls, own: Array, guides: Sequence[Array], is_known: Array) -> "_Fit":
        days = np.flatnonzero(~np.isnan(own[:, 0]))
        older = days[:-_RECENT_DAYS]
        days = np.concatenate([older[:: len(older) // _OLDER_DAYS + 1], days[-_RECENT_DAYS:]])
        shapes = np.stack([each[days] for each in (*guides, own)], axis=1)
        return cls(shapes @ shapes.transpose(0, 2, 1), is_known[days])

    def weights(self, is_used: Array) -> Array:
        """For each row of `is_used`. NaN where it names no guide, or where too few days have those that it names."""
        size = is_used.shape[1]
        _, firsts, set_of_day = np.unique(is_used @ 2 ** np.arange(size), return_index=True, return_inverse=True)
        sets = is_used[firsts]
        teaches = ~(sets @ ~self.is_known.T)
        counts = teaches.sum(axis=1)
        sums = np.tensordot(teaches.astype(np.float32), self.products, axes=1)[:, :size] * sets[:, :, None]
        penalty = _PENALTY * counts.clip(min=1)[:, None, None] * np.eye(size)
        weights = np.linalg.solve(sums[:, :, :size] * sets[:, None, :] + penalty, sums[:, :, size:])[..., 0]
        weights[(counts < _LEAST_DAYS) | ~sets.any(axis=1)] = np.nan
        return np.asarray(weights.astype(np.float32)[set_of_day])


def _weighted(guides: Sequence[Array], weights: Array) -> Array:
    return np.asarray(sum(guide * weight[:, None] for guide, weight in zip(guides, weights.T, strict=True)))
