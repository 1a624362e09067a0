"""The part of an analysis that is about the market around the target, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from rdnset.catalog.series import SERIES, WEATHER, in_group
from rdnset.forecast.panel import LOAD
from rdnset.forecast.views.common import chart, number, p_value
from rdnset.release.page import Section
from rdnset.research.stats.context import EMISSIVE, VOLUME, Context, YearlyMean
from rdnset.research.stats.temperature import Break, Split

_WEATHER_TITLES = {
    "temp": "Temperature",
    "wind_speed": "Wind speed",
    "cloud_cover": "Cloud cover",
    "solar_radiation": "Solar radiation",
}


def temperature_break(found: Break) -> Section:
    ends = np.array([found.temperatures.min(), found.temperature, found.temperatures.max()])
    fitted = found.load + (ends - found.temperature) * (found.slope_below, 0, found.slope_above)
    digits = 1 if found.load > 1000 else 4  # a user's own load may be small
    days = go.Scatter(x=found.temperatures, y=found.loads, mode="markers", name="days", marker={"size": 4})
    verdict = (
        f"Load stops falling at {found.temperature:.1f} °C."
        if found.stops_falling
        else f"The slope changes most at {found.temperature:.1f} °C, but no turn from falling to rising is shown."
    )
    slopes = number(found.slope_below, digits), number(found.slope_above, digits)
    test = number(found.chow_f), p_value(found.chow_p_value)
    return Section(
        "Load against temperature",
        f"{verdict} The break was searched for, so Chow's p is too small.",
        chart("daily mean, °C", "daily mean load, MW", days, go.Scatter(x=ends, y=fitted, name="fit", mode="lines")),
        ("days", "break, °C", "MW/°C below", "MW/°C above", "Chow F", "p"),
        [(f"{len(found.loads):,}", number(found.temperature, 1), *slopes, *test)],
    )


def chow_scan(scans: dict[str, list[Split]]) -> Iterator[Section]:
    f_lines, r2_lines, rows = [], [], []
    for kind, splits in scans.items():
        degrees = [split.temperature for split in splits]
        f_lines.append(go.Scatter(x=degrees, y=[split.chow_f for split in splits], name=kind))
        r2_lines.append(go.Scatter(x=degrees, y=[split.r2_below for split in splits], name=f"{kind}, below"))
        r2_lines.append(go.Scatter(x=degrees, y=[split.r2_above for split in splits], name=f"{kind}, above"))
        best = max(splits, key=lambda split: split.chow_f)
        rows.append((kind, best.temperature, number(best.chow_f), number(best.r2_below, 3), number(best.r2_above, 3)))
    yield Section(
        "Chow scan by kind of day",
        "The days are split at each whole degree, and each side gets a line. The table gives the greatest F.",
        chart("split at, °C", "Chow F", *f_lines),
        ("days", "split, °C", "Chow F", "R² below", "R² above"),
        rows,
        wide=False,
    )
    yield Section("R² on each side of the split", figure=chart("split at, °C", "R²", *r2_lines), wide=False)


def _yearly(title: str, text: str, means: list[YearlyMean], digits: int) -> Section:
    names = list(dict.fromkeys(each.series for each in means))
    cells = {(each.year, each.series): each.mean for each in means}
    rows = []
    for year in sorted({each.year for each in means}):
        hours = max(each.hours for each in means if each.year == year)
        rows.append((year, f"{hours:,}", *(number(cells.get((year, name)), digits) for name in names)))
    header = ("year", "hours", *(name.removeprefix("net_import_") for name in names))
    return Section(title, text, header=header, rows=rows, wide=False)


def tables(found: Context) -> Iterator[Section]:
    if found.flows:
        yield _yearly("Flows by year", "The mean net import over each border, in MW.", found.flows, digits=0)
    if found.exchange_rates:
        yield _yearly("Exchange rates by year", "The mean of the published days, in PLN.", found.exchange_rates, 4)


def charts(found: Context) -> Iterator[Section]:
    over_time = {
        **{
            f"{_WEATHER_TITLES[kind]}, the mean of the cities": (SERIES[f"{kind}_waw"].unit, [kind]) for kind in WEATHER
        },
        "Outages (losses)": ("MW", list(in_group("losses"))),
        "The emissive share of generation": ("%", [EMISSIVE]),
    }
    for title, (unit, names) in over_time.items():
        days = found.daily[names]
        if days.notna().any(axis=None):
            lines = (go.Scatter(x=days.index, y=days[name], name=name, line={"width": 1}) for name in names)
            yield Section(title, figure=chart("", f"daily mean, {unit}", *lines), wide=False)
    pairs = found.daily[[LOAD, VOLUME]].dropna()
    if len(pairs):
        points = go.Scatter(x=pairs[LOAD], y=pairs[VOLUME], mode="markers", marker={"size": 4})
        figure = chart("daily mean load, MW", "daily mean volume, MWh", points)
        yield Section("Load against the volume of Fixing I", figure=figure, wide=False)
