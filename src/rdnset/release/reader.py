"""A release on disk, ours or a received copy. Nothing is read from it that does not match its hash."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from rdnset.basics.errors import RdnsetError, UsageError
from rdnset.catalog.columns import FLAG_TABLES, TABLES, described_columns, step_of
from rdnset.catalog.providers import is_restricted
from rdnset.catalog.schedules import FIRST_CUT_OFF
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.tables import Table
from rdnset.release import descriptor, parquet

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = {"reduced": "--reduced", "ex_ante": "--ex-ante", "15min": "--quarters"}
_AGAIN = "Get a fresh copy, or build it again."


class DamagedReleaseError(RdnsetError):
    """A file of a release is not what was written."""


@dataclass(frozen=True)
class Release:
    path: Path
    package: dict[str, Any]

    @classmethod
    def open(cls, path: Path) -> "Release":
        file = path / descriptor.FILE_NAME
        try:
            package = json.loads(file.read_bytes())
            found = package["rdnset"]["release_format"]
        except FileNotFoundError:
            raise DamagedReleaseError(f"{file} is missing, so this is not a whole release. {_AGAIN}") from None
        except (ValueError, KeyError, TypeError, RecursionError):
            raise DamagedReleaseError(f"{file} is damaged, or not from rdnset. {_AGAIN}") from None
        if found != descriptor.RELEASE_VERSION:
            raise RdnsetError(
                f"{file} has format {found}; this rdnset reads {descriptor.RELEASE_VERSION}. Upgrade rdnset."
            )
        if package.get("seal") != descriptor.seal_of(package):
            raise DamagedReleaseError(f"{file} was changed after it was written. {_AGAIN}")
        names = [package["version"], *(resource["path"] for resource in package["resources"])]
        if not all(re.fullmatch(r"\w[\w.-]*", name) for name in names):
            raise DamagedReleaseError(f"{file} names a file outside its folder. {_AGAIN}")
        return cls(path, package)

    @property
    def version(self) -> str:
        return str(self.package["version"])

    @property
    def facts(self) -> dict[str, Any]:
        return dict(self.package["rdnset"])

    @property
    def target(self) -> str:
        return str(self.facts["target"])

    @property
    def cut_off(self) -> str:
        return str(self.facts.get("ex_ante", {}).get("cut_off", FIRST_CUT_OFF))

    @property
    def tables(self) -> list[str]:
        return list(self.facts["rows"])

    @property
    def has_verdict(self) -> bool:
        """Those of rdnset 1 have none: theirs is in the log of builds."""
        return "verdict" in self.package

    @property
    def failures(self) -> list[str]:
        """Why it failed its last build. It is empty if it passed."""
        return list(self.package["verdict"]["failures"]) if self.has_verdict else []

    @property
    def restricted(self) -> list[str]:
        """The columns that may not be passed outside the organisation."""
        return list(dict.fromkeys(name for table in self.tables for name in self.restricted_in(table)))

    def restricted_in(self, table: str) -> list[str]:
        """The flags of a restricted column are made from it, and are restricted with it."""
        fields = self.fields(FLAG_TABLES.get(table, table) if table in self.tables else table)
        return [field["name"] for field in fields if field.get("restricted")]

    @property
    def files(self) -> list[str]:
        """The description comes last, so a copy that breaks off is not taken for a whole one."""
        return [*(resource["path"] for resource in self.package["resources"]), descriptor.FILE_NAME]

    def resource(self, name: str) -> dict[str, Any]:
        if name not in self.tables:
            needs = [option for word, option in _OPTIONS.items() if word in name and name in (*TABLES, *FLAG_TABLES)]
            remedy = f"Build it with {' '.join(needs)}." if needs else "Choose one of them."
            raise UsageError(f"Release {self.version} has no table {name!r}, only {', '.join(self.tables)}. {remedy}")
        return next(resource for resource in self.package["resources"] if resource["name"] == name)

    def fields(self, table: str) -> list[dict[str, Any]]:
        """The dictionary of a table as it was released, keys included."""
        fields = list(self.resource(table)["schema"]["fields"])
        if self.has_verdict or table in FLAG_TABLES:
            return fields
        # rdnset 1 restricted less than the providers' terms do.
        spans = self.facts["providers"]
        closed = {name for name in spans if any(is_restricted(name, span["provider"]) for span in spans[name])}
        columns = described_columns(table, self.target, self.cut_off, fields)
        restricted = {column.name for column in columns if closed.intersection(column.inputs)}
        return [field | {"restricted": True} if field["name"] in restricted else field for field in fields]

    def _problem(self, resource: dict[str, Any]) -> str | None:
        file = self.path / resource["path"]
        if not file.is_file():
            return f"{file} is missing."
        if file.stat().st_size != resource["size"]:
            return f"{file} has {file.stat().st_size:,} bytes, not {resource['size']:,}."
        return None if descriptor.file_hash(file) == resource["hash"] else f"{file} does not match its hash."

    def problems(self) -> list[str]:
        return [problem for resource in self.package["resources"] if (problem := self._problem(resource))]

    def require_whole(self) -> None:
        if problems := self.problems():
            raise DamagedReleaseError(f"{' '.join(problems)} {_AGAIN}")

    def checked_file(self, table: str) -> Path:
        resource = self.resource(table)
        if problem := self._problem(resource):
            raise DamagedReleaseError(f"{problem} {_AGAIN}")
        return self.path / str(resource["path"])

    def arrow(self, table: str, columns: list[str] | None = None) -> pa.Table:
        return parquet.read(self.checked_file(table), columns)

    def cell(self, table: str, column: str, moment: datetime) -> float | None:
        """The value in the row that `moment` lies in. A null is NaN, and None means that there is no such row."""
        step, values = step_of(table), self.arrow(table, ["timestamp", column])
        is_row = parquet.slots_of(values, step) == int(moment.timestamp()) // (60 * step)
        return float(parquet.values_of(values, column)[is_row][0]) if is_row.any() else None

    def frame(self, table: str, columns: list[str] | None = None) -> "pd.DataFrame":
        frame: pd.DataFrame = self.arrow(table, columns).to_pandas()
        units = {f["name"]: f["unit"] for f in self.fields(table) if "unit" in f and f["name"] in frame}
        frame.attrs = {
            "version": self.version,
            "target": self.target,
            "synthetic": self.facts["synthetic"],
            "units": units,
        }
        return frame

    def cells(self, name: str) -> Table:
        """A table with its flags, as the build held it."""
        values, step = self.arrow(name), step_of(name)
        columns = tuple(described_columns(name, self.target, self.cut_off, self.fields(name)))
        slots = parquet.slots_of(values, step)
        cells = {column.name: flagged(parquet.values_of(values, column.name)) for column in columns}
        if flag_table := next((flags for flags, of in FLAG_TABLES.items() if of == name), None):
            flags = self.arrow(flag_table)
            rows = np.searchsorted(parquet.slots_of(flags, step), slots)
            cells = {column: Cells(cell.value, parquet.flags_of(flags, column)[rows]) for column, cell in cells.items()}
        return Table(slots, columns, cells, step)
