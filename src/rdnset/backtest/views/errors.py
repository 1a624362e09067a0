"""The charts of an evaluation's forecasts and errors. Where all models share a chart, the best is shown at first."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.backtest.diagnostics import GroupErrors
from rdnset.backtest.evaluation import Evaluation, Result
from rdnset.basics.arrays import Counts, Floats
from rdnset.clock.timegrid import to_wall
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.views.common import chart, legend_above
from rdnset.release.page import COLOURS, Section, label

_DAYS_SHOWN_AT_FIRST = 14
_BINS = 60
_PROBABILITY_POINTS = 400
_GUIDE = {"color": "#8C8C8C", "width": 1, "dash": "dash"}


def _style(found: Evaluation, result: Result, *, best_only: bool = True) -> dict[str, object]:
    """A model has the same colour in every chart."""
    place = [each.model for each in found.results].index(result.model)
    hidden = best_only and result is not found.best
    return {
        "name": label(result.model),
        "marker_color": COLOURS[place % len(COLOURS)],
        "visible": "legendonly" if hidden else True,
    }


def _errors(found: Evaluation, result: Result) -> Floats:
    return found.actual - result.forecast.values


def _clock_slots(found: Evaluation) -> Counts:
    """Each scored row's place on a Warsaw clock, in steps of the table."""
    grid = found.panel.grid
    return np.asarray(to_wall(grid.slots[found.rows] * grid.step) // grid.step)


def _time_at(found: Evaluation, clock_slot: int) -> str:
    return str(np.datetime64(int(clock_slot) * found.panel.grid.step, "m")).replace("T", " ")


def _in_time(found: Evaluation, values: Floats, **style: object) -> go.Scatter:
    """A line with a break at each row that was not scored. Autumn's repeated hour is the mean of its two passes."""
    by_clock = pd.Series(values).groupby(_clock_slots(found)).mean()
    spaced = by_clock.reindex(range(by_clock.index[0], by_clock.index[-1] + 1))
    digits = 2 if np.abs(found.actual).max() >= 10 else 4
    milliseconds = found.panel.grid.step * 60_000
    return go.Scatter(
        x0=_time_at(found, spaced.index[0]), dx=milliseconds, y=spaced.round(digits), mode="lines", **style
    )


def forecasts(found: Evaluation) -> Section:
    lines = []
    for result in found.results:
        style = _style(found, result) | {"legendgroup": result.model}
        lines.append(_in_time(found, result.forecast.values, **style))
        for level, values in result.forecast.quantiles.items():
            edge = {"name": f"{label(result.model)} {quantile_column(level)}", "showlegend": False, "opacity": 0.45}
            lines.append(_in_time(found, values, **style | edge, line_width=0.8))
    lines.append(_in_time(found, found.actual, name="actual", line={"color": "black", "width": 1}))
    slots = _clock_slots(found)
    last = slots.max()
    first = max(slots.min(), last - _DAYS_SHOWN_AT_FIRST * 24 * found.panel.grid.rows_an_hour)
    figure = chart("", found.origin.unit, *lines)
    figure.update_xaxes(type="date", range=[_time_at(found, first), _time_at(found, last)], rangeslider_visible=True)
    text = "Times are Warsaw's. Drag the slider to move in time, and click a name to show its model."
    return Section("Forecasts", text, legend_above(figure, 520))


def over_time(found: Evaluation) -> Section:
    lines = [_in_time(found, _errors(found, result), line_width=1, **_style(found, result)) for result in found.results]
    figure = chart("Warsaw time", found.origin.unit, *lines).update_xaxes(type="date")
    return Section("Errors over time", "An error is the actual value less the forecast.", legend_above(figure))


def _by_group(found: Evaluation, groups_of: Callable[[Result], list[GroupErrors]], x_title: str) -> go.Figure:
    """The mean absolute error, with a menu that changes the measure."""

    def values(result: Result, measure: str) -> list[float | None]:
        return [getattr(each, measure) for each in groups_of(result)]

    lines = []
    for result in found.results:
        groups = [each.group for each in groups_of(result)]
        style = _style(found, result, best_only=False)
        lines.append(go.Scatter(x=groups, y=values(result, "mae"), mode="lines+markers", marker_size=4, **style))
    titles = {"mae": f"MAE, {found.origin.unit}", "mape": "MAPE, %", "mpe": "MPE, %"}
    buttons = []
    for measure, title in titles.items():
        changes = [{"y": [values(result, measure) for result in found.results]}, {"yaxis.title.text": title}]
        buttons.append({"label": measure.upper(), "method": "update", "args": changes})
    menu = {"buttons": buttons, "x": 0.01, "xanchor": "left", "y": 0.99, "yanchor": "top", "bgcolor": "white"}
    return legend_above(chart(x_title, titles["mae"], *lines).update_layout(updatemenus=[menu]))


def by_period(found: Evaluation) -> list[Section]:
    months = found.days.astype("datetime64[D]").astype("datetime64[M]").astype(str)
    bars = []
    for result in found.results:
        means = pd.Series(np.abs(_errors(found, result))).groupby(months).mean()
        bars.append(go.Bar(x=means.index, y=means, **_style(found, result, best_only=False)))
    by_month = chart("", f"MAE, {found.origin.unit}", *bars).update_xaxes(type="category")
    by_hour = _by_group(found, lambda result: result.diagnostics.by_hour, "hour on a Warsaw clock")
    by_week = _by_group(found, lambda result: result.diagnostics.by_week, "")
    return [
        Section("Error by hour", figure=by_hour, wide=False),
        Section("Error by week", figure=by_week, wide=False),
        Section("Error by month", figure=legend_above(by_month)),
    ]


def distribution(found: Evaluation) -> list[Section]:
    shares = (np.arange(_PROBABILITY_POINTS) + 0.5) / _PROBABILITY_POINTS
    normal = np.array([NormalDist().inv_cdf(share) for share in shares])
    bars, points = [], []
    for result in found.results:
        errors, style = _errors(found, result), _style(found, result)
        counts, edges = np.histogram(np.clip(errors, *np.quantile(errors, [0.005, 0.995])), _BINS)
        bars.append(go.Bar(x=(edges[:-1] + edges[1:]) / 2, y=counts, width=np.diff(edges), opacity=0.75, **style))
        standardised = (errors - errors.mean()) / (errors.std() or 1)
        points.append(go.Scatter(x=normal, y=np.quantile(standardised, shares), mode="markers", marker_size=4, **style))
    guide = go.Scatter(x=normal[[0, -1]], y=normal[[0, -1]], mode="lines", line=_GUIDE, showlegend=False)
    histogram = chart(f"error, {found.origin.unit}", "count", *bars).update_layout(barmode="overlay")
    probability = chart("normal quantile", "standardised error", guide, *points)
    tails = "The outermost 0.5% of the errors on each side are counted in the end bars."
    bends = "Normal errors would lie on the dashed line. Ends that bend away from it are heavy tails."
    return [
        Section("Histogram of errors", tails, legend_above(histogram), wide=False),
        Section("Normal probability plot", bends, legend_above(probability), wide=False),
    ]


def autocorrelation(found: Evaluation) -> list[Section]:
    bound = 1.96 / np.sqrt(len(np.unique(found.hours)))
    sections = []
    for name, title in (("acf", "Residual autocorrelation (ACF)"), ("pacf", "Partial autocorrelation (PACF)")):
        bars = [
            go.Bar(x0=1, y=getattr(result.diagnostics, name)[1:], marker_line_width=0, **_style(found, result))
            for result in found.results
        ]
        figure = chart("lag, hours", name.upper(), *bars).update_xaxes(dtick=24).update_layout(bargap=0)
        figure.add_hline(bound, line=_GUIDE).add_hline(-bound, line=_GUIDE)
        text = "Independent errors would mostly stay between the dashed lines."
        sections.append(Section(title, text, legend_above(figure), wide=False))
    return sections
