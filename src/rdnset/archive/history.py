"""Every version of every value: its first sighting, and each revision.

A reply that repeats what is known adds nothing here, so years of daily refreshes do not slow a build down.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rdnset.archive import packing
from rdnset.archive.index import Entry
from rdnset.arrays import Floats, Ints, starts_of_groups
from rdnset.sources.tracks import Key, Parsed

_FIELDS = ("slot", "value", "marks", "entry")


@dataclass(frozen=True)
class Versions:
    """One series from one provider, sorted by slot and within it from oldest to newest."""

    slot: Ints
    value: Floats
    marks: Ints
    entry: Ints  # index into History.entries

    def __getitem__(self, rows: Ints | slice) -> "Versions":
        return Versions(self.slot[rows], self.value[rows], self.marks[rows], self.entry[rows])

    def between(self, start: int, end: int) -> "Versions":
        first, last = self.slot.searchsorted(np.array([start, end], self.slot.dtype))
        return self[first:last]

    def newest(self) -> "Versions":
        is_last = np.append(self.slot[1:] != self.slot[:-1], True)[: len(self.slot)]
        return self if is_last.all() else self[np.flatnonzero(is_last)]


def joined(pieces: list[Versions]) -> Versions:
    """Pieces in order of age, as one history without repeats."""
    rows = Versions(*(np.concatenate([getattr(piece, name) for piece in pieces]) for name in _FIELDS))
    rows = rows[np.argsort(rows.slot, kind="stable")]
    return rows[np.flatnonzero(starts_of_groups(rows.slot, rows.value, rows.marks))]


@dataclass(frozen=True)
class History:
    entries: list[Entry] = field(default_factory=list)  # oldest first
    versions: dict[Key, Versions] = field(default_factory=dict)

    def extended(self, additions: Iterable[tuple[Entry, Parsed]]) -> "History":
        entries = list(self.entries)
        pieces: dict[Key, list[Versions]] = defaultdict(list, {key: [old] for key, old in self.versions.items()})
        for entry, parsed in additions:
            for key, track in parsed.tracks.items():
                source = np.full(len(track.slot), len(entries), np.int32)
                pieces[key].append(Versions(track.slot, track.value, track.marks, source))
            entries.append(entry)
        return History(entries, {key: joined(new) if len(new) > 1 else new[0] for key, new in sorted(pieces.items())})

    def save(self, path: Path) -> None:
        header = {"entries": _identities(self.entries), "keys": list(self.versions)}
        arrays: packing.Arrays = []
        for rows in self.versions.values():
            arrays += [np.diff(rows.slot, prepend=np.int32(0)), rows.value, rows.marks, rows.entry]  # steps pack well
        packing.save(path, header, arrays)

    @classmethod
    def load(cls, path: Path, entries: list[Entry]) -> "History":
        """The saved history if it is that of the first of `entries`, else an empty one."""
        header, arrays = packing.load(path) or ({"entries": [], "keys": []}, [])
        known = entries[: len(header["entries"])]
        if header["entries"] != _identities(known):
            return cls()
        versions = {
            tuple(key): Versions(arrays[4 * n].cumsum(dtype=np.int32), *arrays[4 * n + 1 : 4 * n + 4])
            for n, key in enumerate(header["keys"])
        }
        return cls(known, versions)


def _identities(entries: list[Entry]) -> list[str]:
    return [f"{entry.id}:{entry.parts[0][:12]}" for entry in entries]
