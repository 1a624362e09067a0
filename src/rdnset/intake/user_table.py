"""One table of the user's, read as `import --own` reads it, for a command that uses it without the archive."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rdnset.archive.unpack import walk
from rdnset.basics.arrays import Floats
from rdnset.basics.errors import RdnsetError, ReadError
from rdnset.catalog.own import own_record
from rdnset.catalog.record import Series
from rdnset.catalog.schedules import MEASURED
from rdnset.clock import timegrid
from rdnset.clock.timegrid import QUARTER, Grid
from rdnset.sources.common.reading import Hints, Reading, Samples
from rdnset.sources.formats import read_file
from rdnset.sources.own.options import as_typed, check_mappings
from rdnset.sources.own.wanted import Wanted
from rdnset.sources.unknown import UnknownTableError

_POWERS = ("MW", "kW", "MWh", "kWh")


@dataclass(frozen=True)
class UserTable:
    path: Path
    grid: Grid  # of quarter-hours, over the file's days
    columns: dict[str, Floats]  # a value for each quarter. A power or an energy is the mean MW
    has_quarters: bool
    without_unit: list[str]  # the columns that name no unit, and took the default
    notes: list[str]
    warnings: list[str]


def read_user_table(
    path: Path,
    hints: Hints,
    units: Mapping[str, str],
    *,
    required: Sequence[str],
    lone: str | None = None,
    assume_warsaw_starts: bool = False,
) -> UserTable:
    """`units` names the wanted columns, each with the unit that it has unless the file or --column states one.

    `lone` is what the only other column of numbers is, if none has that name. Mappings to other names are ignored.
    """
    wanted = Wanted(
        series={name: _record(name, unit) for name, unit in units.items()},
        is_for_archive=False,
        default_units=units,
        lone=lone,
        assumes_warsaw_starts=assume_warsaw_starts,
    )
    hints = replace(hints, name=path.name, own=True, columns=tuple(m for m in hints.columns if m.series in units))
    check_mappings(hints.columns, wanted.series)
    try:
        return _on_quarters(path, read_file(_content(path), hints, wanted), list(units), required)
    except UnknownTableError as error:
        raise RdnsetError(f"{path}: {_lacking(required[0])} {error.columns}") from None
    except ReadError as error:
        raise RdnsetError(f"{path}: {error}") from None


def _record(name: str, unit: str) -> Series:
    return own_record(name, "MW" if unit in _POWERS else unit, MEASURED)


def _lacking(name: str) -> str:
    return f"it has no column `{name}` with values. Name your column with --column HEADING={name}."


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise ReadError("it is a folder. Give one file.")
    files = [found for found in walk([path], skip=path.parent) if not found.is_clutter]
    if len(files) != 1 or files[0].error:
        raise ReadError(files[0].error if len(files) == 1 else "it must hold exactly one table. Unpack it first.")
    return files[0].content


def _on_quarters(path: Path, reading: Reading, names: list[str], required: Sequence[str]) -> UserTable:
    for doubt in reading.doubts:
        if doubt.options:
            other_way = " ".join(as_typed(Hints(**doubt.options)))
            raise ReadError(f"{doubt.reason}. Give {other_way}, or mend the file.")
    filled = [samples for samples in reading.samples if samples.series in names and not np.isnan(samples.raw).all()]
    if lacking := [name for name in required if name not in {samples.series for samples in filled}]:
        causes = "".join(f" Note that {warning}." for warning in reading.warnings[:3])
        raise ReadError(_lacking(lacking[0]) + causes)
    days = timegrid.day_of(np.concatenate([samples.start for samples in filled]) // timegrid.HOUR)
    grid = Grid(int(days.min()), int(days.max()), QUARTER)
    columns = {samples.series: np.full(len(grid), np.nan) for samples in filled}
    for samples in filled:
        _spread(samples, columns[samples.series], grid)
    doubted_days = [day for doubt in reading.doubts for day in doubt.days]
    for quarters in columns.values():
        quarters[np.isin(grid.day, doubted_days)] = np.nan
    left_out = {doubt.reason: ", so that day was left out" for doubt in reading.doubts if doubt.days}
    return UserTable(
        path=path,
        grid=grid,
        columns=columns,
        has_quarters=any(np.any(samples.minutes == QUARTER) for samples in filled),
        without_unit=list(dict.fromkeys(samples.series for samples in filled if not samples.unit)),
        notes=[f"{path.name}: {note}." for note in dict.fromkeys(reading.notes)],
        warnings=[f"{path.name}: {text}{left_out.get(text, '')}." for text in dict.fromkeys(reading.warnings)],
    )


def _spread(samples: Samples, quarters: Floats, grid: Grid) -> None:
    """An hour's value stands in each of its quarters."""
    for place in range(timegrid.HOUR // QUARTER):
        has_value = ~np.isnan(samples.raw) & (samples.minutes > place * QUARTER)
        first, values = samples.start[has_value] // QUARTER - grid.start, samples.value[has_value]
        earlier = quarters[first + place]
        quarters[first + place] = values
        clashes = (quarters[first + place] != values) | (np.abs(earlier - values) > 0)
        if clashes.any():
            raise ReadError(
                f"row {samples.row[has_value][clashes][0]}: its {samples.series} differs from another row for the "
                f"same time, {timegrid.show_minute(samples.start[has_value][clashes][0])}. Keep one row for each time."
            )
