"""An evaluation, as tables and charts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.arrays import Counts
from rdnset.release.page import Section
from rdnset.study import metrics
from rdnset.study.evaluation import Comparison, Evaluation
from rdnset.study.views.common import chart, number, p_value, percent
from rdnset.timegrid import to_time

_SHOWN_AT_FIRST = 14 * 24


def lead(found: Evaluation) -> str:
    origin, options = found.origin, found.options
    refits = f", refitted every {options.recalibrate} days" if options.recalibrate else ""
    return (
        f"{origin.target} ({origin.unit}) from {origin.table} of release {origin.version}, "
        f"{'an hour' if options.hour_ahead else 'a day'} ahead. Trained on {found.split.train}{refits}; "
        f"tested on {len(found.hours):,} hours of {found.split.test}."
    )


def _verdict(pair: Comparison) -> str:
    if pair.statistic is None or pair.p_value is None:
        return f"untested: the same errors, or under {metrics.FEWEST_COMPARED_DAYS} days"
    return "neither" if pair.p_value >= metrics.SIGNIFICANCE else pair.model if pair.statistic < 0 else pair.against


def tables(found: Evaluation) -> Iterator[Section]:
    zeros = found.best.scores.mape_zeros_left_out
    yield Section(
        "Scores" + (" with hindsight" if found.origin.hindsight else ""),
        f"rMAE is the MAE over that of naive-day. Hours that MAPE left out, as their value is zero: {zeros:,}.",
        header=("model", "MAE", "RMSE", "MAPE %", "sMAPE %", "R2", "rMAE", "time"),
        rows=[
            (r.model, *map(number, (s.mae, s.rmse, s.mape, s.smape)), number(s.r2, 3), number(s.rmae, 3), took)
            for r in found.results
            for s, took in [(r.scores, f"{r.seconds:.0f} s")]
        ],
    )
    for result in found.results:
        if band := result.intervals:
            yield Section(
                f"Intervals of {result.model}",
                f"The {100 * band.nominal_coverage:g}% interval has a coverage of {percent(band.coverage)} and a mean "
                f"width of {number(band.mean_width)}. The mean pinball loss is {number(band.pinball)}.",
                header=("quantile", "pinball", "hours below"),
                rows=[(f"{q.level:g}", number(q.pinball), percent(q.share_below)) for q in band.quantiles],
            )
    if found.comparisons:
        yield Section(
            "Diebold-Mariano test",
            "On each day's mean absolute error. A negative statistic favours the first model.",
            header=("model", "against", "statistic", "p", "better at 5%"),
            rows=[
                (c.model, c.against, number(c.statistic), p_value(c.p_value), _verdict(c)) for c in found.comparisons
            ],
        )


def _errors_by(found: Evaluation, groups: Counts, title: str) -> go.Figure:
    errors = pd.DataFrame({r.model: np.abs(found.actual - r.forecast.values) for r in found.results})
    means = errors.groupby(groups).mean()
    lines = (go.Scatter(x=means.index, y=means[model], name=model, mode="lines+markers") for model in means)
    return chart(title, f"MAE, {found.origin.unit}", *lines).update_layout(showlegend=True, height=420)


def _forecasts(found: Evaluation) -> go.Figure:
    hours = np.arange(found.hours[0], found.hours[-1] + 1)

    def line(values: object, name: str, **style: object) -> go.Scatter:
        """With a break at each hour that was not scored."""
        spaced = pd.Series(np.round(np.asarray(values), 2), found.hours).reindex(hours)
        return go.Scatter(x0=f"{to_time(hours[0]):%Y-%m-%d %H:%M}", dx=3_600_000, y=spaced, name=name, **style)

    lines = [line(r.forecast.values, r.model, visible=True if r is found.best else "legendonly") for r in found.results]
    for result in found.results:
        for level, values in result.forecast.quantiles.items():
            lines.append(line(values, f"{result.model} {level:g}", line={"color": "#8C8C8C", "width": 0.7}))
    figure = chart("UTC", found.origin.unit, *lines, line(found.actual, "actual", line={"color": "black", "width": 1}))
    shown = [f"{to_time(hour):%Y-%m-%d %H:%M}" for hour in (hours[-_SHOWN_AT_FIRST:][0], hours[-1])]
    return figure.update_xaxes(type="date", range=shown, rangeslider={"visible": True}).update_layout(height=480)


def page(found: Evaluation) -> list[Section]:
    scores, *tests = tables(found)
    months = np.asarray(found.days.astype("datetime64[D]").astype("datetime64[M]").astype(str))
    return [
        scores,
        Section("Forecasts", "Drag the slider to move in time. Click a name to show its model.", _forecasts(found)),
        Section("Error by hour", figure=_errors_by(found, found.clock, "hour on a Warsaw clock"), wide=False),
        Section("Error by month", figure=_errors_by(found, months, "month"), wide=False),
        *tests,
    ]
