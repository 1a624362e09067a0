"""Names for the arrays that do not hold time, and the few operations that numpy lacks. See timetypes.py for time."""

from typing import Any, NewType

import numpy as np
from numpy.typing import DTypeLike, NDArray

_Row = NewType("_Row", int)
_Flag = NewType("_Flag", int)
_Mark = NewType("_Mark", int)
_Code = NewType("_Code", int)

Floats = NDArray[np.float64]  # a gap is NaN until the release writes it as null
Mask = NDArray[np.bool_]
Rows = np.ndarray[tuple[_Row, ...], np.dtype[Any]]  # positions in another array, a list or a file
Flags = np.ndarray[tuple[_Flag, ...], np.dtype[Any]]  # values of catalog.columns.Flag
Marks = np.ndarray[tuple[_Mark, ...], np.dtype[Any]]  # the bits of catalog.marks
Codes = np.ndarray[tuple[_Code, ...], np.dtype[Any]]  # numbers that only tell things apart
Counts = NDArray[Any]  # plain whole numbers


def constant(length: int, value: float, dtype: DTypeLike) -> NDArray[Any]:
    """As `np.full`, but typed so that it may stand for an array of any kind."""
    return np.full(length, value, dtype)


def runs(mask: Mask) -> tuple[Rows, Rows]:
    """The start and the end (excluded) of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def joined_runs(mask: Mask, join: int) -> list[tuple[int, int]]:
    """The runs of True, taking as one those that lie no more than `join` apart."""
    starts, ends = runs(mask)
    if not len(starts):
        return []
    is_break = starts[1:] - ends[:-1] > join
    kept_starts = starts[np.append(True, is_break)]
    kept_ends = ends[np.append(is_break, True)]
    return list(zip(kept_starts.tolist(), kept_ends.tolist(), strict=True))


def starts_of_groups(*keys: NDArray[Any]) -> Mask:
    """True where any of the sorted keys differs from the row before."""
    new = np.zeros(len(keys[0]), bool)
    new[:1] = True
    for key in keys:
        new[1:] |= key[1:] != key[:-1]
    return new


def distinct_in_runs(values: NDArray[Any]) -> tuple[NDArray[Any], Rows]:
    """As `np.unique` with `return_inverse`, but quick where equal values follow each other, as a table's days do."""
    first_of_run = rows_where(starts_of_groups(values))
    distinct, index_of_run = np.unique(values[first_of_run], return_inverse=True)
    index: NDArray[Any] = np.repeat(index_of_run, np.diff(first_of_run, append=len(values)))
    return distinct, index


def rows_where(mask: Mask) -> Rows:
    """The positions of True."""
    rows: NDArray[Any] = np.flatnonzero(mask)
    return rows


def previous_true(mask: Mask) -> Rows:
    """Along the first axis, the index of the nearest True at or before each place; -1 without one."""
    index = np.arange(len(mask)).reshape(-1, *[1] * (mask.ndim - 1))
    return np.maximum.accumulate(np.where(mask, index, -1), axis=0)


def next_true(mask: Mask) -> Rows:
    """Along the first axis, the index of the nearest True at or after each place; the length without one."""
    counted_from_end = previous_true(mask[::-1])[::-1]
    return len(mask) - 1 - counted_from_end


def take(values: NDArray[Any], index: Rows, outside: float) -> NDArray[Any]:
    """`values[index]`, with `outside` where the index lies beyond either end."""
    if not len(values):
        return np.full(index.shape, outside)
    inside = (index >= 0) & (index < len(values))
    return np.where(inside, values.take(index, mode="clip"), outside)


class SharedArrays:
    """Called with an array that nobody will change, it gives an equal one that it has seen, so that one copy serves."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, bytes], list[NDArray[Any]]] = {}

    def __call__(self, array: NDArray[Any]) -> NDArray[Any]:
        alike = self._seen.setdefault((len(array), array[::997].tobytes()), [])
        for other in alike:
            if other.dtype == array.dtype and np.array_equal(other, array):
                return other
        alike.append(array)
        return array
