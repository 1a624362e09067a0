"""Tables with 24 hours on every day, as papers keep them. They make up the hour that spring lacks."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from rdnset.basics.arrays import Floats, Mask, Rows, rows_where
from rdnset.clock.timegrid import MINUTES_A_DAY
from rdnset.sources.labels import day_order, zone_clock
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.tabular.table import Table


def find_padding(table: Table, labels: Labels, values: Sequence[int], zone: tzinfo, *, by_end: bool) -> Mask:
    """The rows of the skipped hour, where they only repeat a neighbour or lie on the line between both.

    Any other value there may be a true one, in a table whose clock is not that zone's.
    """
    is_padding = np.zeros(len(table), bool)
    steps = np.broadcast_to(labels.step, len(table))
    for spring in np.unique(labels.day[zone_clock.gains(labels.day, zone) < 0]).tolist():
        rows = rows_where(labels.day == spring)
        rows, step = rows[np.argsort(labels.minute[rows])], int(steps[rows[0]])
        starts = labels.minute[rows] - step * by_end
        if not np.array_equal(starts, np.arange(0, MINUTES_A_DAY, step)):
            continue
        skipped = rows_where(~np.isin(starts, zone_clock.intervals(spring, step, zone)[0].clock))
        numbers = np.column_stack([table.numbers(column)[rows] for column in values])
        # As an end, the skipped time is also that of the interval before.
        candidates = [skipped, skipped - 1] if by_end else [skipped]
        is_padding[rows[_made_up(numbers, candidates)]] = True
    return is_padding


def convention_shown(convention: Convention, padded: Labels, zone: tzinfo) -> Convention:
    """Ends can be spelt in two ways around a clock change. The label of the padding shows which the table uses."""
    if not convention.by_end:
        return convention
    step = int(np.max(padded.step))
    spring, _ = zone_clock.intervals(int(padded.day[0]), step, zone)
    ways = (day_order.clock_at_end, day_order.start_plus_step)
    shown = [way for way in ways if not np.isin(padded.minute, way(spring)).any()]
    if not shown:
        return convention
    return Convention(
        by_end=True, spellings=lambda day, labels: shown if day.gain else convention.spellings(day, labels)
    )


def _made_up(numbers: Floats, candidates: list[Rows]) -> Rows:
    """A way of padding proves nothing if the whole day follows it, as a steady rise does, unless the day is flat."""
    count = len(candidates[0])
    inner = [rows for rows in candidates if rows[0] >= count and rows[-1] + count < len(numbers)]
    elsewhere = [np.asarray(first + np.arange(count)) for first in range(count, len(numbers) - 2 * count, count)]
    is_flat = _agree(numbers, numbers[:1])
    for way in (_copy_of_before, _line, _copy_of_after):
        if is_flat or not all(_agree(numbers[rows], way(numbers, rows), way is _line) for rows in elsewhere):
            for rows in inner:
                if _agree(numbers[rows], way(numbers, rows), way is _line):
                    return rows
    return candidates[0][:0]


def _copy_of_before(numbers: Floats, rows: Rows) -> Floats:
    """Of the hour before or, as a forward fill leaves quarters, of its last value."""
    is_level = _agree(numbers[rows], numbers[rows[:1]])
    return numbers[rows[:1] - 1] if is_level else numbers[rows - len(rows)]


def _copy_of_after(numbers: Floats, rows: Rows) -> Floats:
    is_level = _agree(numbers[rows], numbers[rows[:1]])
    return numbers[rows[-1:] + 1] if is_level else numbers[rows + len(rows)]


def _line(numbers: Floats, rows: Rows) -> Floats:
    return np.linspace(numbers[rows[0] - 1], numbers[rows[-1] + 1], len(rows) + 2)[1:-1]


def _agree(given: Floats, expected: Floats, is_rounded: bool = False) -> bool:
    """An empty cell agrees with anything. A mean may have been rounded to as few decimals as it shows."""
    last_digit = np.select([given.round(n) == given for n in range(3)], [1, 0.1, 0.01], 0.001)
    return bool((np.isnan(given) | (np.abs(given - expected) <= 0.501 * last_digit * is_rounded)).all())
