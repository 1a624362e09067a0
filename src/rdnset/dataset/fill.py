"""Filling gaps with hindsight, for `full` and `reduced`. Every filled cell gets the flag of its rule."""

import numpy as np

from rdnset.basics.arrays import Counts, Floats, Rows, next_true, previous_true, rows_where, runs, take
from rdnset.catalog.columns import Flag
from rdnset.clock.timegrid import Grid
from rdnset.dataset.cells import Cells

LINEAR_HOURS = 6
SIMILAR_DAY_HOURS = 72
NEIGHBOUR_DAYS = 7  # the furthest that a similar day may lie
CARRY_DAYS = 14
INTERPOLATE_DAYS = 100


def _linear(at: Counts, before: Counts, after: Counts, left: Floats, right: Floats) -> Floats:
    return np.asarray(left + (right - left) * (at - before) / (after - before))


def fill_hourly(cells: Cells, grid: Grid) -> Cells:
    known = ~np.isnan(cells.value)
    starts, ends = runs(~known)
    fillable = (starts > 0) & (ends < len(known)) & (ends - starts <= SIMILAR_DAY_HOURS)
    if not fillable.any():
        return cells
    starts, ends = starts[fillable], ends[fillable]
    before = np.repeat(starts - 1, ends - starts)  # for each missing row, the known rows on either side of its gap
    after = np.repeat(ends, ends - starts)
    rows = np.concatenate([np.arange(start, end) for start, end in zip(starts, ends, strict=True)])
    short = after - before - 1 <= LINEAR_HOURS

    filled = cells.copy()
    linear = _linear(rows, before, after, cells.value[before], cells.value[after])
    filled.put(rows[short], linear[short], Flag.INTERPOLATED)
    filled.put(rows[~short], _from_similar_days(cells.value, rows[~short], grid), Flag.SIMILAR_DAY)
    return filled


def _from_similar_days(values: Floats, rows: Rows, grid: Grid) -> Floats:
    """A line from the last earlier day that has this clock hour to the first later one."""
    day = grid.day[rows] - grid.first
    clock = grid.clock[rows]
    distances = np.arange(1, NEIGHBOUR_DAYS + 1)

    def nearest(direction: int) -> tuple[Counts, Floats]:
        other_days = day[:, None] + direction * distances
        other_rows = take(grid.by_clock.ravel(), other_days * 24 + clock[:, None], -1)
        candidates = take(values, other_rows, np.nan)
        first_known = np.isnan(candidates).argmin(axis=1)
        return day + direction * distances[first_known], candidates[np.arange(len(rows)), first_known]

    (before, left), (after, right) = nearest(-1), nearest(1)
    return _linear(day, before, after, left, right)


def fill_daily(cells: Cells, rule: str) -> Cells:
    """Carry the last value over closed days, or for `interpolate` draw a line to the next where that is near enough."""
    known = ~np.isnan(cells.value)
    days = rows_where(~known)
    before, after = previous_true(known)[days], next_true(known)[days]
    left, right = take(cells.value, before, np.nan), take(cells.value, after, np.nan)

    filled = cells.copy()
    near = days - before <= (CARRY_DAYS if rule == "carry" else INTERPOLATE_DAYS)
    filled.put(days[near], left[near], Flag.CARRIED)
    if rule == "interpolate":
        bridged = after - before <= INTERPOLATE_DAYS
        filled.put(days[bridged], _linear(days, before, after, left, right)[bridged], Flag.INTERPOLATED)
    return filled
