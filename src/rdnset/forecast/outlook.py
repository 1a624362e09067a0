"""What is told of one day beside its hourly forecast: probabilities, the base and the peak, and the reasons."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock.timetypes import ClockHours
from rdnset.forecast import intervals
from rdnset.forecast.features.level import scale_of
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.metrics import CRPS_LEVELS, Quantiles
from rdnset.forecast.panel import LOAD, Panel
from rdnset.forecast.prediction import Problem

HIGH_PRICE = 1000.0  # PLN/MWh
PEAK_HOURS = range(7, 22)  # as in TGE's peak contracts
RECENT_DAYS = 7
NEGATIVE = "p_negative"
ABOVE = "p_above_"

JsonRows = list[dict[str, Any]]


@dataclass(frozen=True)
class Outlook:
    """It is stored with a forecast, so that its page can be made again. Forecasts of rdnset 1 have an empty one."""

    means: dict[str, dict[str, float]] = field(default_factory=dict)  # `base` and `peak`: `forecast` and quantiles
    why: JsonRows = field(default_factory=list)  # `timestamp`, and a number for each part
    recent: JsonRows = field(default_factory=list)  # `timestamp` and `actual` of the last known week
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def json_rows(frame: pd.DataFrame) -> JsonRows:
    stamps = frame["timestamp"].dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    rows = frame.drop(columns="delivery_date").assign(timestamp=stamps).to_dict("records")
    return [{str(name): value for name, value in row.items()} for row in rows]


def frame_of(rows: JsonRows) -> pd.DataFrame:
    frame = pd.DataFrame(rows)
    return frame.assign(timestamp=pd.to_datetime(frame["timestamp"], utc=True))


def periods(clock: ClockHours) -> dict[str, Mask]:
    return {"base": np.ones(len(clock), bool), "peak": np.isin(clock, PEAK_HOURS)}


def _share_below(quantiles: Quantiles, value: float) -> Floats:
    """It is 0 or 1 beyond the outermost quantiles, which leave out half a percent each."""
    by_row = np.column_stack([quantiles[level] for level in CRPS_LEVELS])
    return np.array([np.interp(value, row, CRPS_LEVELS, left=0, right=1) for row in by_row])


def probabilities(panel: Panel, quantiles: Quantiles, above: float | None) -> dict[str, Floats]:
    """Columns with the chances of a negative price and of a high one. `quantiles` has all of `CRPS_LEVELS`."""
    columns = {}
    if panel.target != LOAD:
        columns[NEGATIVE] = _share_below(quantiles, -0.005)  # a price of 0.00 is not negative
        above = HIGH_PRICE if above is None else above
    if above is not None:
        level = np.format_float_positional(above, trim="-").replace("-", "minus_").replace(".", "_")
        columns[f"{ABOVE}{level}"] = 1 - _share_below(quantiles, above)
    return {name: values.round(3) for name, values in columns.items()}


def number_in(column: str, prefix: str) -> str:
    """`q97_5` holds 97.5, and `p_above_minus_20` holds -20."""
    return column.removeprefix(prefix).replace("minus_", "-").replace("_", ".")


def means(problem: Problem, forecasts: Floats, levels: tuple[float, ...]) -> dict[str, Any]:
    """The base and the peak of the problem's last day. `forecasts` has a value or NaN for each row of its panel."""
    panel, restlessness = problem.panel, scale_of(problem.task.panel)[:, 0]
    found = {}
    for name, rows in periods(panel.grid.clock).items():
        mean, quantiles = intervals.of_mean(panel, forecasts, restlessness, rows, levels)
        found[name] = {"forecast": mean} | {quantile_column(level): value for level, value in quantiles.items()}
    return found
