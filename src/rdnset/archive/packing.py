"""The caches' file format: a JSON header and flat arrays, compressed, under a checksum. Any doubt reads as a miss."""

import json
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rdnset.files import write_whole

_PREFIX = struct.Struct("<4sII")  # magic, checksum of the rest, length of the header
_MAGIC = b"rdc1"
Arrays = list[NDArray[Any]]


def save(path: Path, header: dict[str, Any], arrays: Arrays) -> None:
    """A cache that cannot be written only costs time, so a full or read-only disk is no error here."""
    codec = pa.Codec("zstd", 1)
    packed = [codec.compress(np.ascontiguousarray(array).data, asbytes=True) for array in arrays]
    layout = [(array.dtype.str, array.nbytes, len(block)) for array, block in zip(arrays, packed, strict=True)]
    text = json.dumps([header, layout]).encode()
    body = b"".join([text, *packed])
    with suppress(OSError):
        write_whole(path, _PREFIX.pack(_MAGIC, zlib.crc32(body), len(text)) + body, durable=False)


def load(path: Path) -> tuple[dict[str, Any], Arrays] | None:
    try:
        content = memoryview(path.read_bytes())
        magic, checksum, length = _PREFIX.unpack(content[: _PREFIX.size])
    except (OSError, struct.error):
        return None
    body = content[_PREFIX.size :]
    if magic != _MAGIC or checksum != zlib.crc32(body):
        return None
    try:
        header, layout = json.loads(bytes(body[:length]))
    except ValueError:
        return None
    codec, arrays = pa.Codec("zstd"), []
    for dtype, size, packed in layout:
        arrays.append(np.frombuffer(codec.decompress(body[length : length + packed], size), dtype))
        length += packed
    return header, arrays
