"""Times that carry an offset from UTC need no placing, but a clock change can show that they are wrong."""

from collections.abc import Sequence

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Floats, Mask
from rdnset.sources import placing
from rdnset.tabular.table import Table, day_on_clock
from rdnset.timegrid import HOUR, MINUTES_A_DAY, WARSAW
from rdnset.timetypes import UtcMinutes, WallMinutes
from rdnset.wording import counted, some


def keep_trusted(table: Table, wall: WallMinutes, offset: Floats, column: int, values: Sequence[int]) -> Mask:
    """Drop from `table` each day of clock change that gives two values for one time. Gives the rows that are kept."""
    instants: UtcMinutes = np.asarray(wall - offset.astype(np.int64))
    days = timegrid.day_of(timegrid.hour_of(instants))
    on_change_day = placing.has_clock_change(days, WARSAW)
    is_contested = _are_contested(table, instants, on_change_day, values)
    if len(np.unique(offset)) == 1:
        _doubt_fixed_offset(table, wall, is_contested, column)
    lost_days = np.unique(days[is_contested])
    if len(lost_days):
        named = some([str(timegrid.to_date(day)) for day in lost_days])
        table.warnings.append(
            f"{counted(len(lost_days), 'day')} had to be left out ({named}, see row {table.rows[is_contested][0]}): "
            "a time is repeated on a day of clock change, so the other times of that day may be off too"
        )
    is_kept = ~np.isin(days, lost_days)
    table.keep(is_kept)
    return is_kept


def _are_contested(table: Table, instants: UtcMinutes, among: Mask, values: Sequence[int]) -> Mask:
    """The rows whose time has two different numbers in one column."""
    times, time_of_row = np.unique(instants[among], return_inverse=True)
    is_contested = np.zeros(len(times), bool)
    if len(times) < len(time_of_row):
        for column in values:
            numbers = table.numbers(column)[among]
            lowest = np.full(len(times), np.nan)
            np.fmin.at(lowest, time_of_row, numbers)
            is_contested[time_of_row[numbers > lowest[time_of_row]]] = True
    return np.isin(instants, times[is_contested])


def _doubt_fixed_offset(table: Table, wall: WallMinutes, is_contested: Mask, column: int) -> None:
    """Programs often put a Z on local times. Such times repeat and skip the very hours that Warsaw's clock does."""
    step = "Remove the offsets, and import it with --timezone Europe/Warsaw and --labels."
    in_repeated_hour = placing.is_repeated(wall, WARSAW)
    if not (is_contested & ~in_repeated_hour).any():
        table.refuse(is_contested, column, "comes twice, as on Warsaw's clock, so its offset is false", step)

    days = np.unique(day_on_clock(wall))
    two_o_clock = days[placing.has_clock_change(days, WARSAW)] * MINUTES_A_DAY + 2 * HOUR
    skipped = two_o_clock[~placing.is_repeated(two_o_clock, WARSAW)]
    lacks_just_that = ~np.isin(skipped, wall) & np.isin(skipped - HOUR, wall) & np.isin(skipped + HOUR, wall)
    if lacks_just_that.any():
        day = timegrid.to_date(skipped[lacks_just_that][0] // MINUTES_A_DAY)
        table.warnings.append(
            f"it lacks 02:00 on {day}, just as Warsaw's clock does, so its offset from UTC may be false. If these are "
            "Warsaw times, withdraw the file, remove the offsets, and import it with --timezone Europe/Warsaw"
        )
