"""The study's linear, ridge and neural models, on the inputs that `export --prepared` writes."""

from typing import Any

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit
from sklearn.neural_network import MLPRegressor
from sklearn.preprocessing import StandardScaler

from rdnset.arrays import Floats
from rdnset.study.models.task import SEED, Forecast, Task, Tick
from rdnset.study.prepare import encode


def _predict(estimator: Any, task: Task) -> Floats:
    inputs = encode(task.panel.inputs, task.train).to_numpy()
    estimator.fit(inputs[task.train], task.panel.values[task.train])
    return np.asarray(estimator.predict(inputs[task.test]))


def linear(task: Task, tick: Tick) -> Forecast:
    return Forecast(_predict(LinearRegression(), task))


def ridge(task: Task, tick: Tick) -> Forecast:
    alphas = {"alpha": np.logspace(-2, 4, 13)}
    search = GridSearchCV(Ridge(), alphas, cv=TimeSeriesSplit(5), scoring="neg_mean_squared_error")
    values = _predict(search, task)
    return Forecast(values, notes=(f"cross-validation chose alpha = {search.best_params_['alpha']:g}.",))


def mlp(task: Task, tick: Tick) -> Forecast:
    # With a lighter penalty it follows fuel prices far beyond their training range, and errs by hundreds.
    network = MLPRegressor(hidden_layer_sizes=(64, 32), alpha=30.0, max_iter=300, random_state=SEED)
    return Forecast(_predict(TransformedTargetRegressor(network, transformer=StandardScaler()), task))
