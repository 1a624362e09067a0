"""Names for the arrays that the flow passes along, and the few operations that numpy lacks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]  # a gap is NaN until the release writes it as null
Ints = NDArray[Any]
Mask = NDArray[np.bool_]


def runs(mask: Mask) -> tuple[Ints, Ints]:
    """The start and the end (excluded) of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def joined_runs(mask: Mask, join: int) -> list[tuple[int, int]]:
    """The runs of True, taking as one those that lie no more than `join` apart."""
    starts, ends = runs(mask)
    breaks = starts[1:] - ends[:-1] > join
    first, last = np.append(True, breaks)[: len(starts)], np.append(breaks, True)[: len(starts)]
    return list(zip(starts[first].tolist(), ends[last].tolist(), strict=True))


def starts_of_groups(*keys: Ints) -> Mask:
    """True where any of the sorted keys differs from the row before."""
    new = np.ones(len(keys[0]), bool)
    new[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return new


def previous_true(mask: Mask) -> Ints:
    """Along the first axis, the index of the nearest True at or before each place; -1 without one."""
    index = np.arange(len(mask)).reshape(-1, *[1] * (mask.ndim - 1))
    return np.maximum.accumulate(np.where(mask, index, -1), axis=0)


def next_true(mask: Mask) -> Ints:
    """Along the first axis, the index of the nearest True at or after each place; the length without one."""
    return len(mask) - 1 - previous_true(mask[::-1])[::-1]


def take(values: NDArray[Any], index: Ints, outside: float) -> NDArray[Any]:
    """`values[index]`, with `outside` where the index lies beyond either end."""
    return np.where((index >= 0) & (index < len(values)), values.take(index, mode="clip"), outside)
