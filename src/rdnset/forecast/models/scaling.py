"""Features made fit for a penalised linear model."""

import numpy as np

from rdnset.basics.arrays import Floats, Mask

_FARTHEST = 5  # standard deviations. A line must not be followed far beyond all that it was fitted to


def standardised(features: Floats, train: Mask) -> Floats:
    """By the rows `train` alone. A gap, and all of a column that is constant there, becomes 0."""
    seen = features[train]
    spread = np.nanstd(seen, axis=0)
    scaled = (features - np.nanmean(seen, axis=0)) / np.where(spread > 1e-9, spread, np.nan)
    return np.asarray(np.clip(np.nan_to_num(scaled), -_FARTHEST, _FARTHEST))
