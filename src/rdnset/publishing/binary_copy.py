"""Arrow's rows in the binary format of PostgreSQL's COPY, which spares both sides the spelling of numbers.

A row is its count of fields and then each field: four bytes of length, or -1 for a null, and the value, big-endian.
"""

import struct
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_HEADER = b"PGCOPY\n\xff\r\n\0" + struct.pack(">ii", 0, 0)
_TRAILER = struct.pack(">h", -1)
_NULL = struct.pack(">i", -1)
_ROWS_AT_A_TIME = 16_384
_DAYS_TO_2000 = 10_957  # PostgreSQL counts from 2000-01-01, and Arrow from 1970-01-01
_MICROSECONDS_TO_2000 = _DAYS_TO_2000 * 86_400 * 10**6


def sql_type(kind: pa.DataType) -> str:
    if pa.types.is_timestamp(kind):
        return "timestamptz" if kind.tz else "timestamp"
    if pa.types.is_date(kind):
        return "date"
    if pa.types.is_floating(kind):
        return "double precision"
    if pa.types.is_integer(kind):
        return "integer"
    return "boolean" if pa.types.is_boolean(kind) else "text"


def pieces(rows: pa.Table) -> Iterator[bytes]:
    """All that one COPY takes, for columns of the types that `sql_type` gives."""
    yield _HEADER
    count = struct.pack(">h", rows.num_columns)
    for batch in rows.to_batches(_ROWS_AT_A_TIME):
        encoded = pc.binary_join_element_wise(count, *map(_fields, batch.columns), b"")
        yield b"".join(encoded.to_pylist())
    yield _TRAILER


def _fields(column: pa.Array) -> pa.Array:
    match sql_type(column.type):
        case "timestamptz" | "timestamp":
            microseconds = column.cast(pa.timestamp("us", column.type.tz)).cast(pa.int64())
            return _numbers(pc.subtract(microseconds, _MICROSECONDS_TO_2000), ">i8")
        case "date":
            return _numbers(pc.subtract(column.cast(pa.date32()).cast(pa.int32()), _DAYS_TO_2000), ">i4")
        case "double precision":
            return _numbers(column, ">f8")
        case "integer":
            return _numbers(column.cast(pa.int32()), ">i4")
        case "boolean":
            return _numbers(column.cast(pa.int8()), "i1")
    return _texts(column)


def _numbers(column: pa.Array, layout: str) -> pa.Array:
    fields = np.empty(len(column), [("length", ">i4"), ("value", layout)])
    fields["length"] = np.dtype(layout).itemsize
    fields["value"] = (column.fill_null(0) if column.null_count else column).to_numpy()
    packed = pa.Array.from_buffers(pa.binary(fields.itemsize), len(fields), [None, pa.py_buffer(fields.tobytes())])
    packed = packed.cast(pa.binary())
    return pc.if_else(column.is_valid(), packed, _NULL) if column.null_count else packed


def _texts(column: pa.Array) -> pa.Array:
    """Each distinct text is encoded once."""
    coded = column if pa.types.is_dictionary(column.type) else column.cast(pa.string()).dictionary_encode()
    words = [word.encode() for word in coded.dictionary.to_pylist()]
    fields = pa.array([struct.pack(">i", len(word)) + word for word in words], pa.binary())
    return fields.take(coded.indices).fill_null(_NULL)
