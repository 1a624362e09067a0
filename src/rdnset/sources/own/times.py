"""The times of a user's own table: one column of timestamps, or a day and an hour or quarter. Nothing is guessed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timezone, tzinfo

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import ReadError
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WARSAW, WHOLE_DAY
from rdnset.clock.timetypes import Days, Durations, UtcMinutes, WallMinutes
from rdnset.sources.common.reading import Hints, lengths_of
from rdnset.sources.labels import offset_times, placing, zone_clock
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.sources.own import numbering as own_numbering
from rdnset.sources.own.options import zone_of
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table, day_on_clock
from rdnset.tabular.text import quoted

_END_OF_DAY = r"(.*[ t])?24:00.*|1900-01-01 00:00"  # the second is how a workbook holds 24:00


@dataclass(frozen=True)
class Times:
    """The times of a table's rows. A table of days has no instants."""

    days: Days
    instants: UtcMinutes | None = None
    are_ends: bool = False
    stated_length: Durations | None = None  # where the labels say how long their intervals are

    def intervals(self, has_value: Mask) -> tuple[UtcMinutes, Durations]:
        """The start and the length of each row that has a value in some column."""
        assert self.instants is not None
        instants = self.instants[has_value]
        if self.stated_length is not None:
            length = self.stated_length[has_value]
        elif (self.instants % HOUR).any():
            length = _lengths_among_quarters(np.asarray(-instants) if self.are_ends else instants)
        else:
            length = np.full(len(instants), HOUR)
        return instants - length * self.are_ends, length


def _lengths_among_quarters(instants: UtcMinutes) -> Durations:
    """A column can be hourly in a table of quarters, for all or a part of its range. One lone value is a quarter."""
    is_alone_in_hour = lengths_of(instants) == HOUR
    hourly = instants[is_alone_in_hour]
    has_hourly_neighbour = np.isin(instants - HOUR, hourly) | np.isin(instants + HOUR, hourly)
    return np.where(is_alone_in_hour & has_hourly_neighbour, HOUR, QUARTER)


def read_times(
    table: Table, columns: Sequence[int], values: Sequence[int], hints: Hints, *, daily: bool, monthly: bool = False
) -> Times:
    """Rows that cannot be placed are dropped from `table`. `daily` and `monthly` say that nothing finer is wanted."""
    ranges = clock_labels.split_dated_ranges(table, columns[0]) if len(columns) == 1 else None
    if ranges is None:
        return _read_labels(table, columns, values, hints, daily=daily, monthly=monthly)
    starts, lengths = ranges
    all_rows = table.rows
    times = _read_labels(table, [starts], values, replace(hints, labels="start"), daily=daily)
    return replace(times, stated_length=lengths[np.isin(all_rows, table.rows)])


def _read_labels(
    table: Table, columns: Sequence[int], values: Sequence[int], hints: Hints, *, daily: bool, monthly: bool = False
) -> Times:
    shift = int(hints.shift_days or 0) * MINUTES_A_DAY
    wall, offset = table.stamps(columns[0], monthly=monthly)
    at_midnight = wall % MINUTES_A_DAY == 0

    if len(columns) == 2:
        step = "Name the day's column first in --time, or this column alone."
        table.refuse(~at_midnight, columns[0], "has a time of day, where a day is expected", step)
        table.refuse_far(wall, columns[0])
        return _from_day_and_clock(table, day_on_clock(wall + shift), columns[1], values, hints)
    if at_midnight.all() and (daily or _shows_days_only(table, columns[0], wall, offset)):
        if hints.labels == "end":
            table.notes.append("its times were taken as the days that they name, so --labels end was not applied")
        return Times(days=day_on_clock(wall + shift))
    table.refuse_far(wall, columns[0])
    table.refuse(wall % QUARTER != 0, columns[0], "is not on a whole hour or quarter", "Give hours or quarter-hours.")
    if np.isnan(offset).all():
        return _from_wall_times(table, wall + shift, columns[0], values, hints)
    return _from_offsets(table, wall, offset, columns[0], values, hints)


def _shows_days_only(table: Table, column: int, midnights: WallMinutes, offset: Floats) -> bool:
    """Spreadsheets add 00:00 to a day. Scattered rows with that time can be hours that fill holes."""
    has_time_of_day = ":" in str(table.columns[column][0]) or not np.isnan(offset[0])
    return not has_time_of_day or bool((np.diff(np.sort(midnights)) <= MINUTES_A_DAY).any())


def _from_offsets(
    table: Table, wall: WallMinutes, offset: Floats, column: int, values: Sequence[int], hints: Hints
) -> Times:
    table.refuse(np.isnan(offset), column, "has no offset from UTC, though other rows have", "Give all rows one.")
    are_ends = hints.labels == "end"
    wall = _with_midnights_settled(table, wall, column, are_ends=are_ends)
    instants: UtcMinutes = np.asarray(wall - offset.astype(np.int64))
    if hints.timezone not in (None, "UTC") and not offset.any():
        table.warnings.append(f"its times say that they are UTC, so --timezone {hints.timezone} was not applied")
    if not hints.shift_days:
        if len(np.unique(offset)) == 1:
            offset_times.doubt_fixed_offset(table, wall, column, values)
        return _with_days(instants, are_ends=are_ends)
    # A day later is the same time on Warsaw's clock, which is not always 24 hours later.
    shifted = timegrid.to_wall(instants) + int(hints.shift_days) * MINUTES_A_DAY
    local = replace(hints, timezone=WARSAW.key, labels="end" if are_ends else "start")
    return _from_wall_times(table, shifted, column, values, local)


def _from_wall_times(
    table: Table, wall: WallMinutes, column: int, values: Sequence[int], hints: Hints, second_pass: Mask | bool = False
) -> Times:
    zone, are_ends = _zone_and_side(table, column, hints)
    wall = _with_midnights_settled(table, wall, column, are_ends=are_ends)
    if isinstance(zone, timezone):
        offset_times.doubt_fixed_offset(table, wall, column, values)
    days = day_on_clock(wall - are_ends)
    minute = np.asarray(wall - days * MINUTES_A_DAY)
    step = placing.steps_by_day(days, minute)
    labels = Labels(day=days, minute=minute, step=step, second_pass=second_pass)
    start, placed = _place(table, labels, placing.BY_END if are_ends else placing.BY_START, values, zone)
    return _with_days(start + step[placed] * are_ends, are_ends=are_ends)


def _with_midnights_settled(table: Table, wall: WallMinutes, column: int, *, are_ends: bool) -> WallMinutes:
    """A day that runs up to midnight has ends for labels, whether it writes 24:00, or 00:00 under its own date."""
    is_midnight = np.asarray(wall % MINUTES_A_DAY == 0)
    keeps_its_date = _midnight_closes_its_own_day(wall)
    if are_ends:
        return wall + MINUTES_A_DAY * (is_midnight & keeps_its_date)
    midnights = table.part(is_midnight)
    closes_a_day = midnights.is_label(column, _END_OF_DAY) | keeps_its_date
    step = "Times that run to the end of the day are ends: give --labels end."
    midnights.refuse(closes_a_day, column, "closes its day, and cannot be a start", step)
    return wall


def _midnight_closes_its_own_day(wall: WallMinutes) -> bool:
    """Whether the table writes 24:00 as 00:00 and keeps the date, as in 05-01 22:00, 05-01 23:00, 05-01 00:00."""
    closing_count = 0
    for in_order in (wall, wall[::-1]):
        days, minute = np.divmod(in_order, MINUTES_A_DAY)
        rises_to_late = (minute[:-2] < minute[1:-1]) & (minute[1:-1] >= MINUTES_A_DAY - HOUR)
        on_one_date = (days[:-2] == days[2:]) & (days[1:-1] == days[2:])
        closing_count += (rises_to_late & on_one_date & (minute[2:] == 0)).sum()
    return bool(closing_count > (wall % MINUTES_A_DAY == 0).sum() / 2)


def _place(
    table: Table, labels: Labels, convention: Convention, values: Sequence[int], zone: tzinfo
) -> tuple[UtcMinutes, Mask]:
    """A spring day with all 24 hours casts doubt on the options, and so on every other day."""
    start, placed = placing.place_rows(table, labels, convention, values, zone=zone)
    step = np.broadcast_to(labels.step, len(placed))
    lost_days = np.setdiff1d(labels.day[~placed], labels.day[placed])
    for day in lost_days[zone_clock.gains(np.asarray(lost_days), zone) < 0]:
        if step[labels.day == day].sum() == MINUTES_A_DAY:
            table.warnings.append(
                f"it has 24 hours on {timegrid.to_date(day)}, when {zone} had 23, so its other days may be misplaced "
                "too. Times that ignore summer time need --timezone UTC or +01:00, and a table dated by the auction "
                "needs --shift-days 1"
            )
            break
    return start, placed


def _from_day_and_clock(table: Table, days: Days, column: int, values: Sequence[int], hints: Hints) -> Times:
    clock = clock_labels.read(table, column)
    if not np.isnan(clock.offset).all():
        wall = days * MINUTES_A_DAY + clock.value - int(hints.shift_days or 0) * MINUTES_A_DAY
        return _from_offsets(table, wall, clock.offset, column, values, hints)
    if clock.kind == "range":  # it says itself which side is which
        zone, _ = _zone_and_side(table, column, replace(hints, labels="end"))
        labels = Labels(day=days, minute=clock.value, step=clock.length, second_pass=clock.second_pass)
        return _with_stated_length(table, labels, own_numbering.convention_of(labels, by_end=True), values, zone)

    if clock.kind == "time":
        return _from_wall_times(table, days * MINUTES_A_DAY + clock.value, column, values, hints, clock.second_pass)

    zone, are_ends = _zone_and_side(table, column, hints)
    step = own_numbering.steps_of(days, clock.value, table.names[column])
    if are_ends:
        is_zero = (clock.value == 0) & ~zone_clock.has_clock_change(days, zone)  # such a day is judged as a whole
        table.refuse(is_zero, column, "cannot be an end", "If the numbers run from 0, give --labels start.")
    elif clock.value.min() > 0 and (clock.value * step >= WHOLE_DAY).any():
        first_hint = "The numbers run from 1, so they name the ends of the intervals: give --labels end."
        table.refuse(clock.value * step >= WHOLE_DAY, column, "cannot be a start", first_hint)
    labels = Labels(day=days, minute=clock.value * step, step=step, second_pass=clock.second_pass)
    return _with_stated_length(table, labels, own_numbering.convention_of(labels, by_end=are_ends), values, zone)


def _with_stated_length(
    table: Table, labels: Labels, convention: Convention, values: Sequence[int], zone: tzinfo
) -> Times:
    start, placed = _place(table, labels, convention, values, zone)
    length = np.broadcast_to(labels.step, len(placed))[placed]
    return replace(_with_days(start, are_ends=False), stated_length=length)


def _with_days(instants: UtcMinutes, *, are_ends: bool) -> Times:
    days = timegrid.day_of(timegrid.hour_of(instants - are_ends))
    return Times(days=days, instants=instants, are_ends=are_ends)


def _zone_and_side(table: Table, column: int, hints: Hints) -> tuple[tzinfo, bool]:
    if hints.timezone and hints.labels:
        return zone_of(hints.timezone), hints.labels == "end"
    lacking = []
    if not hints.timezone:
        lacking.append("their zone, with --timezone Europe/Warsaw or --timezone UTC")
    if not hints.labels:
        lacking.append("whether each names the start or the end of its interval, with --labels start or --labels end")
    raise ReadError(
        f"the times in the column {quoted(table.names[column])}, such as {quoted(table.columns[column][0])}, have no "
        f"offset from UTC. Say {', and '.join(lacking)}."
    )
