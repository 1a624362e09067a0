"""The index: where each raw file came from, and when.

Every entry is kept twice as one self-checking line: in SQLite, and in a plain file of receipts among the raw files.
Either copy restores the other.
"""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from rdnset.basics.errors import RdnsetError
from rdnset.basics.files import replacing, write_whole

Kind = Literal["import", "reply", "unreadable", "empty", "doubtful", "unanswered", "withdrawal"]
_SCHEMA = "CREATE TABLE entries (id INTEGER PRIMARY KEY, time, kind, provider, origin, sha256, receipt)"
_BATCH_SIZE = 100


@dataclass(frozen=True, slots=True)
class Entry:
    """One file, one reply with all its pages, one answer that there is nothing, or the withdrawal of another entry.

    A request for tomorrow's needs leaves an entry even if it is not answered, to show what that morning lacked.
    """

    id: int
    time: datetime
    kind: Kind
    provider: str = ""
    origin: str = ""  # the URL, or the file's name
    parts: tuple[str, ...] = ()
    feed: str = ""
    first: date | None = None  # the days that the reply settles
    last: date | None = None
    options: dict[str, str] = field(default_factory=dict)
    withdraws: int | None = None

    def to_receipt(self) -> bytes:
        values = {name: value for name in self.__slots__ if (value := getattr(self, name)) not in (None, "", (), {})}
        text = json.dumps(values, default=lambda value: value.isoformat(), separators=(",", ":")).encode()
        return b"%08x %s" % (zlib.crc32(text), text)


_read_before: dict[bytes, Entry] = {}  # by receipt: one command opens the index several times


def _sound_entries(receipts: Iterable[bytes]) -> dict[bytes, Entry]:
    distinct = dict.fromkeys(receipts)
    new = [receipt for receipt in distinct if receipt not in _read_before and _is_sound(receipt)]
    _read_before.update(zip(new, _from_receipts(new), strict=True))
    return {receipt: _read_before[receipt] for receipt in distinct if receipt in _read_before}


def _from_receipts(receipts: Iterable[bytes]) -> list[Entry]:
    records: list[dict[str, Any]] = json.loads(b"[%s]" % b",".join(receipt[9:] for receipt in receipts))
    for values in records:
        values["time"], values["parts"] = datetime.fromisoformat(values["time"]), tuple(values.get("parts", ()))
        if "first" in values:
            values["first"], values["last"] = date.fromisoformat(values["first"]), date.fromisoformat(values["last"])
    return [Entry(**values) for values in records]


def _is_sound(receipt: object) -> bool:
    return isinstance(receipt, bytes) and len(receipt) > 9 and receipt[:8] == b"%08x" % zlib.crc32(receipt[9:])


class Index:
    def __init__(self, database: Path, receipts: Path) -> None:
        self.database, self.receipts = database, receipts
        # In this order, a writer at work can only leave the database behind the receipts, which is no damage.
        rows, lines = self._read_database(), self._read_receipts()
        sound_rows, sound_lines = _sound_entries(rows or []), _sound_entries(lines[:-1])
        self.entries = sorted((sound_lines | sound_rows).values(), key=lambda entry: entry.id)
        self.lost = (self.entries[-1].id if self.entries else 0) - len(self.entries)
        self.damaged: list[Path] = []
        if (rows is None and (self.entries or self.database.exists())) or (rows and len(sound_rows) < len(rows)):
            self.damaged.append(database)
        if len(sound_lines) < len(self.entries):
            self.damaged.append(receipts)
        self._in_step = rows is not None and rows == lines[:-1] and not lines[-1] and len(rows) == len(self.entries)
        self._batch_size = 1
        self._only_in_receipts: list[Entry] = []

    def _read_database(self) -> list[bytes] | None:
        if not self.database.exists():
            return None
        try:
            with closing(sqlite3.connect(self.database, timeout=30)) as connection:
                return [receipt for (receipt,) in connection.execute("SELECT receipt FROM entries ORDER BY id")]
        except (sqlite3.Error, UnicodeDecodeError):
            return None

    def _read_receipts(self) -> list[bytes]:
        """The last item is what follows the last line end: nothing, or half a line from a writer that was killed."""
        return self.receipts.read_bytes().split(b"\n") if self.receipts.exists() else [b""]

    def heal(self, *, always: bool = False) -> None:
        """Bring both copies in step. Only the holder of the lock may."""
        if self._in_step and not always:
            return
        write_whole(self.receipts, b"".join(entry.to_receipt() + b"\n" for entry in self.entries))
        with replacing(self.database) as scratch:
            self._insert(scratch, self.entries, _SCHEMA)
            Path(f"{self.database}-journal").unlink(missing_ok=True)
        self._in_step, self.damaged = True, []

    def append(self, entries: list[Entry]) -> None:
        with self.receipts.open("ab") as file:
            file.write(b"".join(entry.to_receipt() + b"\n" for entry in entries))
            file.flush()
            os.fsync(file.fileno())
        self.entries = [*self.entries, *entries]
        self._only_in_receipts += entries
        if len(self._only_in_receipts) >= self._batch_size:
            self._catch_up()

    @contextmanager
    def in_batches(self) -> Iterator[None]:
        """Let the database lag behind the receipts, since each commit is slow. After a kill, `heal` catches it up."""
        self._batch_size = _BATCH_SIZE
        try:
            yield
        finally:
            self._batch_size = 1
            self._catch_up()

    def _catch_up(self) -> None:
        entries, self._only_in_receipts = self._only_in_receipts, []
        if entries:
            self._insert(self.database, entries)

    def _insert(self, path: Path, entries: list[Entry], preamble: str = "") -> None:
        rows = [
            (e.id, e.time.isoformat(), e.kind, e.provider, e.origin, " ".join(e.parts), e.to_receipt()) for e in entries
        ]
        try:
            with closing(sqlite3.connect(path, timeout=30)) as connection, connection:
                connection.execute(preamble)
                connection.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise RdnsetError(
                f"Cannot write {self.database}: {error}. Nothing is lost: free some space and run the command again."
            ) from None
