"""The experiment of Popławski and Weźgowiec: simple models an hour ahead, on working days only.

Weekends and holidays are dropped, and the remaining days are joined into one series. Each model is fitted to the
training days, and then forecasts the test days hour by hour.
"""

import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from rdnset.basics.arrays import Floats
from rdnset.basics.errors import UsageError
from rdnset.clock.timetypes import Days
from rdnset.dataset.calendar import is_day_off
from rdnset.forecast import metrics
from rdnset.forecast.origin import Origin, origin_of
from rdnset.forecast.panel import Panel
from rdnset.forecast.split import Span, Split, covered
from rdnset.release.reader import Release
from rdnset.research.models import creeping, smoothing

TRAINING_DAYS = 91  # on the calendar
TEST_DAYS = 5  # working days
_FEWEST_DAYS = 10
_WINDOWS = (3, 4, 5, 6)
_MULTIPLICATIVE = "winters-multiplicative"
_FORMS = ("winters-additive", _MULTIPLICATIVE, "holt-first", "holt-line")


@dataclass(frozen=True)
class Row:
    model: str
    fit_mape: float | None
    mape: float | None
    mae: float


@dataclass(frozen=True)
class Experiment:
    origin: Origin
    split: Split
    training_days: int
    test_days: int
    results: list[Row]  # the best forecast first
    notes: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.origin),
            "working_days": True,
            "train": self.split.train,
            "test": self.split.test,
            "training_days": self.training_days,
            "test_days": self.test_days,
            "results": self.results,
            "best": self.results[0].model,
            "notes": self.notes,
        }


def _working_days(panel: Panel, span: Span) -> Days:
    """Those that have the target, with a value or a stand-in for every hour."""
    days = np.unique(panel.grid.day[span.rows(panel.grid) & panel.known])
    is_whole = np.isfinite(panel.history[days - panel.grid.first]).all(axis=1)
    return days[is_whole & ~is_day_off(days)]


def usual_split(panel: Panel) -> Split:
    """The last five working days test, and the thirteen weeks before them train."""
    whole = covered(panel)
    days = _working_days(panel, whole)
    if len(days) < TEST_DAYS + _FEWEST_DAYS:
        raise UsageError(f"--working-days needs {TEST_DAYS + _FEWEST_DAYS} working days, and there are {len(days)}.")
    test = Span(int(days[-TEST_DAYS]), int(days[-1]))
    train = Span(max(whole.first, test.first - TRAINING_DAYS), test.first - 1)
    return Split(train, test, (f"No split was given, so {train} trains and {test} tests. See --train and --test.",))


def _creeping(values: Floats, fit_length: int, window: int) -> Floats:
    """The trend through the training hours, then each later hour's forecast from as many hours before it."""
    ahead = [
        creeping.extrapolate(values[hour - fit_length : hour], window, 1) for hour in range(fit_length, len(values))
    ]
    return np.concatenate([creeping.smooth(values[:fit_length], window), *ahead])


def _smoothed(values: Floats, fit_length: int, form: str) -> Floats:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # statsmodels doubts a fit whose best weight lies on its bound
        return smoothing.one_step_ahead(values, form, fit_length)


def run_experiment(release: Release | None, panel: Panel, split: Split) -> Experiment:
    train, test = _working_days(panel, split.train), _working_days(panel, split.test)
    if len(train) < _FEWEST_DAYS or not len(test):
        raise UsageError(
            f"--working-days needs {_FEWEST_DAYS} working days to train on and one to test. There are {len(train)} "
            f"and {len(test)}. Widen --train or --test."
        )
    days = np.concatenate([train, test]) - panel.grid.first
    values = panel.history[days].ravel()
    is_known = panel.known[panel.grid.by_clock][days].ravel()
    fit_length = 24 * len(train)
    is_test = np.arange(len(values)) >= fit_length
    notes = [*panel.notes, *split.notes]
    if not is_known.all():
        notes.append(f"Hours without a target ({(~is_known).sum():,}) take an earlier day's, and are not scored.")

    models: dict[str, Callable[[Floats, int], Floats]] = {}
    models |= {f"creeping-trend-{window}": partial(_creeping, window=window) for window in _WINDOWS}
    models |= {form: partial(_smoothed, form=form) for form in _FORMS}
    if values.min() <= 0:
        del models[_MULTIPLICATIVE]
        notes.append(f"Left out: {_MULTIPLICATIVE}, as {panel.target} is zero or negative in some hours.")
    results = []
    for name, model in models.items():
        guesses = model(values, fit_length)
        parts = is_known & ~is_test & np.isfinite(guesses), is_known & is_test
        fit, forecast = (metrics.score(values[rows], guesses[rows], guesses[rows]) for rows in parts)
        results.append(Row(model=name, fit_mape=fit.mape, mape=forecast.mape, mae=forecast.mae))
    return Experiment(
        origin=origin_of(release, panel, hour_ahead=True),
        split=split,
        training_days=len(train),
        test_days=len(test),
        results=sorted(results, key=lambda row: (row.mape or 0, row.mae)),
        notes=notes,
    )
