"""The columns of a table: finding them by name, keeping some of their rows, and errors that name the cell."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics.arrays import Codes, Marks, Mask, Rows
from rdnset.basics.errors import ReadError
from rdnset.basics.wording import counted
from rdnset.tabular.doubt import Doubt
from rdnset.tabular.text import key_of, quoted

MEND = "Mend or delete that row, or download the file again."


def as_strings(cells: pa.Array) -> pa.Array:
    """Most columns are text without nulls already, and each call to Arrow has its cost."""
    if cells.type != pa.string():
        cells = cells.cast(pa.string())
    return cells.fill_null("") if cells.null_count else cells


@lru_cache(maxsize=1024)  # most files of one import share a few headers
def _matching(pattern: str, names: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(n for n, name in enumerate(names) if re.fullmatch(pattern, key_of(name)))


@dataclass
class NamedColumns:
    names: list[str]
    columns: list[pa.Array]  # text, or numbers where the format has them
    rows: Rows  # each row's number in the file
    marks: Marks | int = 0  # what a parser has found out about each row
    versions: Codes | None = None  # tells apart the rows that rightly share a time, as issues of a forecast do
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    _used: set[int] = field(default_factory=set)
    _encoded: dict[int, tuple[Rows, pa.Array]] = field(default_factory=dict)
    _not_numbers: set[int] = field(default_factory=set)  # a date like 20240131.0 says nothing of the decimal mark

    def __len__(self) -> int:
        return len(self.rows)

    def matching(self, pattern: str) -> list[int]:
        """The columns whose key is `pattern`. They count as known from here on."""
        found = list(_matching(pattern, tuple(self.names)))
        self._used.update(found)
        return found

    def find(self, pattern: str) -> int | None:
        found = self.matching(pattern)
        if len(found) > 1:
            twins = " and ".join(quoted(self.names[n]) for n in found[:2])
            raise ReadError(f"the columns {twins} mean the same. Delete one of them.")
        return found[0] if found else None

    def need(self, pattern: str) -> int:
        column = self.find(pattern)
        if column is None:
            raise ReadError(f"no column matches {pattern!r}. Download it again, with all of its columns.")
        return column

    def find_each(self, patterns: Mapping[str, str]) -> dict[str, int]:
        """By name, the column of each pattern that the table has."""
        found = {name: self.find(pattern) for name, pattern in patterns.items()}
        return {name: column for name, column in found.items() if column is not None}

    def unknown_columns(self) -> list[str]:
        return [name for n, name in enumerate(self.names) if n not in self._used and name]

    def part(self, mask: Mask) -> Self:
        """Some of the rows, as a table that shares this one's notes and its record of known columns."""
        part = replace(self, names=list(self.names), columns=list(self.columns), _encoded=dict(self._encoded))
        part.keep(mask)
        return part

    def keep(self, mask: Mask) -> None:
        if not mask.all():
            self.columns = [column.filter(pa.array(mask)) for column in self.columns]
            self.rows, self._encoded = self.rows[mask], {}
            if not isinstance(self.marks, int):
                self.marks = self.marks[mask]
            if self.versions is not None:
                self.versions = self.versions[mask]

    def set_column(self, column: int, cells: pa.Array) -> None:
        self.columns[column] = cells
        self._encoded.pop(column, None)

    def doubt(self, doubt: Doubt) -> None:
        if doubt not in self.doubts:
            self.doubts.append(doubt)
            self.warnings.append(doubt.reason)

    def contents(self, rows: Rows, columns: Sequence[int]) -> list[list[object]]:
        """The cells of a few rows as they stand, column by column."""
        return [self.columns[column].take(rows).to_pylist() for column in columns]

    def refuse(self, bad: Mask, column: int, cause: str, step: str = MEND) -> None:
        """Stop at the first bad row, if there is one."""
        if bad.any():
            raise self._error(bad, column, cause, step)

    def _error(self, bad: Mask, column: int, cause: str, step: str) -> ReadError:
        row, count = int(bad.argmax()), int(bad.sum())
        others = f" ({counted(count - 1, 'more row')} like it)" if count > 1 else ""
        cell = quoted(self.columns[column][row].as_py())
        return ReadError(f"row {self.rows[row]}, column {quoted(self.names[column])}: {cell} {cause}{others}. {step}")

    def _distinct(self, column: int) -> tuple[Rows, pa.Array]:
        if column not in self._encoded:
            encoded = as_strings(self.columns[column]).dictionary_encode()
            self._encoded[column] = encoded.indices.to_numpy(), pc.ascii_trim(encoded.dictionary, ' \t"')
        return self._encoded[column]

    def labels(self, column: int) -> tuple[Rows, list[str]]:
        """For a column with few distinct texts: each row's index into them, and the texts in lower case."""
        index, texts = self._distinct(column)
        self._not_numbers.add(column)
        return index, pc.utf8_lower(texts).to_pylist()

    def is_label(self, column: int, pattern: str) -> Mask:
        index, texts = self.labels(column)
        return np.array([bool(re.fullmatch(pattern, text)) for text in texts], bool)[index]

    def split(self, column: int, pattern: str, cause: str) -> list[int]:
        """Add a column for each named group of `pattern`."""
        parts = pc.extract_regex(pc.utf8_trim_whitespace(self.columns[column].cast(pa.string())), pattern)
        self.refuse(parts.is_null().to_numpy(zero_copy_only=False), column, cause)
        added = list(range(len(self.columns), len(self.columns) + parts.type.num_fields))
        self.columns += parts.flatten()
        self.names += [self.names[column]] * len(added)
        self._used.update(added)
        self._not_numbers.update([column, *added])
        return added
