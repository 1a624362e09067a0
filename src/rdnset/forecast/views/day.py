"""One day's forecast, on a terminal and as a page. All of it is drawn from the stored forecast alone."""

from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.catalog.columns import IN_QUARTERS
from rdnset.clock.timegrid import WARSAW
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.forecast_store import Record, StoredForecast
from rdnset.forecast.origin import SYNTHETIC
from rdnset.forecast.outlook import ABOVE, NEGATIVE, frame_of, number_in
from rdnset.forecast.views import summary
from rdnset.forecast.views.common import chart, legend_above, number, remarks
from rdnset.forecast.views.summary import clock_labels, digits_for, local
from rdnset.forecast.why import PARTS, START
from rdnset.release import page
from rdnset.release.page import COLOURS, Section

_BAND_COLOUR = "rgba(0, 114, 178, 0.18)"


def lead(record: Record) -> str:
    made_at = datetime.fromisoformat(record.made_at).astimezone(WARSAW)
    target = f"The load in {record.load_file}" if record.load_file else record.target
    return (
        f"{target} ({record.unit}) on {datetime.fromisoformat(record.day):%A %Y-%m-%d}, by {record.model}. "
        f"Made on {made_at:%Y-%m-%d at %H:%M} from {record.table} of release {record.version}. "
        f"The cut-off for its inputs is {record.cut_off} on the day before delivery."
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
    labels = clock_labels(frame)
    digits = digits_for(frame)
    columns = {"time": labels, **{name: [number(value, digits) for value in frame[name]] for name in names}}
    for name in frame.columns[frame.columns.str.startswith((NEGATIVE, ABOVE))]:
        heading = "<0" if name == NEGATIVE else ">" + number_in(name, ABOVE)
        columns[heading] = [f"{share:.0%}" for share in frame[name]]
    if drawing_width:
        columns["q10 ─●─ q90"] = _bands(frame, drawing_width)
    period = "quarter-hour" if record.table.endswith(IN_QUARTERS) else "hour"
    text = (
        f"Each {period} is named by its start on a Warsaw clock. The outcome should lie between q10 and q90 eight "
        "times in ten."
    )
    if any(heading[0] in "<>" for heading in columns):
        text += " A percentage is the chance that it lies beyond the level in the heading."
    if any(label.endswith("*") for label in labels):
        text += " A star marks the hour that repeats when the clocks go back."
    return Section("Forecast", text, header=list(columns), rows=list(zip(*columns.values(), strict=True)))


def why_table(forecast: StoredForecast) -> Section:
    why, digits = frame_of(forecast.outlook.why), digits_for(forecast.frame)
    values = why.drop(columns="timestamp").assign(forecast=forecast.frame["forecast"].to_numpy())
    values = values.loc[:, values.round(digits).any()]
    rows = [
        (time, *(number(value, digits) for value in row))
        for time, row in zip(clock_labels(why), values.to_numpy(), strict=True)
    ]
    text = (
        "The starting level is the forecast if every input stayed as it was for the day before. Each other column is "
        "what the change in that group of inputs adds. A group that adds nothing is left out."
    )
    return Section("Why", text, header=["time", *values.columns], rows=rows)


def _by_clock(figure: go.Figure) -> go.Figure:
    ticks = [f"{hour:02}:00" for hour in range(0, 24, 4)]
    return figure.update_layout(hovermode="x unified").update_xaxes(type="category", tickvals=ticks)


def _why_chart(forecast: StoredForecast) -> go.Figure:
    why = frame_of(forecast.outlook.why)
    times, names = clock_labels(why), [name for name in PARTS if name != START and name in why]
    bars = [
        go.Bar(x=times, y=why[name].round(2), name=PARTS[name], marker_color=colour)
        for name, colour in zip(names, (*COLOURS, "black"), strict=False)
        if why[name].round(2).any()
    ]
    return _by_clock(chart("Warsaw time", forecast.record.unit, *bars).update_layout(barmode="relative"))


def _day_chart(record: Record, frame: pd.DataFrame) -> go.Figure:
    times, levels = clock_labels(frame), record.quantiles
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
    return _by_clock(chart("Warsaw time", record.unit, *traces))


def _week_chart(record: Record, frame: pd.DataFrame, recent: pd.DataFrame) -> go.Figure:
    def line(rows: pd.DataFrame, name: str, colour: str) -> go.Scatter:
        times = local(rows).dt.strftime("%Y-%m-%d %H:%M")
        return go.Scatter(x=times, y=rows[name].round(2), name=name, mode="lines", line={"color": colour, "width": 1.5})

    return chart("Warsaw time", record.unit, line(recent, "actual", "black"), line(frame, "forecast", COLOURS[0]))


def _sections(forecast: StoredForecast) -> list[Section]:
    record, frame, outlook = forecast.record, forecast.frame, forecast.outlook
    sections = [Section(f"Delivery day {record.day}", summary.drivers(forecast), tiles=summary.tiles(forecast))]
    if outlook.warnings:
        sections.append(Section("Warnings", items=outlook.warnings))
    sections.append(Section("Forecast", figure=legend_above(_day_chart(record, frame), 400)))
    tables = [day_table(record, frame)]
    if outlook.why:
        tables.append(why_table(forecast))
        if (figure := _why_chart(forecast)).data:
            text = "What the change in each group of inputs since the day before adds to the forecast."
            sections.append(Section("What moves it", text, legend_above(figure, 380)))
    if outlook.recent:
        figure = _week_chart(record, frame, frame_of(outlook.recent))
        sections.append(Section("Beside the week before", figure=legend_above(figure, 340)))
    return [*sections, *page.folded("The numbers", tables), *remarks(outlook.notes)]


def write_page(path: Path, forecast: StoredForecast) -> None:
    record = forecast.record
    cautions = [SYNTHETIC] if record.synthetic else []
    if not record.before_auction:
        cautions.append(f"TOO LATE: this forecast was made after the orders for {record.day} had closed.")
    page.write_page(path, "Forecast", lead(record), _sections(forecast), banner=" ".join(cautions))
