"""A last step for the user's own series, which may have weeks of history where the other inputs have years.

Among years of gaps a model learns little from them. So what it has left unexplained on the days that do have a series
is regressed on that series alone, for as far as that helps on days that the regression has not seen.
"""

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.clock.timetypes import Days
from rdnset.forecast.features.shifts import day_mean, earlier, recent
from rdnset.forecast.models.scaling import Scaler
from rdnset.forecast.models.task import Forecast, Predictor, Task
from rdnset.forecast.panel import Panel

_MOST_DAYS = 365
_FOLDS = 5
_PENALTIES = (0.3, 3.0, 30.0)  # in days' worth of hours
_LEAST_GAIN = 0.02  # of the error. A series that brings less is left out, as that may be chance


def _terms(panel: Panel, name: str, rows: Mask) -> Floats:
    """A model starts from recent prices, which hold the series' recent values, so those are terms too."""
    values = panel.by_day(name)
    week = np.nanmean(recent(values, 7), axis=0)
    before = np.where(np.isnan(earlier(values, 1)), week, earlier(values, 1))
    terms = [values - week, values - before, values - day_mean(values), values]
    return np.column_stack([panel.by_hour(term)[rows] for term in terms])


def _ridge(inputs: Floats, wanted: Floats, penalty: float) -> Floats:
    squares = inputs.T @ inputs + 24 * penalty * np.eye(inputs.shape[1])
    return np.asarray(np.linalg.solve(squares, inputs.T @ wanted))


def _coefficients(inputs: Floats, errors: Floats, days: Days) -> Floats:
    """With the penalty that serves best on whole days that are left out in turn. They are 0 if none helps."""
    errors = errors - np.median(errors)
    errors = np.clip(errors, *np.quantile(errors, [0.01, 0.99]))  # one spike must not set the slope
    folds = [days % _FOLDS == fold for fold in range(_FOLDS)]

    def unseen_error(penalty: float) -> float:
        misses = [errors[out] - inputs[out] @ _ridge(inputs[~out], errors[~out], penalty) for out in folds]
        return float(np.abs(np.concatenate(misses)).mean())

    penalty = min(_PENALTIES, key=unseen_error)
    if unseen_error(penalty) > (1 - _LEAST_GAIN) * np.abs(errors).mean():
        return np.zeros(inputs.shape[1])
    return _ridge(inputs, errors, penalty)


def _correction(panel: Panel, name: str, rows: Mask, errors: Floats) -> Predictor:
    terms = _terms(panel, name, rows)
    scaler = Scaler.of(terms)
    coefficients = _coefficients(scaler(terms), errors[rows], panel.grid.day[rows])
    return lambda panel, rows: (scaler(_terms(panel, name, rows)) * coefficients).sum(axis=1)


def with_own_series(task: Task, predictor: Predictor) -> Forecast:
    """The forecast of a fitted model, corrected by each own series in turn."""
    panel, day = task.panel, task.panel.grid.day
    steps = [predictor]
    if names := panel.own_series:
        lately = task.train & (day > day[task.train][-1] - _MOST_DAYS)
        errors = np.full(len(day), np.nan)
        errors[lately] = panel.values[lately] - predictor(panel, lately)
        for name in names:
            rows = np.isfinite(errors) & panel.inputs[name].notna().to_numpy()
            if len(np.unique(day[rows])) >= _FOLDS:
                steps.append(_correction(panel, name, rows, errors))
                errors[rows] -= steps[-1](panel, rows)

    def corrected(panel: Panel, rows: Mask) -> Floats:
        return np.asarray(np.sum([step(panel, rows) for step in steps], axis=0))

    return Forecast(corrected(panel, task.test), predictor=corrected)
