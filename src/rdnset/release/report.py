"""The report: what a release holds, at a glance."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from rdnset import timegrid
from rdnset.catalog.columns import FLAG_NAMES, KEYS
from rdnset.catalog.series import BORDERS, in_group
from rdnset.checks.findings import Finding
from rdnset.errors import RdnsetError
from rdnset.release.page import COLOURS, Section, write_page
from rdnset.release.reader import Release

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
_FLAG_COLOURS = ("#e6edf3", "#0072B2", "#C7B800", "#009E73", "#56B4E9", "#E69F00", "#8C8C8C", "#CC79A7", "#C62828")
_PALE_BELOW = 0.05


def write_report(release: Release, findings: Sequence[Finding], path: Path, start: object, end: object) -> None:
    full, facts = _by_local_time(release.frame("full")), release.facts
    price = full[release.target].dropna()
    if price.empty:
        raise RdnsetError(f"Release {release.version} has no price in `full` to report on. Build a range that has.")
    step, per = ("W", "Weekly") if len(full) > 400 * 24 else ("D", "Daily")
    means = full.drop(columns=list(KEYS)).resample(step).mean()
    summary = (
        f"Mean {price.mean():.2f}, median {price.median():.2f}, from {price.min():.2f} to {price.max():.2f} PLN/MWh."
    )
    sections = [
        Section(
            "Price history", "Daily mean, within each day's lowest and highest hour.", _history(full[release.target])
        ),
        Section("Price distribution", summary, _distribution(price), wide=False),
        Section("Price by hour and weekday", "Mean, on a Warsaw clock.", _profile(full, release.target), wide=False),
        Section("Generation mix", f"{per} means.", _mix(means), wide=False),
        Section(
            "Cross-border flows", f"{per} means of net import. Positive is into Poland.", _flows(means), wide=False
        ),
        Section(
            "Fuels", f"{per} means.", _fuels(means, {f["name"]: f.get("unit", "") for f in release.fields("full")})
        ),
        Section(
            "Coverage",
            f"Each month's commonest flag other than observed; pale if on under {_PALE_BELOW:.0%} of hours.",
            _coverage(_by_local_time(release.frame("flags")).drop(columns=list(KEYS))),
        ),
        Section(
            "Findings of the checks",
            "" if findings else "None.",
            header=("Severity", "Check", "Column", "Period", "Provider", "Finding", "Accepted because"),
            rows=[
                (f.severity, f.check, f.column, f.period, ", ".join(f.providers), f.message, f.accepted)
                for f in findings
            ],
        ),
        Section(
            "Credits",
            "The data were processed. Prices and volumes may not leave your organisation without TGE's licence.",
            header=("Credit", "Terms", "Retrieved by"),
            rows=[(s["credit"], s["licence"], s["retrieved_last"]) for s in release.package["sources"]],
        ),
    ]
    lead = f"Poland's day-ahead market, {facts['start']} to {facts['end']}: {len(full):,} hours of {release.target}."
    banner = "SYNTHETIC: every value on this page was made up by a generator." if facts["synthetic"] else ""
    write_page(path, f"rdnset {release.version}", lead, sections, banner)


def _by_local_time(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_index(frame["timestamp"].dt.tz_convert(timegrid.WARSAW).dt.tz_localize(None).rename(None))


def _history(price: pd.Series) -> go.Figure:
    days = price.resample("D").agg(["min", "max", "mean"]).round(2)
    edge = {"x": days.index, "line": {"width": 0}, "showlegend": False, "connectgaps": True}
    traces = [
        go.Scatter(y=days["max"], name="highest", **edge),
        go.Scatter(y=days["min"], name="lowest", fill="tonexty", fillcolor="rgba(0,114,178,0.2)", **edge),
        go.Scatter(
            x=days.index, y=days["mean"], name="mean", line={"color": COLOURS[0], "width": 1.3}, showlegend=False
        ),
    ]
    return go.Figure(traces, {"yaxis_title": "PLN/MWh", "hovermode": "x unified", "height": 300})


def _distribution(price: pd.Series) -> go.Figure:
    counts, edges = np.histogram(price, bins=80)
    bars = go.Bar(x=((edges[1:] + edges[:-1]) / 2).round(1), y=counts)
    return go.Figure(bars, {"xaxis_title": "PLN/MWh", "yaxis_title": "hours", "bargap": 0.05, "height": 300})


def _profile(full: pd.DataFrame, target: str) -> go.Figure:
    means = full.pivot_table(target, "day_of_week", "hour").reindex(index=range(7), columns=range(24)).round(1)
    heat = go.Heatmap(z=means.to_numpy(), y=_WEEKDAYS, colorscale="Cividis", colorbar={"title": "PLN/MWh"})
    return go.Figure(heat, {"xaxis_title": "hour", "yaxis_autorange": "reversed", "height": 300})


def _mix(means: pd.DataFrame) -> go.Figure:
    """Bars, since stacked lines would draw a hole as zero."""
    bars = [
        go.Bar(x=means.index, y=means[f].round(), name=f, marker={"color": c, "line": {"width": 0}})
        for f, c in _FUEL_COLOURS.items()
    ]
    return go.Figure(bars, {"barmode": "stack", "bargap": 0, "yaxis_title": "MW"})


def _flows(means: pd.DataFrame) -> go.Figure:
    lines = [
        go.Scatter(x=means.index, y=means[column].round(), name=country, mode="lines", line={"width": 1.2})
        for column, country in zip(in_group("flows"), BORDERS.values(), strict=True)
    ]
    return go.Figure(lines, {"yaxis_title": "MW"})


def _fuels(means: pd.DataFrame, units: dict[str, str]) -> go.Figure:
    names = ("gas_price", "coal_price", "co2_price", "brent_price")
    figure = make_subplots(2, 2, subplot_titles=names, shared_xaxes=True, vertical_spacing=0.14)
    for n, name in enumerate(names):
        place = {"row": n // 2 + 1, "col": n % 2 + 1}
        figure.add_scatter(x=means.index, y=means[name].round(2), name=name, mode="lines", showlegend=False, **place)
        figure.update_yaxes(title=units[name].replace("<", "&lt;"), **place)
    return figure.update_layout(height=400)


def _coverage(flags: pd.DataFrame) -> go.Figure:
    month, months = pd.factorize(pd.DatetimeIndex(flags.index).to_period("M"))
    codes = np.stack([flags[name].cat.set_categories(FLAG_NAMES).cat.codes for name in flags])
    counts = np.stack(
        [np.bincount(month * len(FLAG_NAMES) + row, minlength=len(months) * len(FLAG_NAMES)) for row in codes]
    )
    counts = counts.reshape(len(codes), len(months), len(FLAG_NAMES))
    commonest = np.where(counts[..., 1:].any(axis=2), counts[..., 1:].argmax(axis=2) + 1, 0)
    strong = np.take_along_axis(counts, commonest[..., None], 2)[..., 0] >= _PALE_BELOW * counts.sum(axis=2)
    tones = [tone for colour in _FLAG_COLOURS for tone in (_paled(colour), colour)]
    heat = go.Heatmap(
        z=2 * commonest + strong,
        x=[str(period) for period in months],
        y=[name.replace("<", "&lt;") for name in flags.columns],
        text=[[", ".join(f"{FLAG_NAMES[f]} {n}" for f, n in enumerate(cell) if n) for cell in row] for row in counts],
        hovertemplate="%{y}, %{x}: %{text}<extra></extra>",
        colorscale=[((n + edge) / len(tones), tone) for n, tone in enumerate(tones) for edge in (0, 1)],
        colorbar={"tickvals": np.arange(0.5, len(tones), 2), "ticktext": FLAG_NAMES, "len": 0.4, "y": 0.8},
        zmin=-0.5,
        zmax=len(tones) - 0.5,
        xgap=1,
        ygap=1,
    )
    axes = {"yaxis": {"autorange": "reversed", "dtick": 1}, "xaxis": {"type": "category", "nticks": 20}}
    return go.Figure(heat, axes | {"height": 16 * len(codes) + 90})


def _paled(colour: str) -> str:
    return "#" + "".join(f"{(int(colour[n : n + 2], 16) + 2 * 255) // 3:02x}" for n in (1, 3, 5))
