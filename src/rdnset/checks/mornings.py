"""The clock as a witness: load rises at the same hours every morning, in all seasons and years.

It needs no other series and no other days, so it also shows a file that is in the wrong time zone from end to end.
"""

import numpy as np

from rdnset.checks.day_table import Array, DayTable
from rdnset.checks.shapes import HOUR_LAGS, unit_rows
from rdnset.dataset.calendar import is_day_off

# Each hour's change from 00:00 to 11:00, as a mean of PSE's load and its forecast over 2016 to 2026
_WORKING_DAY = (-0.17, -0.08, 0.01, 0.08, 0.27, 0.77, 0.49, 0.24, 0.05, -0.02, 0.05)
_DAY_OFF = (-0.36, -0.21, -0.08, -0.03, 0.0, 0.35, 0.47, 0.54, 0.38, 0.17, 0.05)
_LEAST_FIT, _LEAST_FIT_OF_A_DAY_OFF = 0.9, 0.8
_NOISE = 0.03
_LONGEST_LAG = 3
ENOUGH = 1.8


def gains(table: DayTable) -> Array:
    """As in checks/shifts.py, with a row for each of `HOUR_LAGS`."""
    is_off = is_day_off(table.day)
    usual = np.array([_WORKING_DAY, _DAY_OFF], np.float32)[is_off.astype(int)]
    changes = np.roll(table.values, -1, axis=1) - table.values

    def fit_at(lag: int) -> Array:
        morning = changes.take(np.arange(usual.shape[1]) + lag, axis=1, mode="wrap")
        return np.asarray(np.einsum("ij,ij->i", unit_rows(morning), usual))

    is_tried = np.abs(HOUR_LAGS) <= _LONGEST_LAG
    fits = np.array([fit_at(lag) for lag in HOUR_LAGS[is_tried]])
    tried = np.log((1 + _NOISE - fit_at(0).clip(min=0)) / (1 + _NOISE - fits))
    is_poor = fits < np.where(is_off, _LEAST_FIT_OF_A_DAY_OFF, _LEAST_FIT)
    found = np.full((len(HOUR_LAGS), len(table.day)), np.nan, np.float32)
    found[is_tried] = np.where(is_poor, np.minimum(tried, 0), tried)
    return found
