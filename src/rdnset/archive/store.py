"""The archive as a whole: raw files, their index, the caches made from them, and the lock."""

import json
import shlex
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from rdnset.archive import arrival, parsing
from rdnset.archive.clock import clock_warning, in_order_of_time
from rdnset.archive.history import Ask, History
from rdnset.archive.index import Entry, Index
from rdnset.archive.lock import WriterLock
from rdnset.archive.parse_cache import ParseCache
from rdnset.archive.raw import DamagedError, RawStore, digest_of
from rdnset.basics.errors import RdnsetError, ReadError
from rdnset.basics.files import SCRATCH_PREFIX, write_whole
from rdnset.catalog.corrections import has_corrections
from rdnset.catalog.own import declared, from_option
from rdnset.clock import timegrid
from rdnset.clock.timegrid import HOUR, QUARTER
from rdnset.sources import PARSER_VERSION
from rdnset.sources.common.tracks import Parsed, to_tracks

ARCHIVE_VERSION = 1
_HOLDS_DATA = ("import", "reply", "unreadable")


class Archive:
    """Any number of readers may work beside the one writer, which may use many threads."""

    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "archive"
        self.cache_folder = data_dir / "cache" / f"parser-{PARSER_VERSION}"
        self.raw = RawStore(self.folder / "raw")
        self.parsed = ParseCache(self.cache_folder / "parsed")
        self.lock = WriterLock(self.folder)
        self._mutex = threading.RLock()
        self._has_released_lock = False
        self._histories = {step: History(step=step) for step in (HOUR, QUARTER)}
        self._open()

    def _open(self) -> None:
        stamp = self.folder / "format.json"
        try:
            version = json.loads(stamp.read_bytes())["archive"]
        except (FileNotFoundError, ValueError, TypeError, KeyError):
            version = ARCHIVE_VERSION  # the next writer stamps it
        if version != ARCHIVE_VERSION:
            raise RdnsetError(f"{stamp} says format {version}; this rdnset reads {ARCHIVE_VERSION}. Upgrade rdnset.")
        self.index = Index(self.folder / "index.sqlite", self.folder / "raw" / "receipts.txt")

    @property
    def entries(self) -> list[Entry]:
        return self.index.entries

    @property
    def is_synthetic(self) -> bool:
        return (self.folder / "SYNTHETIC").exists()

    @property
    def has_fetched(self) -> bool:
        """Whether any provider was ever heard from, as opposed to files being imported."""
        return any(entry.feed and entry.parts for entry in self.entries)

    def has_seen(self, content: bytes) -> bool:
        """Whether a file with these bytes was ever taken in, even if it has been withdrawn since."""
        digest = digest_of(content)
        return any(digest in entry.parts for entry in self.entries)

    def mark_synthetic(self) -> None:
        write_whole(self.folder / "SYNTHETIC", b"This archive holds the made-up sample. It takes no real data.\n")

    def orphans(self) -> set[str]:
        """Raw files without an entry. A killed writer leaves a few."""
        return self.raw.digests() - {part for entry in self.entries for part in entry.parts}

    def has_lost_entries(self) -> bool:
        """Whether both copies of the index lack something: a number in between, or what many raw files belonged to."""
        in_doubt = self.index.damaged or not (self.entries or self.index.database.exists())
        return bool(self.index.lost or (in_doubt and len(self.orphans()) > (3 if self.entries else 0)))

    def require_index(self) -> None:
        if self.has_lost_entries():
            raise RdnsetError(
                f"Both {self.index.database} and {self.index.receipts} have lost entries. "
                "Restore either from a backup, or run `rdnset repair`."
            )

    @contextmanager
    def writing(self, job: str, *, deadline: float | None = None) -> Iterator[None]:
        """With a deadline, on the clock of `time.monotonic`, a fetch that holds the lock is asked to give way."""
        with self.lock.held(job, deadline):
            self._open()
            if job != "repair":
                self.require_index()
            for scratch in list(self.folder.rglob(f"{SCRATCH_PREFIX}*")):
                scratch.unlink()
            stamp = json.dumps({"archive": ARCHIVE_VERSION}).encode()
            if not (path := self.folder / "format.json").exists() or path.read_bytes() != stamp:
                write_whole(path, stamp)
            self.index.heal()
            for old in self.cache_folder.parent.glob("parser-*"):
                if old != self.cache_folder:
                    shutil.rmtree(old, ignore_errors=True)
            self._has_released_lock = False
            try:
                yield
            finally:
                with self._mutex:
                    self._has_released_lock = True

    def add(self, *entries: Entry) -> list[Entry]:
        """Number, date and record entries whose raw files are stored already."""
        with self._mutex:
            if self._has_released_lock:  # a thread that outlived a failed fetch must not write beside the next one
                raise RdnsetError(f"A reply came after the work on {self.folder} had ended. Fetch again to get it.")
            last, now = self.entries[-1].id if self.entries else 0, timegrid.now()
            numbered = [replace(entry, id=last + n, time=now) for n, entry in enumerate(entries, 1)]
            if numbered:
                self.index.append(numbered)
            return numbered

    def withdraw(self, *entries: Entry) -> None:
        """Stop using entries from now on. Their files stay, so earlier releases can still be made again."""
        self.add(*(Entry(0, e.time, "withdrawal", e.provider, e.origin, withdraws=e.id) for e in entries))

    def write_off_lost_entries(self) -> None:
        """Note in the index that these numbers are known to be lost, so that the rest can be used again."""
        lost = set(range(1, self.entries[-1].id)) - {entry.id for entry in self.entries}
        self.index.append([Entry(number, timegrid.now(), "withdrawal", "", "lost") for number in sorted(lost)])
        self._open()

    def standing(self, as_of: datetime | None = None) -> list[Entry]:
        """The entries in force at that time, oldest first."""
        held = [entry for entry in in_order_of_time(self.entries) if as_of is None or entry.time <= as_of]
        withdrawn = {entry.withdraws for entry in held}
        return [entry for entry in held if entry.id not in withdrawn and entry.kind != "withdrawal"]

    def pages(self, entry: Entry) -> list[bytes]:
        try:
            return [self.raw.get(digest) for digest in entry.parts]
        except DamagedError as error:
            raise DamagedError(f"{error}. It held {entry.origin}. {way_back(entry)}") from None

    def damaged(self) -> list[Entry]:
        entries = [entry for entry in self.standing() if entry.kind in ("import", "reply")]
        bad = self.raw.damaged({part for entry in entries for part in entry.parts}, self.cache_folder / "hashed.json")
        return [entry for entry in entries if not bad.isdisjoint(entry.parts)]

    def unusable(self) -> list[Entry]:
        """Damaged entries whose values are not in the parse cache either."""
        return [entry for entry in self.damaged() if self.parsed.get(entry) is None]

    def clock_warning(self) -> str | None:
        return clock_warning(self.entries, timegrid.now())

    def complaints(self) -> list[str]:
        """Damage that does not stop a reader, to be shown."""
        return [
            *filter(None, [self.clock_warning()]),
            *(f"{path} is damaged; its twin was used. Run `rdnset repair`." for path in self.index.damaged),
            *(f"The raw file of {entry.origin} is damaged or gone. {way_back(entry)}" for entry in self.damaged()),
        ]

    def history(
        self, as_of: datetime | None = None, *, mends: bool = True, without: Sequence[Entry] = (), step: int = HOUR
    ) -> History:
        """Every version of every value that the archive held at that time, by hours or by quarter-hours."""
        with self._mutex:
            self.require_index()
            left_out = {entry.id for entry in without}
            standing = self.standing(as_of)
            entries = [e for e in standing if e.kind in _HOLDS_DATA and e.id not in left_out]
            if mends:
                known = self._cached_history(entries, step, keep=as_of is None and not without)
            else:
                known = History(step=step).extended((entry, self._read(entry, mends=False)) for entry in entries)
            return replace(known.as_declared(), asks=_asks(standing), observations=self.observations)

    def _cached_history(self, entries: list[Entry], step: int, *, keep: bool) -> History:
        known, path = self._histories[step], self.cache_folder / f"history-{step}.arrow"
        recorded = {entry.id: entry.time for entry in self.entries}
        redated = [(entry.id, entry.time.isoformat()) for entry in entries if entry.time != recorded[entry.id]]
        stamp = self.parsed.stamp + json.dumps(redated)  # marks rest on these times
        if not known.entries or known.entries != entries[: len(known.entries)]:
            known = History.load(path, entries, step, stamp)
        if additions := entries[len(known.entries) :]:
            known = known.extended((entry, self._read(entry)) for entry in additions)
            if keep:
                known.save(path, stamp)
        self._histories[step] = known
        return known

    def observations(self, entry: Entry) -> Parsed:
        parsed = self._read(entry)
        return Parsed() if isinstance(parsed, str) else parsed

    def _arrival_of(self, entry: Entry) -> datetime:
        """Of an entry's recorded and mended time, a file gets the later, since no fetch would bring its values back."""
        if entry.feed:
            return entry.time
        return max(entry.time, next((other.time for other in self.entries if other.id == entry.id), entry.time))

    def _read(self, entry: Entry, *, mends: bool = True) -> Parsed | str:
        """An entry's observations, or a warning if an earlier rdnset took it and this one refuses it."""
        # A refused reply is never taken from the cache: its bytes may be there as the answer to another request.
        is_cached = entry.kind != "unreadable" and (mends or not any(map(has_corrections, entry.provider.split())))
        try:
            with declared(from_option(self.parsed.as_declared_now(entry).options.get("own_series"))):
                if is_cached:
                    parsed = self.parsed.get_or_parse(entry, lambda: self.pages(entry))
                else:
                    parsed = to_tracks(parsing.read(entry, self.pages(entry), mends=mends))
                return arrival.marked(parsed, self._arrival_of(entry))
        except (ReadError, DamagedError) as error:
            if entry.kind == "unreadable":  # kept in case a later parser can read it
                return Parsed()
            if isinstance(error, DamagedError):
                raise
            withdraw = (
                "" if entry.feed else f" `rdnset import --withdraw {shlex.quote(entry.origin)}` ends this warning."
            )
            return f"The archived {entry.origin} is no longer used: {error}{withdraw}"


def _asks(entries: list[Entry]) -> list[Ask]:
    if not any(entry.feed for entry in entries):
        return []
    from rdnset.sources.feeds import FEEDS  # it loads the parsers, which a build from imported files does without

    return [
        Ask(entry.time, FEEDS[entry.feed].series, entry.first, entry.last)
        for entry in entries
        if entry.feed in FEEDS and entry.first and entry.last
    ]


def way_back(entry: Entry) -> str:
    again = "Run `rdnset fetch` to get it again" if entry.feed else "Import that file again"
    return f"{again}, or give it up with `rdnset repair --write-off`."
