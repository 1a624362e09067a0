"""`forecast --horizon 1`: the coming hour of a user's own load, from that load alone."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.clock import timegrid
from rdnset.forecast.forecast_file import forecast_frame
from rdnset.forecast.models import registry
from rdnset.forecast.models.task import Options, Task, Watch
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.own_load import LoadFile, own_load_panel
from rdnset.forecast.prediction import Problem, predict
from rdnset.forecast.split import FEWEST_TRAINING_DAYS
from rdnset.settlement import hour_ahead
from rdnset.settlement.coming_hour import ComingHour, coming_hour

_USUAL_LEVELS = (0.1, 0.9)
_HISTORY_DAYS = 365


@dataclass(frozen=True)
class NextHour:
    hour: ComingHour
    model: str
    levels: tuple[float, ...]
    frame: pd.DataFrame  # one row, with the columns of a day's forecast
    origin: Origin
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.origin),
            "model": self.model,
            "horizon": 1,
            "quantiles": self.levels,
            "too_late": self.hour.is_over,
            "rows": 1,
            "forecast": self.frame.drop(columns="delivery_date")
            .assign(timestamp=self.hour.timestamp)
            .to_dict("records"),
            "warnings": self.hour.cautions,
            "notes": self.notes,
        }


def _hour_ahead_model(text: str | None) -> str:
    name = hour_ahead.MODEL if text is None else text.strip().lower()
    offered = [model.name for model in registry.MODELS.values() if model.hour_ahead or not model.fitted]
    if name not in offered:
        raise UsageError(f"--model: {text!r} has no hour-ahead form. Use one of: {', '.join(offered)}.")
    registry.require([name])
    return name


def forecast_next_hour(file: LoadFile, model: str | None, quantiles: tuple[float, ...], watch: Watch) -> NextHour:
    name = _hour_ahead_model(model)
    panel = own_load_panel(None, "ex_ante", file)
    coming = coming_hour(file.path, panel.grid, panel.values)
    day = int(timegrid.day_of(coming.hour))
    panel = panel.between(day - _HISTORY_DAYS, day)
    panel = replace(panel, values=np.where(panel.grid.hours < coming.hour, panel.values, np.nan))
    train = panel.known & (panel.grid.day < day)
    if (days := len(np.unique(panel.grid.day[train]))) < FEWEST_TRAINING_DAYS:
        raise RdnsetError(
            f"A forecast for {coming} needs the load of {FEWEST_TRAINING_DAYS} earlier days, and there are {days}. "
            f"Add them to {file.path}."
        )

    levels = tuple(sorted({*_USUAL_LEVELS, *quantiles}))
    task = Task(panel=panel, train=train, test=panel.grid.hours == coming.hour, options=Options(1, quantiles=levels))
    predictions, notes = predict(Problem(task), [name], watch)
    frame = forecast_frame(panel, task.test, predictions[name].forecast)
    if not np.isfinite(frame.select_dtypes(float)).all(axis=None):
        raise RdnsetError(f"{name} could not forecast {coming}. Try another model.")
    origin = replace(origin_of(None, panel), cautions=coming.cautions)
    return NextHour(hour=coming, model=name, levels=levels, frame=frame, origin=origin, notes=[*panel.notes, *notes])
