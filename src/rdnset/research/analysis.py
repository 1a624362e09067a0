"""All the statistics of one table of a release."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdnset.backtest.choosing import with_averages
from rdnset.basics.arrays import Floats
from rdnset.basics.errors import UsageError
from rdnset.basics.wording import some
from rdnset.catalog.columns import columns_of
from rdnset.catalog.series import CITIES
from rdnset.clock import timegrid
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.own_load import NATIONAL_LOAD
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
    context: Context | None  # None with no release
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
    markets_periods = {} if panel.load_file else {name: Span.of_years(*years) for name, years in PERIODS.items()}
    for period, days in {"all": span, **markets_periods}.items():
        description = describe(panel, period, days)
        if description is None:
            notes.append(f"The period {period} ({days}) has no {panel.target} here, so it is not described.")
            continue
        found.append(description)
        if days.first < span.first or days.last > span.last:
            notes.append(f"Of the period {period} ({days}), only {description.start} to {description.end} is here.")
    return found


def _regressors(release: Release | None, panel: Panel, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The table's published inputs, and the names of the fixed 27. Some of those are means of columns of `full`."""
    if release is None:
        return panel.inputs, []
    fixed = columns_of("reduced", release.target)[1:]
    inputs = with_averages(panel, [column.name for column in fixed]).inputs
    # The release's flags know the national load as `load`, and nothing of a user's own.
    own = [name for name in inputs.columns if panel.load_file and name.startswith(f"{LOAD}_lag")]
    released = inputs.drop(columns=own).rename(columns={NATIONAL_LOAD: LOAD})
    published = only_published(release, panel.table, panel.grid, released).set_axis(inputs.columns.drop(own), axis=1)
    published = published.join(inputs[own])
    filled = (inputs.count() - published.count()).sort_values(ascending=False, kind="stable")
    if counts := [f"{name} ({count:,})" for name, count in filled.items() if count]:
        notes.append(f"The correlations leave out cells that were filled, not published: {some(counts, _MOST_NAMED)}.")
    return published, [column.name for column in fixed]


def _load_and_temperature(
    release: Release, panel: Panel, notes: list[str]
) -> tuple[temperature.Break | None, dict[str, list[temperature.Split]]]:
    grid = panel.grid

    def published_mean(names: list[str]) -> Floats:
        return np.asarray(published_columns(release, grid, names).to_numpy().mean(axis=1))

    def daily_mean(hourly: Floats) -> Floats:
        """NaN for a day that lacks an hour."""
        return np.add.reduceat(hourly, grid.day_starts) / timegrid.hours_in(grid.days)

    degrees = daily_mean(published_mean([f"temp_{city}" for city in CITIES]))
    load = daily_mean(panel.values if panel.load_file else published_mean([LOAD]))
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


def analyze(release: Release | None, panel: Panel, asked: Span, threshold: float) -> Analysis:
    if not 0 <= threshold <= 1:
        raise UsageError(f"--threshold: {threshold} is no correlation. Give a number from 0 to 1, like 0.2.")
    span, cut = within(panel, asked, "--start and --end")
    panel, notes = panel.between(span.first, span.last), [*panel.notes, *cut]
    if lacking := int((~panel.known).sum()):
        notes.append(f"Left out, for lack of {panel.target}: {lacking:,} of {len(panel.grid):,} hours.")

    inputs, fixed = _regressors(release, panel, notes)
    correlations = correlation.correlate(inputs, panel.values, threshold, fixed)
    if unmeasured := [found.regressor for found in correlations if found.value is None]:
        notes.append(
            f"Not ranked, as each has under {correlation.FEWEST_VALUES} independent values in the range: "
            f"{', '.join(unmeasured)}."
        )
    measured = pd.concat([pd.Series(panel.values, name=panel.target), inputs.drop(columns=unmeasured)], axis="columns")
    pearson = measured.corr()

    descriptions = _descriptions(panel, span, notes)
    dynamics = dynamics_of(panel, notes)
    temperature_break, chow_scan = _load_and_temperature(release, panel, notes) if release else (None, {})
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
        context=context_of(release, panel.grid) if release else None,
        notes=notes,
    )
