"""A user's own estimator as a model. It gets the table's inputs under their names and in their units."""

import numpy as np
import pandas as pd
from sklearn.base import clone

from rdnset.basics.errors import RdnsetError
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Forecast, Task, Tick


def own_estimator(model: Model, task: Task, tick: Tick) -> Forecast:
    """Each fit takes a fresh copy, so nothing that was learnt from later days reaches an earlier one."""
    panel, day = task.panel, task.panel.grid.day
    stamps = pd.Index(panel.keys(np.ones(len(day), bool))["timestamp"])
    inputs = panel.inputs.fillna(panel.inputs[task.train].mean()).set_index(stamps)
    target = pd.Series(panel.values, stamps, name=panel.target)
    estimator = clone(model.estimator, safe=False)
    estimator.fit(inputs[task.train], target[task.train])
    values = np.full(len(day), np.nan)
    # One day at a time: the next day's row holds this day's price as a lag.
    for each in np.unique(day[task.test]):
        rows = task.test & (day == each)
        answer = np.asarray(estimator.predict(inputs[rows]), float).ravel()
        if len(answer) != rows.sum():
            raise RdnsetError(
                f"{model.name} gave {len(answer)} values for {rows.sum()} rows. Its `predict` must give one for each."
            )
        values[rows] = answer
    return Forecast(values[task.test])
