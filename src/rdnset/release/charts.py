"""The report's charts of values. Each takes a frame that is indexed by Warsaw time."""

from datetime import date

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from rdnset.catalog.series import BORDERS, CITIES, WEATHER, in_group
from rdnset.release.page import COLOURS, label

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FUEL_COLOURS = {
    "lignite": "#8c6239",
    "hard_coal": "#444b54",
    "coal_derived": "#9aa3ad",
    "oil": "#CC79A7",
    "gas": "#D55E00",
    "biomass": "#009E73",
    "wind": "#56B4E9",
    "solar": "#F0C808",
}
_ABOVE = {"y": 1.02, "yanchor": "bottom"}
_DAY_AHEAD_INPUTS = ("load_forecast", "residual_load_forecast", "wind_forecast", "solar_forecast")


def last_week(price: pd.Series, ex_ante: pd.DataFrame | None, shaded: date) -> go.Figure:
    """The price, and under it the forecasts that bidders had."""
    inputs = pd.DataFrame() if ex_ante is None else ex_ante.filter(_DAY_AHEAD_INPUTS).dropna(axis=1, how="all")
    figure = make_subplots(1 if inputs.empty else 2, 1, shared_xaxes=True, vertical_spacing=0.06)
    steps = {"mode": "lines", "line": {"shape": "hv", "width": 1.5}}
    figure.add_scatter(x=price.index, y=price.round(2), name="price", row=1, col=1, **steps)
    figure.update_yaxes(title="PLN/MWh", row=1, col=1)
    for name in inputs:
        figure.add_scatter(x=inputs.index, y=inputs[name].round(), name=name, row=2, col=1, **steps)
        figure.update_yaxes(title="MW", row=2, col=1)
    last_day = pd.Timestamp(shaded)
    figure.add_vrect(last_day, last_day + pd.Timedelta(days=1), fillcolor=COLOURS[1], opacity=0.12, line_width=0)
    return figure.update_layout(height=260 if inputs.empty else 380, hovermode="x unified", legend=_ABOVE)


def history(price: pd.Series, period: str = "D") -> go.Figure:
    days = price.resample(period, label="left", closed="left").agg(["min", "max", "mean"]).round(2)
    edge = {"x": days.index, "line": {"width": 0, "color": COLOURS[0]}, "showlegend": False}
    traces = [
        _band(days),
        go.Scatter(y=days["max"], name="highest", mode="lines", **edge),
        go.Scatter(y=days["min"], name="lowest", mode="lines", **edge),
        go.Scatter(
            x=days.index, y=days["mean"], name="mean", line={"color": COLOURS[0], "width": 1.3}, showlegend=False
        ),
    ]
    return go.Figure(traces, {"yaxis_title": "PLN/MWh", "hovermode": "x unified", "height": 300})


def _band(days: pd.DataFrame) -> go.Scatter:
    """One outline for each run of days with a price, since a fill between two lines would bridge a hole."""
    is_hole = days["mean"].isna()
    x: list[pd.Timestamp | None] = []
    y: list[float | None] = []
    for _, run in days[~is_hole].groupby(is_hole.cumsum()):
        x += [*run.index, *run.index[::-1], None]
        y += [*run["max"], *run["min"][::-1], None]
    look = {"fill": "toself", "fillcolor": "rgba(0,114,178,0.2)", "mode": "none"}
    return go.Scatter(x=x, y=y, hoverinfo="skip", showlegend=False, **look)


def distribution(price: pd.Series) -> go.Figure:
    counts, edges = np.histogram(price, bins=min(80, len(price) // 3 + 1))
    bars = go.Bar(x=((edges[1:] + edges[:-1]) / 2).round(1), y=counts)
    return go.Figure(bars, {"xaxis_title": "PLN/MWh", "yaxis_title": "hours", "bargap": 0.05, "height": 300})


def profile(full: pd.DataFrame, target: str) -> go.Figure:
    means = full.pivot_table(target, "day_of_week", "hour").reindex(index=range(7), columns=range(24)).round(1)
    heat = go.Heatmap(z=means.to_numpy(), y=_WEEKDAYS, colorscale="Cividis", colorbar={"title": "PLN/MWh"})
    return go.Figure(heat, {"xaxis_title": "hour, Warsaw time", "yaxis_autorange": "reversed", "height": 300})


def mix(means: pd.DataFrame) -> go.Figure:
    """Bars, since stacked lines would draw a hole as zero."""
    bars = [
        go.Bar(x=means.index, y=means[f].round(), name=f, marker={"color": c, "line": {"width": 0}})
        for f, c in _FUEL_COLOURS.items()
    ]
    return go.Figure(bars, {"barmode": "stack", "bargap": 0, "yaxis_title": "MW"})


def flows(means: pd.DataFrame) -> go.Figure:
    lines = [
        go.Scatter(x=means.index, y=means[column].round(), name=country, mode="lines", line={"width": 1.2})
        for column, country in zip(in_group("flows"), BORDERS.values(), strict=True)
    ]
    return go.Figure(lines, {"yaxis_title": "MW"})


def lines(means: pd.DataFrame, unit: str) -> go.Figure:
    traces = [
        go.Scatter(x=means.index, y=means[name].round(3), name=label(str(name)), mode="lines", line={"width": 1.2})
        for name in means
    ]
    return go.Figure(traces, {"yaxis_title": label(unit), "showlegend": len(traces) > 1})


def weather(means: pd.DataFrame) -> go.Figure:
    by_kind = {kind: means[[f"{kind}_{city}" for city in CITIES]].mean(axis=1, skipna=False) for kind in WEATHER}
    return panels(pd.DataFrame(by_kind), {kind: unit for kind, (unit, *_) in WEATHER.items()})


def panels(means: pd.DataFrame, units: dict[str, str]) -> go.Figure:
    """One panel for each column, since their units differ."""
    figure = make_subplots(len(means.columns), 1, subplot_titles=list(means), shared_xaxes=True, vertical_spacing=0.08)
    for row, name in enumerate(map(str, means), 1):
        figure.add_scatter(
            x=means.index, y=means[name].round(2), name=name, mode="lines", showlegend=False, row=row, col=1
        )
        figure.update_yaxes(title=label(units[name]), row=row, col=1)
    return figure.update_annotations(font_size=13).update_layout(height=480)


def within_the_hour(distance: pd.Series) -> go.Figure:
    by_hour = distance.groupby(pd.DatetimeIndex(distance.index).hour).mean().round(1)
    return go.Figure(
        go.Bar(x=by_hour.index, y=by_hour),
        {"xaxis_title": "hour, Warsaw time", "yaxis_title": "PLN/MWh", "height": 300},
    )
