"""One self-contained HTML page of text, tables and charts. It loads nothing, so it works offline."""

import base64
import gzip
import html
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

import jinja2
import plotly.graph_objects as go
import plotly.io
import plotly.offline

from rdnset.basics.files import write_whole
from rdnset.basics.outputs import refuse_stored
from rdnset.release.terms import GENERAL_NOTICE

# Okabe and Ito's colours, which stay apart for colour-blind readers
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C8C8C", "#C7B800")
_AXIS = {"automargin": True, "gridcolor": "#ebf0f8", "zerolinecolor": "#c9d3df", "title": {"standoff": 8}}
_LOOK = {
    "colorway": COLOURS,
    "font": {"color": "#2a3f5f"},
    "height": 340,
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    note: str = ""
    tone: Literal["", "good", "bad"] = ""


@dataclass(frozen=True)
class Section:
    """All of its text is escaped, but for that in its figure: see `label`."""

    title: str
    text: str = ""
    figure: go.Figure | None = None
    header: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = field(default_factory=list)
    wide: bool = True  # otherwise two share a row
    key: Mapping[str, str] = field(default_factory=dict)  # labels and their colours, in place of a chart's legend
    tiles: Sequence[Tile] = ()
    items: Sequence[str] = ()
    fold: str = ""  # the name of the closed fold that it lies in, below the sections that have none


def folded(name: str, sections: Iterable[Section]) -> list[Section]:
    return [replace(section, fold=name) for section in sections]


def label(text: str) -> str:
    """A user's text for a chart, where Plotly would read tags in it."""
    return html.escape(text, quote=False)


def _chart(figure: go.Figure) -> dict[str, Any]:
    chart: dict[str, Any] = json.loads(plotly.io.to_json(figure).replace('T00:00:00"', '"'))  # shorter days
    layout = chart["layout"]
    layout["template"] = {"layout": _LOOK}
    layout.setdefault("height", _LOOK["height"])
    legend = layout.setdefault("legend", {})
    legend["orientation"] = "h"
    if "y" not in legend:
        legend.update(y=-0.18, yanchor="top")
    return chart


@cache
def _packed_library() -> str:
    """Plotly is most of a page's size. The browser unpacks it."""
    return base64.b64encode(gzip.compress(plotly.offline.get_plotlyjs().encode(), 6, mtime=0)).decode()


def render_page(
    title: str, lead: str, sections: Sequence[Section], banner: str = "", notice: str = GENERAL_NOTICE
) -> bytes:
    """`banner` is a warning that stands above everything, such as that the data are synthetic.

    `notice` says what may not be passed on.
    """
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    template = environment.from_string(files("rdnset.release").joinpath("page.html.j2").read_text("utf-8"))
    folds: dict[str, list[Section]] = {"": []}
    for section in sections:
        folds.setdefault(section.fold, []).append(section)
    page = template.render(
        title=title,
        lead=lead,
        banner=banner,
        notice=notice,
        first_screen=folds.pop(""),
        folds=folds,
        chart=_chart,
        library=_packed_library() if any(section.figure for section in sections) else "",
    )
    return page.encode("utf-8", "replace")


def write_page(
    path: Path, title: str, lead: str, sections: Sequence[Section], banner: str = "", notice: str = GENERAL_NOTICE
) -> None:
    refuse_stored(path)
    write_whole(path, render_page(title, lead, sections, banner, notice))
