"""Every version of every value: its first sighting, and each revision.

A reply that repeats what is known adds nothing here, so years of daily refreshes do not slow a build down.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from rdnset.archive import cache_file
from rdnset.archive.index import Entry
from rdnset.basics.arrays import Floats, Marks, Mask, Rows, SharedArrays, constant, starts_of_groups
from rdnset.catalog.marks import AHEAD
from rdnset.catalog.series import SERIES, all_series
from rdnset.clock import issues
from rdnset.clock.timegrid import HOUR
from rdnset.clock.timetypes import Slot, Slots, UtcMinutes, UtcSeconds
from rdnset.sources.common.tracks import Key, Parsed, Track

_FIELDS = ("slot", "value", "marks", "entry")


@dataclass(frozen=True)
class Versions:
    """One series from one provider, sorted by slot and within it from oldest to newest."""

    slot: Slots
    value: Floats
    marks: Marks
    entry: Rows  # index into History.entries
    issued: UtcMinutes | None = None  # where any version has a time of issue; NOT_ISSUED for those that have none

    def __getitem__(self, rows: Rows | Mask | slice) -> "Versions":
        issued = None if self.issued is None else self.issued[rows]
        return Versions(self.slot[rows], self.value[rows], self.marks[rows], self.entry[rows], issued)

    def __len__(self) -> int:
        return len(self.slot)

    def between(self, start: Slot, end: Slot) -> "Versions":
        """From `start` up to, but not including, `end`."""
        bounds = np.array([start, end], self.slot.dtype)  # of another type, numpy would convert all slots
        first, last = self.slot.searchsorted(bounds)
        return self[first:last]

    def is_newest(self) -> Mask:
        """True for the last version of each slot."""
        is_last = np.ones(len(self), bool)
        is_last[:-1] = self.slot[1:] != self.slot[:-1]
        return is_last

    def newest(self) -> "Versions":
        is_newest = self.is_newest()
        return self if is_newest.all() else self[is_newest]


def joined(pieces: list[Versions], entries: list[Entry]) -> Versions:
    """Pieces in order of age, as one history without repeats."""
    rows = Versions(*(np.concatenate([getattr(piece, name) for piece in pieces]) for name in _FIELDS))
    if all(piece.issued is None for piece in pieces):
        rows = rows[np.argsort(rows.slot, kind="stable")]
        return rows[starts_of_groups(rows.slot, rows.value, rows.marks)]

    # A version is as old as its time of issue, whenever its file came.
    issued = np.concatenate([issues.stored(piece.issued, len(piece)) for piece in pieces])
    arrived = np.array([int(entry.time.timestamp()) // 60 for entry in entries])[rows.entry]
    order = np.lexsort((rows.entry, np.where(issued == issues.NOT_ISSUED, arrived, issued), rows.slot))
    rows = replace(rows, issued=issued)[order]
    return rows[starts_of_groups(rows.slot, rows.value, rows.marks, issued[order])]


@dataclass(frozen=True)
class Ask:
    """One request to a provider, whatever came of it."""

    time: datetime
    series: tuple[str, ...]
    first: date
    last: date


@dataclass(frozen=True)
class History:
    entries: list[Entry] = field(default_factory=list)  # oldest first
    versions: dict[Key, Versions] = field(default_factory=dict)
    step: int = HOUR  # the minutes in a slot, for all but the daily series
    unreadable: list[str] = field(default_factory=list)  # a warning for each entry that today's parsers refuse
    set_aside: dict[Key, Versions] = field(default_factory=dict)  # what dataset/screening.py took out of `versions`
    asks: Sequence[Ask] = ()  # oldest first
    observations: Callable[[Entry], Parsed] | None = field(default=None, compare=False)  # reads one entry, quarters too
    by_rank: dict[str, dict[int, Versions]] = field(default_factory=dict, init=False)  # the memo of merge.layers

    @cached_property
    def arrivals(self) -> UtcSeconds:
        """When each entry was archived."""
        return np.ceil([entry.time.timestamp() for entry in self.entries]).astype(np.int64)

    def extended(self, additions: Iterable[tuple[Entry, Parsed | str]]) -> "History":
        """Each addition comes with its observations, or with the reason why it has none."""
        entries, unreadable = list(self.entries), list(self.unreadable)
        pieces: dict[Key, list[Versions]] = defaultdict(list, {key: [old] for key, old in self.versions.items()})
        for entry, parsed in additions:
            if isinstance(parsed, str):
                unreadable.append(parsed)
            else:
                unreadable += parsed.left_out
                for key, track in parsed.tracks_at(self.step).items():
                    source = constant(len(track.slot), len(entries), np.int32)
                    marks = _with_ahead(key[0], track, self.step, entry.time)
                    pieces[key].append(Versions(track.slot, track.value, marks, source, track.issued))
            entries.append(entry)
        versions = {key: joined(new, entries) if len(new) > 1 else new[0] for key, new in sorted(pieces.items())}
        return History(entries, versions, self.step, unreadable)

    def as_declared(self) -> "History":
        """Without the own series that rdnset.toml no longer declares. They come back with their declaration."""
        known = all_series()
        return replace(self, versions={key: rows for key, rows in self.versions.items() if key[0] in known})

    def save(self, path: Path, stamp: str = "") -> None:
        header = {
            "entries": _identities(self.entries),
            "stamp": stamp,
            "keys": list(self.versions),
            "unreadable": self.unreadable,
        }
        tables = []
        for rows in self.versions.values():
            steps = np.diff(rows.slot, prepend=np.int32(0))  # they pack far better than the slots themselves
            issued = issues.stored(rows.issued, len(rows))
            tables.append(
                {"step": steps, "value": rows.value, "marks": rows.marks, "entry": rows.entry, "issued": issued}
            )
        cache_file.save(path, header, tables)

    @classmethod
    def load(cls, path: Path, entries: list[Entry], step: int, stamp: str = "") -> "History":
        """The saved history if it is that of the first of `entries` and has the same stamp, else an empty one."""
        if (saved := cache_file.load(path)) is None:
            return cls(step=step)
        header, tables = saved
        known = entries[: len(header["entries"])]
        if header["entries"] != _identities(known) or header["stamp"] != stamp:
            return cls(step=step)
        versions, shared = {}, SharedArrays()  # series that came in the same replies differ only in their values
        for series, provider in header["keys"]:
            table = tables.pop(0)
            slots, issued = shared(table["step"].cumsum(dtype=np.int32)), issues.restored(table["issued"])
            marks, entry = shared(table["marks"]), shared(table["entry"])
            versions[series, provider] = Versions(slots, table["value"], marks, entry, issued)
        pa.default_memory_pool().release_unused()
        return cls(known, versions, step, header["unreadable"])


def _with_ahead(name: str, track: Track, step: int, arrival: datetime) -> Marks:
    """Open-Meteo gives the hours to come beside those that have been, and does not tell them apart."""
    running = int(arrival.timestamp()) // (60 * step)
    if name not in SERIES or SERIES[name].group != "weather" or not len(track.slot) or track.slot[-1] < running:
        return track.marks
    return np.where(track.slot >= running, track.marks | AHEAD, track.marks)


def _identities(entries: list[Entry]) -> list[str]:
    return [f"{entry.id}:{entry.parts[0][:12]}" for entry in entries]
