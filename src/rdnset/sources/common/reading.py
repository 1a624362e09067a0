"""What every parser takes and gives."""

import zlib
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rdnset.basics.arrays import Codes, Counts, Floats, Marks, Rows
from rdnset.clock.timegrid import HOUR, QUARTER, WHOLE_DAY
from rdnset.clock.timetypes import Days, Durations, UtcMinutes

if TYPE_CHECKING:  # a build needs these records, but not the table reader
    from rdnset.tabular.table import Table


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
    own: str | None = None  # any text stands for yes, here and in the next two
    prefer: str | None = None
    in_time: str | None = None
    columns: str | None = None  # as own_options.to_option writes them
    time: str | None = None
    labels: str | None = None
    shift_days: str | None = None
    first: date | None = None
    last: date | None = None
    mends: bool = True

    @classmethod
    def from_stored(cls, name: str, options: dict[str, str]) -> "Hints":
        """From the options of an entry in the archive."""
        return cls(name=name, **options)  # type: ignore[arg-type]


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

    @property
    def value(self) -> Floats:
        return self.raw * self.factor + self.shift


@dataclass
class Reading:
    samples: list[Samples] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was done as a matter of course
    warnings: list[str] = field(default_factory=list)  # what someone should look at
    format: str = ""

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
        raw = table.numbers(column, usual_mark)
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
        has = ~np.isnan(raw)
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
