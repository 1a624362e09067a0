"""What the pages of the models and the statistics share."""

from collections.abc import Sequence
from pathlib import Path

import plotly.graph_objects as go

from rdnset.forecast.origin import Origin
from rdnset.release.page import Section, write_page
from rdnset.release.terms import GENERAL_NOTICE


def number(value: float | None, digits: int = 2) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def p_value(value: float | None) -> str:
    return number(value, 4)


def chart(x_title: str, y_title: str, *traces: object) -> go.Figure:
    figure = go.Figure(list(traces))
    return figure.update_xaxes(title=x_title, automargin=True).update_yaxes(title=y_title, automargin=True)


def legend_above(figure: go.Figure, height: int = 420) -> go.Figure:
    """Below a chart, the legend would meet the axis's title or its slider."""
    return figure.update_layout(showlegend=True, height=height, legend={"y": 1.02, "yanchor": "bottom"})


def remarks(notes: Sequence[str]) -> list[Section]:
    return [Section("Notes", items=notes, fold="Notes")] if notes else []


def write(path: Path, title: str, lead: str, sections: list[Section], origin: Origin, notes: Sequence[str]) -> None:
    notice = GENERAL_NOTICE if origin.version else ""  # without a release, a page holds no provider's data
    write_page(path, title, lead, [*sections, *remarks(notes)], banner=" ".join(origin.cautions), notice=notice)
