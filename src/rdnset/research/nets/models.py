"""The four forecasting networks as models: their sizes, and the way from a task to a forecast."""

from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.forecast.models.task import Forecast, Task, Tick
from rdnset.forecast.models.weights import trained
from rdnset.research.nets.es_rnn import FIXED_LEVELS, EsRnn
from rdnset.research.nets.inputs import inputs_of
from rdnset.research.nets.nbeats import NBeats
from rdnset.research.nets.stack import Stack
from rdnset.research.nets.training import Network, Training, train

_MEDIAN = 0.5
_MAIN = Stack("main", c_size=60, h_size=24, attentive_layers=1)
_CONTEXT = Stack("context", c_size=40, h_size=16)
# A few years of three series are little data for these networks, so they train briefly and under a strong weight decay.
_RECURRENT = Training(updates=400, batch=16, runs=2, weight_decay=6, input_dropout=0.2, own_rate=10)
NETWORKS: dict[str, Network] = {
    "es-adrnn": EsRnn(_RECURRENT, main=_MAIN),
    "es-adrnn-context": EsRnn(replace(_RECURRENT, own_rate=30), main=_MAIN, context=_CONTEXT),
    "aq-esrnn": EsRnn(
        replace(_RECURRENT, updates=600, own_rate=30),
        main=replace(_MAIN, attentive_layers=0, any_quantile=True),
        context=_CONTEXT,
    ),
    "aq-nbeats": NBeats(
        Training(updates=800, batch=256, runs=3, weight_decay=5, input_dropout=0.35), blocks=4, width=256
    ),
}


def _uncrossed(answers: dict[float, Floats]) -> dict[float, Floats]:
    """Sorted on each side of the median, which stays as it is whichever other levels were asked for."""
    median = answers[_MEDIAN]
    below = sorted(level for level in answers if level < _MEDIAN)
    above = sorted(level for level in answers if level > _MEDIAN)
    lower = np.sort([np.minimum(answers[level], median) for level in below], axis=0)
    upper = np.sort([np.maximum(answers[level], median) for level in above], axis=0)
    return dict(zip([*below, _MEDIAN, *above], [*lower, median, *upper], strict=True))


def forecast_with(network: Network, task: Task, tick: Tick, levels: tuple[float, ...]) -> Forecast:
    """Train the network or reuse its weights, and forecast the median and the quantiles at `levels`."""
    panel, inputs = task.panel, inputs_of(task)
    signature = f"{network} {panel.table} {inputs.signature}"
    weights, note = trained(task, signature, lambda: train(network, inputs, tick))

    test_rows = panel.grid.day[task.test] - panel.grid.first
    days = slice(int(test_rows[0]), int(test_rows[-1]) + 1)
    asked = sorted({_MEDIAN, *levels})
    by_run = []
    for run in range(network.training.runs):
        run_weights = {name: stacked[run] for name, stacked in weights.items()}
        by_run.append(network.predict(run_weights, inputs, days, asked))
    by_day = inputs.series[0].restore(np.mean(by_run, axis=0), days)
    by_hour = by_day[:, test_rows - days.start, panel.grid.clock[task.test]]
    answers = _uncrossed(dict(zip(asked, by_hour, strict=True)))
    return Forecast(answers[_MEDIAN], {level: answers[level] for level in levels}, notes=(note,) if note else ())


def _with_fixed_levels(network: Network, task: Task, tick: Tick) -> Forecast:
    """Such a network's one interval is reported in a note. Its quantiles come from its recent errors."""
    _, low, high = FIXED_LEVELS
    forecast = forecast_with(network, task, tick, (low, high))
    actual, notes = task.panel.values[task.test], forecast.notes
    if np.isfinite(actual).all():
        share = np.mean((forecast.quantiles[low] <= actual) & (actual <= forecast.quantiles[high]))
        notes = (*notes, f"its own {high - low:.0%} interval covered {share:.1%} of the test hours.")
    return replace(forecast, quantiles={}, notes=notes)


def es_adrnn(task: Task, tick: Tick) -> Forecast:
    return _with_fixed_levels(NETWORKS["es-adrnn"], task, tick)


def es_adrnn_context(task: Task, tick: Tick) -> Forecast:
    return _with_fixed_levels(NETWORKS["es-adrnn-context"], task, tick)


def aq_esrnn(task: Task, tick: Tick) -> Forecast:
    return forecast_with(NETWORKS["aq-esrnn"], task, tick, task.options.quantiles)


def aq_nbeats(task: Task, tick: Tick) -> Forecast:
    return forecast_with(NETWORKS["aq-nbeats"], task, tick, task.options.quantiles)
