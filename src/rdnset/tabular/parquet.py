"""A Parquet file to a table whose columns are text or floats, as those of every other table are."""

import json

import pyarrow as pa
import pyarrow.compute as pc

from rdnset.basics import limits
from rdnset.basics.errors import ReadError
from rdnset.tabular.text import plain

_MAGIC = b"PAR1"
_MOST_BYTES = 2 * limits.FILE_BYTES


def is_parquet(content: bytes) -> bool:
    return content.startswith(_MAGIC)


def read_table(content: bytes) -> pa.Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        schema, metadata = file.schema_arrow, file.metadata
        if len(schema) > limits.COLUMNS or metadata.num_rows * len(schema) > limits.CELLS:
            raise ReadError(f"it has over {limits.CELLS:,} cells or {limits.COLUMNS:,} columns. Split it.")
        if sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups)) > _MOST_BYTES:
            raise _too_large()
        flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
        # As dictionaries, long texts that repeat take no room until their size has been checked.
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=flat).read(flat, use_threads=False)
        if sum(_unpacked_size(chunk) for column in table.columns for chunk in column.chunks) > _MOST_BYTES:
            raise _too_large()
        columns = {name: _plain_column(_periods_as_days(schema.field(name), table[name])) for name in flat}
        names = sorted(schema.names, key=lambda name: name not in _index_columns(schema))
        arrays = [columns.get(name, pa.repeat("", len(table))) for name in names]
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise ReadError(f"the Parquet file is cut off or damaged ({type(error).__name__}). Save it again.") from None
    headings = ["" if name.startswith("__index_level_") else plain(name) for name in names]
    return pa.table(arrays, names=headings)


def _too_large() -> ReadError:
    return ReadError(f"it unpacks to over {_MOST_BYTES // limits.MEGABYTE} MB. Split it.")


def _unpacked_size(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type):
        return int(chunk.nbytes)
    lengths = pc.binary_length(chunk.dictionary).take(chunk.indices)
    return int(pc.sum(lengths).as_py() or 0)


def _index_columns(schema: pa.Schema) -> list[object]:
    """pandas stores its index last, though it shows it first."""
    described = json.loads((schema.metadata or {}).get(b"pandas", b"{}"))
    index = described.get("index_columns") if isinstance(described, dict) else None
    return index if isinstance(index, list) else []


def _periods_as_days(field: pa.Field, column: pa.ChunkedArray) -> pa.ChunkedArray:
    """pandas stores a period as a count from 1970, which would pass for a spreadsheet's serial number."""
    if isinstance(field.type, pa.ExtensionType):  # only once pandas has been imported
        name, details = field.type.extension_name.encode(), field.type.__arrow_ext_serialize__()
    else:
        metadata = field.metadata or {}
        name, details = metadata.get(b"ARROW:extension:name"), metadata.get(b"ARROW:extension:metadata", b"")
    if name != b"pandas.period":
        return column
    counts = column.cast(pa.int64())
    if b'"D"' in details:
        return counts.cast(pa.int32()).cast(pa.date32())
    return pa.chunked_array([pa.repeat("a period of pandas, not a timestamp", len(column))])


def _plain_column(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_float32(column.type):
        return column.cast(pa.string()).cast(pa.float64())  # 0.1 stays 0.1
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return column.cast(pa.float64(), safe=False)
    if pa.types.is_integer(column.type):
        return column
    if pa.types.is_duration(column.type):
        return _as_times_of_day(column)
    try:
        return column.cast(pa.string()).fill_null("")  # a timestamp keeps its local time and its offset
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # it matters only if this column is wanted
        return pa.chunked_array([pa.repeat(f"a value of the type {column.type}", len(column))])


def _as_times_of_day(durations: pa.ChunkedArray) -> pa.ChunkedArray:
    """Spans from midnight, as 06:15:00 or 24:00:00."""
    seconds = durations.cast(pa.duration("s"), safe=False).cast(pa.int64())
    distinct = seconds.drop_null().unique()
    texts = [f"{count // 3600:02}:{count // 60 % 60:02}:{count % 60:02}" for count in distinct.to_pylist()]
    return pa.chunked_array([pa.array(texts, pa.string())]).take(pc.index_in(seconds, distinct)).fill_null("")
