"""--compare: a forecast from outside, such as a vendor's, which is scored beside our models."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError
from rdnset.basics.wording import counted
from rdnset.clock.timegrid import to_date
from rdnset.forecast.forecast_file import quantile_column
from rdnset.forecast.models.task import Forecast
from rdnset.forecast.own_load import column_on
from rdnset.forecast.panel import Panel
from rdnset.intake.user_table import UserTable, read_user_table
from rdnset.sources.common.reading import Hints

_COLUMN = "forecast"
_OTHER_UNIT = 2.5  # a euro is worth over 4 PLN, and a quarter-hour's energy is a fourth of its power
_SHIFTS = (-2, -1, 1, 2)  # hours: Warsaw's offsets from UTC, and the end of an hour taken for its start
_CLEARLY_BETTER = 0.8


@dataclass(frozen=True)
class OutsideForecast:
    table: UserTable

    def on(self, panel: Panel, test: Mask, levels: Sequence[float]) -> Forecast:
        """It has quantiles only if its file has a column for each of the `levels`."""
        values = column_on(self.table, _COLUMN, panel.grid)[test]
        if np.isnan(values).all():
            days = self.table.grid
            raise RdnsetError(
                f"{self.table.path}: it runs from {to_date(days.first)} to {to_date(days.last)}, and forecasts none of "
                "the hours to score. Give --test days that it covers."
            )
        quantiles = {}
        for level in levels:
            if quantile_column(level) in self.table.columns:
                quantiles[level] = column_on(self.table, quantile_column(level), panel.grid)[test]
        is_whole = len(quantiles) == len(levels) and all(
            np.isfinite(q[~np.isnan(values)]).all() for q in quantiles.values()
        )
        return Forecast(values, quantiles if is_whole else {})

    def notes(self, panel: Panel, test: Mask, levels: Sequence[float]) -> list[str]:
        name = self.table.path.name
        notes = [*self.table.warnings, *self.table.notes]
        notes.append(f"{name} does not say when it was issued. Its score is fair only if that was before each cut-off.")
        if levels and not self.on(panel, test, levels).quantiles:
            notes.append(f"{name} has no interval to score. Add the columns {', '.join(map(quantile_column, levels))}.")
        values = np.where(test, column_on(self.table, _COLUMN, panel.grid), np.nan)
        return notes + [f"{name} {doubt}" for doubt in _doubts(panel, values)]


def _doubts(panel: Panel, values: Floats) -> list[str]:
    """Signs that the file was misread, which would make its forecast look worse than it is."""
    actual = np.where(np.isnan(values), np.nan, panel.values)
    size, actual_size = np.nanmean(np.abs(values)), np.nanmean(np.abs(actual))
    if actual_size and not 1 / _OTHER_UNIT < size / actual_size < _OTHER_UNIT:
        return [f"is about {size / actual_size:.3g} times the outcome. Check that it is in {panel.unit}."]

    def error(hours: int) -> float:
        moved = np.roll(panel.values, hours * panel.grid.rows_an_hour)
        return float(np.nanmean(np.abs(values - moved)))

    best = min(_SHIFTS, key=error)
    if error(best) < _CLEARLY_BETTER * error(0):
        moved = f"{counted(abs(best), 'hour')} {'earlier' if best > 0 else 'later'}"
        return [f"fits the outcome of {moved} far better. Check --timezone and --labels."]
    return []


def read_outside_forecast(path: Path, hints: Hints, unit: str, levels: Sequence[float]) -> OutsideForecast:
    units = dict.fromkeys([_COLUMN, *map(quantile_column, levels)], unit)
    return OutsideForecast(read_user_table(path, hints, units, required=[_COLUMN], lone=_COLUMN))
