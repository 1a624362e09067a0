"""What every parser takes and gives."""

import json
import zlib
from dataclasses import asdict, dataclass, field, fields
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rdnset.basics.arrays import Codes, Counts, Floats, Marks, Rows
from rdnset.catalog.series import SERIES
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import Days, Durations, UtcMinutes
from rdnset.tabular.doubt import Doubt

if TYPE_CHECKING:  # a build needs these records, but not the table reader
    from rdnset.tabular.table import Table


@dataclass(frozen=True)
class ColumnMapping:
    """One `--column HEADING=SERIES[:UNIT]`."""

    heading: str
    series: str
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.heading}={self.series}" + (f":{self.unit}" if self.unit else "")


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
    own: bool = False
    columns: tuple[ColumnMapping, ...] = ()
    value_column: str | None = None
    time: str | None = None
    labels: str | None = None
    ignore_offsets: bool = False
    shift_days: int = 0
    issued_at: str | None = None
    events: str | None = None
    event_id: str | None = None
    prefer: bool = False
    in_time: bool = False
    splice: bool = False
    accept: tuple[str, ...] = ()
    own_series: str | None = None  # the declarations that the file was read with, from catalog.own.to_option
    first: date | None = None
    last: date | None = None
    mends: bool = True

    def to_stored(self) -> dict[str, str]:
        """The user's options, as the archive keeps them with a file. It holds each as text."""
        given = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}
        if self.columns:
            given["columns"] = json.dumps([asdict(mapping) for mapping in self.columns])
        if self.accept:
            given["accept"] = ",".join(self.accept)
        return {name: "yes" if value is True else str(value) for name, value in given.items()}

    @classmethod
    def from_stored(cls, name: str, options: dict[str, str]) -> "Hints":
        flags = {f.name for f in fields(cls) if f.type is bool}
        values: dict[str, Any] = {key: True if key in flags else text for key, text in options.items()}
        values["columns"] = tuple(ColumnMapping(**mapping) for mapping in json.loads(options.get("columns", "[]")))
        values["accept"] = tuple(filter(None, options.get("accept", "").split(",")))
        values["shift_days"] = int(options.get("shift_days", 0))
        return cls(name=name, **values)


@dataclass(frozen=True)
class Samples:
    """One column of observations, with what `explain` needs to trace each back."""

    series: str
    provider: str
    start: Counts  # UTC minutes; for a daily series, its day × 1440
    minutes: Durations | int
    raw: Floats  # as the provider wrote it
    row: Rows
    column: str
    factor: float = 1.0  # value = raw × factor + shift, in the catalogue's unit
    shift: float = 0.0
    how: str = ""  # the conversion, in words
    part: Codes | int = 0  # tells apart the terms of one interval: units, directions, auctions
    combine: Literal["sum", "mean"] = "sum"
    marks: Marks | int = 0
    unit: str = ""  # that of `raw`, where the user or the user's table names it
    issued: UtcMinutes | None = None  # each row's time of issue; several rows may then share a start

    @property
    def value(self) -> Floats:
        return self.raw * self.factor + self.shift


@dataclass
class Reading:
    samples: list[Samples] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was done as a matter of course
    warnings: list[str] = field(default_factory=list)  # what someone should look at
    format: str = ""
    doubts: list[Doubt] = field(default_factory=list)

    def add(
        self,
        series: str,
        provider: str,
        table: "Table",
        column: int,
        start: UtcMinutes,
        minutes: Durations | int,
        *,
        usual_mark: str = "point",
        **details: Any,
    ) -> None:
        """Take a whole column of a table."""
        is_plain = not details.keys() & {"factor", "shift", "part"}
        raw = table.numbers(column, usual_mark, SERIES[series].valid if is_plain else None)
        details["marks"] = table.marks | details.get("marks", 0)
        self.samples.append(
            Samples(
                series=series,
                provider=provider,
                start=start,
                minutes=minutes,
                raw=raw,
                row=table.rows,
                column=table.names[column],
                **details,
            )
        )

    def add_minor(self, provider: str, table: "Table", column: int, start: UtcMinutes, minutes: Durations) -> None:
        """Count a column towards other_generation. Such a fuel is often not reported, which must not blank the rest."""
        raw, name = table.numbers(column), table.names[column]
        has = ~np.isnan(raw) | table.odd(column)  # an odd cell leaves the sum unknown
        self.samples.append(
            Samples(
                series="other_generation",
                provider=provider,
                start=start[has],
                minutes=minutes[has],
                raw=raw[has],
                row=table.rows[has],
                column=name,
                part=part_of(name),
                marks=np.broadcast_to(table.marks, len(table))[has],
            )
        )

    def extend(self, other: "Reading") -> None:
        self.samples += other.samples
        self.notes += other.notes
        self.warnings += other.warnings
        self.doubts += other.doubts


def part_of(label: str) -> int:
    return zlib.crc32(label.encode())


def parts_of(table: "Table", *columns: int | None) -> Codes:
    """One number for each distinct row of those columns. With none of them, every row is a part of its own."""
    present = [column for column in columns if column is not None]
    if not present:
        return np.asarray(table.rows)
    parts = np.zeros(len(table), np.int64)
    for position, column in enumerate(present):
        index, texts = table.labels(column)
        codes = np.array([part_of(f"{position}{text}") for text in texts], np.int64)
        parts += codes[index]
    return np.asarray(parts)


def lengths_of(start: UtcMinutes) -> Durations:
    """Quarter or hour, for intervals that give only their start.

    In 09:45, 10:00 the last is a quarter, since the data may simply stop there. In 09:45, 10:00, 11:00 it is an hour.
    """
    distinct, index = np.unique(start, return_inverse=True)
    hour = distinct // HOUR
    is_off_the_hour = distinct % HOUR != 0
    in_split_hour = np.isin(hour, hour[is_off_the_hour])
    follows_quarter = np.concatenate([[False], is_off_the_hour[:-1]])
    next_is_an_hour_later = np.diff(distinct, append=0) == HOUR
    next_is_whole = np.roll(~in_split_hour, -1)
    hours_resume = next_is_an_hour_later & next_is_whole
    is_quarter = in_split_hour | (follows_quarter & ~hours_resume)
    return np.where(is_quarter, QUARTER, HOUR)[index]


def start_of_days(days: Days) -> UtcMinutes:
    """What `Samples.start` holds for a daily series."""
    return np.asarray(days * WHOLE_DAY)
