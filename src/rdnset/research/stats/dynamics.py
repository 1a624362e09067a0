"""All the time-series statistics of the target, on its longest unbroken stretch."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdnset.backtest.diagnostics import autocorrelations
from rdnset.clock import timegrid
from rdnset.forecast.panel import Panel
from rdnset.forecast.split import Span, covered
from rdnset.research.stats import seasons, series

_FEWEST_DAYS = 21  # three weeks, for a weekly season


@dataclass(frozen=True)
class Dynamics:
    span: Span
    adf: series.Verdict
    kpss: series.Verdict
    jarque_bera: series.Verdict
    shapiro_wilk: series.Verdict
    acf: list[float]  # the index is the lag in hours
    pacf: list[float]
    transformed: list[seasons.Transformed]
    periods: list[series.Period]
    periodogram: series.Periodogram
    decomposition: series.Decomposition
    seasons: list[seasons.Shares]

    def to_json(self) -> dict[str, Any]:
        return vars(self)


def dynamics_of(panel: Panel, notes: list[str]) -> Dynamics | None:
    """What is left out or filled is added to `notes`."""
    span = series.unbroken(panel)
    if span is None or span.last - span.first + 1 < _FEWEST_DAYS:
        notes.append(f"The time-series tests need {_FEWEST_DAYS} days in a row, so they are left out.")
        return None
    rows = span.rows(panel.grid)
    values = np.where(panel.known, panel.values, panel.by_hour(panel.history))[rows]
    if np.ptp(values) == 0:
        notes.append(f"{panel.target} is constant, so the time-series tests are left out.")
        return None
    if span != covered(panel):
        notes.append(f"The time-series tests take {span}, the longest stretch whose gaps can be filled.")
    if filled := int((rows & ~panel.known).sum()):
        notes.append(f"For the time-series tests, empty hours ({filled:,}) take that hour's last earlier value.")
    # Seasons are measured on 24 clock hours a day, so that they keep their place when the clocks change.
    by_day = panel.history[span.first - panel.grid.first : span.last - panel.grid.first + 1]
    if by_day.min() <= 0:
        notes.append(f"The multiplicative decomposition is left out, as {panel.target} falls to {by_day.min():g}.")
    weekday = timegrid.to_date(span.first).weekday()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # statsmodels is changing its tuples to records
        acf, pacf = autocorrelations(values, series.LONGEST_LAG_HOURS)
        return Dynamics(
            span=span,
            adf=series.adf(values),
            kpss=series.kpss(values),
            jarque_bera=series.jarque_bera(panel.values[panel.known]),
            shapiro_wilk=series.shapiro_wilk(panel.values[panel.known]),
            acf=acf.tolist(),
            pacf=pacf.tolist(),
            transformed=seasons.transformed(by_day.ravel()),
            periods=series.strongest_periods(values),
            periodogram=series.periodogram(values),
            decomposition=series.decompose(by_day, span.first, weekday),
            seasons=seasons.all_shares(by_day.ravel(), weekday),
        )
