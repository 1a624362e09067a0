"""Lichota's (2006) main model: SARIMA with a period of 24 hours, on the weekly adjusted series.

It is estimated by conditional least squares, which is quick enough to be done anew for each day.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.baselines import Cutoff, walk
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.research.models.weekly import weekly_index

_SEASON = 24
_BOUND = 0.99  # of each coefficient. At 1 a moving-average term could not be inverted


def lag_polynomial(coefficients: Floats, step: int) -> Floats:
    """1 - x1·B^step - x2·B^(2·step) and so on, by rising power of the lag operator B."""
    polynomial = np.zeros(len(coefficients) * step + 1)
    polynomial[0] = 1
    polynomial[step::step] = -coefficients
    return polynomial


_DIFFERENCING = np.convolve(lag_polynomial(np.ones(1), 1), lag_polynomial(np.ones(1), _SEASON))


@dataclass(frozen=True)
class Order:
    """SARIMA (1,1,ma)(seasonal_ar,1,seasonal_ma)."""

    ma: int = 1
    seasonal_ar: int = 1
    seasonal_ma: int = 1

    def factors(self, coefficients: Floats) -> dict[str, Floats]:
        parts = np.split(coefficients, np.cumsum([1, self.ma, self.seasonal_ar]))
        return dict(zip(("AR", "MA", "seasonal AR", "seasonal MA"), parts, strict=True))

    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The whole autoregressive and moving-average polynomials, without the differencing."""
        ar, ma, seasonal_ar, seasonal_ma = self.factors(coefficients).values()
        whole_ar = np.convolve(lag_polynomial(ar, 1), lag_polynomial(seasonal_ar, _SEASON))
        whole_ma = np.convolve(lag_polynomial(ma, 1), lag_polynomial(seasonal_ma, _SEASON))
        return whole_ar, whole_ma

    def errors(self, coefficients: Floats, values: Floats) -> Floats:
        """The errors one hour ahead, from the 26th value on. Those before are taken as 0."""
        return signal.lfilter(*self.polynomials(coefficients), np.convolve(values, _DIFFERENCING, "valid"))

    def estimate(self, values: Floats) -> Floats:
        start = np.zeros(1 + self.ma + self.seasonal_ar + self.seasonal_ma)
        spread = self.errors(start, values).std()
        if spread < 1e-9:  # the differencing leaves nothing to explain
            return start
        return optimize.least_squares(self.errors, start, bounds=(-_BOUND, _BOUND), args=(values / spread,)).x

    def forecast(self, coefficients: Floats, values: Floats, steps: int) -> Floats:
        """The model is run forwards with future errors of 0, and the differencing is undone."""
        ar, ma = self.polynomials(coefficients)
        errors = np.append(self.errors(coefficients, values), np.zeros(steps))
        future_differences = signal.lfilter(ma, ar, errors)[-steps:]
        state = signal.lfiltic([1], _DIFFERENCING, values[::-1])
        return signal.lfilter([1], _DIFFERENCING, future_differences, zi=state)[0]

    def roots(self, coefficients: Floats) -> dict[str, NDArray[Any]]:
        """Of each factor, in B or in B^24. The model is stationary and invertible if all lie outside ±1."""
        factors = self.factors(coefficients)
        return {name: np.roots(lag_polynomial(part, 1)[::-1]) for name, part in factors.items() if part.any()}


def _describe(order: Order, coefficients: Floats) -> str:
    factors, parts = order.factors(coefficients), []
    for name, roots in order.roots(coefficients).items():
        shown = ", ".join(f"{value:.4f}" for value in factors[name])
        if len(roots) == 1:
            parts.append(f"{name} {shown} (root {roots[0]:.2f})")
        else:
            parts.append(f"{name} {shown} (the smallest root has modulus {np.abs(roots).min():.2f})")
    return f"on the last day its coefficients, each as 1 - xB, were: {'; '.join(parts) or 'all 0'}."


def forecast_day(order: Order, cutoff: Cutoff) -> tuple[Floats, Floats]:
    """The forecasts through the end of the day, and the coefficients."""
    known = len(cutoff.past)
    index = weekly_index(cutoff.past, known + cutoff.steps)
    adjusted = cutoff.past - index[:known]
    coefficients = order.estimate(adjusted)
    if cutoff.so_far is None:
        return order.forecast(coefficients, adjusted, cutoff.steps) + index[known:], coefficients
    # An hour's forecast is its value less its error. That holds for any value, so the last hour is given a 0.
    today = np.append(cutoff.so_far, 0)
    errors = order.errors(coefficients, np.append(adjusted, today - index[known:]))
    return today - errors[-len(today) :], coefficients


def _run(order: Order, task: Task, tick: Tick) -> Forecast:
    estimates = []

    def one_day(cutoff: Cutoff) -> Floats:
        values, coefficients = forecast_day(order, cutoff)
        estimates.append(coefficients)
        return values

    values = walk(task, tick, one_day)
    return Forecast(values, notes=(_describe(order, estimates[-1]),) if estimates else ())


sarima_168 = partial(_run, Order())
sarima_168_ar1 = partial(_run, Order(ma=0, seasonal_ar=1, seasonal_ma=0))
sarima_168_ar2 = partial(_run, Order(ma=0, seasonal_ar=2, seasonal_ma=0))
sarima_168_ar3 = partial(_run, Order(ma=0, seasonal_ar=3, seasonal_ma=0))
