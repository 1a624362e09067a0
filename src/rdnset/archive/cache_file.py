"""The caches' files: Arrow's IPC file format, with one record batch for each table and a JSON header in the schema.

Arrow keeps no checksum, so the header carries one. A file that is in any doubt reads as a miss.
"""

import json
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rdnset.basics import buffers
from rdnset.basics.files import write_whole

Columns = dict[str, NDArray[Any]]


def save(path: Path, header: dict[str, Any], tables: list[Columns]) -> None:
    """All tables have the same columns. A cache that cannot be written only costs time, so that is no error."""
    text = json.dumps(header).encode()
    kinds = {name: pa.from_numpy_dtype(array.dtype) for name, array in tables[0].items()} if tables else {}
    dtypes = {name: array.dtype.str for name, array in tables[0].items()} if tables else {}
    tables = [{name: np.ascontiguousarray(table[name], dtypes[name]) for name in dtypes} for table in tables]
    metadata = {"header": text, "dtypes": json.dumps(dtypes), "checksum": _checksum(text, tables)}
    schema = pa.schema(kinds, metadata)

    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)
    with pa.ipc.new_file(sink, schema, options=options) as writer:
        for table in tables:
            arrays = [buffers.to_arrow(kinds[name], array) for name, array in table.items()]
            writer.write_batch(pa.RecordBatch.from_arrays(arrays, schema=schema))
    with suppress(OSError):
        write_whole(path, sink.getvalue().to_pybytes(), durable=False)


def load(path: Path) -> tuple[dict[str, Any], list[Columns]] | None:
    try:
        reader = pa.ipc.open_file(pa.py_buffer(path.read_bytes()))
        metadata = reader.schema.metadata
        dtypes = json.loads(metadata[b"dtypes"])
        tables = []
        for number in range(reader.num_record_batches):
            batch = reader.get_batch(number)
            tables.append({name: buffers.to_numpy(batch[name], dtype) for name, dtype in dtypes.items()})
        if metadata[b"checksum"] != _checksum(metadata[b"header"], tables):
            return None
        return json.loads(metadata[b"header"]), tables
    except (OSError, MemoryError, pa.ArrowException, ValueError, LookupError, TypeError, AttributeError):
        return None


def _checksum(header: bytes, tables: list[Columns]) -> bytes:
    checksum = zlib.crc32(header)
    for table in tables:
        for name, array in table.items():
            checksum = zlib.crc32(f"{name} {array.dtype.str} {len(array)}".encode(), checksum)
            checksum = zlib.crc32(array.data, checksum)
    return b"%08x" % checksum
