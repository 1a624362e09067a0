"""Trained weights that `forecast` keeps between runs, so that a network is not trained every morning.

The files are a cache: one that is damaged or of another format is trained again, and any of them may be deleted.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.files import replacing
from rdnset.clock.timegrid import to_date
from rdnset.clock.timetypes import DayNumber
from rdnset.forecast.models.task import Task

WEIGHTS_FORMAT = 1
REUSE_DAYS = 30
_KEPT_DAYS = 120  # the fit that calibrates the intervals ends about two months before the newest one
_STAMP = "rdnset_weights_format"

Weights = dict[str, NDArray[Any]]


def _read(path: Path) -> Weights | None:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            weights = dict(stored)
    except (OSError, ValueError, EOFError, BadZipFile):
        return None
    return weights if weights.pop(_STAMP, None) == WEIGHTS_FORMAT else None


def trained(task: Task, signature: str, train: Callable[[], Weights]) -> tuple[Weights, str | None]:
    """The weights from the task's cache or else from `train`, and a note for the user if they were reused.

    `signature` names all that shapes the weights: the model, its sizes and its inputs. Weights that learnt from a day
    after the task's last training day are never used, so a forecast of a past day does not see its future.
    """
    if task.cache is None:
        return train(), None
    folder = task.cache / hashlib.sha256(signature.encode()).hexdigest()[:16]
    last_day = int(task.panel.grid.day[task.train][-1])

    def path_of(day: DayNumber) -> Path:
        return folder / f"{to_date(day)}.npz"

    for day in range(last_day, last_day - REUSE_DAYS - 1, -1):
        if (weights := _read(path_of(day))) is not None:
            return weights, f"it reused the weights that were trained through {to_date(day)}."
    weights = train()
    stamped: dict[str, Any] = {**weights, _STAMP: WEIGHTS_FORMAT}
    with replacing(path_of(last_day)) as scratch, scratch.open("wb") as file:
        np.savez(file, **stamped)
    for path in folder.glob("[0-9]*.npz"):
        if path.name < path_of(last_day - _KEPT_DAYS).name:
            path.unlink(missing_ok=True)
    return weights, None
