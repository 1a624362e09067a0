"""What a model is given, and what it gives back."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.forecast.panel import Panel

SEED = 0
WIDEST_WINDOW = 168
Tick = Callable[[float], None]  # takes the share of the work that is done
Predictor = Callable[[Panel, Mask], Floats]  # a fitted model's forecast for these rows of a panel
Watch = Callable[[str], AbstractContextManager[Tick]]  # shows the progress of the model of that name


def unwatched(model: str) -> AbstractContextManager[Tick]:
    return nullcontext(lambda share: None)


class NotApplicableError(RdnsetError):
    """A model cannot be used on these data. Under `--models all` it is left out with a note, and the rest run."""


@dataclass(frozen=True)
class Options:
    horizon: int = 24
    recalibrate: int | None = None
    window: int = 6
    quantiles: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.horizon not in (1, 24):
            raise UsageError(
                f"--horizon: {self.horizon} is not known. Use 24 for the next day, or 1 for the next hour."
            )
        if self.recalibrate is not None and self.recalibrate < 1:
            raise UsageError(f"--recalibrate: {self.recalibrate} is no number of days. Give 1 or more.")
        if not 2 <= self.window <= WIDEST_WINDOW:
            raise UsageError(f"--window: {self.window} is out of range. Give 2 to {WIDEST_WINDOW} hours.")

    @property
    def hour_ahead(self) -> bool:
        return self.horizon == 1


def parse_quantiles(text: str | None, fewest: int = 2) -> tuple[float, ...]:
    if text is None:
        return ()
    try:
        levels = {round(float(part), 6) for part in text.split(",")}
    except ValueError:
        levels = set()
    if len(levels) < fewest or not all(0 < level < 1 for level in levels):
        wanted = "two or more levels" if fewest > 1 else "levels"
        raise UsageError(f"--quantiles: {text!r} cannot be used. Give {wanted} between 0 and 1, like 0.1,0.9.")
    return tuple(sorted(levels))


@dataclass(frozen=True)
class Task:
    """Fit on the hours `train`, and forecast the hours `test`."""

    panel: Panel
    train: Mask
    test: Mask
    options: Options
    cache: Path | None = None  # the folder in which a model may keep its trained weights

    def learnable(self, *needed: Floats) -> Mask:
        """The training hours that have all of these, which the first days of a release lack."""
        rows: Mask = self.train & np.isfinite(needed).all(axis=0)
        if len(np.unique(self.panel.grid.day[rows])) < 7:
            raise UsageError("Under a week of the training days has a history to learn from. Give the model more days.")
        return rows


@dataclass(frozen=True)
class Forecast:
    """One value for each hour of the task's `test`; NaN where the model has none."""

    values: Floats
    quantiles: dict[float, Floats] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    predictor: Predictor | None = None  # it answers for any panel with the same inputs, without another fit
