"""From labels in local time to instants. Every format whose labels carry no offset from UTC goes through here.

Most days need only their zone's offset. A day with a clock change, or with a label that is repeated or impossible, is
judged as a whole by day_order.py.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Codes, Counts, Mask, Rows, distinct_in_runs, rows_where
from rdnset.basics.wording import counted, some
from rdnset.catalog.corrections import PLACED_BY_ORDER
from rdnset.catalog.marks import DOUBTED_CLOCK, MARKS_DTYPE
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, MINUTES_A_DAY, QUARTER, WARSAW
from rdnset.clock.timetypes import ClockMinutes, Days, Durations, UtcMinutes
from rdnset.sources.labels import day_order, long_day, zone_clock
from rdnset.sources.labels.day_order import DOUBTFUL, SPARE, Day, Spelling, Verdict
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.table import Table

_LABELS_A_DAY = 2048  # more than the minutes of the longest day


@dataclass(frozen=True)
class Labels:
    """Each row's time as the table gives it."""

    day: Days
    minute: ClockMinutes  # from that day's midnight to the label
    step: Durations | int
    second_pass: Mask | bool = False  # the label itself says so, as 2A does

    def among(self, rows: Mask) -> "Labels":
        step, second_pass = (np.broadcast_to(each, len(rows))[rows] for each in (self.step, self.second_pass))
        return Labels(day=self.day[rows], minute=self.minute[rows], step=step, second_pass=second_pass)


@dataclass(frozen=True)
class Convention:
    """How a format labels its intervals."""

    by_end: bool
    spellings: Callable[[Day, Counts], Sequence[Spelling]]  # those that a day with these labels may follow
    always_marks: bool = False  # an unmarked label in the repeated hour is its first pass


BY_START = Convention(by_end=False, spellings=lambda day, labels: [day_order.clock_at_start])
BY_END = Convention(by_end=True, spellings=lambda day, labels: [day_order.clock_at_end, day_order.start_plus_step])


@dataclass
class Placement:
    start: UtcMinutes  # it means something only for the rows that are placed
    by_order: Mask
    doubtful: Mask  # they may belong to either of two intervals
    untrusted: Mask  # all rows of a day whose labels are off
    spare: Mask  # empty rows for the skipped hour, and exact copies of other rows
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def placed(self) -> Mask:
        return ~(self.doubtful | self.untrusted | self.spare)

    def among(self, judged: Mask) -> "Placement":
        """For all rows of a table, of which only some were judged. The others count as doubtful."""

        def spread(values: NDArray[Any], others: object) -> NDArray[Any]:
            everywhere = np.full(len(judged), others, values.dtype)
            everywhere[judged] = values
            return everywhere

        return replace(
            self,
            start=spread(self.start, 0),
            by_order=spread(self.by_order, False),
            doubtful=spread(self.doubtful, True),
            untrusted=spread(self.untrusted, False),
            spare=spread(self.spare, False),
        )


def steps_by_day(days: Days, minute: Counts) -> Durations:
    """For labels that state no length: a day is in quarters if any of its labels is off the hour."""
    return np.where(np.isin(days, days[minute % HOUR != 0]), QUARTER, HOUR)


def place_rows(
    table: Table,
    labels: Labels,
    convention: Convention,
    values: Sequence[int],
    *,
    zone: tzinfo = WARSAW,
    groups: Codes | None = None,
) -> tuple[UtcMinutes, Mask]:
    """Drop from `table` the rows that cannot be placed, and say so. Gives the starts of the rest, and which they are.

    `values` are the columns that hold measurements. `groups` tells apart rows that rightly share a label.
    """
    placement = locate(table, labels, convention, values, zone=zone, groups=groups)
    table.notes += placement.notes
    table.warnings += placement.warnings
    if placement.doubtful.any():
        table.warnings.append(
            f"{counted(int(placement.doubtful.sum()), 'row')} around the clock change on "
            f"{_days_of(labels, placement.doubtful)} may belong to either of two hours, and had to be left out. "
            "The repeated hour must come twice, in a file sorted oldest first"
        )
    if placement.by_order.any():
        table.marks = np.where(placement.by_order, PLACED_BY_ORDER.mark, 0).astype(MARKS_DTYPE)
    placed = placement.placed
    table.keep(placed)
    return placement.start[placed], placed


def locate(
    table: Table,
    labels: Labels,
    convention: Convention,
    values: Sequence[int],
    *,
    zone: tzinfo = WARSAW,
    groups: Codes | None = None,
) -> Placement:
    """As `place_rows`, but the table is left as it is, and doubtful rows are the caller's to report."""
    step = np.broadcast_to(labels.step, len(table))
    starts_on_clock = np.asarray(labels.minute + labels.second_pass - step * convention.by_end)
    overflows, may_be_counted = long_day.find_overflow(table, values, labels.day, starts_on_clock, step, zone)
    labels = replace(labels, day=labels.day - overflows, minute=labels.minute + MINUTES_A_DAY * overflows)
    codes = np.asarray(labels.minute + labels.second_pass)
    group = np.zeros(len(table), np.int64) if groups is None else np.asarray(groups)
    days, day_index = distinct_in_runs(labels.day)
    offset_at_start, offset_at_end = zone_clock.offsets_of_each(days, zone)

    minute_of_start = labels.minute - step * convention.by_end
    start = labels.day * MINUTES_A_DAY + minute_of_start - offset_at_start[day_index]
    by_order, doubtful, untrusted, spare = np.zeros((4, len(table)), bool)
    placement = Placement(np.asarray(start), by_order=by_order, doubtful=doubtful, untrusted=untrusted, spare=spare)

    is_impossible = (minute_of_start < 0) | (minute_of_start >= MINUTES_A_DAY) | labels.second_pass
    needs_judging = offset_at_start != offset_at_end
    needs_judging[day_index[is_impossible | may_be_counted]] = True
    needs_judging[_days_with_repeats(day_index, codes, group)] = True

    cut_day = _day_cut_short(days, minute_of_start[day_index == 0])
    judge = _Judge(table, values, codes, convention)
    for rows in _rows_by_key(rows_where(needs_judging[day_index]), day_index):
        day, starts = zone_clock.intervals(int(labels.day[rows[0]]), int(step[rows].min()), zone)
        verdicts = [(part, judge.verdict(part, day)) for part in _rows_by_key(rows, group)]
        ways = {verdict and verdict.by_order for _, verdict in verdicts}
        if None in ways or len(ways) > 1 or (step[rows] != day.step).any() or may_be_counted[rows].any():
            placement.untrusted[rows] = True
            continue
        may_stop_early = table.as_sent or table.versions is not None or labels.day[rows[0]] == cut_day
        if not may_stop_early and all(_may_be_miscounted(verdict, day) for _, verdict in verdicts):
            placement.untrusted[rows] = True
            continue
        for part, verdict in verdicts:
            assert verdict is not None
            placement.start[part] = starts[verdict.slots]
            placement.doubtful[part] = verdict.slots == DOUBTFUL
            placement.spare[part] = verdict.slots == SPARE
            placement.by_order[part] = verdict.by_order
        if convention.always_marks and _lacks_only_second_pass(codes[rows], day):
            autumn = int(labels.day[rows[0]])
            reason = (
                f"{timegrid.to_date(autumn)} had 25 hours, but its rows are those of an ordinary day. "
                "If they were simply counted, most are an hour late"
            )
            table.doubt(Doubt(reason, DOUBTED_CLOCK, days=(autumn,)))
    _report(placement, table, labels)
    return placement


@dataclass(frozen=True)
class _Judge:
    table: Table
    values: Sequence[int]
    codes: Counts
    convention: Convention

    def verdict(self, rows: Rows, day: Day) -> Verdict | None:
        verdict = self._as_they_stand(rows, day)
        if verdict is not None or len(rows) == len(day.clock):
            return verdict  # in a day with just enough rows, two that are equal may well be two hours
        is_first = self._is_first_copy(rows)
        verdict = None if is_first.all() else self._as_they_stand(rows[is_first], day)
        if verdict is None:
            return None
        slots = np.full(len(rows), SPARE)
        slots[is_first] = verdict.slots
        return Verdict(slots, verdict.by_order)

    def _as_they_stand(self, rows: Rows, day: Day) -> Verdict | None:
        labels = self.codes[rows]
        spellings = [spelling(day) for spelling in self.convention.spellings(day, labels)]
        if self.convention.always_marks or (labels % day.step == 1).any():
            spellings = [day_order.with_second_pass_marked(spelling) for spelling in spellings]
        return day_order.judge(labels, day, spellings, lambda: self.table.are_empty(rows, self.values))

    def _is_first_copy(self, rows: Rows) -> Mask:
        """Files that overlap, joined end to end, repeat whole rows."""
        cells = self.table.contents(rows, self.values)
        first_of: dict[str, int] = {}
        for position, content in enumerate(zip(self.codes[rows].tolist(), *cells, strict=True)):
            first_of.setdefault(repr(content), position)
        return np.isin(np.arange(len(rows)), list(first_of.values()))


def _day_cut_short(days: Days, starts_on_first_day: Counts) -> int | None:
    """A table that does not begin at midnight will not end there either."""
    return int(days[-1]) if len(days) > 1 and starts_on_first_day.min() > 0 else None


def _may_be_miscounted(verdict: Verdict | None, day: Day) -> bool:
    """A spring day that is numbered wrongly and has lost a row looks like a right one that lacks its last hour."""
    if verdict is None or day.gain >= 0:
        return False
    slots = verdict.slots[verdict.slots != SPARE]
    missing = len(day.clock) - len(slots)
    return 0 < missing * day.step <= HOUR and slots.max() < len(day.clock) - 1


def _lacks_only_second_pass(codes: Counts, day: Day) -> bool:
    """A script that keeps the hours 1 to 24 has dropped either 2A or the 25th hour."""
    ordinary_day = np.arange(day.step, MINUTES_A_DAY + 1, day.step)
    return day.gain > 0 and np.array_equal(codes, ordinary_day)


def _days_with_repeats(day_index: Counts, codes: Counts, group: Counts) -> Counts:
    times = day_index * _LABELS_A_DAY + codes
    if (np.diff(times) > 0).all():
        return np.zeros(0, np.int64)
    distinct_groups, group_index = np.unique(group, return_inverse=True)
    keys = np.sort(times * len(distinct_groups) + group_index, kind="stable")  # quick on rows nearly in order
    repeated = keys[1:][np.diff(keys) == 0]
    return np.asarray(repeated // len(distinct_groups) // _LABELS_A_DAY).clip(0, day_index.max())


def _rows_by_key(rows: Rows, key: Counts) -> Iterator[Rows]:
    """`rows` in groups of one key, each in the order of the file."""
    if len(rows):
        ordered = rows[np.argsort(key[rows], kind="stable")]
        yield from np.split(ordered, np.flatnonzero(np.diff(key[ordered])) + 1)


def _report(placement: Placement, table: Table, labels: Labels) -> None:
    if placement.by_order.any():
        placement.notes.append(
            f"the labels are off on {_days_of(labels, placement.by_order)}, when the clocks changed. There is one row "
            "for each interval, so the rows were placed by their order and flagged as corrected"
        )
    if placement.untrusted.any():
        day_count = len(np.unique(labels.day[placement.untrusted]))
        placement.warnings.append(
            f"{counted(day_count, 'day')} had to be left out ({_days_of(labels, placement.untrusted)}, from row "
            f"{table.rows[placement.untrusted][0]}): a label is repeated, out of place or not on that day's clock, "
            "and the number and order of the rows do not show which interval each one holds"
        )


def _days_of(labels: Labels, rows: Mask) -> str:
    return some([str(timegrid.to_date(day)) for day in np.unique(labels.day[rows])])
