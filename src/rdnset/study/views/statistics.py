"""An analysis, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from rdnset.release.page import Section
from rdnset.study.analysis import Analysis, Dynamics
from rdnset.study.stats.correlation import NONLINEAR_GAP
from rdnset.study.stats.series import Verdict
from rdnset.study.stats.temperature import Break
from rdnset.study.views.common import chart, number, p_value, percent

_LAGS = (1, 2, 3, 12, 24, 48, 168)
_SELECTIONS = {
    "in_both": "Pass, and in the 27",
    "passing_only": "Pass, but not in the 27",
    "fixed_only": "In the 27, but do not pass",
    "fixed_not_measured": "In the 27, but not measured here",
}


def lead(found: Analysis) -> str:
    origin = found.origin
    return f"{origin.target} ({origin.unit}) in {origin.table} of release {origin.version}, {found.span}."


def _descriptive(found: Analysis) -> Section:
    names = (
        "from",
        "to",
        "hours",
        "mean",
        "median",
        "s.d.",
        "coefficient of variation",
        "minimum",
        "first quartile",
        "third quartile",
        "maximum",
        "negative hours",
        "hours above 500 PLN/MWh",
    )
    columns = [
        (
            d.start,
            d.end,
            f"{d.hours:,}",
            *map(number, (d.mean, d.median, d.sd)),
            percent(d.cv),
            *map(number, (d.min, d.q1, d.q3, d.max)),
            percent(d.share_negative),
            percent(d.share_above_500),
        )
        for d in found.descriptions
    ]
    header = ("", *(d.period for d in found.descriptions))
    return Section("Descriptive statistics", header=header, rows=list(zip(names, *columns, strict=True)))


def _correlations(found: Analysis) -> Iterator[Section]:
    yield Section(
        "Correlation with the target",
        f"Spearman is chosen where the two differ by more than {NONLINEAR_GAP}. "
        f"A regressor passes at {found.threshold:g} or more, of either sign.",
        header=("regressor", "hours", "Pearson", "Spearman", "chosen", "passes", "in the 27"),
        rows=[
            (
                c.regressor,
                f"{c.hours:,}",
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
    yield Section("Beside the fixed 27", text)


def _test_row(name: str, test: Verdict) -> tuple[object, ...]:
    bound = ("< " if test.rejected else "> ") if test.p_value_is_bound else ""
    verdict = "rejected" if test.rejected else "not rejected"
    return name, test.null_hypothesis, number(test.statistic), bound + p_value(test.p_value), test.lags or "", verdict


def _dynamics(found: Dynamics) -> Iterator[Section]:
    tests = {"ADF": found.adf, "KPSS": found.kpss, "Jarque-Bera": found.jarque_bera}
    yield Section(
        "Stationarity and normality",
        header=("test", "null hypothesis", "statistic", "p", "lags", "at 5%"),
        rows=[_test_row(name, test) for name, test in tests.items()],
    )
    lines = (go.Scatter(y=values[1:], x0=1, name=name) for name, values in (("ACF", found.acf), ("PACF", found.pacf)))
    yield Section(
        "Autocorrelation",
        figure=chart("lag, hours", "correlation", *lines).update_xaxes(dtick=24),
        header=("lag, hours", "ACF", "PACF"),
        rows=[(lag, number(found.acf[lag], 3), number(found.pacf[lag], 3)) for lag in _LAGS],
        wide=False,
    )
    peaks = go.Bar(x=[f"{p.hours:g} h" for p in found.periods], y=[100 * p.share_of_variance for p in found.periods])
    yield Section(
        "Strongest periods of the periodogram",
        figure=chart("period", "% of variance", peaks),
        header=("hours", "days", "share of variance"),
        rows=[(number(p.hours), number(p.hours / 24), percent(p.share_of_variance)) for p in found.periods],
        wide=False,
    )


def _decomposition(found: Dynamics, unit: str) -> Iterator[Section]:
    parts = found.decomposition
    days = (parts.first_day + np.arange(len(parts.trend))).astype("datetime64[D]")
    lines = go.Scatter(x=days, y=parts.trend, name="trend"), go.Scatter(x=days, y=parts.residual, name="residual s.d.")
    yield Section(
        "Seasonal decomposition",
        figure=chart("day", unit, *lines),
        header=("part", "share of variance"),
        rows=[(name, percent(share)) for name, share in parts.share_of_variance.items()],
    )
    yield Section("Daily season", figure=chart("hour on a Warsaw clock", unit, go.Scatter(y=parts.daily)), wide=False)
    week = chart("", unit, go.Scatter(y=parts.weekly))
    week.update_xaxes(tickvals=list(range(12, 168, 24)), ticktext=["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])
    yield Section("Weekly season", figure=week, wide=False)


def _turn(found: Break) -> Section:
    ends = np.array([found.temperatures.min(), found.temperature, found.temperatures.max()])
    fitted = found.load + (ends - found.temperature) * (found.slope_below, 0, found.slope_above)
    days = go.Scatter(x=found.temperatures, y=found.loads, mode="markers", name="days", marker={"size": 4})
    verdict = (
        f"Load stops falling at {found.temperature:.1f} °C."
        if found.stops_falling
        else f"The slope changes most at {found.temperature:.1f} °C, but no turn from falling to rising is shown."
    )
    return Section(
        "Load against temperature",
        f"{verdict} The break was searched for, so Chow's p is too small.",
        chart("daily mean, °C", "daily mean load, MW", days, go.Scatter(x=ends, y=fitted, name="fit", mode="lines")),
        ("days", "break, °C", "MW/°C below", "MW/°C above", "Chow F", "p"),
        [
            (
                f"{len(found.loads):,}",
                number(found.temperature, 1),
                number(found.slope_below, 1),
                number(found.slope_above, 1),
                number(found.chow_f),
                p_value(found.chow_p_value),
            )
        ],
    )


def tables(found: Analysis) -> Iterator[Section]:
    yield _descriptive(found)
    yield from _correlations(found)
    if found.dynamics:
        yield from _dynamics(found.dynamics)
        yield from _decomposition(found.dynamics, found.origin.unit)
    if found.turn:
        yield _turn(found.turn)


def page(found: Analysis) -> list[Section]:
    matrix = found.measured.corr().round(2)
    cells = go.Heatmap(z=matrix.to_numpy(), x=matrix.columns, y=matrix.columns, zmin=-1, zmax=1, colorscale="RdBu_r")
    figure = chart("", "", cells).update_layout(height=260 + 14 * len(matrix))
    figure.update_xaxes(dtick=1, tickfont={"size": 10}).update_yaxes(
        dtick=1, tickfont={"size": 10}, autorange="reversed"
    )
    first, *rest = tables(found)
    return [first, Section("Heat map", "Pearson's coefficient, on the hours that have both values.", figure), *rest]
