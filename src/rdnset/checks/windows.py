"""Statistics over neighbouring days."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rdnset.basics.arrays import runs
from rdnset.checks.day_table import Array


def medians_of_runs(values: Array, length: int) -> Array:
    """Of each run of `length` values, none of them NaN. Of two middle values it takes the lower."""
    return np.asarray(np.sort(sliding_window_view(values, length), axis=1)[:, (length - 1) // 2])


def median_around(values: Array, length: int, least: int) -> Array:
    """For each known value, the median of the `length` known ones nearest to it. NaN with under `least` in all."""
    known = np.flatnonzero(~np.isnan(values))
    found = np.full(len(values), np.nan, np.float32)
    if len(known) >= least:
        length = min(length, len(known))
        medians = medians_of_runs(values[known].astype(np.float32), length)
        found[known] = medians.take(np.arange(len(known)) - length // 2, mode="clip")
    return found


def highest_around(values: Array, length: int) -> Array:
    """For each place, the highest known one of the `length` values around it."""
    padded = np.pad(values, length // 2, constant_values=np.nan)
    return np.asarray(np.fmax.reduce(sliding_window_view(padded, length), axis=1))


def best_run_through(evidence: Array) -> Array:
    """Along the last axis, the sum of the run that holds each place, or 0 outside any.

    A run reaches as far as it gains at both ends. So one strong day counts as much as many weak ones.
    """
    evidence = np.concatenate(
        [evidence, np.full((*evidence.shape[:-1], 1), -1.0)], axis=-1
    )  # keeps the rows' runs apart
    is_inside = (_best_run_ending_at(evidence) > 0) & (_best_run_ending_at(evidence[..., ::-1])[..., ::-1] > 0)
    is_inside[..., -1] = False
    starts, ends = runs(is_inside.ravel())
    total = np.append(0, np.cumsum(evidence))
    found = np.zeros(evidence.shape)
    found[is_inside] = np.repeat(total[ends] - total[starts], ends - starts)
    return found[..., :-1]


def pooled(evidence: Array) -> Array:
    """Of several witnesses, one in each row. They err alike, so four count as two."""
    return np.asarray(np.nansum(evidence, axis=0) / np.sqrt(np.count_nonzero(~np.isnan(evidence), axis=0).clip(min=1)))


def _best_run_ending_at(evidence: Array) -> Array:
    total = np.cumsum(evidence, axis=-1, dtype=np.float64)
    return np.asarray(total - np.minimum.accumulate(total - evidence, axis=-1))
