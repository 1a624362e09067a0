"""Checks for values that repeat where real ones would not: a day copied from another, and a series that has stuck."""

from collections.abc import Iterator

import numpy as np

from rdnset.basics.arrays import Floats, Rows, runs, starts_of_groups
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding
from rdnset.clock import timegrid

_COPY_WITHIN_DAYS = 120
_COPY_DISTINCT_VALUES = 12


def copied_days(data: CheckInput) -> Iterator[Finding]:
    advice = "One of the two is a copy. Import a right file, fetch with --refetch, or set it aside in rdnset.toml."
    for name in data.columns:
        series = data.series_of(name)
        if series.daily or series.optional or series.thresholds.days_may_repeat:
            continue
        twin = _twins(data.published(name)[data.grid.by_clock])
        for period in data.periods(twin >= 0):
            day = timegrid.to_date(data.grid.first + period.start)
            other_day = timegrid.to_date(data.grid.first + twin[period.start])
            yield data.finding("copy", name, period, f"{day} has the same 24 values as {other_day}", advice)


def _twins(days: Floats) -> Rows:
    """For each row of a days × 24 table, a nearby day with the same values, or -1."""
    weights = np.sqrt(np.arange(2, 26))  # unequal days all but never have the same weighted sum
    sums = (days * weights).sum(axis=1)
    order = np.argsort(sums, kind="stable")
    repeats = np.flatnonzero(~starts_of_groups(sums[order]))
    copies, originals = order[repeats], order[repeats - 1]

    steps_between_values = np.diff(np.sort(days[copies], axis=1), axis=1)
    distinct_values = np.count_nonzero(steps_between_values, axis=1) + 1
    is_suspect = (copies - originals <= _COPY_WITHIN_DAYS) & (distinct_values >= _COPY_DISTINCT_VALUES)
    twin = np.full(len(days), -1)
    twin[copies[is_suspect]] = originals[is_suspect]
    twin[originals[is_suspect]] = copies[is_suspect]
    return np.asarray(twin)


def frozen(data: CheckInput) -> Iterator[Finding]:
    advice = "Compare it with the provider's site. If it is wrong, set it aside in rdnset.toml."
    for name, thresholds in data.thresholds().items():
        if thresholds.frozen_hours is None and thresholds.zero_hours is None:
            continue
        values = data.published(name)
        firsts, lasts = runs(values[1:] == values[:-1])
        limit = np.where(values[firsts] == 0, thresholds.zero_hours or np.inf, thresholds.frozen_hours or np.inf)
        is_stuck = lasts - firsts + 1 >= limit
        for first, last in zip(firsts[is_stuck], lasts[is_stuck], strict=True):
            period = slice(int(data.grid.day_index[first]), int(data.grid.day_index[last]) + 1)
            message = f"it stays at {values[first]:g} for {last - first + 1:,} hours"
            yield data.finding("frozen", name, period, message, advice)
