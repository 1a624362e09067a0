"""The target as a time series: stationarity, normality, memory, periods and seasons."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy import signal, stats
from statsmodels.tsa import seasonal, stattools

from rdnset.basics.arrays import Floats, runs
from rdnset.forecast.metrics import SIGNIFICANCE
from rdnset.forecast.panel import Panel
from rdnset.forecast.split import Span
from rdnset.research.models.weekly import WEEK

MOST_SHAPIRO_HOURS = 5000  # its p-value is not reliable for more
LONGEST_FILL = 72  # hours, as in the dataset's own filling
LONGEST_LAG_HOURS = WEEK + 24
_PERIODS = 8
_SAME_PEAK = 0.1  # periods closer than this share are one peak and its leakage


@dataclass(frozen=True)
class Verdict:
    null_hypothesis: str
    statistic: float
    p_value: float
    rejected: bool
    lags: int | None = None
    p_value_is_bound: bool = False  # KPSS's table ends at 0.01 and 0.1


@dataclass(frozen=True)
class Period:
    hours: float
    share_of_variance: float


@dataclass(frozen=True)
class Periodogram:
    hours: Floats  # the length of each wave, the longest first
    shares: Floats  # of the variance

    def to_json(self) -> dict[str, list[float]]:
        return {"hours": self.hours.round(5).tolist(), "share_of_variance": self.shares.round(10).tolist()}


@dataclass(frozen=True)
class Decomposition:
    """Additive. The arrays are in the target's unit."""

    first_day: int
    trend: Floats  # one value a day
    daily: Floats  # by clock hour
    weekly: Floats  # by hour of the week from Monday, without the daily season
    residual: Floats  # one standard deviation a day
    share_of_variance: dict[str, float]

    def to_json(self) -> dict[str, object]:
        seasons = {"daily": self.daily.tolist(), "weekly": self.weekly.tolist()}
        return {"share_of_variance": self.share_of_variance, **seasons}


def unbroken(panel: Panel) -> Span | None:
    """The longest run of whole days in which no gap is too long to fill."""
    usable = np.isfinite(panel.by_hour(panel.history))
    for start, end in zip(*runs(~panel.known), strict=True):
        if end - start > LONGEST_FILL:
            usable[start:end] = False
    usable_days = np.logical_and.reduceat(usable, panel.grid.day_starts)
    starts, ends = runs(usable_days)
    if not len(starts):
        return None
    longest = np.argmax(ends - starts)
    return Span(panel.grid.first + int(starts[longest]), panel.grid.first + int(ends[longest]) - 1)


def _verdict(null: str, statistic: float, p_value: float, lags: int | None = None, bound: bool = False) -> Verdict:
    return Verdict(
        null_hypothesis=null,
        statistic=float(statistic),
        p_value=float(p_value),
        rejected=bool(p_value < SIGNIFICANCE),
        lags=lags,
        p_value_is_bound=bound,
    )


def adf(values: Floats) -> Verdict:
    """Schwert's rule sets the lags. A search over them would hold gigabytes for years of hours."""
    statistic, p_value, lags, *_ = stattools.adfuller(values, autolag=None)
    return _verdict("a unit root", statistic, p_value, int(lags))


def kpss(values: Floats) -> Verdict:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the p-value is a bound, which the verdict says
        statistic, p_value, lags, _ = stattools.kpss(values)
    return _verdict("stationary around a level", statistic, p_value, int(lags), not 0.01 < p_value < 0.1)


def jarque_bera(values: Floats) -> Verdict:
    return _verdict("a normal distribution", *stats.jarque_bera(values))


def shapiro_wilk(values: Floats) -> Verdict:
    """On a random sample, since every n-th hour could fall on the same few hours of the day."""
    sample = np.random.default_rng(0).permutation(values)[:MOST_SHAPIRO_HOURS]
    return _verdict("a normal distribution", *stats.shapiro(sample))


def periodogram(values: Floats) -> Periodogram:
    """Over whole weeks, so that the day and the week each fall on one frequency."""
    frequency, power = signal.periodogram(values[len(values) % WEEK :], detrend="linear")
    return Periodogram(hours=1 / frequency[1:], shares=power[1:] / (power.sum() or 1))


def strongest_periods(values: Floats) -> list[Period]:
    whole = periodogram(values)
    peaks, _ = signal.find_peaks(whole.shares)
    # A wave that fits in fewer than three times is a trend, and nothing shows that it repeats.
    repeating = peaks[peaks >= 2]
    found: list[Period] = []
    for peak in sorted(repeating, key=lambda index: -whole.shares[index]):
        hours = round(float(whole.hours[peak]), 2)
        if all(abs(hours / other.hours - 1) > _SAME_PEAK for other in found):
            found.append(Period(hours=hours, share_of_variance=float(whole.shares[peak])))
        if len(found) == _PERIODS:
            break
    return found


def decompose(by_day: Floats, first_day: int, first_weekday: int) -> Decomposition:
    """The classical method, on clock hours: a moving average over a week, and the mean rest by hour of the week."""
    values = by_day.ravel()
    parts = seasonal.seasonal_decompose(values, period=WEEK)
    week = np.roll(parts.seasonal[:WEEK].reshape(7, 24), first_weekday, axis=0)
    daily = week.mean(axis=0)
    inner = np.isfinite(parts.trend)
    variances = {
        "trend": parts.trend[inner].var(),
        "daily": daily.var(),
        "weekly": (week - daily).var(),
        "residual": parts.resid[inner].var(),
    }
    shares = {name: float(variance / sum(variances.values())) for name, variance in variances.items()}
    return Decomposition(
        first_day=first_day,
        trend=parts.trend.reshape(-1, 24).mean(axis=1),
        daily=daily,
        weekly=(week - daily).ravel(),
        residual=parts.resid.reshape(-1, 24).std(axis=1),
        share_of_variance=shares,
    )
