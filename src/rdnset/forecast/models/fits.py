"""Divide a task into fits: one for each refit, and within it one for each set of main inputs that its days have."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from rdnset.forecast.inputs import Choice, choose_inputs, lacking_by_day, with_late_history
from rdnset.forecast.models.task import Task
from rdnset.forecast.panel import Panel


@dataclass(frozen=True)
class Fit:
    task: Task  # its panel holds only the chosen inputs
    choice: Choice


def fittings(task: Task) -> Iterator[Task]:
    """One task for each refit. It learns from the training and test days that were known at its first cut-off."""
    day = task.panel.grid.day
    days_a_refit = min(task.options.recalibrate or len(day), len(day))
    refit = (day - day[task.test][0]) // days_a_refit
    for number in np.unique(refit[task.test]):
        test = task.test & (refit == number)
        newest_known = day[test][0] - task.panel.delay
        yield replace(task, train=(task.train | task.test) & (day <= newest_known), test=test)


# Fits with the same inputs get the very same panel from these two, and so share its features.
_learning_panel = lru_cache(maxsize=2)(with_late_history)


@lru_cache(maxsize=6)
def _narrowed(panel: Panel, names: tuple[str, ...]) -> Panel:
    return replace(panel, inputs=panel.inputs[list(names)], late=panel.late[[]])


def _fit(task: Task, learning: Panel) -> Fit:
    """The first day is looked at as the table has it, so a late forecast never makes its own column usable."""
    day = task.panel.grid.day
    first_day = int(day[task.test][0])
    training, first_rows = learning.inputs[task.train], task.panel.inputs[day == first_day]
    choice = choose_inputs(training, first_rows, first_day, learning.own_series)
    return Fit(replace(task, panel=_narrowed(learning, choice.names)), choice)


def fits_of(task: Task, *, once_a_refit: bool = False) -> Iterator[Fit]:
    """With `once_a_refit`, a day that lacks a main input gets no fit of its own, and the model meets the gap."""
    day, lacking = task.panel.grid.day, lacking_by_day(task.panel)
    for refit in fittings(task):
        test_days = np.unique(day[refit.test]).tolist()
        if once_a_refit:
            yield _fit(refit, with_late_history(task.panel, before=test_days[0]))
            continue
        for absent in dict.fromkeys(lacking[each] for each in test_days):
            alike = [each for each in test_days if lacking[each] == absent]
            yield _fit(replace(refit, test=refit.test & np.isin(day, alike)), _learning_panel(task.panel))
