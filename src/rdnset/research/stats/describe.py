"""Descriptive statistics of the target."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from rdnset.clock.timegrid import to_date
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.split import Span

HIGH_PRICE = 500  # PLN/MWh


@dataclass(frozen=True)
class Description:
    period: str
    start: str  # the first and the last day that were counted, which may be less than the period
    end: str
    hours: int
    mean: float
    median: float
    sd: float
    cv: float | None
    skewness: float | None
    kurtosis: float | None  # the excess over the 3 of a normal distribution
    min: float
    q1: float
    q3: float
    max: float
    share_negative: float
    share_above_500: float | None  # prices only


def describe(panel: Panel, period: str, span: Span) -> Description | None:
    rows = span.rows(panel.grid) & panel.known
    values, days = panel.values[rows], panel.grid.day[rows]
    if len(values) < 2:
        return None
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    low, q1, median, q3, high = np.quantile(values, (0, 0.25, 0.5, 0.75, 1)).tolist()
    varies = sd > 1e-9 * abs(mean)
    return Description(
        period=period,
        start=str(to_date(days[0])),
        end=str(to_date(days[-1])),
        hours=len(values),
        mean=mean,
        median=median,
        sd=sd,
        cv=sd / mean if mean else None,
        skewness=float(stats.skew(values)) if varies else None,
        kurtosis=float(stats.kurtosis(values)) if varies else None,
        min=low,
        q1=q1,
        q3=q3,
        max=high,
        share_negative=float(np.mean(values < 0)),
        share_above_500=None if panel.target == LOAD else float(np.mean(values > HIGH_PRICE)),
    )
