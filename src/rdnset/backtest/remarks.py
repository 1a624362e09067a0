"""What a user must be told about how an evaluation was run."""

from collections.abc import Mapping
from importlib.util import find_spec

import numpy as np

from rdnset.forecast.inputs import with_late_history
from rdnset.forecast.models.baselines import WINDOW_DAYS
from rdnset.forecast.models.fits import fits_of
from rdnset.forecast.models.registry import Model
from rdnset.forecast.models.task import Task
from rdnset.forecast.panel import LOAD
from rdnset.forecast.prepare import gap_notes
from rdnset.forecast.split import Span, Split


def inputs_used(task: Task) -> tuple[list[str], list[str]]:
    """The inputs that any fit uses, and notes on those that some or all fits leave out."""
    day = task.panel.grid.day
    test_days = len(np.unique(day[task.test]))
    days_used: dict[str, int] = {}
    first_reason: dict[str, str] = {}
    for fit in fits_of(task):
        for name in fit.choice.names:
            days_used[name] = days_used.get(name, 0) + len(np.unique(day[fit.task.test]))
        for reason, names in fit.choice.left_out.items():
            first_reason = dict.fromkeys(names, reason) | first_reason
    learning = with_late_history(task.panel).inputs
    used = [name for name in learning.columns if name in days_used]
    never = {name: first_reason[name] for name in learning.columns if name not in days_used}
    notes = []
    for reason in dict.fromkeys(never.values()):
        notes.append(f"Left out, as {reason}: {', '.join(name for name in never if never[name] == reason)}.")
    if partly := [f"{name} ({days_used[name]:,})" for name in used if days_used[name] < test_days]:
        notes.append(f"Used on only some of the {test_days:,} test days, for lack of values: {', '.join(partly)}.")
    if learnt_late := [name for name in task.panel.late.columns if name in days_used]:
        notes.append(f"Training days without {' or '.join(learnt_late)} take the forecast issued after the auctions.")
    always = [name for name in used if days_used[name] == test_days]
    return used, [*notes, *gap_notes(learning[always], task.train, task.test)]


def notes_on_missing_libraries() -> list[str]:
    """The naive models run with no extra, and only these statistics are then left out."""
    needing = {"scipy": "the Diebold-Mariano test", "statsmodels": "the errors' autocorrelations"}
    missing = [what for library, what in needing.items() if not find_spec(library)]
    return [f"Left out, for lack of the extra rdnset[models]: {' and '.join(missing)}."] if missing else []


def remarks(task: Task, split: Split, models: Mapping[str, Model]) -> list[str]:
    panel, notes = task.panel, []
    fitted = [name for name, model in models.items() if model.fitted]
    whole_days = [name for name in fitted if not models[name].hour_ahead]
    if task.options.hour_ahead and whole_days:
        notes.append(f"--horizon 1 is for the baselines. These still forecast whole days: {', '.join(whole_days)}.")
    if task.options.recalibrate and not fitted:
        notes.append("--recalibrate changes nothing here: the baselines follow the days before each forecast anyway.")
    if panel.target == LOAD and not task.options.hour_ahead:
        notes.append("Measured load is known two days late, so history ends on D-2, and naive-day repeats that day.")
    history = Span(split.test.first - WINDOW_DAYS, split.test.last)
    if gaps := int((history.rows(panel.grid) & ~panel.known).sum()):
        notes.append(f"As history, hours without a target ({gaps:,}) take that hour's last earlier value.")
    return notes
