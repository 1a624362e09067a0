"""What every parser takes and gives."""

import zlib
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from rdnset.arrays import Floats, Ints
from rdnset.timegrid import HOUR, QUARTER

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
    first: date | None = None
    last: date | None = None
    mends: bool = True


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

    def add(
        self,
        series: str,
        provider: str,
        table: "Table",
        column: int,
        start: Ints,
        minutes: Ints | int,
        *,
        usual_mark: str = "point",
        **details: Any,
    ) -> None:
        """Take a whole column of a table."""
        raw = table.numbers(column, usual_mark)
        self.samples.append(Samples(series, provider, start, minutes, raw, table.rows, table.names[column], **details))

    def add_minor(self, provider: str, table: "Table", column: int, start: Ints, minutes: Ints) -> None:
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


def part_of(label: str) -> int:
    return zlib.crc32(label.encode())


def parts_of(table: "Table", *columns: int | None) -> Ints:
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
