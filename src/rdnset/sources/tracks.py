"""From a parser's samples to one value an hour (or a day) for each series. Every format goes through here."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from rdnset import timegrid
from rdnset.arrays import Floats, Ints, starts_of_groups
from rdnset.catalog.marks import MARKS_DTYPE
from rdnset.errors import ReadError
from rdnset.sources.reading import Reading, Samples
from rdnset.timegrid import HOUR, QUARTER, WHOLE_DAY

Key = tuple[str, str]  # series, provider
_DECIMALS = 9  # drops the noise of summing, so that the order of rows cannot change a release


@dataclass(frozen=True)
class Track:
    slot: Ints  # hours, or days for a daily series; rising
    value: Floats
    marks: Ints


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
    start: Ints
    minutes: Ints
    value: Floats
    marks: Ints

    def merged(self, first: Ints, value: Floats) -> "_Intervals":
        return _Intervals(self.start[first], self.minutes[first], value, np.bitwise_or.reduceat(self.marks, first))

    def __getitem__(self, rows: Ints) -> "_Intervals":
        return _Intervals(self.start[rows], self.minutes[rows], self.value[rows], self.marks[rows])


def to_tracks(reading: Reading) -> Parsed:
    groups: dict[Key, list[Samples]] = defaultdict(list)
    for samples in reading.samples:
        if len(samples.start):
            groups[samples.series, samples.provider].append(samples)
    tracks, notes, warnings = {}, list(reading.notes), list(reading.warnings)
    for key, group in sorted(groups.items()):
        intervals = _one_per_interval(group, warnings)
        track = _one_per_slot(intervals[np.flatnonzero(~np.isnan(intervals.value))], notes)
        if len(track.slot):
            tracks[key] = track
    return Parsed(reading.format, tracks, list(dict.fromkeys(notes)), list(dict.fromkeys(warnings)))


def _one_per_interval(group: list[Samples], warnings: list[str]) -> _Intervals:
    """Combine the parts of each interval. One missing or contested part leaves the whole interval out."""
    start, minutes, value, marks, part, row = (
        np.concatenate([np.broadcast_to(getattr(samples, name), samples.start.shape) for samples in group])
        for name in ("start", "minutes", "value", "marks", "part", "row")
    )
    if (odd := start % minutes != 0).any():
        raise ReadError(f"row {row[odd][0]}: its time is not the start of an hour or a quarter. Check the labels.")
    order = np.lexsort((part, minutes, start))
    rows, part, row = _Intervals(start, minutes, value, marks)[order], part[order], row[order]

    first = np.flatnonzero(starts_of_groups(rows.start, rows.minutes, part))
    low, high = np.fmin.reduceat(rows.value, first), np.fmax.reduceat(rows.value, first)
    if len(clash := first[low < high]):
        when = timegrid.show_minute(rows.start[clash[0]])
        warnings.append(
            f"rows {row[clash[0]]} and {row[clash[0] + 1]} give different values of {group[0].series} for {when}; "
            f"{len(clash)} such times were left out"
        )
    terms = rows.merged(first, np.where(low < high, np.nan, low))

    first = np.flatnonzero(starts_of_groups(terms.start, terms.minutes))
    count = np.diff(first, append=len(terms.start)) if group[0].combine == "mean" else 1
    return terms.merged(first, np.add.reduceat(terms.value, first) / count)


def _one_per_slot(intervals: _Intervals, notes: list[str]) -> Track:
    """An hour is the provider's own hourly value, else the mean of all four quarters."""
    unit = WHOLE_DAY if (intervals.minutes == WHOLE_DAY).any() else HOUR
    is_quarter = intervals.minutes == QUARTER
    candidates = [intervals[np.flatnonzero(~is_quarter)]]
    if is_quarter.any():
        quarters = intervals[np.flatnonzero(is_quarter)]
        first = np.flatnonzero(starts_of_groups(quarters.start // HOUR))
        means = quarters.merged(first, np.add.reduceat(quarters.value, first) / 4)
        whole = np.diff(first, append=len(quarters.start)) == 4
        candidates.append(means[np.flatnonzero(whole)])
        if len(short := np.setdiff1d(means.start[~whole] // HOUR, candidates[0].start // HOUR)):
            when = timegrid.show_minute(short[0] * HOUR)
            notes.append(f"{len(short)} hours have fewer than four quarters and were left out, the first at {when}")
    slot, chosen = np.unique(np.concatenate([c.start // unit for c in candidates]), return_index=True)
    value = np.concatenate([c.value for c in candidates])[chosen].round(_DECIMALS) + 0.0  # -0.0 becomes 0.0
    return Track(
        slot.astype(np.int32), value, np.concatenate([c.marks for c in candidates])[chosen].astype(MARKS_DTYPE)
    )
