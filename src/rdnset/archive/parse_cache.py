"""Each entry's observations, kept under a key of its content and hints so that it is parsed only once."""

from collections.abc import Callable, Sequence
from pathlib import Path

from rdnset.archive import cache_file, parsing
from rdnset.archive.index import Entry
from rdnset.archive.raw import digest_of
from rdnset.sources.common.tracks import Parsed, Track, to_tracks

_MOST_HELD_VALUES = 6_000_000  # about 100 MB


class ParseCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._held: dict[Path, Parsed] = {}
        self._held_values = 0

    def _path(self, entry: Entry) -> Path:
        asked = entry.feed or (parsing.hints_of(entry).name, sorted(entry.options.items()))
        return self.folder / digest_of(ascii((entry.parts, asked)).encode())[:32]

    def put(self, entry: Entry, parsed: Parsed) -> None:
        header = {
            "format": parsed.format,
            "keys": list(parsed.tracks),
            "quarter_keys": list(parsed.quarters),
            "notes": parsed.notes,
            "warnings": parsed.warnings,
        }
        cache_file.save(
            self._path(entry), header, [vars(track) for track in (*parsed.tracks.values(), *parsed.quarters.values())]
        )

    def hold(self, entry: Entry, parsed: Parsed) -> None:
        """Keep observations in memory too, as far as there is room, since they will be asked for in a moment."""
        self._held_values += sum(len(track.slot) for track in (*parsed.tracks.values(), *parsed.quarters.values()))
        if self._held_values <= _MOST_HELD_VALUES:
            self._held[self._path(entry)] = parsed

    def get(self, entry: Entry) -> Parsed | None:
        if self._held and (held := self._held.get(self._path(entry))):
            return held
        if (cached := cache_file.load(self._path(entry))) is None:
            return None
        header, tables = cached
        stored = (Track(**table) for table in tables)
        tracks = {tuple(key): next(stored) for key in header["keys"]}
        quarters = {tuple(key): next(stored) for key in header["quarter_keys"]}
        return Parsed(header["format"], tracks, header["notes"], header["warnings"], quarters)

    def get_or_parse(self, entry: Entry, pages: Callable[[], Sequence[bytes]]) -> Parsed:
        if (parsed := self.get(entry)) is None:
            parsed = to_tracks(parsing.read(entry, pages()))
            self.put(entry, parsed)
        return parsed
