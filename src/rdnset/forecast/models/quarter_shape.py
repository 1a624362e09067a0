"""From a forecast of hours to one of quarter-hours.

Hours have years of history and quarters have months, so every model forecasts hours. This adds each quarter's
departure from its hour's mean, by a robust ridge regression that is fitted anew for each day on the weeks before it.
The four departures of an hour add up to zero. Arrays are days × 96 quarters on the clock.
"""

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.catalog.roles import Role
from rdnset.forecast.features.shifts import hours_away, kind_of, recent, recent_alike
from rdnset.forecast.panel import Panel

SHAPE_DAYS = 56
_PENALTY = 30.0
_REWEIGHTINGS = 4
# The roles of the inputs whose own course within the hour may tell the target's
_SHAPED = ("demand", "output_forecast", "same_day_price", "other_price", "neighbour", "own")


def _is_shaped(role: Role) -> bool:
    if role.use == "output_before":
        return role.quantity == "solar"  # the sun keeps its course from day to day, and the wind does not
    return role.use in _SHAPED or (role.use == "hourly" and role.quantity in ("wind", "solar"))


def _in_quarters(hourly: Floats) -> Floats:
    return np.repeat(hourly, 4, axis=1)


def _departures(values: Floats) -> Floats:
    hour_means = values.reshape(len(values), 24, 4).mean(axis=2)
    return np.asarray(values - _in_quarters(hour_means))


def _ramps(hourly: Floats) -> list[Floats]:
    """The steps from the hour before and to the hour after, each as a slope and as a bend within the hour."""
    steps = hourly - hours_away(hourly, -1), hours_away(hourly, 1) - hourly
    slope, bend = np.tile([-1.5, -0.5, 0.5, 1.5], 24), np.tile([1, -1, -1, 1], 24)
    return [_in_quarters(step) * pattern for step in steps for pattern in (slope, bend)]


def _features(panel: Panel, departures: Floats, hourly: Floats) -> Floats:
    """days × 96 × features. The target reaches them only through days that were known at the cut-off."""
    past = recent(departures, 28, panel.delay)
    alike = recent_alike(departures, kind_of(panel.grid.days), 4, panel.delay)
    history = [past[0], np.nanmean(past[:7], axis=0), np.nanmedian(past, axis=0), np.nanmean(alike, axis=0)]
    # The shape is sharper where the forecast is steeper than usual.
    usual = np.nanmean(past, axis=0)
    steepness = np.abs(np.gradient(hourly, axis=1))
    usual_steepness = np.nanmean(recent(steepness, 28, 0), axis=0)
    sharpness = np.log((steepness + usual_steepness / 2) / (1.5 * usual_steepness))
    inputs = [_departures(panel.by_day(name)) for name in panel.inputs.columns if _is_shaped(panel.role(name))]
    features = np.stack([*_ramps(hourly), *history, usual * _in_quarters(sharpness), *inputs], axis=2)
    return np.where(np.isfinite(features), features, 0)


def _robust_ridge(features: Floats, wanted: Floats) -> Floats:
    """The weights that minimise about the absolute error. A feature that is all zero gets none."""
    size = np.sqrt(np.mean(features**2, axis=0))
    size = np.where(size > 1e-6, size, np.inf)
    scaled, trust = features / size, np.ones(len(wanted))
    small_error = np.abs(wanted).mean() / 4
    for _ in range(_REWEIGHTINGS):
        weighted = scaled.T * trust
        weights = np.linalg.solve(weighted @ scaled + _PENALTY * np.eye(len(size)), weighted @ wanted)
        trust = small_error / np.maximum(np.abs(wanted - scaled @ weights), small_error)
    return np.asarray(weights / size)


def shape_of(panel: Panel, hourly: Floats) -> Floats:
    """The departures for each day of the quarter-hour `panel` that `hourly`, as days × 24, has a forecast for.

    They are zero until a day is known on which the quarters of an hour differed.
    """
    departures = _departures(panel.values[panel.grid.by_clock])
    has_quarters = (np.abs(departures) > 1e-6).any(axis=1)
    departures[~has_quarters] = np.nan
    features = _features(panel, departures, hourly)
    has_forecast = np.isfinite(hourly).any(axis=1)
    learnable = np.flatnonzero(has_quarters & has_forecast)
    shape = np.zeros(departures.shape)
    for day in np.flatnonzero(has_forecast):
        days = learnable[learnable <= day - panel.delay][-SHAPE_DAYS:]
        if len(days):
            is_known = np.isfinite(departures[days])
            shape[day] = features[day] @ _robust_ridge(features[days][is_known], departures[days][is_known])
    return _departures(shape)
