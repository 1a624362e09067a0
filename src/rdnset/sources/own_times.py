"""The times of a user's own table: one column of timestamps, or a day and an hour or quarter. Nothing is guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Counts, Floats, Mask
from rdnset.errors import ReadError
from rdnset.sources import day_order, offset_times, placing
from rdnset.sources.day_order import Day, Spelling
from rdnset.sources.own_options import zone_of
from rdnset.sources.placing import Convention, Labels
from rdnset.sources.reading import Hints, lengths_of
from rdnset.tabular import clock_labels
from rdnset.tabular.table import Table, day_on_clock
from rdnset.tabular.text import key_of, quoted
from rdnset.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WARSAW, WHOLE_DAY
from rdnset.timetypes import Days, Durations, UtcMinutes, WallMinutes

_MOST_HOURS = 25
_HALF_HOURS = 48
_QUARTER_HEADING = r".*(kwadrans|quarter|15min).*|q|qh"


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


def read_times(table: Table, columns: Sequence[int], values: Sequence[int], hints: Hints, *, daily: bool) -> Times:
    """Rows that cannot be placed are dropped from `table`. `daily` says that only daily series are wanted from it."""
    ranges = clock_labels.split_dated_ranges(table, columns[0]) if len(columns) == 1 else None
    if ranges is None:
        return _read_labels(table, columns, values, hints, daily=daily)
    starts, lengths = ranges
    all_rows = table.rows
    times = _read_labels(table, [starts], values, replace(hints, labels="start"), daily=daily)
    return replace(times, stated_length=lengths[np.isin(all_rows, table.rows)])


def _read_labels(table: Table, columns: Sequence[int], values: Sequence[int], hints: Hints, *, daily: bool) -> Times:
    shift = int(hints.shift_days or 0) * MINUTES_A_DAY
    wall, offset = table.stamps(columns[0])
    is_unix = table.is_label(columns[0], r"[12]\d{9}(000)?") if _starts_like_unix(table, columns[0]) else False
    offset = np.where(is_unix, 0, offset)
    at_midnight = wall % MINUTES_A_DAY == 0

    if len(columns) == 2:
        step = "Name the day's column first in --time, or this column alone."
        table.refuse(~at_midnight, columns[0], "has a time of day, where a day is expected", step)
        table.refuse_far(wall, columns[0])
        return _from_day_and_clock(table, day_on_clock(wall + shift), columns[1], values, hints)
    if at_midnight.all() and (daily or _shows_days_only(table, columns[0], wall)):
        return Times(days=day_on_clock(wall + shift))
    table.refuse_far(wall, columns[0])
    table.refuse(wall % QUARTER != 0, columns[0], "is not on a whole hour or quarter", "Give hours or quarter-hours.")
    if np.isnan(offset).all():
        return _from_wall_times(table, wall + shift, columns[0], values, hints)
    return _from_offsets(table, wall, offset, columns[0], values, hints)


def _starts_like_unix(table: Table, column: int) -> bool:
    return bool(re.fullmatch(r"\d{10,13}", str(table.columns[column][0]).strip()))


def _shows_days_only(table: Table, column: int, midnights: WallMinutes) -> bool:
    """Spreadsheets add 00:00 to a day. Scattered rows with that time can be hours that fill holes."""
    has_time_of_day = ":" in str(table.columns[column][0])
    return not has_time_of_day or bool((np.diff(np.sort(midnights)) <= MINUTES_A_DAY).any())


def _from_offsets(
    table: Table, wall: WallMinutes, offset: Floats, column: int, values: Sequence[int], hints: Hints
) -> Times:
    table.refuse(np.isnan(offset), column, "has no offset from UTC, though other rows have", "Give all rows one.")
    instants: UtcMinutes = np.asarray(wall - offset.astype(np.int64))
    are_ends = hints.labels == "end"
    if hints.timezone not in (None, "UTC") and not offset.any():
        table.warnings.append(f"its times say that they are UTC, so --timezone {hints.timezone} was not applied")
    if not hints.shift_days:
        instants = instants[offset_times.keep_trusted(table, wall, offset, column, values)]
        return _with_days(instants, are_ends=are_ends)
    # A day later is the same time on Warsaw's clock, which is not always 24 hours later.
    shifted = timegrid.to_wall(instants) + int(hints.shift_days) * MINUTES_A_DAY
    local = replace(hints, timezone=WARSAW.key, labels="end" if are_ends else "start")
    return _from_wall_times(table, shifted, column, values, local)


def _from_wall_times(table: Table, wall: WallMinutes, column: int, values: Sequence[int], hints: Hints) -> Times:
    zone, are_ends = _zone_and_side(table, column, hints)
    days, minute = np.divmod(wall, MINUTES_A_DAY)
    if not are_ends and (minute == 0).any():
        _refuse_24_00(table, column)
    return _from_clock_times(table, days, minute, False, values, zone, are_ends=are_ends)


def _refuse_24_00(table: Table, column: int) -> None:
    is_24_00 = table.is_label(column, r"(.*[ t])?24:00(:00)?")
    table.refuse(is_24_00, column, "cannot be a start", "Times that run to 24:00 are ends: give --labels end.")


def _from_clock_times(
    table: Table,
    days: Days,
    minute: Counts,
    second_pass: Mask | bool,
    values: Sequence[int],
    zone: tzinfo,
    *,
    are_ends: bool,
) -> Times:
    if are_ends:
        is_midnight = minute == 0
        if not _midnight_closes_its_own_day(days, minute):
            days = days - is_midnight
        minute = np.where(is_midnight, MINUTES_A_DAY, minute)
    step = placing.steps_by_day(days, minute)
    labels = Labels(day=days, minute=np.asarray(minute), step=step, second_pass=second_pass)
    convention = placing.BY_END if are_ends else placing.BY_START
    start, placed = placing.place_rows(table, labels, convention, values, zone=zone)
    return _with_days(start + step[placed] * are_ends, are_ends=are_ends)


def _midnight_closes_its_own_day(days: Days, minute: Counts) -> bool:
    """Whether the table writes 24:00 as 00:00 and keeps the date, as in 05-01 23:00, 05-01 00:00, 05-02 01:00."""
    is_midnight, is_late = minute == 0, minute >= MINUTES_A_DAY - HOUR
    are_neighbours = (is_midnight[1:] & is_late[:-1]) | (is_midnight[:-1] & is_late[1:])
    on_one_date = are_neighbours & (np.diff(days) == 0)
    return bool(on_one_date.sum() > is_midnight.sum() / 2)


def _from_day_and_clock(table: Table, days: Days, column: int, values: Sequence[int], hints: Hints) -> Times:
    clock = clock_labels.read(table, column)
    if not np.isnan(clock.offset).all():
        wall = days * MINUTES_A_DAY + clock.value - int(hints.shift_days or 0) * MINUTES_A_DAY
        return _from_offsets(table, wall, clock.offset, column, values, hints)
    if clock.kind == "range":  # it says itself which side is which
        zone, _ = _zone_and_side(table, column, replace(hints, labels="end"))
        labels = Labels(day=days, minute=clock.value, step=clock.length, second_pass=clock.second_pass)
        return _with_stated_length(table, labels, _numbered(labels, by_end=True), values, zone)

    zone, are_ends = _zone_and_side(table, column, hints)
    if clock.kind == "time":
        if not are_ends:
            _refuse_24_00(table, column)
        return _from_clock_times(table, days, clock.value, clock.second_pass, values, zone, are_ends=are_ends)
    step = _steps_of_numbers(days, clock.value, table.names[column])
    if are_ends:
        is_zero = (clock.value == 0) & ~placing.has_clock_change(days, zone)  # such a day is judged as a whole
        table.refuse(is_zero, column, "cannot be an end", "If the numbers run from 0, give --labels start.")
    elif clock.value.min() > 0 and (clock.value * step >= WHOLE_DAY).any():
        first_hint = "The numbers run from 1, so they name the ends of the intervals: give --labels end."
        table.refuse(clock.value * step >= WHOLE_DAY, column, "cannot be a start", first_hint)
    labels = Labels(day=days, minute=clock.value * step, step=step, second_pass=clock.second_pass)
    return _with_stated_length(table, labels, _numbered(labels, by_end=are_ends), values, zone)


def _steps_of_numbers(days: Days, numbers: Counts, heading: str) -> Durations:
    """Numbers above 25 count quarters. One table may go over from hours to quarters, as the market did."""
    if re.fullmatch(_QUARTER_HEADING, key_of(heading)):
        return np.asarray(np.full(len(days), QUARTER))
    quarter_days = np.unique(days[numbers > _MOST_HOURS])
    if not len(quarter_days):
        return np.asarray(np.full(len(days), HOUR))
    counts_a_day = np.unique(days, return_counts=True)[1]
    if numbers.max() <= _HALF_HOURS + 2 and (np.abs(counts_a_day - _HALF_HOURS) <= 2).any():
        raise ReadError(
            f"the numbers in the column {quoted(heading)} stop at {numbers.max()}, so they may count half-hours. Give "
            "hours or quarter-hours. If these are the quarters of half a day, call that column Quarter."
        )
    other_days, row_counts = np.unique(days[~np.isin(days, quarter_days)], return_counts=True)
    earlier_counts = row_counts[other_days < quarter_days[0]]
    starts_with_hours = bool((earlier_counts >= 23).any())
    return np.where(starts_with_hours & (days < quarter_days[0]), HOUR, QUARTER)


def _numbered(labels: Labels, *, by_end: bool) -> Convention:
    """Numbers follow the clock, or simply count the intervals of the day, up to 23 or 25."""
    by_clock = placing.BY_END if by_end else placing.BY_START
    by_count = day_order.counted_from_1 if by_end else day_order.counted_from_0
    counts_somewhere = bool((labels.minute - labels.step * by_end >= WHOLE_DAY).any())

    def spellings(day: Day, given: Counts) -> list[Spelling]:
        reaches_the_days_end = given.max() + day.step * (not by_end) >= WHOLE_DAY
        may_count = counts_somewhere or not reaches_the_days_end
        return [*by_clock.spellings(day, given), *([by_count] if may_count else [])]

    return Convention(by_end=by_end, spellings=spellings)


def _with_stated_length(
    table: Table, labels: Labels, convention: Convention, values: Sequence[int], zone: tzinfo
) -> Times:
    start, placed = placing.place_rows(table, labels, convention, values, zone=zone)
    length = np.broadcast_to(labels.step, len(placed))[placed]
    return replace(_with_days(start, are_ends=False), stated_length=length)


def _with_days(instants: UtcMinutes, *, are_ends: bool) -> Times:
    days = timegrid.day_of(timegrid.hour_of(instants - are_ends))
    return Times(days=days, instants=instants, are_ends=are_ends)


def _zone_and_side(table: Table, column: int, hints: Hints) -> tuple[tzinfo, bool]:
    if hints.timezone and hints.labels:
        if "utc" in re.split("[^a-z]+", table.names[column].lower()) and hints.timezone != "UTC":
            table.warnings.append(
                f"the column {quoted(table.names[column])} names UTC, but was read with --timezone {hints.timezone}"
            )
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
