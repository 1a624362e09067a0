"""An analysis, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.forecast.views.common import chart, number, percent
from rdnset.release.page import Section, folded
from rdnset.research.analysis import Analysis
from rdnset.research.stats.correlation import FEWEST_VALUES, NONLINEAR_GAP
from rdnset.research.stats.describe import Description
from rdnset.research.stats.hellwig import Hellwig
from rdnset.research.views import context, dynamics

_CLOCK = "hour on a Warsaw clock"
_SELECTIONS = {
    "in_both": "Pass, and in the 27",
    "passing_only": "Pass, but not in the 27",
    "fixed_only": "In the 27, but do not pass",
    "fixed_not_measured": "In the 27, but not measured here",
}


def lead(found: Analysis) -> str:
    origin = found.origin
    if origin.load_file:
        beside = f", beside {origin.table} of release {origin.version}" if origin.version else ""
        return f"The load in {origin.load_file} ({origin.unit}){beside}, {found.span}."
    return f"{origin.target} ({origin.unit}) in {origin.table} of release {origin.version}, {found.span}."


def _described(found: Description) -> dict[str, str]:
    return {
        "from": found.start,
        "to": found.end,
        "hours": f"{found.hours:,}",
        "mean": number(found.mean),
        "median": number(found.median),
        "s.d.": number(found.sd),
        "coefficient of variation": percent(found.cv),
        "skewness": number(found.skewness),
        "excess kurtosis": number(found.kurtosis),
        "minimum": number(found.min),
        "first quartile": number(found.q1),
        "third quartile": number(found.q3),
        "maximum": number(found.max),
        "negative hours": percent(found.share_negative),
        "hours above 500 PLN/MWh": percent(found.share_above_500),
    }


def _descriptive(found: Analysis) -> Section:
    columns = [_described(description) for description in found.descriptions]
    rows = [(name, *(column[name] for column in columns)) for name in (columns[0] if columns else ())]
    header = ("", *(description.period for description in found.descriptions))
    return Section("Descriptive statistics", header=header, rows=rows, wide=False)


def _histogram(found: Analysis) -> Section:
    counts, edges = np.histogram(found.values, bins=80)
    bars = go.Bar(x=(edges[:-1] + edges[1:]) / 2, y=counts)
    figure = chart(found.origin.unit, "hours", bars).update_layout(bargap=0, height=420)
    return Section("Distribution", figure=figure, wide=False)


def _profiles(found: Analysis) -> Iterator[Section]:
    unit, means, variances, boxes = found.origin.unit, [], [], []
    for kind, hours in found.profiles.items():
        table = pd.DataFrame(hours)
        means.append(go.Scatter(x=table["hour"], y=table["mean"], name=kind))
        variances.append(go.Scatter(x=table["hour"], y=table["variance"], name=kind))
        quartiles = {name: table[name] for name in ("q1", "median", "q3")}
        boxes.append(go.Box(x=table["hour"], lowerfence=table["min"], upperfence=table["max"], name=kind, **quartiles))
    yield Section("Mean by hour, on working and free days", figure=chart(_CLOCK, unit, *means), wide=False)
    yield Section("Variance by hour", figure=chart(_CLOCK, f"({unit})²", *variances), wide=False)
    figure = chart(_CLOCK, unit, *boxes).update_layout(boxmode="group", height=440)
    yield Section("Spread by hour", "A box spans the quartiles, and its whiskers reach the extremes.", figure)


def _correlations(found: Analysis) -> Iterator[Section]:
    yield Section(
        "Correlation with the target",
        f"Only published cells count. Spearman is chosen where the two differ by more than {NONLINEAR_GAP}. "
        f"A regressor passes at {found.threshold:g} or more, of either sign. "
        f"It is ranked only if it has {FEWEST_VALUES} independent values.",
        header=("regressor", "hours", "values", "Pearson", "Spearman", "chosen", "passes", "in the 27"),
        rows=[
            (
                c.regressor,
                f"{c.hours:,}",
                f"{c.independent_values:,}",
                number(c.pearson, 3),
                number(c.spearman, 3),
                c.method or "",
                "yes" if c.passes else "",
                "yes" if c.in_fixed_27 else "",
            )
            for c in found.correlations
        ],
    )
    groups = [(label, found.selection[key]) for key, label in _SELECTIONS.items()]
    text = " ".join(f"{label} ({len(names)}): {', '.join(names)}." for label, names in groups if names)
    if found.origin.version:
        yield Section("Beside the fixed 27", text)


def _by_year(found: Analysis) -> Section:
    years = [{each.regressor: each.value for each in year} for year in found.correlations_by_year.values()]
    rows = []
    for whole in found.correlations:
        if whole.value is not None:
            rows.append((whole.regressor, number(whole.value), *(number(year[whole.regressor]) for year in years)))
    return Section(
        "Correlation by year",
        "The chosen coefficient. One that holds only over all years may come from two series that merely both drift.",
        header=("regressor", "all", *found.correlations_by_year),
        rows=rows,
    )


def _hellwig(found: Hellwig) -> Section:
    return Section(
        "Hellwig's selection",
        f"The best subsets of the {len(found.candidates)} regressors with the strongest Pearson coefficients. "
        "The capacity rises with each one's link to the target, and falls with their links to one another.",
        header=("capacity", "regressors"),
        rows=[(number(subset.capacity, 4), ", ".join(subset.regressors)) for subset in found.best],
    )


def _heat_map(found: Analysis) -> Section:
    matrix = found.pearson.round(2)
    colours = {"zmin": -1, "zmax": 1, "colorscale": "RdBu_r", "colorbar": {"thickness": 10}}
    cells = go.Heatmap(z=matrix.to_numpy(), x=matrix.columns, y=matrix.columns, **colours)
    # It has a size of its own, so that on a phone it scrolls sideways and does not shrink to a strip.
    side = 260 + 14 * len(matrix)
    figure = chart("", "", cells).update_layout(width=side, height=side)
    figure.update_xaxes(dtick=1, tickfont={"size": 10})
    figure.update_yaxes(dtick=1, tickfont={"size": 10}, autorange="reversed")
    return Section("Heat map", "Pearson's coefficient, on the hours in which both values were published.", figure)


def _regressors(found: Analysis) -> Iterator[Section]:
    yield from _correlations(found)
    if len(found.correlations_by_year) > 1:
        yield _by_year(found)
    if found.hellwig:
        yield _hellwig(found.hellwig)


def _time_series(found: Analysis) -> list[Section]:
    return list(dynamics.sections(found.dynamics, found.origin.unit)) if found.dynamics else []


def _market(found: Analysis) -> Iterator[Section]:
    if found.temperature_break:
        yield context.temperature_break(found.temperature_break)
    if found.chow_scan:
        yield from context.chow_scan(found.chow_scan)
    if found.context:
        yield from context.tables(found.context)


def tables(found: Analysis) -> list[Section]:
    """For the terminal, which shows no charts."""
    return [_descriptive(found), *_regressors(found), *_time_series(found), *_market(found)]


def page(found: Analysis) -> list[Section]:
    market_charts = context.charts(found.context) if found.context else ()
    return [
        _descriptive(found),
        _histogram(found),
        *folded("Hours of the day", list(_profiles(found))),
        *folded("Regressors", [*_regressors(found), _heat_map(found)]),
        *folded("Stationarity and seasons", _time_series(found)),
        *folded("Temperature and the market", [*_market(found), *market_charts]),
    ]
