"""One self-contained HTML page of text, tables and charts. It loads nothing, so it works offline."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import jinja2
import plotly.graph_objects as go
import plotly.io
import plotly.offline

from rdnset.basics.files import write_whole
from rdnset.basics.outputs import refuse_stored
from rdnset.release.terms import GENERAL_NOTICE

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C8C8C", "#C7B800")


@dataclass(frozen=True)
class Section:
    """All of its text is escaped. Plotly reads tags in a chart's labels, so give a chart no text from a user."""

    title: str
    text: str = ""
    figure: go.Figure | None = None
    header: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = field(default_factory=list)
    wide: bool = True  # otherwise two share a row
    key: Mapping[str, str] = field(default_factory=dict)  # labels and their colours, in place of a chart's legend


def _chart(figure: go.Figure) -> str:
    figure.update_layout(
        template="plotly_white",
        colorway=COLOURS,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        height=figure.layout.height or 340,
        legend={"orientation": "h"},
    )
    if figure.layout.legend.y is None:
        figure.update_layout(legend={"y": -0.18, "yanchor": "top"})
    return str(plotly.io.to_json(figure))


def write_page(
    path: Path, title: str, lead: str, sections: Sequence[Section], banner: str = "", notice: str = GENERAL_NOTICE
) -> None:
    """`banner` is a warning that stands above everything, such as that the data are synthetic.

    `notice` says what may not be passed on.
    """
    refuse_stored(path)
    source = files("rdnset.release").joinpath("page.html.j2").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(source)
    charts = [_chart(section.figure) if section.figure else "" for section in sections]
    html = template.render(
        title=title,
        lead=lead,
        banner=banner,
        notice=notice,
        sections=zip(sections, charts, strict=True),
        library=plotly.offline.get_plotlyjs(),
    )
    write_whole(path, html.encode("utf-8", "replace"))
