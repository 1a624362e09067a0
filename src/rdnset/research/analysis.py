"""All the statistics of one table of a release."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import UsageError
from rdnset.basics.wording import some
from rdnset.catalog.columns import columns_of
from rdnset.catalog.series import CITIES
from rdnset.clock import timegrid
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.split import PERIODS, Span, within
from rdnset.release.reader import Release
from rdnset.research.stats import correlation, hellwig, temperature
from rdnset.research.stats.context import Context, context_of
from rdnset.research.stats.describe import Description, describe
from rdnset.research.stats.dynamics import Dynamics, dynamics_of
from rdnset.research.stats.profiles import HourProfile, kinds_of_day, profiles
from rdnset.research.stats.published import only_published, published_columns

_MOST_NAMED = 5


@dataclass(frozen=True)
class Analysis:
    origin: Origin
    span: Span
    values: Floats  # the target's known hours
    descriptions: list[Description]
    profiles: dict[str, list[HourProfile]]
    threshold: float
    correlations: list[correlation.Correlation]
    correlations_by_year: dict[str, list[correlation.Correlation]]
    selection: dict[str, list[str]]
    pearson: pd.DataFrame  # among the target and the regressors that have a coefficient
    hellwig: hellwig.Hellwig | None
    dynamics: Dynamics | None
    temperature_break: temperature.Break | None
    chow_scan: dict[str, list[temperature.Split]]
    context: Context
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.origin),
            **self.span.to_json(),
            "descriptive": self.descriptions,
            "profiles": self.profiles,
            "threshold": self.threshold,
            "correlations": self.correlations,
            "correlations_by_year": self.correlations_by_year,
            "selection": self.selection,
            "hellwig": self.hellwig,
            "time_series": self.dynamics,
            "temperature_break": self.temperature_break,
            "chow_scan": self.chow_scan,
            "yearly": self.context,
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


def _regressors(release: Release, panel: Panel, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table's published inputs, and the names of the fixed 27. Two of those are means of columns of `full`."""
    fixed = columns_of("reduced", release.target)[1:]
    inputs = panel.inputs.copy()
    for column in fixed:
        if column.rule == "average" and panel.table == "full":
            inputs[column.name] = inputs[list(column.inputs)].mean(axis="columns", skipna=False)
    published = only_published(release, panel.table, panel.grid, inputs)
    filled = (inputs.count() - published.count()).sort_values(ascending=False, kind="stable")
    if counts := [f"{name} ({count:,})" for name, count in filled.items() if count]:
        notes.append(f"The correlations leave out cells that were filled, not published: {some(counts, _MOST_NAMED)}.")
    return published, [column.name for column in fixed]


def _load_and_temperature(
    release: Release, panel: Panel, notes: list[str]
) -> tuple[temperature.Break | None, dict[str, list[temperature.Split]]]:
    grid = panel.grid

    def daily_mean(names: list[str]) -> Floats:
        """NaN for a day that lacks an hour."""
        hourly = published_columns(release, grid, names).to_numpy().mean(axis=1)
        return np.add.reduceat(hourly, grid.day_starts) / timegrid.hours_in(grid.days)

    degrees, load = daily_mean([f"temp_{city}" for city in CITIES]), daily_mean([LOAD])
    found = temperature.find_break(degrees, load)
    if found is None:
        notes.append(
            f"The break in load against temperature is left out: it needs {temperature.FEWEST_DAYS} whole days "
            "of both, at different temperatures."
        )
    scans = {}
    for kind, days in kinds_of_day(grid.days).items():
        if splits := temperature.chow_scan(degrees[days], load[days]):
            scans[kind] = splits
        else:
            fewest = temperature.FEWEST_DAYS_A_SIDE
            notes.append(f"The Chow scan of {kind} days is left out: it needs {fewest} on each side of a split.")
    return found, scans


def analyze(release: Release, panel: Panel, asked: Span, threshold: float) -> Analysis:
    if not 0 <= threshold <= 1:
        raise UsageError(f"--threshold: {threshold} is no correlation. Give a number from 0 to 1, like 0.2.")
    span, cut = within(panel, asked, "--start and --end")
    panel, notes = panel.between(span.first, span.last), [*panel.notes, *cut]
    if lacking := int((~panel.known).sum()):
        notes.append(f"Left out, for lack of {panel.target}: {lacking:,} of {len(panel.grid):,} hours.")

    inputs, fixed = _regressors(release, panel, notes)
    correlations = correlation.correlate(inputs, panel.values, threshold, fixed)
    if unmeasured := [found.regressor for found in correlations if found.value is None]:
        notes.append(f"No correlation, as empty or constant in the range: {', '.join(unmeasured)}.")
    measured = pd.concat([pd.Series(panel.values, name=panel.target), inputs.drop(columns=unmeasured)], axis="columns")
    pearson = measured.corr()

    descriptions = _descriptions(panel, span, notes)
    dynamics = dynamics_of(panel, notes)
    temperature_break, chow_scan = _load_and_temperature(release, panel, notes)
    return Analysis(
        origin=origin_of(release, panel),
        span=span,
        values=panel.values[panel.known],
        descriptions=descriptions,
        profiles=profiles(panel),
        threshold=threshold,
        correlations=correlations,
        correlations_by_year=correlation.correlate_by_year(inputs, panel.values, panel.grid.day, threshold, fixed),
        selection=correlation.beside_fixed(correlations, fixed),
        pearson=pearson,
        hellwig=hellwig.select(pearson, panel.target),
        dynamics=dynamics,
        temperature_break=temperature_break,
        chow_scan=chow_scan,
        context=context_of(release, panel.grid),
        notes=notes,
    )
