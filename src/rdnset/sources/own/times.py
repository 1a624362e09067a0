"""The times of a user's own table: one column of timestamps, or a day and an hour or quarter. Nothing is guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timezone, tzinfo

import numpy as np

from rdnset.basics.arrays import Floats, Mask
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import some
from rdnset.catalog.marks import DOUBTED_CLOCK
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WARSAW, WHOLE_DAY
from rdnset.clock.timetypes import Days, Durations, UtcMinutes, WallMinutes
from rdnset.sources.common.reading import Hints, lengths_of
from rdnset.sources.labels import offset_times, padding, placing, zone_clock
from rdnset.sources.labels.placing import Convention, Labels
from rdnset.sources.own import doubts, numbering
from rdnset.sources.own.options import zone_of
from rdnset.tabular import clock_labels, dates
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.table import Table, day_on_clock
from rdnset.tabular.text import quoted

_END_OF_DAY = r"(.*[ t])?24:00.*|1900-01-01 00:00"  # the second is how a workbook holds 24:00
_LAST_SECOND = r".*:(14|29|44|59):59([.,]9*)?\D*([-+]\d\d:?\d\d)?"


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


def assuming_warsaw_starts(table: Table, column: int, hints: Hints) -> Hints:
    """The defaults of a command that reads one file and shows its result at once."""
    wall, offset = table.stamps(column)
    assumed = []
    if np.isnan(offset).all() and not hints.timezone:
        assumed.append("as Warsaw time (see --timezone)")
        hints = replace(hints, timezone=WARSAW.key)
    if not hints.labels:
        assumed.append("as the starts of their intervals (see --labels)")
        first, last = wall.min() % MINUTES_A_DAY, wall.max() % MINUTES_A_DAY
        is_utc = bool((offset == 0).all()) or hints.timezone == "UTC"
        if first in (QUARTER, HOUR) and last == 0 and not is_utc:
            raise ReadError(
                "its times begin just after midnight and end at midnight, so they may be the ends of their "
                "intervals. Say which they are, with --labels end or --labels start."
            )
    if assumed:
        table.notes.append(f"its times were taken {', and '.join(assumed)}")
    return replace(hints, labels=hints.labels or "start")


def _read_labels(
    table: Table, columns: Sequence[int], values: Sequence[int], hints: Hints, *, daily: bool, monthly: bool = False
) -> Times:
    shift = hints.shift_days * MINUTES_A_DAY
    wall, offset = table.stamps(columns[0], monthly=monthly)
    at_midnight = wall % MINUTES_A_DAY == 0
    if hints.labels != "end" and str(table.columns[columns[-1]][0]).count(":") > 1:
        _refuse_last_seconds(table, columns[-1])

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
    past_the_hour = np.unique(wall % HOUR)
    if len(past_the_hour) == 1 and 0 < past_the_hour[0] < QUARTER and HOUR in np.abs(np.diff(wall)):
        table.notes.append(f"its times are {past_the_hour[0]} minutes past the hour, and were taken as that hour")
        wall, hints = wall - past_the_hour[0], replace(hints, labels="start")
    table.refuse(wall % QUARTER != 0, columns[0], "is not on a whole hour or quarter", "Give hours or quarter-hours.")
    if np.isnan(offset).all():
        return _from_wall_times(table, wall + shift, columns[0], values, hints)
    return _from_offsets(table, wall, offset, columns[0], values, hints)


def _refuse_last_seconds(table: Table, column: int) -> None:
    """Times like 00:59:59 round to the next hour. A spreadsheet's drift gives some of them, but never all."""
    if re.fullmatch(_LAST_SECOND, str(table.columns[column][0])) and table.is_label(column, _LAST_SECOND).all():
        table.refuse(np.ones(len(table), bool), column, "closes its interval", "Give --labels end.")


def _shows_days_only(table: Table, column: int, midnights: WallMinutes, offset: Floats) -> bool:
    """Spreadsheets add 00:00 to a day. Scattered rows with that time can be hours that fill holes."""
    has_time_of_day = dates.has_time_of_day(str(table.columns[column][0])) or not np.isnan(offset[0])
    return not has_time_of_day or bool((np.diff(np.sort(midnights)) <= MINUTES_A_DAY).any())


def _from_offsets(
    table: Table, wall: WallMinutes, offset: Floats, column: int, values: Sequence[int], hints: Hints
) -> Times:
    table.refuse(np.isnan(offset), column, "has no offset from UTC, though other rows have", "Give all rows one.")
    are_ends = hints.labels == "end"
    wall = _with_midnights_settled(table, wall, column, are_ends=are_ends)
    sign = _sign_of_false_offset(table, wall, offset, column, values, hints)
    if hints.ignore_offsets or (sign and hints.timezone and not isinstance(zone_of(hints.timezone), timezone)):
        table.notes.append(f"its offsets from UTC were ignored, and its times read with --timezone {hints.timezone}")
        local = replace(hints, labels=hints.labels or "start")
        return _from_wall_times(table, wall + hints.shift_days * MINUTES_A_DAY, column, values, local)
    if sign:
        table.doubt(Doubt(sign, DOUBTED_CLOCK, {"timezone": WARSAW.key}))
    else:
        doubts.compare_offset_with_zone(table, wall, offset, hints)
    instants: UtcMinutes = np.asarray(wall - offset.astype(np.int64))
    if not hints.shift_days:
        return _with_days(instants, are_ends=are_ends)
    # A day later is the same time on Warsaw's clock, which is not always 24 hours later.
    shifted = timegrid.to_wall(instants) + hints.shift_days * MINUTES_A_DAY
    local = replace(hints, timezone=WARSAW.key, labels="end" if are_ends else "start")
    return _from_wall_times(table, shifted, column, values, local)


def _sign_of_false_offset(
    table: Table, wall: WallMinutes, offset: Floats, column: int, values: Sequence[int], hints: Hints
) -> str | None:
    heading = table.names[column]
    if not offset.any() and doubts.names_local_time(heading) and hints.timezone != "UTC":
        return f"the heading {quoted(heading)} names local time, but its times say UTC, so their offset may be false"
    return offset_times.sign_of_local_clock(table, wall, values) if (offset == offset[0]).all() else None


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
    """As `placing.place_rows`, but first drop any hour that was made up to give a spring day 24."""
    is_true = ~padding.find_padding(table, labels, values, zone, by_end=convention.by_end)
    if not is_true.all():
        days = some([str(timegrid.to_date(day)) for day in np.unique(labels.day[~is_true])])
        table.notes.append(f"the hour that the clocks skipped on {days} only pads the day, and was left out")
        convention = padding.convention_shown(convention, labels.among(~is_true), zone)
        labels = labels.among(is_true)
        table.keep(is_true)
    start, placed = placing.place_rows(table, labels, convention, values, zone=zone, groups=table.versions)
    doubts.check_spring_days(table, labels, placed, zone)
    is_true[is_true] = placed
    return start, is_true


def _from_day_and_clock(table: Table, days: Days, column: int, values: Sequence[int], hints: Hints) -> Times:
    clock = clock_labels.read(table, column)
    if not np.isnan(clock.offset).all():
        wall = days * MINUTES_A_DAY + clock.value - hints.shift_days * MINUTES_A_DAY
        return _from_offsets(table, wall, clock.offset, column, values, hints)
    if clock.kind == "range":  # it says itself which side is which
        zone, _ = _zone_and_side(table, column, replace(hints, labels="end"))
        labels = Labels(day=days, minute=clock.value, step=clock.length, second_pass=clock.second_pass)
        return _with_stated_length(table, labels, numbering.convention_of(labels, by_end=True), values, zone)

    if clock.kind == "time":
        return _from_wall_times(table, days * MINUTES_A_DAY + clock.value, column, values, hints, clock.second_pass)

    zone, are_ends = _zone_and_side(table, column, hints)
    step = numbering.steps_of(days, clock.value, table.names[column])
    if are_ends:
        is_zero = (clock.value == 0) & ~zone_clock.has_clock_change(days, zone)  # such a day is judged as a whole
        table.refuse(is_zero, column, "cannot be an end", "If the numbers run from 0, give --labels start.")
    elif clock.value.min() > 0 and (clock.value * step >= WHOLE_DAY).any():
        first_hint = "The numbers run from 1, so they name the ends of the intervals: give --labels end."
        table.refuse(clock.value * step >= WHOLE_DAY, column, "cannot be a start", first_hint)
    labels = Labels(day=days, minute=clock.value * step, step=step, second_pass=clock.second_pass)
    doubts.check_numbered_autumn_days(table, labels, zone, by_end=are_ends)
    return _with_stated_length(table, labels, numbering.convention_of(labels, by_end=are_ends), values, zone)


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
