"""From a parser's samples to one value an hour (or a day) for each series. Every format goes through here."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rdnset import timegrid
from rdnset.arrays import Floats, Marks, Mask, Rows, rows_where, starts_of_groups
from rdnset.catalog.marks import MARKS_DTYPE
from rdnset.errors import ReadError
from rdnset.sources.reading import Reading, Samples
from rdnset.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.timetypes import Durations, Slots, UtcMinutes
from rdnset.wording import counted

Key = tuple[str, str]  # series, provider
_DECIMALS = 9  # drops the noise of summing, so that the order of rows cannot change a release


@dataclass(frozen=True)
class Track:
    slot: Slots  # hours, or days for a daily series; rising
    value: Floats
    marks: Marks


@dataclass(frozen=True)
class Parsed:
    format: str = ""
    tracks: dict[Key, Track] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def same_values(self, other: "Parsed") -> bool:
        return self.tracks.keys() == other.tracks.keys() and all(
            np.array_equal(track.slot, other.tracks[key].slot) and np.array_equal(track.value, other.tracks[key].value)
            for key, track in self.tracks.items()
        )


@dataclass(frozen=True)
class _Intervals:
    start: UtcMinutes
    minutes: Durations
    value: Floats
    marks: Marks

    def grouped(self, first_rows: Rows, value: Floats) -> "_Intervals":
        """One interval for each group of rows. It has the marks of them all."""
        marks = np.bitwise_or.reduceat(self.marks, first_rows)
        return _Intervals(self.start[first_rows], self.minutes[first_rows], value, marks)

    def __getitem__(self, rows: Rows | Mask) -> "_Intervals":
        return _Intervals(self.start[rows], self.minutes[rows], self.value[rows], self.marks[rows])


def to_tracks(reading: Reading) -> Parsed:
    groups: dict[Key, list[Samples]] = defaultdict(list)
    for samples in reading.samples:
        if len(samples.start):
            groups[samples.series, samples.provider].append(samples)
    tracks, notes, warnings = {}, list(reading.notes), list(reading.warnings)
    for key, group in sorted(groups.items()):
        intervals = _one_per_interval(group, warnings)
        track = _one_per_slot(intervals[~np.isnan(intervals.value)], notes)
        if len(track.slot):
            tracks[key] = track
    return Parsed(reading.format, tracks, list(dict.fromkeys(notes)), list(dict.fromkeys(warnings)))


def _one_per_interval(group: list[Samples], warnings: list[str]) -> _Intervals:
    """Combine the parts of each interval. One missing or contested part leaves the whole interval out."""

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([np.broadcast_to(getattr(samples, name), samples.start.shape) for samples in group])

    rows = _Intervals(joined("start"), joined("minutes"), joined("value"), joined("marks").astype(MARKS_DTYPE))
    part, file_row = joined("part"), joined("row")
    is_misaligned = rows.start % rows.minutes != 0
    if is_misaligned.any():
        row = file_row[is_misaligned][0]
        raise ReadError(f"row {row}: its time is not the start of an hour or a quarter. Check the labels.")
    order = np.lexsort((part, rows.minutes, rows.start))
    rows, part, file_row = rows[order], part[order], file_row[order]

    first_of_part = rows_where(starts_of_groups(rows.start, rows.minutes, part))
    lowest = np.fmin.reduceat(rows.value, first_of_part)
    highest = np.fmax.reduceat(rows.value, first_of_part)
    is_contested = lowest < highest
    if is_contested.any():
        clash = first_of_part[is_contested][0]
        warnings.append(
            f"rows {file_row[clash]} and {file_row[clash + 1]} give different values of {group[0].series} for "
            f"{timegrid.show_minute(rows.start[clash])}; "
            f"{counted(int(is_contested.sum()), 'such time was', 'such times were')} left out"
        )
    parts = rows.grouped(first_of_part, np.where(is_contested, np.nan, lowest))

    first_of_interval = rows_where(starts_of_groups(parts.start, parts.minutes))
    total = np.add.reduceat(parts.value, first_of_interval)
    if group[0].combine == "mean":
        total /= np.diff(first_of_interval, append=len(parts.start))
    return parts.grouped(first_of_interval, total)


def _one_per_slot(intervals: _Intervals, notes: list[str]) -> Track:
    """An hour is the provider's own hourly value, else the mean of all four quarters."""
    step = WHOLE_DAY if (intervals.minutes == WHOLE_DAY).any() else HOUR
    is_quarter = intervals.minutes == QUARTER
    as_given = intervals[~is_quarter]
    candidates = [as_given]
    if is_quarter.any():
        quarters = intervals[is_quarter]
        first_of_hour = rows_where(starts_of_groups(quarters.start // HOUR))
        means = quarters.grouped(first_of_hour, np.add.reduceat(quarters.value, first_of_hour) / 4)
        is_whole = np.diff(first_of_hour, append=len(quarters.start)) == 4
        candidates.append(means[is_whole])
        short_hours = np.setdiff1d(means.start[~is_whole] // HOUR, as_given.start // HOUR)
        if len(short_hours):
            notes.append(
                f"{counted(len(short_hours), 'hour has', 'hours have')} fewer than four quarters and no hourly value, "
                f"the first at {timegrid.show_minute(short_hours[0] * HOUR)}"
            )
    slots, chosen = np.unique(np.concatenate([each.start // step for each in candidates]), return_index=True)
    value = np.concatenate([each.value for each in candidates])[chosen]
    marks = np.concatenate([each.marks for each in candidates])[chosen]
    return _track(slots, value, marks)


def _track(slots: Slots, value: Floats, marks: Marks) -> Track:
    value = value.round(_DECIMALS) + 0.0  # adding zero turns -0.0 into 0.0
    return Track(slots.astype(np.int32), value, marks)
