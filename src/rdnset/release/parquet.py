"""Tables to Parquet and back. Arrays go through their buffers, which spares a build the import of pandas."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from rdnset.basics import buffers
from rdnset.basics.arrays import Flags, Floats
from rdnset.catalog.columns import FLAG_NAMES, KEYS, SCHEMA_VERSION, VINTAGE, VINTAGES, stored_flag_names
from rdnset.clock import timegrid
from rdnset.clock.timetypes import Slots, UtcHours
from rdnset.dataset.tables import Table

_MICROSECONDS_A_MINUTE = 60_000_000  # Spark refuses nanoseconds
_ROWS_IN_A_GROUP = 2**14  # a reader of the newest days need not unpack the whole history
_FLAG_TYPE = pa.dictionary(pa.int8(), pa.string())


def _keys(table: Table) -> list[tuple[pa.Field, pa.Array]]:
    arrays = (
        buffers.to_arrow(pa.timestamp("us", "UTC"), table.slots.astype(np.int64) * table.step * _MICROSECONDS_A_MINUTE),
        buffers.to_arrow(pa.date32(), table.day.astype(np.int32)),
    )
    return [(pa.field(name, array.type, nullable=False), array) for name, array in zip(KEYS, arrays, strict=True)]


def _assembled(columns: list[tuple[pa.Field, pa.Array]], footer: dict[str, Any]) -> pa.Table:
    metadata = {
        f"rdnset.{key}": value if isinstance(value, str) else json.dumps(value) for key, value in footer.items()
    }
    schema = pa.schema([field for field, _ in columns], metadata | {"rdnset.schema_version": str(SCHEMA_VERSION)})
    return pa.Table.from_arrays([array for _, array in columns], schema=schema)


def values_table(table: Table, footer: dict[str, Any]) -> pa.Table:
    columns = _keys(table)
    for column in table.columns:
        value = table.cells[column.name].value
        null = np.isnan(value)
        if column.whole:
            array = buffers.to_arrow(pa.int32(), np.where(null, 0, value).astype(np.int32), null)
        else:
            array = buffers.to_arrow(pa.float64(), value, null)
        columns.append((pa.field(column.name, array.type, metadata={"unit": column.unit}), array))
    units = {column.name: column.unit for column in table.columns}
    late = [column.name for column in table.columns if column.too_late]
    return _assembled(columns, footer | {"units": units, "known_too_late": late})


def _words(codes: Flags, words: Sequence[str]) -> pa.Array:
    offsets = np.cumsum([0, *map(len, words)]).astype(np.int32)
    dictionary = pa.StringArray.from_buffers(len(words), pa.py_buffer(offsets), pa.py_buffer("".join(words).encode()))
    return pa.DictionaryArray.from_arrays(buffers.to_arrow(pa.int8(), codes), dictionary)


def flags_table(table: Table, footer: dict[str, Any]) -> pa.Table:
    words = stored_flag_names(table.step)
    code_of_flag = np.array([words.index(name) if name in words else -1 for name in FLAG_NAMES], np.int8)
    distinct = {id(cells.flag): cells.flag for cells in table.cells.values()}  # many columns share their flags
    encoded = {key: _words(code_of_flag.take(flags), words) for key, flags in distinct.items()}
    arrays = {name: encoded[id(cells.flag)] for name, cells in table.cells.items()}
    if table.as_it_stood is not None:
        arrays[VINTAGE] = _words(table.as_it_stood.astype(np.int8), VINTAGES)
    columns = [(pa.field(name, _FLAG_TYPE, nullable=False), array) for name, array in arrays.items()]
    return _assembled([*_keys(table), *columns], footer | {"units": dict.fromkeys(arrays, "flag")})


def write(table: pa.Table, file: BinaryIO) -> None:
    words = [field.name for field in table.schema if field.type == _FLAG_TYPE]  # numbers pack better with no dictionary
    pq.write_table(
        table,
        file,
        row_group_size=_ROWS_IN_A_GROUP,
        compression="zstd",
        use_dictionary=words,
        write_statistics=[name for name in table.column_names if name not in words],  # slow for words, and no use
        write_batch_size=2**16,
        write_page_checksum=True,
    )


def read(path: Path, columns: list[str] | None = None) -> pa.Table:
    with path.open("rb") as file:
        return pq.ParquetFile(file, page_checksum_verification=True).read(columns)


def read_differing(old: Path, new: Path) -> tuple[pa.Table, pa.Table]:
    """Both tables, less the groups of rows that they share byte for byte. From day to day that is most of them."""
    contents = old.read_bytes(), new.read_bytes()
    files = [pq.ParquetFile(pa.BufferReader(content)) for content in contents]
    groups = [_row_groups(file, content) for file, content in zip(files, contents, strict=True)]
    shared = set(groups[0]) & set(groups[1]) if files[0].schema_arrow.equals(files[1].schema_arrow) else set()
    before, after = (
        file.read_row_groups([number for number, group in enumerate(its_groups) if group not in shared])
        for file, its_groups in zip(files, groups, strict=True)
    )
    return before, after


def _row_groups(file: pq.ParquetFile, content: bytes) -> list[bytes]:
    groups = []
    for group in map(file.metadata.row_group, range(file.num_row_groups)):
        chunks = [group.column(number) for number in range(group.num_columns)]
        start = chunks[0].dictionary_page_offset or chunks[0].data_page_offset
        groups.append(content[start : start + sum(chunk.total_compressed_size for chunk in chunks)])
    return groups


def slots_of(table: pa.Table, step: int) -> Slots:
    microseconds = buffers.to_numpy(table["timestamp"].combine_chunks(), np.int64)
    return microseconds // (step * _MICROSECONDS_A_MINUTE)


def hours_of(table: pa.Table) -> UtcHours:
    return np.asarray(slots_of(table, timegrid.HOUR))


def values_of(table: pa.Table, name: str) -> Floats:
    return np.asarray(table[name].to_numpy(), np.float64)


def flags_of(table: pa.Table, name: str) -> Flags:
    """A column of words as numbers: a Flag, or a place in VINTAGES."""
    words = VINTAGES if name == VINTAGE else FLAG_NAMES
    pieces = [np.zeros(0, np.int8)]
    for chunk in table[name].chunks:
        flag_of_word = np.array([words.index(word) for word in chunk.dictionary.to_pylist()], np.int8)
        pieces.append(flag_of_word[buffers.to_numpy(chunk.indices, np.int8)])
    return np.concatenate(pieces)
