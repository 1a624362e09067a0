"""Times that carry an offset from UTC need no placing, but a clock change can show that they are wrong."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rdnset.basics.arrays import Mask, rows_where
from rdnset.basics.wording import counted, some
from rdnset.catalog.marks import DOUBTED_CLOCK
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY
from rdnset.clock.timetypes import Days, UtcMinutes, WallMinutes
from rdnset.sources.common.reading import Reading, Samples
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.table import Table, day_on_clock

_IMPORT_AS_LOCAL = "import it as your own table, with --timezone Europe/Warsaw and --labels"


def blank_contested_days(reading: Reading) -> None:
    """Leave out each day of clock change that gives two values for one time, whatever its format."""
    first_row_of_day = _contested_days([samples for samples in reading.samples if not _is_daily(samples)])
    if not first_row_of_day:
        return
    lost_days = sorted(first_row_of_day)
    named = some([str(timegrid.to_date(day)) for day in lost_days])
    reading.warnings.append(
        f"{counted(len(lost_days), 'day')} had to be left out ({named}, see row {first_row_of_day[lost_days[0]]}): "
        "a time is repeated on a day of clock change, so the other times of that day may be off too"
    )
    for position, samples in enumerate(reading.samples):
        if not _is_daily(samples):
            is_lost = np.isin(_days_of(samples.start), lost_days)
            reading.samples[position] = replace(samples, raw=np.where(is_lost, np.nan, samples.raw))


def _is_daily(samples: Samples) -> bool:
    return bool(np.any(samples.minutes == MINUTES_A_DAY))


def _days_of(start: UtcMinutes) -> Days:
    return timegrid.day_of(timegrid.hour_of(start))


def _change_days(start: UtcMinutes) -> tuple[Days, Mask]:
    """Each row's day, and whether the clocks changed on it.

    The hour after autumn's long day counts with it, since that is where its 25th hour goes astray.
    """
    an_hour_before = _days_of(start - HOUR)
    days = np.where(timegrid.hours_in(an_hour_before) == 25, an_hour_before, _days_of(start))
    return days, np.asarray(timegrid.hours_in(days) != 24)


def _contested_days(all_samples: list[Samples]) -> dict[int, int]:
    """For each such day, the first row that contradicts an earlier one."""
    first_value: defaultdict[str, dict[tuple[int, ...], float]] = defaultdict(dict)
    contested: dict[int, int] = {}
    starts = {id(samples.start): samples.start for samples in all_samples}  # a table's columns share one array
    change_days = {key: _change_days(start) for key, start in starts.items()}
    for samples in all_samples:
        days, is_change_day = change_days[id(samples.start)]
        judged = rows_where(is_change_day & ~np.isnan(samples.raw))
        if not len(judged):
            continue
        issued = 0 if samples.issued is None else samples.issued
        fields = (days, samples.row, samples.raw, samples.start, samples.minutes, samples.part, issued)
        rows = zip(*(np.broadcast_to(field, len(days))[judged].tolist() for field in fields), strict=True)
        for day, row, value, *term in rows:
            if first_value[samples.series].setdefault(tuple(term), value) != value:
                contested.setdefault(day, row)
    return contested


def doubt_fixed_offset(table: Table, wall: WallMinutes, column: int, values: Sequence[int]) -> None:
    """For times that are said to have one offset all year."""
    if sign := sign_of_local_clock(table, wall, values):
        step = f"If these are Warsaw times, {_IMPORT_AS_LOCAL}."
        cause = "comes twice, as on Warsaw's clock, so its offset is false"
        table.refuse(_repeated_as_in_warsaw(table, wall, values), column, cause, step)
        table.doubt(Doubt(sign, DOUBTED_CLOCK, {"timezone": timegrid.WARSAW.key}))


def sign_of_local_clock(table: Table, wall: WallMinutes, values: Sequence[int]) -> str | None:
    """In words. Local times repeat and skip the hours that Warsaw's do, whatever offset they claim."""
    steps = np.diff(wall)
    if (steps == steps[:1]).all() and steps.all():
        return None
    days = day_on_clock(wall)
    consequence = "just as Warsaw's clock does, so its offset from UTC may be false"
    if (is_repeated := _repeated_as_in_warsaw(table, wall, values)).any():
        return f"it repeats 02:00 on {timegrid.to_date(days[is_repeated][0])}, {consequence}"
    two_o_clock = np.unique(days[timegrid.hours_in(days) != 24]) * MINUTES_A_DAY + 2 * HOUR
    skipped = two_o_clock[timegrid.is_skipped(two_o_clock)]
    lacks_just_that = ~np.isin(skipped, wall) & np.isin(skipped - HOUR, wall) & np.isin(skipped + HOUR, wall)
    if lacks_just_that.any():
        return f"it lacks 02:00 on {timegrid.to_date(skipped[lacks_just_that][0] // MINUTES_A_DAY)}, {consequence}"
    return None


def _repeated_as_in_warsaw(table: Table, wall: WallMinutes, values: Sequence[int]) -> Mask:
    """The rows whose time has two values, if that is so only in the hour that Warsaw's clock repeats."""
    on_change_day = np.asarray(timegrid.hours_in(day_on_clock(wall)) != 24)
    times = wall if table.versions is None else wall + (np.asarray(table.versions) << 32)
    is_contested = _are_contested(table, times, on_change_day, values)
    return is_contested & ~(is_contested & ~timegrid.is_repeated(wall)).any()


def checked_instants(table: Table, column: int, values: Sequence[int], assumed_offset: int = 0) -> UtcMinutes:
    """The instants of a column that someone may have turned into local times."""
    wall, offset = table.stamps(column)
    table.refuse_far(wall, column)
    offset = np.where(np.isnan(offset), assumed_offset, offset)
    if (offset == offset[:1]).all():
        doubt_fixed_offset(table, wall, column, values)
    return np.asarray(wall - offset.astype(np.int64))


def _are_contested(table: Table, wall: WallMinutes, among: Mask, values: Sequence[int]) -> Mask:
    """The rows whose time has two different numbers in one column."""
    times, time_of_row = np.unique(wall[among], return_inverse=True)
    is_contested = np.zeros(len(times), bool)
    if len(times) < len(time_of_row):
        for column in values:
            numbers = table.numbers(column)[among]
            lowest = np.full(len(times), np.nan)
            np.fmin.at(lowest, time_of_row, numbers)
            is_contested[time_of_row[numbers > lowest[time_of_row]]] = True
    return np.isin(wall, times[is_contested])
