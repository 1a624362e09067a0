"""Residual load: demand less wind and solar output. It is what the power stations must cover, so it sets the price."""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.features.drivers import Drivers
from rdnset.forecast.features.shifts import earlier, recent

_WIND_MEMORY = 26.0  # hours after which a departure from the usual wind has faded to 1/e
_CURVE_DAYS = 21
_CURVE_WIDTH = 900.0  # MW: hours whose residual load lies about this near count as alike
# For each curve, the hours on the clock and the days of age over which an hour's weight fades
_CURVES = {"curve_near": (1.5, 10), "curve_wide": (8, 4)}
_DRIVER = {"wind": "wind", "solar": "sun"}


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
        if _DRIVER[source] in drivers.held:
            outputs[source][-1] = before[-1]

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


def prices_on_curves(residual: ResidualLoad, past_price: Floats) -> dict[str, Floats]:
    """The price that the expected residual load fetched lately: a local line through the hours that were most alike.

    `past_price` is count × days × 24, the newest day first. An hour's weight fades with its distance in load, with its
    distance on the clock and with its age.
    """
    load, past_load = residual.expected / _CURVE_WIDTH, residual.past(_CURVE_DAYS) / _CURVE_WIDTH
    clock_distance = np.arange(24)[:, None] - np.arange(24)
    # The sums of a weighted regression of the price on the load, for each curve as days × 24 × 5
    sums = {name: np.zeros((*load.shape, 5)) for name in _CURVES}
    for age in range(_CURVE_DAYS):
        is_known = np.isfinite(past_load[age] + past_price[age])
        x, y = np.where(is_known, past_load[age], 0), np.where(is_known, past_price[age], 0)
        terms = np.stack([is_known, x, y, x * x, x * y], axis=2)
        likeness = 1 / (1 + (x[:, None, :] - load[:, :, None]) ** 2) ** 2
        for name, (hours, days) in _CURVES.items():
            sums[name] += (likeness * np.exp(-age / days - 0.5 * (clock_distance / hours) ** 2)) @ terms
    prices = {}
    for name, found in sums.items():
        _, mean_x, mean_y, mean_xx, mean_xy = np.moveaxis(found / found[..., :1], 2, 0)
        slope = (mean_xy - mean_x * mean_y) / (mean_xx - mean_x**2 + 0.1)  # 0.1 damps a poorly known slope
        prices[name] = mean_y + slope * (load - mean_x)
    return prices
