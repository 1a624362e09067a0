"""The report's map of flags, by column and month, or by day in a short range."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdnset.basics.arrays import Counts
from rdnset.catalog.columns import FLAG_NAMES, Flag
from rdnset.release.page import label

PALE_BELOW = 0.05
FLAG_COLOURS = {
    "observed": "#dbe4ec",
    "corrected": "#0072B2",
    "hourly": "#C7B800",
    "interpolated": "#009E73",
    "carried": "#56B4E9",
    "similar_day": "#E69F00",
    "not_reported": "#8C8C8C",
    "derived_from_filled": "#CC79A7",
    "forecast": "#7E57C2",
    "related": "#8D6E63",
    "missing": "#C62828",
}
_ROW_PIXELS = 14
_MOST_DAYS_SHOWN_SINGLY = 62


def coverage_chart(flags: pd.DataFrame) -> go.Figure:
    """On a phone a month is a pixel or two wide, so there is no gap between months and no colour bar beside them."""
    times = pd.DatetimeIndex(flags.index)
    is_short = (times[-1] - times[0]).days < _MOST_DAYS_SHOWN_SINGLY
    month, months = pd.factorize(times.to_period("D" if is_short else "M"))
    counts = np.stack([_counts_by_month(flags[name], month, len(months)) for name in flags])  # column × month × flag
    unusual = counts[..., 1:]
    commonest = np.where(unusual.any(axis=2), unusual.argmax(axis=2) + 1, 0)
    shown = np.where(counts[..., Flag.MISSING] > 0, Flag.MISSING, commonest)  # no other flag may hide a hole
    its_count = np.take_along_axis(counts, shown[..., None], axis=2)[..., 0]
    is_strong = its_count >= PALE_BELOW * counts.sum(axis=2)

    tones = [tone for name in FLAG_NAMES for tone in (_paled(FLAG_COLOURS[name]), FLAG_COLOURS[name])]
    heatmap = go.Heatmap(
        z=(2 * shown + is_strong).astype(np.int8),
        x=[str(period) for period in months],
        y=[label(name) for name in flags.columns],
        text=[[_described(cell) for cell in column] for column in counts],
        hovertemplate="%{y}, %{x}<br>%{text}<extra></extra>",
        colorscale=[((n + edge) / len(tones), tone) for n, tone in enumerate(tones) for edge in (0, 1)],
        showscale=False,
        zmin=-0.5,
        zmax=len(tones) - 0.5,
        ygap=1,
    )
    layout = {
        "yaxis": {"autorange": "reversed", "dtick": 1, "tickfont": {"size": 9}, "showgrid": False, "type": "category"},
        "xaxis": {"type": "category", "nticks": 6, "showgrid": False},
        "height": _ROW_PIXELS * len(counts) + 90,
    }
    return go.Figure(heatmap, layout)


def _counts_by_month(flags: pd.Series, month: Counts, months: int) -> Counts:
    codes = flags.cat.set_categories(FLAG_NAMES).cat.codes.to_numpy()
    counts = np.bincount(month * len(FLAG_NAMES) + codes, minlength=months * len(FLAG_NAMES))
    return counts.reshape(months, len(FLAG_NAMES))


def _described(counts: Counts) -> str:
    """The observed hours are left out, which keeps the page small."""
    return ", ".join(f"{name} {count}" for name, count in zip(FLAG_NAMES[1:], counts[1:], strict=True) if count)


def _paled(colour: str) -> str:
    channels = (int(colour[at : at + 2], 16) for at in (1, 3, 5))
    return "#" + "".join(f"{(channel + 2 * 255) // 3:02x}" for channel in channels)
