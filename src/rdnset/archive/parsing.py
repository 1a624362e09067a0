"""From an entry to its observations, through a cache keyed by content, hints and parser version."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from rdnset.archive import packing
from rdnset.archive.index import Entry
from rdnset.archive.raw import digest_of
from rdnset.errors import ReadError
from rdnset.sources.reading import Hints, Reading
from rdnset.sources.tracks import Parsed, Track, to_tracks


def hints_of(entry: Entry) -> Hints:
    if entry.feed:
        return Hints(first=entry.first, last=entry.last)
    return Hints(name=entry.origin.rpartition("/")[2], **entry.options)  # type: ignore[arg-type]


def read(entry: Entry, pages: Sequence[bytes], *, mends: bool = True) -> Reading:
    from rdnset.sources import feeds, formats  # a build from a warm cache never needs the parsers

    hints = replace(hints_of(entry), mends=mends)
    if not entry.feed:
        return formats.read_file(pages[0], hints)
    if entry.feed not in feeds.FEEDS:
        raise ReadError(f"it came from the feed {entry.feed}, which this rdnset does not know. Upgrade rdnset.")
    return feeds.read_reply(feeds.FEEDS[entry.feed], pages, hints)


class ParseCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _path(self, entry: Entry) -> Path:
        asked = entry.feed or (hints_of(entry).name, sorted(entry.options.items()))
        return self.folder / digest_of(ascii((entry.parts, asked)).encode())[:32]

    def put(self, entry: Entry, parsed: Parsed) -> None:
        header = {
            "format": parsed.format,
            "keys": list(parsed.tracks),
            "notes": parsed.notes,
            "warnings": parsed.warnings,
        }
        arrays = [array for track in parsed.tracks.values() for array in (track.slot, track.value, track.marks)]
        packing.save(self._path(entry), header, arrays)

    def get(self, entry: Entry) -> Parsed | None:
        if (cached := packing.load(self._path(entry))) is None:
            return None
        header, arrays = cached
        tracks = {tuple(key): Track(*arrays[3 * n : 3 * n + 3]) for n, key in enumerate(header["keys"])}
        return Parsed(header["format"], tracks, header["notes"], header["warnings"])

    def get_or_parse(self, entry: Entry, pages: Callable[[], Sequence[bytes]]) -> Parsed:
        if (parsed := self.get(entry)) is None:
            self.put(entry, parsed := to_tracks(read(entry, pages())))
        return parsed
