"""SARIMA (1,1,1)(1,1,1) with a period of 24 hours."""

from functools import partial
from itertools import count

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.baselines import Cutoff, walk
from rdnset.forecast.models.task import Forecast, Task, Tick

_ESTIMATE_EVERY = 7  # days. An estimate costs ten times a forecast, and six weeks change little in one day
_model = partial(SARIMAX, order=(1, 1, 1), seasonal_order=(1, 1, 1, 24), concentrate_scale=True)


def sarima(task: Task, tick: Tick) -> Forecast:
    days, coefficients = count(), None

    def forecast_day(cutoff: Cutoff) -> Floats:
        nonlocal coefficients
        if next(days) % _ESTIMATE_EVERY == 0 or coefficients is None:
            # Differencing beforehand halves the state. It serves the estimate only: its forecasts are of differences.
            differenced = _model(cutoff.past, simple_differencing=True)
            coefficients = differenced.fit(disp=False, return_params=True, low_memory=True)
        values = cutoff.past if cutoff.so_far is None else np.append(cutoff.past, cutoff.so_far)
        filtered = _model(values).filter(coefficients, cov_type="none")
        return np.asarray(filtered.predict(len(cutoff.past), len(cutoff.past) + cutoff.steps - 1))

    return Forecast(walk(task, tick, forecast_day))
