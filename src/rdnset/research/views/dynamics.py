"""The time-series part of an analysis, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from rdnset.forecast.views.common import chart, number, p_value, percent
from rdnset.release.page import Section
from rdnset.research.stats.dynamics import Dynamics
from rdnset.research.stats.series import MOST_SHAPIRO_HOURS, Verdict

_LAGS = (1, 2, 3, 12, 24, 48, 168)
_WEEKDAYS = {"tickvals": list(range(12, 168, 24)), "ticktext": ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]}
_PERIOD_TICKS = {2: "2 h", 6: "6 h", 24: "day", 168: "week", 730: "month", 8766: "year"}


def _shown_p(test: Verdict) -> str:
    bound = ("< " if test.rejected else "> ") if test.p_value_is_bound else ""
    return bound + p_value(test.p_value)


def _verdict(test: Verdict) -> str:
    return "rejected" if test.rejected else "not rejected"


def _tests(found: Dynamics) -> Section:
    tests = {"ADF": found.adf, "KPSS": found.kpss, "Jarque-Bera": found.jarque_bera, "Shapiro-Wilk": found.shapiro_wilk}
    return Section(
        "Stationarity and normality",
        f"Shapiro-Wilk takes a random sample of at most {MOST_SHAPIRO_HOURS:,} hours.",
        header=("test", "null hypothesis", "statistic", "p", "lags", "at 5%"),
        rows=[
            (name, test.null_hypothesis, number(test.statistic), _shown_p(test), test.lags or "", _verdict(test))
            for name, test in tests.items()
        ],
    )


def _autocorrelation(found: Dynamics) -> Iterator[Section]:
    lines = (go.Scatter(y=values[1:], x0=1, name=name) for name, values in (("ACF", found.acf), ("PACF", found.pacf)))
    yield Section(
        "Autocorrelation",
        figure=chart("lag, hours", "correlation", *lines).update_xaxes(dtick=24),
        header=("lag, hours", "ACF", "PACF"),
        rows=[(lag, number(found.acf[lag], 3), number(found.pacf[lag], 3)) for lag in _LAGS],
    )
    lines = (go.Scatter(y=each.acf[1:], x0=1, name=each.transformation) for each in found.transformed)
    yield Section(
        "After differencing and weekly adjustment",
        "KPSS tests whether what is left is stationary around a level.",
        chart("lag, hours", "ACF", *lines).update_xaxes(dtick=24).update_layout(height=440),
        ("series", "KPSS", "p", "ACF 1", "ACF 24", "ACF 168"),
        [
            (
                each.transformation,
                number(each.kpss.statistic),
                _shown_p(each.kpss),
                *(number(each.acf[lag], 3) for lag in (1, 24, 168)),
            )
            for each in found.transformed
        ],
    )


def _periodogram(found: Dynamics) -> Section:
    whole = found.periodogram
    figure = chart("period", "% of variance", go.Scatter(x=whole.hours, y=100 * whole.shares, line={"width": 1}))
    figure.update_yaxes(type="log", dtick=2, exponentformat="power")
    figure.update_xaxes(type="log", tickvals=list(_PERIOD_TICKS), ticktext=list(_PERIOD_TICKS.values()))
    return Section(
        "Strongest periods of the periodogram",
        figure=figure,
        header=("hours", "days", "share of variance"),
        rows=[(number(p.hours), number(p.hours / 24), percent(p.share_of_variance)) for p in found.periods],
    )


def _decomposition(found: Dynamics, unit: str) -> Iterator[Section]:
    parts = found.decomposition
    days = (parts.first_day + np.arange(len(parts.trend))).astype("datetime64[D]")
    lines = go.Scatter(x=days, y=parts.trend, name="trend"), go.Scatter(x=days, y=parts.residual, name="residual s.d.")
    yield Section(
        "Seasonal decomposition",
        figure=chart("", unit, *lines),
        header=("part", "share of variance"),
        rows=[(name, percent(share)) for name, share in parts.share_of_variance.items()],
    )
    yield Section("Daily season", figure=chart("hour on a Warsaw clock", unit, go.Scatter(y=parts.daily)), wide=False)
    week = chart("", unit, go.Scatter(y=parts.weekly)).update_xaxes(**_WEEKDAYS)
    yield Section("Weekly season", figure=week, wide=False)


def _forms(found: Dynamics) -> Section:
    factors = [each.indices for each in found.seasons if (each.form, each.period) == ("multiplicative", 168)]
    return Section(
        "Additive and multiplicative decomposition",
        "The trend's share is its R², and the season's is what it adds to that R².",
        chart("", "multiplicative index", go.Scatter(y=factors[0])).update_xaxes(**_WEEKDAYS) if factors else None,
        ("form", "season, hours", "trend", "season", "random"),
        [(s.form, s.period, percent(s.trend), percent(s.season), percent(s.random)) for s in found.seasons],
    )


def sections(found: Dynamics, unit: str) -> Iterator[Section]:
    yield _tests(found)
    yield from _autocorrelation(found)
    yield _periodogram(found)
    yield from _decomposition(found, unit)
    yield _forms(found)
