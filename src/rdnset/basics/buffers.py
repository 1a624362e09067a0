"""Between numpy and Arrow through their buffers. Arrow's own conversions import pandas, which would slow a build."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike, NDArray

from rdnset.basics.arrays import Mask


def to_arrow(kind: pa.DataType, values: NDArray[Any], is_null: Mask | None = None) -> pa.Array:
    """`values` must already have the width of `kind`."""
    validity = None
    if is_null is not None and is_null.any():
        validity = pa.py_buffer(np.packbits(~is_null, bitorder="little"))
    return pa.Array.from_buffers(kind, len(values), [validity, pa.py_buffer(np.ascontiguousarray(values))])


def to_numpy(array: pa.Array, dtype: DTypeLike) -> NDArray[Any]:
    """For an array without nulls. The result is read-only."""
    content = array.buffers()[1] or b""
    return np.frombuffer(content, dtype, array.offset + len(array))[array.offset :]
