"""Checks for values that repeat where real ones would not: a day copied from another, and a series that has stuck."""

from collections.abc import Iterator

import numpy as np

from rdnset import timegrid
from rdnset.arrays import runs, starts_of_groups
from rdnset.catalog.series import CITIES, SERIES, TARGETS
from rdnset.checks.check_input import CheckInput
from rdnset.checks.findings import Finding

_COPY_WITHIN_DAYS = 120
_COPY_DISTINCT_VALUES = 12
# column: the hours for which one value, other than zero, must last to count as stuck
_FROZEN_HOURS = {
    **dict.fromkeys(
        (*TARGETS, "fixing_i_volume", "load", "load_forecast", "hard_coal", "lignite", "wind", "solar"), 24
    ),
    **dict.fromkeys(("gas", "net_import_de", "net_import_cz", "net_import_sk"), 24),
    **{f"{kind}_{city}": 24 for kind in ("temp", "wind_speed", "solar_radiation") for city in CITIES},
    "power_loss": 96,
}
_NEVER_IDLE = (*TARGETS, "fixing_i_volume", "hard_coal", "lignite", "wind")  # for these, zeros count too


def copied_days(data: CheckInput) -> Iterator[Finding]:
    weights = np.sqrt(np.arange(2, 26))  # unequal days all but never have the same weighted sum
    for name, column in data.columns.items():
        series = SERIES[column.inputs[0]]
        if series.daily or series.optional or name == "load_forecast":  # a planner may well reuse a day
            continue
        days = data.published(name)[data.grid.by_clock]
        sums = (days * weights).sum(axis=1)
        order = np.argsort(sums, kind="stable")
        repeats = np.flatnonzero(~starts_of_groups(sums[order]))
        copies, originals = order[repeats], order[repeats - 1]
        distinct = np.count_nonzero(np.diff(np.sort(days[copies], axis=1), axis=1), axis=1) + 1
        real = (copies - originals <= _COPY_WITHIN_DAYS) & (distinct >= _COPY_DISTINCT_VALUES)
        twin = np.full(len(days), -1)
        twin[copies[real]], twin[originals[real]] = originals[real], copies[real]
        for period in data.periods(twin >= 0):
            first, other = (timegrid.to_date(data.grid.first + day) for day in (period.start, twin[period.start]))
            advice = "One of the two is a copy. Import a right file, or fetch with --refetch."
            yield data.finding("copy", name, period, f"{first} has the same 24 values as {other}", advice)


def frozen(data: CheckInput) -> Iterator[Finding]:
    for name, hours in _FROZEN_HOURS.items():
        values = data.published(name)
        starts, ends = runs(values[1:] == values[:-1])
        long = (ends - starts + 1 >= hours) & ((values[starts] != 0) | (name in _NEVER_IDLE))
        for start, end in zip(starts[long], ends[long], strict=True):
            first, last = (int(data.grid.day[row]) - data.grid.first for row in (start, end))
            message = f"it stays at {values[start]:g} for {end - start + 1} hours"
            yield data.finding("frozen", name, slice(first, last + 1), message, "Compare it with the provider's site.")
