"""The headlines of one day's forecast: base, peak, extremes, the change from the last known day, and its causes."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

from rdnset.clock.timegrid import WARSAW
from rdnset.forecast.forecast_store import StoredForecast
from rdnset.forecast.outlook import frame_of, periods
from rdnset.forecast.panel import LOAD
from rdnset.forecast.views.common import number
from rdnset.forecast.why import PARTS, START
from rdnset.release.page import Section, Tile

_TITLES = {"base": "Base", "peak": "Peak, 07:00 to 22:00"}


def local(frame: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    return frame["timestamp"].dt.tz_convert(WARSAW)


def clock_labels(frame: pd.DataFrame) -> list[str]:
    """On a Warsaw clock. The second pass of autumn's repeated hour is marked with a star."""
    labels = local(frame).dt.strftime("%H:%M")
    return labels.where(~labels.duplicated(), labels + "*").tolist()


def digits_for(frame: pd.DataFrame) -> int:
    return 2 if frame["forecast"].abs().max() >= 10 else 4


def _last_known(forecast: StoredForecast) -> tuple[str, float] | None:
    """What to call the newest known day, and its mean."""
    if not forecast.outlook.recent:
        return None
    recent = frame_of(forecast.outlook.recent)
    days = local(recent).dt.date
    is_eve = days.max() == date.fromisoformat(forecast.record.day) - timedelta(days=1)
    is_today = is_eve and days.max() == pd.Timestamp(forecast.record.made_at).tz_convert(WARSAW).date()
    return "today" if is_today else str(days.max()), float(recent["actual"][days == days.max()].mean())


def tiles(forecast: StoredForecast) -> list[Tile]:
    frame, unit, digits = forecast.frame, forecast.record.unit, digits_for(forecast.frame)
    values, found = frame["forecast"].to_numpy(), []
    for name, rows in periods(np.asarray(local(frame).dt.hour)).items():
        note = unit
        if mean := forecast.outlook.means.get(name):
            note += f"; 80 % from {number(mean['q10'], digits)} to {number(mean['q90'], digits)}"
        found.append(Tile(_TITLES[name], number(values[rows].mean(), digits), note))
    by_hour = frame.groupby(frame["timestamp"].dt.floor("h"))["forecast"].mean().reset_index()
    words = ("Highest", "Lowest") if forecast.record.target == LOAD else ("Dearest", "Cheapest")
    for word, row in zip(words, (np.argmax(by_hour["forecast"]), np.argmin(by_hour["forecast"])), strict=True):
        found.append(
            Tile(f"{word} hour", clock_labels(by_hour)[row], f"{number(by_hour['forecast'].iloc[row], digits)} {unit}")
        )
    if last := _last_known(forecast):
        day, base = last
        note = f"{unit}, from a base of {number(base, digits)}"
        found.append(Tile(f"Change from {day}", f"{values.mean() - base:+.{digits}f}", note))
    return found


def drivers(forecast: StoredForecast) -> str:
    """The change in the base, split into its causes."""
    if not forecast.outlook.why or not (last := _last_known(forecast)):
        return ""
    (day, base), digits = last, digits_for(forecast.frame)
    means = frame_of(forecast.outlook.why).drop(columns="timestamp").mean()
    moves = means.drop(START).round(digits).sort_values(key=np.abs, ascending=False)
    causes = [f"{PARTS[str(name)]} {move:+.{digits}f}" for name, move in moves.items() if move]
    causes.append(f"Recent history {means[START] - base:+.{digits}f}")
    return f"What drives the change from {day}, in {forecast.record.unit}: {', '.join(causes)}."


def as_section(forecast: StoredForecast) -> Section:
    """For a terminal."""
    lines = [f"{tile.label}: {tile.value} ({tile.note})." for tile in tiles(forecast)]
    return Section("Summary", " ".join([*lines, drivers(forecast)]))
