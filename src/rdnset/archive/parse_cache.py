"""Each entry's observations, kept under a key of its content and hints so that it is parsed only once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from rdnset.archive import cache_file, parsing
from rdnset.archive.index import Entry
from rdnset.archive.raw import digest_of
from rdnset.basics.errors import ReadError
from rdnset.catalog.own import declared, from_option, own_series, to_option
from rdnset.clock import issues
from rdnset.sources.common.tracks import Parsed, Track, to_tracks

_OWN = "own_series"  # the option that holds the declarations of an import
_MOST_HELD_VALUES = 6_000_000  # about 100 MB


class ParseCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._held: dict[Path, Parsed] = {}
        self._held_values = 0
        self._declared = dict(own_series())  # kept, since other threads do not see them
        self.stamp = to_option(self._declared.values())  # of all that the settings add to the bytes and the hints

    def as_declared_now(self, entry: Entry) -> Entry:
        """An import is read with today's declarations of its own series, or else with those of its time."""
        if _OWN not in entry.options:
            return entry
        now = []
        for then in from_option(entry.options[_OWN]):
            series = self._declared.get(then.name, then)
            if series.schedule.is_issued != then.schedule.is_issued:  # whether a file has times of issue cannot change
                series = replace(series, schedule=then.schedule)
            now.append(series)
        return replace(entry, options=entry.options | {_OWN: to_option(now)})

    def _path(self, entry: Entry) -> Path:
        asked = entry.feed or (parsing.hints_of(entry).name, sorted(self.as_declared_now(entry).options.items()))
        return self.folder / digest_of(ascii((entry.parts, asked)).encode())[:32]

    def put(self, entry: Entry, parsed: Parsed) -> None:
        header = {
            "format": parsed.format,
            "keys": list(parsed.tracks),
            "quarter_keys": list(parsed.quarters),
            "notes": parsed.notes,
            "warnings": parsed.warnings,
            "left_out": parsed.left_out,
        }
        tracks = (*parsed.tracks.values(), *parsed.quarters.values())
        tables = [vars(track) | {"issued": issues.stored(track.issued, len(track.slot))} for track in tracks]
        cache_file.save(self._path(entry), header, tables)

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
        stored = (Track(each["slot"], each["value"], each["marks"], issues.restored(each["issued"])) for each in tables)
        tracks = {tuple(key): next(stored) for key in header["keys"]}
        quarters = {tuple(key): next(stored) for key in header["quarter_keys"]}
        return Parsed(header["format"], tracks, header["notes"], header["warnings"], quarters, header["left_out"])

    def get_or_parse(self, entry: Entry, pages: Callable[[], Sequence[bytes]]) -> Parsed:
        if (parsed := self.get(entry)) is None:
            parsed = self.parse(entry, pages())
            self.put(entry, parsed)
        return parsed

    def parse(self, entry: Entry, pages: Sequence[bytes]) -> Parsed:
        """A declaration that no longer fits a file costs only its own series."""
        current = self.as_declared_now(entry)
        try:
            return _parsed(current, pages)
        except ReadError as error:
            if current == entry:
                raise
            parsed = _parsed(entry, pages)
            pairs = zip(from_option(entry.options[_OWN]), from_option(current.options[_OWN]), strict=True)
            changed = [then.name for then, now in pairs if to_option([then]) != to_option([now])]
            warning = (
                f"The archived {entry.origin} no longer gives {' or '.join(changed)}, whose declaration in "
                f"rdnset.toml has changed: {error} Change it back, or withdraw the file and import it again."
            )
            tracks = {key: track for key, track in parsed.tracks.items() if key[0] not in changed}
            quarters = {key: track for key, track in parsed.quarters.items() if key[0] not in changed}
            return replace(parsed, tracks=tracks, quarters=quarters, left_out=[warning])


def _parsed(entry: Entry, pages: Sequence[bytes]) -> Parsed:
    with declared(from_option(entry.options.get(_OWN))):
        return to_tracks(parsing.read(entry, pages))
