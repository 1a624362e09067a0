"""Residual load: demand less wind and solar output. It is what the power stations must cover, so it sets the price."""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.features.drivers import Drivers
from rdnset.forecast.features.shifts import earlier, recent

_WIND_MEMORY = 26.0  # hours after which a departure from the usual wind has faded to 1/e
_CURVE_DAYS = 21
_CURVE_WIDTH = 900.0  # MW: hours whose residual load lies about this near count as alike


@dataclass(frozen=True)
class ResidualLoad:
    """Each array is days × 24 clock hours, in MW."""

    expected: Floats  # for the day itself
    day_before: Floats  # for the day before it, by the latest forecasts for that day
    outputs: dict[str, Floats]  # the wind and solar output that is expected for the day
    outputs_before: dict[str, Floats]

    def past(self, count: int) -> Floats:
        """count × days × 24, the day before first."""
        return recent(self.day_before, count, 0)


def _persisting(source: str, day_before: Floats) -> Floats:
    """The output to expect without a forecast. Wind fades from its last hour to its mean; the sun repeats its week."""
    if source == "solar":
        return np.asarray(0.35 * day_before + 0.65 * np.nanmean(recent(day_before, 7, 0), axis=0))
    usual = np.nanmean(recent(day_before, 42, 0), axis=0)
    departure = (day_before - usual)[:, -1:]
    return np.asarray(usual + departure * np.exp(-np.arange(1, 25) / _WIND_MEMORY))


def residual_load_of(drivers: Drivers) -> ResidualLoad | None:
    sources = sorted({*drivers.renewables, *drivers.renewables_before})
    if drivers.demand is None or not sources:
        return None
    outputs, outputs_before = {}, {}
    for source in sources:
        forecast, before = drivers.renewables.get(source), drivers.renewables_before.get(source)
        if forecast is not None:
            forecast_before = earlier(forecast, 1)
            before = forecast_before if before is None else np.where(np.isnan(before), forecast_before, before)
        assert before is not None
        guess = _persisting(source, before)
        outputs[source] = guess if forecast is None else np.where(np.isnan(forecast), guess, forecast)
        outputs_before[source] = before

    def less_outputs(demand: Floats, by_source: dict[str, Floats]) -> Floats:
        # Solar output has no forecast before April 2020, when it was still small.
        parts = [np.nan_to_num(values) if source == "solar" else values for source, values in by_source.items()]
        return np.asarray(demand - np.sum(parts, axis=0))

    return ResidualLoad(
        expected=less_outputs(drivers.demand, outputs),
        day_before=less_outputs(earlier(drivers.demand, 1), outputs_before),
        outputs=outputs,
        outputs_before=outputs_before,
    )


def price_on_curve(load: Floats, past_load: Floats, past_price: Floats, *, hours: float, days: float) -> Floats:
    """The price that such a residual load fetched lately: a local line through the hours that were most alike.

    The past is count × days × 24, the newest day first. An hour's weight fades with its distance in load, with its
    distance on the clock (over `hours`) and with its age (over `days`).
    """
    past_load, past_price = past_load[:_CURVE_DAYS], past_price[:_CURVE_DAYS]
    is_known = np.isfinite(past_load) & np.isfinite(past_price)
    clock = np.arange(24)
    clock_weight = np.exp(-0.5 * ((clock[:, None] - clock) / hours) ** 2)
    # The sums of a weighted regression of the price on the distance in load, as days × 24
    total, sum_x, sum_y, sum_xx, sum_xy = np.zeros((5, *load.shape))
    for age in range(len(past_load)):
        distance = (np.nan_to_num(past_load[age])[:, None, :] - load[:, :, None]) / _CURVE_WIDTH
        price = np.nan_to_num(past_price[age])[:, None, :]
        weight = np.exp(-age / days) * clock_weight * is_known[age][:, None, :] / (1 + distance**2) ** 2
        weighted_distance = weight * distance
        total += weight.sum(axis=2)
        sum_x += weighted_distance.sum(axis=2)
        sum_y += (weight * price).sum(axis=2)
        sum_xx += (weighted_distance * distance).sum(axis=2)
        sum_xy += (weighted_distance * price).sum(axis=2)
    mean_x, mean_y = sum_x / total, sum_y / total
    slope = (sum_xy / total - mean_x * mean_y) / (sum_xx / total - mean_x**2 + 0.1)  # 0.1 damps a poorly known slope
    return np.asarray(mean_y - slope * mean_x)
