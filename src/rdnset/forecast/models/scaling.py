"""Features made fit for a penalised linear model."""

from dataclasses import dataclass

import numpy as np

from rdnset.basics.arrays import Floats

_FARTHEST = 5  # standard deviations. A line must not be followed far beyond all that it was fitted to


@dataclass(frozen=True)
class Scaler:
    """Standardises by the training rows. A gap, and all of a column that is constant there, becomes 0."""

    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, training: Floats) -> "Scaler":
        spread = np.nanstd(training, axis=0)
        return cls(np.nanmean(training, axis=0), np.where(spread > 1e-9, spread, np.nan))

    def __call__(self, features: Floats) -> Floats:
        scaled = np.clip((features - self.mean) / self.spread, -_FARTHEST, _FARTHEST)
        return np.where(np.isnan(scaled), 0, scaled)
