"""A release on disk, ours or a received copy. Nothing is read from it that does not match its hash."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from rdnset.catalog.columns import FLAG_TABLES, columns_of
from rdnset.dataset.cells import Cells, flagged
from rdnset.dataset.tables import Table
from rdnset.errors import RdnsetError, UsageError
from rdnset.release import descriptor, parquet

if TYPE_CHECKING:
    import pandas as pd

_AGAIN = "Get a fresh copy, or build it again."


class DamagedReleaseError(RdnsetError):
    """A file of a release is not what was written."""


def refuse_inside_release(output: Path) -> None:
    if all((output.absolute().parent / name).exists() for name in (descriptor.FILE_NAME, "full.parquet")):
        raise UsageError(f"{output} lies inside a release, which is never changed. Write it elsewhere.")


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
    def tables(self) -> list[str]:
        return list(self.facts["rows"])

    @property
    def files(self) -> list[str]:
        """The description comes last, so a copy that breaks off is not taken for a whole one."""
        return [*(resource["path"] for resource in self.package["resources"]), descriptor.FILE_NAME]

    def resource(self, name: str) -> dict[str, Any]:
        if name not in self.tables:
            remedy = (
                f"Build it with --{name.replace('_', '-')}."
                if name in ("reduced", "ex_ante")
                else "Choose one of them."
            )
            raise UsageError(f"Release {self.version} has no table {name!r}, only {', '.join(self.tables)}. {remedy}")
        return next(resource for resource in self.package["resources"] if resource["name"] == name)

    def fields(self, table: str) -> list[dict[str, Any]]:
        """The dictionary of a table as it was released, keys included."""
        return list(self.resource(table)["schema"]["fields"])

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

    def arrow(self, table: str, columns: list[str] | None = None) -> pa.Table:
        resource = self.resource(table)
        if problem := self._problem(resource):
            raise DamagedReleaseError(f"{problem} {_AGAIN}")
        return parquet.read(self.path / resource["path"], columns)

    def has_row(self, table: str, moment: datetime) -> bool:
        return int(moment.timestamp()) // 3600 in parquet.hours_of(self.arrow(table, ["timestamp"]))

    def frame(self, table: str) -> "pd.DataFrame":
        frame: pd.DataFrame = self.arrow(table).to_pandas()
        units = {field["name"]: field["unit"] for field in self.fields(table) if "unit" in field}
        frame.attrs = {
            "version": self.version,
            "target": self.target,
            "synthetic": self.facts["synthetic"],
            "units": units,
        }
        return frame

    def cells(self, name: str) -> Table:
        """A table with its flags, as the build held it."""
        values = self.arrow(name)
        columns = tuple(column for column in columns_of(name, self.target) if column.name in values.column_names)
        hours, cells = parquet.hours_of(values), {c.name: flagged(parquet.values_of(values, c.name)) for c in columns}
        if flag_table := next((flags for flags, of in FLAG_TABLES.items() if of == name), None):
            flags = self.arrow(flag_table)
            rows = np.searchsorted(parquet.hours_of(flags), hours)
            cells = {column: Cells(cell.value, parquet.flags_of(flags, column)[rows]) for column, cell in cells.items()}
        return Table(hours, columns, cells)
