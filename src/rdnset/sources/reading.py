"""What every parser takes and gives."""

import json
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal

import numpy as np

from rdnset.arrays import Floats, Ints
from rdnset.errors import GarbledError, ReadError
from rdnset.tabular.sheets import RaggedError, Sheet
from rdnset.tabular.table import Spelling, Table, from_values
from rdnset.tabular.text import decode, quoted

QUARTER, HOUR, WHOLE_DAY = 15, 60, 1440
POSITIVE_EXPORT = 128  # a mark beside those of the mends: an export had the sign of an import


@dataclass(frozen=True)
class Hints:
    """All that a parser knows beside the bytes: the file's name and the user's options, or the days asked for."""

    name: str = ""
    city: str | None = None
    area: str | None = None
    timezone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    instrat_labels: str | None = None
    first: date | None = None
    last: date | None = None
    mends: bool = True

    @property
    def spelling(self) -> Spelling:
        return Spelling(self.decimal, self.date_order)


@dataclass(frozen=True)
class Samples:
    """One column of observations, with what `explain` needs to trace each back."""

    series: str
    provider: str
    start: Ints  # true minutes; for a daily series, its day × 1440
    minutes: Ints | int
    raw: Floats  # as the provider wrote it
    row: Ints
    column: str
    factor: float = 1.0  # value = raw × factor + shift, in the catalogue's unit
    shift: float = 0.0
    how: str = ""  # the conversion, in words
    part: Ints | int = 0  # tells apart the terms of one interval: units, directions, auctions
    combine: Literal["sum", "mean"] = "sum"
    marks: Ints | int = 0

    @property
    def value(self) -> Floats:
        return self.raw * self.factor + self.shift


@dataclass
class Reading:
    samples: list[Samples] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was done as a matter of course
    warnings: list[str] = field(default_factory=list)  # what someone should look at
    format: str = ""

    def add(self, series: str, provider: str, table: Table, column: int, start: Ints, minutes: Ints | int, *,
            usual_mark: str = "point", **details: Any) -> None:  # fmt: skip
        """Take a whole column of a table."""
        raw = table.numbers(column, usual_mark)
        self.samples.append(Samples(series, provider, start, minutes, raw, table.rows, table.names[column], **details))

    def add_minor(self, provider: str, table: Table, column: int, start: Ints, minutes: Ints) -> None:
        """Count a column towards other_generation. Such a fuel is often not reported, which must not blank the rest."""
        raw, name = table.numbers(column), table.names[column]
        has = ~np.isnan(raw)
        self.samples.append(
            Samples(
                "other_generation",
                provider,
                start[has],
                minutes[has],
                raw[has],
                table.rows[has],
                name,
                part=part_of(name),
            )
        )

    def extend(self, other: "Reading") -> None:
        self.samples += other.samples
        self.notes += other.notes
        self.warnings += other.warnings


@dataclass(frozen=True)
class Layout:
    """A provider's table. Patterns are matched against the keys of the column names (`tabular.text.key_of`)."""

    name: str
    dated_by: str
    signature: tuple[str, ...]
    read: Callable[[Table, int, Hints], Reading]  # takes the table and its date column

    def fits(self, keys: list[str]) -> bool:
        return all(any(re.fullmatch(p, key) for key in keys) for p in (self.dated_by, *self.signature))

    def read_table(self, table: Table, hints: Hints) -> Reading:
        when = table.need(self.dated_by)
        table.drop_annotations(when)
        reading = self.read(table, when, hints) if len(table) else Reading()
        reading.format = self.name
        reading.notes += table.notes
        if len(table) and (unknown := table.unknown_columns()):
            reading.warnings.append(f"unknown columns were left out: {', '.join(map(quoted, unknown[:10]))}")
        return reading

    def read_reply(self, pages: Sequence[bytes], hints: Hints) -> Reading:
        text = reply_text(pages[0])
        try:
            found = Sheet.of_text(text).table(lambda keys: self.fits(keys) or None, hints.spelling)
        except RaggedError as error:
            raise GarbledError(f"the reply is cut off or damaged: {error}") from None
        if found is None:
            kind = ReadError if "\n" in text else GarbledError
            raise kind(f"the reply is not {self.name}: it starts with {quoted(text)}.")
        return self.read_table(replace(found[1], as_sent=True), hints)


def reply_text(body: bytes) -> str:
    text = decode(body)
    if not text.strip() or text.lstrip().startswith("<"):
        raise GarbledError("a web page came in place of data." if text.strip() else "the reply is empty.")
    return text


def load_json(body: bytes) -> Any:
    try:
        return json.loads(reply_text(body))
    except (ValueError, RecursionError) as error:
        raise GarbledError(f"its JSON is cut off or broken ({str(error)[:80]}). Download it again.") from None


def records(value: object, what: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or set(map(type, value)) - {dict}:
        raise ReadError(f"{what} is not a list of records but {quoted(value)}. The format may have changed.")
    return value


def table_of(rows: list[dict[str, Any]], required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Chosen fields of JSON records. A null is a missing value, but a field that no record has is an unknown shape."""
    present = set().union(*rows)
    if rows and (lacking := [name for name in required if name not in present]):
        raise ReadError(
            f"its records have no field {lacking[0]!r}, only {quoted(sorted(present))}. The format may have changed."
        )
    names = [*required, *(name for name in optional if name in present)]
    return from_values({name: [row.get(name) for row in rows] for name in names})


def part_of(label: str) -> int:
    return zlib.crc32(label.encode())


def parts_of(table: Table, *columns: int | None) -> Ints:
    """One number for each distinct row of those columns. With none of them, every row is a part of its own."""
    labelled = [table.labels(column) for column in columns if column is not None]
    parts = [np.array([part_of(f"{n}{text}") for text in texts])[index] for n, (index, texts) in enumerate(labelled)]
    return np.sum(parts, axis=0) if parts else table.rows


def lengths_of(start: Ints) -> Ints:
    """Quarter or hour, for intervals that give only their start. A lone stamp after quarters is a quarter too."""
    distinct, index = np.unique(start, return_inverse=True)
    off_the_hour = distinct % HOUR != 0
    split = np.isin(distinct // HOUR, distinct[off_the_hour] // HOUR)
    follows_quarter = np.concatenate([[False], off_the_hour[:-1]])
    hour_follows = np.diff(distinct, append=0) == HOUR
    return np.where(split | (follows_quarter & ~(hour_follows & np.roll(~split, -1))), QUARTER, HOUR)[index]
