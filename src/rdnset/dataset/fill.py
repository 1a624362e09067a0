"""Filling gaps with hindsight, for `full` and `reduced`. Every filled cell gets the flag of its rule."""

import numpy as np

from rdnset.basics.arrays import Counts, Floats, next_true, previous_true, rows_where, runs, take
from rdnset.catalog.columns import Flag
from rdnset.catalog.filling import fill_rule
from rdnset.catalog.record import Series
from rdnset.clock.timetypes import Slot
from rdnset.dataset.cells import Cells
from rdnset.dataset.gaps import LONGEST_HOURS, Estimate, Gaps, Read, estimate

CARRY_DAYS = 14
INTERPOLATE_DAYS = 100


def _linear(at: Counts, before: Counts, after: Counts, left: Floats, right: Floats) -> Floats:
    return np.asarray(left + (right - left) * (at - before) / (after - before))


def fill_hourly(cells: Cells, series: Series, start: Slot, read: Read) -> Cells:
    """`cells` run from the hour `start` on. A long gap stays, and so does one at either end."""
    starts, ends = runs(np.isnan(cells.value))
    is_fillable = (starts > 0) & (ends < len(cells.value)) & (ends - starts <= LONGEST_HOURS)
    if not is_fillable.any():
        return cells
    rows = np.concatenate([np.arange(*gap) for gap in zip(starts[is_fillable], ends[is_fillable], strict=True)])
    found = estimate_hours(cells, start, Gaps(series, np.asarray(rows + start), read)).cells
    filled = cells.copy()
    filled.value[rows], filled.flag[rows] = found.value, found.flag
    return filled


def estimate_hours(cells: Cells, start: Slot, gaps: Gaps) -> Estimate:
    held = np.asarray(np.flatnonzero(~np.isnan(cells.value)) + start)
    before, after = gaps.side(held, -1, LONGEST_HOURS), gaps.side(held, 1, LONGEST_HOURS)
    return estimate(gaps, fill_rule(gaps.series), before, after)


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
