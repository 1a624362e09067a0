"""The study's linear, ridge and neural models, on the inputs that `export --prepared` writes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.neural_network import MLPRegressor
from sklearn.preprocessing import StandardScaler

from rdnset.basics.arrays import Floats
from rdnset.clock.timegrid import to_date
from rdnset.forecast.models.task import SEED, Forecast, NotApplicableError, Task, Tick
from rdnset.forecast.prepare import encode


def _predict(estimator: Any, task: Task) -> Floats:
    if task.panel.inputs.columns.empty:
        raise NotApplicableError("linear, ridge and mlp need an input that varies in training. Choose more columns.")
    inputs = encode(task.panel.inputs, task.train).to_numpy()
    estimator.fit(inputs[task.train], task.panel.values[task.train])
    return np.asarray(estimator.predict(inputs[task.test]))


def _on_logarithm(model: Callable[[Task, Tick], Forecast], name: str, task: Task, tick: Tick) -> Forecast:
    """Fit `model` to the logarithm of the target. The inputs keep their units."""
    panel = task.panel
    not_positive = task.train & (panel.values <= 0)
    if not_positive.any():
        first_day = to_date(panel.grid.day[not_positive][0])
        raise NotApplicableError(
            f"{name} takes the logarithm of {panel.target}, which is zero or negative in {not_positive.sum():,} of "
            f"the training hours, first on {first_day}. Use {name.removesuffix('-log')}, or train on other days."
        )
    logarithms = np.log(np.where(task.train, panel.values, np.nan))
    forecast = model(replace(task, panel=replace(panel, values=logarithms)), tick)
    return replace(forecast, values=np.exp(forecast.values))


def linear(task: Task, tick: Tick) -> Forecast:
    return Forecast(_predict(LinearRegression(), task))


def ridge(task: Task, tick: Tick) -> Forecast:
    alphas = {"alpha": np.logspace(-2, 4, 13)}
    search = GridSearchCV(Ridge(), alphas, cv=TimeSeriesSplit(5), scoring="neg_mean_squared_error")
    values = _predict(search, task)
    return Forecast(values, notes=(f"cross-validation chose alpha = {search.best_params_['alpha']:g}.",))


def linear_log(task: Task, tick: Tick) -> Forecast:
    return _on_logarithm(linear, "linear-log", task, tick)


def ridge_log(task: Task, tick: Tick) -> Forecast:
    return _on_logarithm(ridge, "ridge-log", task, tick)


def mlp(task: Task, tick: Tick) -> Forecast:
    # With a lighter penalty it follows fuel prices far beyond their training range, and errs by hundreds.
    network = MLPRegressor(hidden_layer_sizes=(64, 32), alpha=30.0, max_iter=300, random_state=SEED)
    return Forecast(_predict(TransformedTargetRegressor(network, transformer=StandardScaler()), task))
