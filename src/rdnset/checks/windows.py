"""Sums over sliding windows of days."""

import numpy as np

from rdnset.basics.arrays import Floats


def window_sums(by_day: Floats, days: int) -> Floats:
    """Along the last axis, the sum of each run of `days`."""
    running = np.cumsum(by_day, axis=-1, dtype=np.float64)
    running = np.insert(running, 0, 0, axis=-1)
    return np.asarray(running[..., days:] - running[..., :-days])
