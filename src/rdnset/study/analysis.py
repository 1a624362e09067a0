"""All the statistics of one table of a release."""

import warnings
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdnset import timegrid
from rdnset.arrays import Floats
from rdnset.catalog.columns import columns_of
from rdnset.catalog.series import CITIES
from rdnset.errors import UsageError
from rdnset.release.reader import Release
from rdnset.study.origin import Origin, origin_of
from rdnset.study.panel import Panel, on_grid, published_load
from rdnset.study.split import PERIODS, Span, covered, within
from rdnset.study.stats import correlation, series, temperature
from rdnset.study.stats.describe import Description, describe

_FEWEST_SERIES_DAYS = 21  # three weeks, for a weekly season


@dataclass(frozen=True)
class Dynamics:
    span: Span
    adf: series.Verdict
    kpss: series.Verdict
    jarque_bera: series.Verdict
    acf: list[float]  # the index is the lag in hours
    pacf: list[float]
    periods: list[series.Period]
    decomposition: series.Decomposition

    def to_json(self) -> dict[str, Any]:
        return vars(self)


@dataclass(frozen=True)
class Analysis:
    origin: Origin
    span: Span
    descriptions: list[Description]
    threshold: float
    correlations: list[correlation.Correlation]
    selection: dict[str, list[str]]
    measured: pd.DataFrame  # the target and the regressors that have a coefficient, for the heat map
    dynamics: Dynamics | None
    turn: temperature.Break | None
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.origin),
            **self.span.to_json(),
            "descriptive": self.descriptions,
            "threshold": self.threshold,
            "correlations": self.correlations,
            "selection": self.selection,
            "time_series": self.dynamics,
            "temperature_break": self.turn,
            "notes": self.notes,
        }


def _descriptions(panel: Panel, span: Span, notes: list[str]) -> list[Description]:
    found = []
    for period, days in {"all": span, **{name: Span.of_years(*years) for name, years in PERIODS.items()}}.items():
        description = describe(panel, period, days)
        if description is None:
            notes.append(f"The period {period} ({days}) has no {panel.target} here, so it is not described.")
            continue
        found.append(description)
        if days.first < span.first or days.last > span.last:
            notes.append(f"Of the period {period} ({days}), only {description.start} to {description.end} is here.")
    return found


def _regressors(release: Release, panel: Panel) -> tuple[pd.DataFrame, list[str]]:
    """The table's inputs, and the names of the fixed 27. Two of those are means of columns of `full`."""
    fixed = columns_of("reduced", release.target)[1:]
    means = {
        column.name: panel.inputs[list(column.inputs)].mean(axis="columns", skipna=False)
        for column in fixed
        if column.rule == "average" and panel.table == "full"
    }
    return panel.inputs.assign(**means), [column.name for column in fixed]


def _dynamics(panel: Panel, notes: list[str]) -> Dynamics | None:
    span = series.unbroken(panel)
    if span is None or span.last - span.first + 1 < _FEWEST_SERIES_DAYS:
        notes.append(f"The time-series tests need {_FEWEST_SERIES_DAYS} days in a row, so they are left out.")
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
    days = np.arange(span.first, span.last + 1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # statsmodels is changing its tuples to records
        acf, pacf = series.autocorrelations(values)
        return Dynamics(
            span,
            series.adf(values),
            series.kpss(values),
            series.jarque_bera(panel.values[panel.known]),
            acf.tolist(),
            pacf.tolist(),
            series.strongest_periods(values),
            series.decompose(
                panel.history[days - panel.grid.first], span.first, timegrid.to_date(span.first).weekday()
            ),
        )


def _turn(release: Release, panel: Panel, notes: list[str]) -> temperature.Break | None:
    def daily(values: Floats) -> Floats:
        """NaN for a day that lacks an hour."""
        return np.asarray(np.add.reduceat(values, panel.grid.day_starts) / timegrid.hours_in(panel.grid.days))

    cities = on_grid(release, "full", panel.grid, [f"temp_{city}" for city in CITIES]).to_numpy()
    found = temperature.find_break(daily(cities.mean(axis=1)), daily(published_load(release, panel.grid)))
    if found is None:
        notes.append(
            f"The break in load against temperature is left out: it needs {temperature.FEWEST_DAYS} whole days "
            "of both, at different temperatures."
        )
    return found


def analyze(release: Release, panel: Panel, asked: Span, threshold: float) -> Analysis:
    if not 0 <= threshold <= 1:
        raise UsageError(f"--threshold: {threshold} is no correlation. Give a number from 0 to 1, like 0.2.")
    span, cut = within(panel, asked, "--start and --end")
    panel, notes = panel.between(span.first, span.last), [*panel.notes, *cut]
    if lacking := int((~panel.known).sum()):
        notes.append(f"Left out, for lack of {panel.target}: {lacking:,} of {len(panel.grid):,} hours.")
    inputs, fixed = _regressors(release, panel)
    correlations = correlation.correlate(inputs, panel.values, threshold, fixed)
    if unmeasured := [found.regressor for found in correlations if found.value is None]:
        notes.append(f"No correlation, as empty or constant in the range: {', '.join(unmeasured)}.")
    measured = pd.concat([pd.Series(panel.values, name=panel.target), inputs.drop(columns=unmeasured)], axis="columns")
    return Analysis(
        origin_of(release, panel),
        span,
        _descriptions(panel, span, notes),
        threshold,
        correlations,
        correlation.beside_fixed(correlations, fixed),
        measured,
        _dynamics(panel, notes),
        _turn(release, panel, notes),
        notes,
    )
