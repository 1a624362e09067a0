"""Values with their flags, and how flags pass into what is computed from them."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from rdnset.basics.arrays import Flags, Floats, Mask, Rows
from rdnset.catalog.columns import Flag


@dataclass(frozen=True)
class Cells:
    value: Floats
    flag: Flags

    def __getitem__(self, rows: Rows | Mask | slice) -> "Cells":
        return Cells(self.value[rows], self.flag[rows])

    def repeated(self, times: int) -> "Cells":
        return Cells(np.repeat(self.value, times), np.asarray(np.repeat(self.flag, times)))

    def copy(self) -> "Cells":
        return Cells(self.value.copy(), self.flag.copy())

    def put(self, rows: Rows, values: Floats | float, flag: Flag) -> None:
        """Fill these rows, where there is a value to fill them with."""
        values = np.broadcast_to(values, rows.shape)
        has_value = ~np.isnan(values)
        self.value[rows[has_value]] = values[has_value]
        self.flag[rows[has_value]] = flag


def is_published(flags: Flags) -> Mask:
    """True where a provider gave the value, and rdnset did not fill it in."""
    return np.asarray(flags < Flag.INTERPOLATED.value)  # beside a plain int, numpy does not widen the array


def flagged(value: Floats, flag: Flags | int = Flag.OBSERVED) -> Cells:
    flags: Flags = np.broadcast_to(flag, len(value)).astype(np.int8)
    flags[np.isnan(value)] = Flag.MISSING
    return Cells(value, flags)


def derived(value: Floats, *flags: Flags) -> Cells:
    """A value computed from cells with these flags."""
    worst = reduce(np.maximum, flags)
    flag = worst.copy()
    flag[~is_published(worst)] = Flag.DERIVED_FROM_FILLED
    return flagged(value, flag)


def total(terms: list[Floats]) -> Floats:
    """Added one by one, so that the last bit is the same on every processor."""
    result = terms[0].copy()
    for term in terms[1:]:
        result += term
    return result
