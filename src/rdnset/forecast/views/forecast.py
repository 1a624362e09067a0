"""One day's forecast and the track record, on a terminal and as pages."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.basics.wording import counted
from rdnset.catalog.columns import IN_QUARTERS
from rdnset.clock.timegrid import WARSAW
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.forecast_store import Record
from rdnset.forecast.track_record import Line, TrackRecord
from rdnset.forecast.views.common import chart, legend_above, number, p_value, percent
from rdnset.release.page import COLOURS, Section

_BAND_COLOUR = "rgba(0, 114, 178, 0.18)"


def _local(frame: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    return frame["timestamp"].dt.tz_convert(WARSAW)


def _clock_labels(frame: pd.DataFrame) -> list[str]:
    """On a Warsaw clock. The second pass of autumn's repeated hour is marked with a star."""
    labels = _local(frame).dt.strftime("%H:%M")
    return labels.where(~labels.duplicated(), labels + "*").tolist()


def lead(record: Record) -> str:
    made_at = datetime.fromisoformat(record.made_at).astimezone(WARSAW)
    target = f"The load in {record.load_file}" if record.load_file else record.target
    return (
        f"{target} ({record.unit}) on {datetime.fromisoformat(record.day):%A %Y-%m-%d}, by {record.model}. "
        f"Made on {made_at:%Y-%m-%d at %H:%M} from {record.table} of release {record.version}, "
        f"with what was known at {record.cut_off} on the day before delivery."
    )


def _bands(frame: pd.DataFrame, width: int) -> list[str]:
    """For each row a line from q10 to q90 with a dot at the forecast, all on one scale."""
    values = frame[["q10", "forecast", "q90"]].to_numpy(float)
    shares = (values - values.min()) / (np.ptp(values) or 1)
    bands = []
    for low, middle, high in np.rint(shares * (width - 1)).astype(int):
        cells = ["─" if low <= place <= high else " " for place in range(width)]
        cells[middle] = "●"
        bands.append("".join(cells).rstrip())
    return bands


def day_table(record: Record, frame: pd.DataFrame, drawing_width: int = 0) -> Section:
    """With a `drawing_width`, a last column of that many characters draws the day."""
    names = ["forecast", *map(quantile_column, record.quantiles)]
    labels = _clock_labels(frame)
    digits = 2 if frame["forecast"].abs().max() >= 10 else 4
    columns = {"time": labels, **{name: [number(value, digits) for value in frame[name]] for name in names}}
    if drawing_width:
        columns["q10 ─●─ q90"] = _bands(frame, drawing_width)
    period = "quarter-hour" if record.table.endswith(IN_QUARTERS) else "hour"
    text = (
        f"The day's mean is {number(frame['forecast'].mean(), digits)} {record.unit}. Each {period} is named by its "
        "start on a Warsaw clock. The outcome should lie between q10 and q90 eight times in ten."
    )
    if any(label.endswith("*") for label in labels):
        text += " A star marks the hour that repeats when the clocks go back."
    return Section("Forecast", text, header=list(columns), rows=list(zip(*columns.values(), strict=True)))


def _day_chart(record: Record, frame: pd.DataFrame) -> go.Figure:
    times, levels = _clock_labels(frame), record.quantiles
    traces = []
    pairs = [(low, high) for low in levels for high in levels if low < high and np.isclose(low + high, 1)]
    for low, high in pairs:
        lower, upper = (frame[quantile_column(level)].round(2) for level in (low, high))
        edge = {"mode": "lines", "line": {"width": 0}, "legendgroup": str(low)}
        traces.append(go.Scatter(x=times, y=lower, name=lower.name, showlegend=False, **edge))
        name = f"{lower.name} to {upper.name}"
        traces.append(go.Scatter(x=times, y=upper, name=name, fill="tonexty", fillcolor=_BAND_COLOUR, **edge))
    line = {"color": COLOURS[0], "width": 2.5}
    traces.append(go.Scatter(x=times, y=frame["forecast"].round(2), name="forecast", mode="lines", line=line))
    figure = chart("Warsaw time", record.unit, *traces).update_layout(hovermode="x unified")
    return figure.update_xaxes(type="category", tickvals=[f"{hour:02}:00" for hour in range(0, 24, 4)])


def _week_chart(record: Record, frame: pd.DataFrame, recent: pd.DataFrame) -> go.Figure:
    def line(rows: pd.DataFrame, name: str, colour: str) -> go.Scatter:
        times = _local(rows).dt.strftime("%Y-%m-%d %H:%M")
        return go.Scatter(x=times, y=rows[name].round(2), name=name, mode="lines", line={"color": colour, "width": 1.5})

    return chart("", record.unit, line(recent, "actual", "black"), line(frame, "forecast", COLOURS[0]))


def day_page(record: Record, frame: pd.DataFrame, recent: pd.DataFrame) -> list[Section]:
    return [
        Section(f"Delivery day {record.day}", figure=legend_above(_day_chart(record, frame), 440)),
        Section("Beside the week before", figure=legend_above(_week_chart(record, frame, recent), 340)),
        day_table(record, frame),
    ]


def record_lead(found: TrackRecord) -> str:
    scored = sum(len(result.by_day) for result in found.results)
    reasons = {
        "Made after their auction": found.after_auction,
        "Replaced by a later one before the auction": found.superseded,
        "Still without an outcome": found.pending,
        "Made from " + ("real" if found.synthetic else "synthetic") + " data, unlike this release": found.other_data,
    }
    sentences = [f"Scored {scored:,} of {counted(found.stored, 'stored forecast')} against release {found.version}."]
    sentences += [f"{reason}: {count:,}." for reason, count in reasons.items() if count]
    if not found.stored:
        sentences.append("Run `rdnset forecast` before an auction, and score it after the next build.")
    return " ".join(sentences)


def _describe(line: Line) -> str:
    return f"{line.load_file or line.target} from {line.table}, cut-off {line.cut_off}"


def record_tables(found: TrackRecord) -> Iterator[Section]:
    for title in dict.fromkeys(_describe(result.line) for result in found.results):
        results = [result for result in found.results if _describe(result.line) == title]
        rows = [
            (
                result.line.model,
                len(result.by_day),
                number(result.scores.mae),
                number(result.naive_mae),
                number(result.scores.rmae, 3),
                number(result.scores.me),
                percent(result.intervals.coverage),
                p_value(result.p_value),
            )
            for result in results
        ]
        text = (
            f"Errors are in {results[0].line.unit}. The naive forecast repeats the newest known day, and p tests the "
            "model against it, given 14 days."
        )
        header = ("model", "days", "MAE", "naive MAE", "rMAE", "mean error", "in q10-q90", "p")
        yield Section(title, text, header=header, rows=rows)


def record_page(found: TrackRecord) -> list[Section]:
    sections = list(record_tables(found))
    for result in found.results:
        days = [each.day for each in result.by_day]
        model = go.Scatter(x=days, y=[each.mae for each in result.by_day], name="forecast", mode="lines+markers")
        naive = go.Scatter(x=days, y=[each.naive_mae for each in result.by_day], name="naive", mode="lines+markers")
        figure = chart("", f"MAE, {result.line.unit}", model, naive).update_xaxes(tickformat="%Y-%m-%d")
        sections.append(Section(f"{result.line.model} by day", _describe(result.line), legend_above(figure, 340)))
    return sections
