"""From a parser's samples to one value an hour (or a day) for each series, and to the quarter-hours of those that
have them. Every format goes through here.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdnset.basics.arrays import Floats, Marks, Mask, Rows, rows_where, starts_of_groups
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted
from rdnset.catalog.marks import MARKS_DTYPE, NO_TRADE, SET_ASIDE, ZERO_DAY
from rdnset.catalog.record import Series
from rdnset.catalog.series import SERIES
from rdnset.clock import issues, timegrid
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import Durations, Slots, UtcMinutes
from rdnset.sources.common import plausibility
from rdnset.sources.common.reading import Reading, Samples

Key = tuple[str, str]  # series, provider
_DECIMALS = 9  # drops the noise of summing, so that the order of rows cannot change a release


@dataclass(frozen=True)
class Track:
    slot: Slots  # rising
    value: Floats
    marks: Marks
    issued: UtcMinutes | None = None  # with times of issue, a slot has a row for each, the oldest first

    def newest(self) -> "Track":
        """One row for each slot."""
        is_last = np.append(self.slot[1:] != self.slot[:-1], True)
        return self if self.issued is None else Track(self.slot[is_last], self.value[is_last], self.marks[is_last])


@dataclass(frozen=True)
class Parsed:
    format: str = ""
    tracks: dict[Key, Track] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    quarters: dict[Key, Track] = field(default_factory=dict)  # `tracks` has their hours too
    left_out: list[str] = field(default_factory=list)  # a warning for each own series that can no longer be read

    def tracks_at(self, step: int) -> dict[Key, Track]:
        """Those of hours or those of quarter-hours. rdnset's daily series belong to both."""
        if step == HOUR:
            return self.tracks
        daily = {key: track for key, track in self.tracks.items() if key[0] in SERIES and SERIES[key[0]].daily}
        return self.quarters | daily

    def same_values(self, other: "Parsed") -> bool:
        return _same(self.tracks, other.tracks) and _same(self.quarters, other.quarters)


def _same(these: dict[Key, Track], those: dict[Key, Track]) -> bool:
    def same_track(key: Key) -> bool:
        one, other = vars(these[key]), vars(those[key])
        return all(np.array_equal(one[name], other[name]) for name in one)

    return these.keys() == those.keys() and all(map(same_track, these))


@dataclass(frozen=True)
class _Intervals:
    start: UtcMinutes
    minutes: Durations
    value: Floats
    marks: Marks
    issued: UtcMinutes | None = None

    @property
    def keys(self) -> tuple[NDArray[Any], ...]:
        """What tells one version of an interval from another."""
        return (self.start, self.minutes) if self.issued is None else (self.start, self.minutes, self.issued)

    def grouped(self, first_rows: Rows, value: Floats) -> "_Intervals":
        """One interval for each group of rows. It has the marks of them all."""
        marks = np.bitwise_or.reduceat(self.marks, first_rows)
        return replace(self[first_rows], value=value, marks=marks)

    def __getitem__(self, rows: Rows | Mask) -> "_Intervals":
        issued = None if self.issued is None else self.issued[rows]
        return _Intervals(self.start[rows], self.minutes[rows], self.value[rows], self.marks[rows], issued)


def to_tracks(reading: Reading) -> Parsed:
    groups: dict[Key, list[Samples]] = defaultdict(list)
    for samples in reading.samples:
        if len(samples.start):
            groups[samples.series, samples.provider].append(samples)
    tracks, quarters = {}, {}
    notes, warnings = list(reading.notes), list(reading.warnings)
    for key, group in sorted(groups.items()):
        series = SERIES[key[0]]
        intervals = _one_per_interval(group, warnings)
        intervals = intervals[~np.isnan(intervals.value)]
        value, marks = plausibility.clamped(series, intervals.value)
        intervals = replace(intervals, value=value, marks=intervals.marks | marks)
        track = _one_per_slot(intervals, notes) if intervals.issued is None else _one_per_issue(intervals)
        if len(track.slot):
            tracks[key] = track
        if QUARTER in intervals.minutes and len((track := _true_quarters(series, intervals)).slot):
            quarters[key] = track
    _mark_placeholders(tracks, HOUR)
    _mark_placeholders(quarters, QUARTER)
    _spoil_hours(tracks, quarters)
    return Parsed(reading.format, tracks, list(dict.fromkeys(notes)), list(dict.fromkeys(warnings)), quarters)


def _true_quarters(series: Series, intervals: _Intervals) -> Track:
    is_true_quarter = intervals.minutes == QUARTER
    if series.quarters_from:
        is_true_quarter &= intervals.start >= timegrid.midnight(timegrid.day_number(series.quarters_from)) * HOUR
    quarters = intervals[is_true_quarter]
    return _track(np.asarray(quarters.start // QUARTER), quarters.value, quarters.marks, quarters.issued)


def _mark_placeholders(tracks: dict[Key, Track], step: int) -> None:
    """Zeros that stand where an auction has no result yet, or had no trade."""
    for (name, provider), price in tracks.items():
        if not SERIES[name].is_auction_price:
            continue
        zeros = np.flatnonzero(price.value == 0)
        price.marks[zeros[plausibility.in_day_of_zeros(price.slot[zeros], step)]] |= ZERO_DAY
        if volume := tracks.get((SERIES[name].volume or "", provider)):
            untraded = np.intersect1d(price.slot[price.value == 0], volume.slot[volume.value == 0])
            for track in (price, volume):
                track.marks[np.isin(track.slot, untraded)] |= NO_TRADE


def _spoil_hours(hours: dict[Key, Track], quarters: dict[Key, Track]) -> None:
    """An hour is the mean of its quarters, so one impossible quarter makes it wrong, however usual it looks."""
    for key in hours.keys() & quarters.keys():
        if hours[key].issued is not None:
            continue  # each version has the marks of its own quarters already
        bad_marks = quarters[key].marks & SET_ASIDE
        for marks in np.unique(bad_marks[bad_marks != 0]):
            spoilt = quarters[key].slot[bad_marks == marks] // (HOUR // QUARTER)
            hours[key].marks[np.isin(hours[key].slot, spoilt)] |= marks


def _one_per_interval(group: list[Samples], warnings: list[str]) -> _Intervals:
    """Combine the parts of each interval. One missing or contested part leaves the whole interval out."""
    if len(group) > 1 and all(one.start.max() < other.start.min() for one, other in pairwise(group)):
        pieces = [vars(_one_per_interval([samples], warnings)) for samples in group]  # far less to sort at a time
        names = [name for name, array in pieces[0].items() if array is not None]
        return _Intervals(**{name: np.concatenate([piece[name] for piece in pieces]) for name in names})

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([np.broadcast_to(getattr(samples, name), samples.start.shape) for samples in group])

    rows = _Intervals(joined("start"), joined("minutes"), joined("value"), joined("marks").astype(MARKS_DTYPE))
    if group[0].issued is not None:
        rows = replace(rows, issued=joined("issued"))
    is_misaligned = rows.start % rows.minutes != 0
    if is_misaligned.any():
        row = joined("row")[is_misaligned][0]
        raise ReadError(f"row {row}: its time is not the start of an hour or a quarter. Check the labels.")
    if (rows.start[1:] > rows.start[:-1]).all():
        return rows  # as in most files, there is nothing to sort or combine

    part = joined("part")
    order = np.lexsort((part, *reversed(rows.keys)))
    parts = rows[order]
    is_new_part = starts_of_groups(*parts.keys, part[order])
    if not is_new_part.all():
        parts = _without_repeats(parts, rows_where(is_new_part), joined("row")[order], group[0].series, warnings)

    first_of_interval = rows_where(starts_of_groups(*parts.keys))
    total = np.add.reduceat(parts.value, first_of_interval)
    if group[0].combine == "mean":
        total /= np.diff(first_of_interval, append=len(parts.start))
    return parts.grouped(first_of_interval, total)


def _without_repeats(
    rows: _Intervals, first_of_part: Rows, file_row: Rows, series: str, warnings: list[str]
) -> _Intervals:
    """A part that is given twice counts once, and has no value if the two differ."""
    lowest = np.fmin.reduceat(rows.value, first_of_part)
    highest = np.fmax.reduceat(rows.value, first_of_part)
    is_contested = lowest < highest
    if is_contested.any():
        clash = first_of_part[is_contested][0]
        warnings.append(
            f"rows {file_row[clash]} and {file_row[clash + 1]} give different values of {series} for "
            f"{timegrid.show_minute(rows.start[clash])}; "
            f"{counted(int(is_contested.sum()), 'such time was', 'such times were')} left out"
        )
    return rows.grouped(first_of_part, np.where(is_contested, np.nan, lowest))


def _one_per_slot(intervals: _Intervals, notes: list[str]) -> Track:
    """An hour is the provider's own hourly value, else the mean of all four quarters."""
    step = WHOLE_DAY if (intervals.minutes == WHOLE_DAY).any() else HOUR
    if (intervals.minutes == step).all():
        return _track(np.asarray(intervals.start // step), intervals.value, intervals.marks)

    is_quarter = intervals.minutes == QUARTER
    as_given, quarters = intervals[~is_quarter], intervals[is_quarter]
    first_of_hour = rows_where(starts_of_groups(quarters.start // HOUR))
    means = quarters.grouped(first_of_hour, np.add.reduceat(quarters.value, first_of_hour) / 4)
    is_whole = np.diff(first_of_hour, append=len(quarters.start)) == 4
    short_hours = np.setdiff1d(means.start[~is_whole] // HOUR, as_given.start // HOUR)
    if len(short_hours):
        notes.append(
            f"{counted(len(short_hours), 'hour has', 'hours have')} fewer than four quarters and no hourly value, "
            f"the first at {timegrid.show_minute(short_hours[0] * HOUR)}"
        )
    candidates = [as_given, means[is_whole]]
    slots, chosen = np.unique(np.concatenate([each.start // step for each in candidates]), return_index=True)
    value = np.concatenate([each.value for each in candidates])[chosen]
    marks = np.concatenate([each.marks for each in candidates])[chosen]
    return _track(slots, value, marks)


def _one_per_issue(intervals: _Intervals) -> Track:
    """As `_one_per_slot`, for each time of issue. An issue may change only some quarters of an hour."""
    is_quarter = intervals.minutes == QUARTER
    as_given, quarters = intervals[~is_quarter], intervals[is_quarter]
    assert as_given.issued is not None and quarters.issued is not None
    hours, times, rows = issues.whole_hours(np.asarray(quarters.start // QUARTER), quarters.issued)
    slots = np.concatenate([as_given.start // as_given.minutes, hours])
    issued = np.concatenate([as_given.issued, times])
    value = np.concatenate([as_given.value, quarters.value[rows].sum(axis=1) / 4])
    marks = np.concatenate([as_given.marks, np.bitwise_or.reduce(quarters.marks[rows], axis=1)])
    chosen = np.unique(issues.sort_key(slots, issued), return_index=True)[1]
    return _track(slots[chosen], value[chosen], marks[chosen], issued[chosen])


def _track(slots: Slots, value: Floats, marks: Marks, issued: UtcMinutes | None = None) -> Track:
    value = value.round(_DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
    return Track(slots.astype(np.int32), value, marks, None if issued is None else issued.astype(np.int32))
