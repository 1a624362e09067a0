"""Every version of every value: its first sighting, and each revision.

A reply that repeats what is known adds nothing here, so years of daily refreshes do not slow a build down.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rdnset.archive import cache_file
from rdnset.archive.index import Entry
from rdnset.basics.arrays import Floats, Marks, Mask, Rows, constant, starts_of_groups
from rdnset.clock.timegrid import HOUR
from rdnset.clock.timetypes import Slot, Slots
from rdnset.sources.common.tracks import Key, Parsed

_FIELDS = ("slot", "value", "marks", "entry")


@dataclass(frozen=True)
class Versions:
    """One series from one provider, sorted by slot and within it from oldest to newest."""

    slot: Slots
    value: Floats
    marks: Marks
    entry: Rows  # index into History.entries

    def __getitem__(self, rows: Rows | Mask | slice) -> "Versions":
        return Versions(self.slot[rows], self.value[rows], self.marks[rows], self.entry[rows])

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


def joined(pieces: list[Versions]) -> Versions:
    """Pieces in order of age, as one history without repeats."""
    rows = Versions(*(np.concatenate([getattr(piece, name) for piece in pieces]) for name in _FIELDS))
    rows = rows[np.argsort(rows.slot, kind="stable")]
    is_news = starts_of_groups(rows.slot, rows.value, rows.marks)
    return rows[is_news]


@dataclass(frozen=True)
class History:
    entries: list[Entry] = field(default_factory=list)  # oldest first
    versions: dict[Key, Versions] = field(default_factory=dict)
    step: int = HOUR  # the minutes in a slot, for all but the daily series
    unreadable: list[str] = field(default_factory=list)  # a warning for each entry that today's parsers refuse
    set_aside: dict[Key, Versions] = field(default_factory=dict)  # what dataset/screening.py took out of `versions`
    by_rank: dict[str, dict[int, Versions]] = field(default_factory=dict, init=False)  # the memo of merge.layers

    def extended(self, additions: Iterable[tuple[Entry, Parsed | str]]) -> "History":
        """Each addition comes with its observations, or with the reason why it has none."""
        entries, unreadable = list(self.entries), list(self.unreadable)
        pieces: dict[Key, list[Versions]] = defaultdict(list, {key: [old] for key, old in self.versions.items()})
        for entry, parsed in additions:
            if isinstance(parsed, str):
                unreadable.append(parsed)
            else:
                for key, track in parsed.tracks_at(self.step).items():
                    source = constant(len(track.slot), len(entries), np.int32)
                    pieces[key].append(Versions(track.slot, track.value, track.marks, source))
            entries.append(entry)
        versions = {key: joined(new) if len(new) > 1 else new[0] for key, new in sorted(pieces.items())}
        return History(entries, versions, self.step, unreadable)

    def save(self, path: Path) -> None:
        header = {"entries": _identities(self.entries), "keys": list(self.versions), "unreadable": self.unreadable}
        tables = []
        for rows in self.versions.values():
            steps = np.diff(rows.slot, prepend=np.int32(0))  # they pack far better than the slots themselves
            tables.append({"step": steps, "value": rows.value, "marks": rows.marks, "entry": rows.entry})
        cache_file.save(path, header, tables)

    @classmethod
    def load(cls, path: Path, entries: list[Entry], step: int) -> "History":
        """The saved history if it is that of the first of `entries`, else an empty one."""
        if (saved := cache_file.load(path)) is None:
            return cls(step=step)
        header, tables = saved
        known = entries[: len(header["entries"])]
        if header["entries"] != _identities(known):
            return cls(step=step)
        versions = {}
        for (series, provider), table in zip(header["keys"], tables, strict=True):
            slots = table["step"].cumsum(dtype=np.int32)
            versions[series, provider] = Versions(slots, table["value"], table["marks"], table["entry"])
        return cls(known, versions, step, header["unreadable"])


def _identities(entries: list[Entry]) -> list[str]:
    return [f"{entry.id}:{entry.parts[0][:12]}" for entry in entries]
