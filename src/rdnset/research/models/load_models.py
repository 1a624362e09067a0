"""Lichota's (2006) regression and network on nine inputs. Both are fitted to forecast one hour ahead."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from warnings import catch_warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.preprocessing import StandardScaler
from statsmodels.regression.linear_model import OLS

from rdnset.basics.arrays import Floats, Mask
from rdnset.forecast.models.task import SEED, Forecast, NotApplicableError, Task, Tick
from rdnset.research.models.load_inputs import DAY_HOURS, STRIP, Predict, Strips, strips_of

_FEWEST_HOURS = 4 * 24
_HIDDEN_UNITS = 16
_ROUNDS, _STEPS_A_ROUND = 15, 20  # the validation quarter is looked at after each round


@dataclass(frozen=True)
class Examples:
    """The training hours, in time order."""

    strips: Strips
    hours: Mask  # days × 24
    inputs: Floats
    adjusted: Floats


def _examples(task: Task, strips: Strips) -> Examples:
    inputs = np.stack([strips.inputs(place) for place in DAY_HOURS], axis=1)
    hours = task.train[task.panel.grid.by_clock] & np.isfinite(inputs).all(axis=2)
    if hours.sum() < _FEWEST_HOURS:
        raise NotApplicableError(
            "load-regression and load-network learn from days that follow two weeks of history, "
            "and under four of the training days do. Give them more days."
        )
    return Examples(strips, hours, inputs=inputs[hours], adjusted=strips.parts["adjusted"][:, -24:][hours])


def _fit_regression(examples: Examples, tick: Tick) -> tuple[Predict, list[str]]:
    design = np.column_stack([np.ones(len(examples.inputs)), examples.inputs])
    fit = OLS(examples.adjusted, design).fit()
    terms = zip(("constant", *examples.strips.names), fit.params, fit.bse, fit.tvalues, fit.pvalues, strict=True)
    notes = [
        f"{name}: B = {b:.4g}, standard error {error:.3g}, t = {t:.2f}, p = {p:.4f}." for name, b, error, t, p in terms
    ]
    notes.append(f"F = {fit.fvalue:,.1f}, p = {fit.f_pvalue:.4f}, R² = {fit.rsquared:.4f}, on {len(design):,} hours.")
    return lambda inputs: fit.params[0] + inputs @ fit.params[1:], notes


def _last_quarter_note(examples: Examples, predict: Predict, rows: slice) -> str:
    strips = examples.strips
    actual = (strips.parts["adjusted"] + strips.index)[:, -24:]
    errors = [(actual - strips.hours_ahead(predict, steps))[examples.hours][rows] for steps in (1, 2, 3)]
    one, two, three = (f"{np.nanmean(np.abs(each)):.4g}" for each in errors)
    return f"on the last quarter of its training hours, its MAE was {one}, {two} and {three} at 1, 2 and 3 hours ahead."


def _fit_network(examples: Examples, tick: Tick) -> tuple[Predict, list[str]]:
    """The first half of the hours teaches it, the next quarter stops the training, and the last quarter tests it."""
    count = len(examples.inputs)
    learning, validation, testing = slice(count // 2), slice(count // 2, count * 3 // 4), slice(count * 3 // 4, None)
    scaler = StandardScaler().fit(examples.inputs[learning])
    mean, spread = examples.adjusted[learning].mean(), examples.adjusted[learning].std() or 1
    inputs, target = scaler.transform(examples.inputs), (examples.adjusted - mean) / spread
    network = MLPRegressor(
        hidden_layer_sizes=(_HIDDEN_UNITS,),
        activation="tanh",
        solver="lbfgs",
        max_iter=_STEPS_A_ROUND,
        tol=0,
        warm_start=True,
        random_state=SEED,
    )
    stages = []
    for done in range(1, _ROUNDS + 1):
        with catch_warnings(action="ignore", category=ConvergenceWarning):  # a round is meant to stop early
            stages.append(deepcopy(network.fit(inputs[learning], target[learning])))
        tick(done / _ROUNDS)
    best = min(stages, key=lambda stage: np.mean((stage.predict(inputs[validation]) - target[validation]) ** 2))

    def predict(unscaled: Floats) -> Floats:
        return mean + spread * best.predict(scaler.transform(unscaled))

    return predict, [_last_quarter_note(examples, predict, testing)]


def _run(
    fit: Callable[[Examples, Tick], tuple[Predict, list[str]]],
    task: Task,
    tick: Tick,
    *,
    temperature: bool = True,
    day_codes: bool = True,
) -> Forecast:
    strips = strips_of(task, temperature=temperature, day_codes=day_codes)
    predict, notes = fit(_examples(task, strips), tick)
    if temperature and "temperature" not in strips.parts:
        notes.append("the table has no temperature to learn from, so it ran without those three inputs.")
    if task.options.hour_ahead:
        by_day = strips.hours_ahead(predict, steps=1)
    else:
        unknown = 24 * task.panel.delay
        by_day = strips.forecast(predict, STRIP - unknown, unknown)[:, -24:]
    return Forecast(task.panel.by_hour(by_day)[task.test], notes=tuple(notes))


regression = partial(_run, _fit_regression)
network = partial(_run, _fit_network)
network_without_temperature = partial(_run, _fit_network, temperature=False)
network_on_lags = partial(_run, _fit_network, temperature=False, day_codes=False)
