"""Values with their flags, and how flags pass into what is computed from them."""

from dataclasses import dataclass

import numpy as np

from rdnset.arrays import Floats, Ints
from rdnset.catalog.columns import Flag


@dataclass(frozen=True)
class Cells:
    value: Floats
    flag: Ints

    def __getitem__(self, rows: Ints | slice) -> "Cells":
        return Cells(self.value[rows], self.flag[rows])

    def copy(self) -> "Cells":
        return Cells(self.value.copy(), self.flag.copy())

    def put(self, rows: Ints, values: Floats | float, flag: Flag) -> None:
        """Fill these rows, where there is a value to fill them with."""
        values = np.broadcast_to(values, rows.shape)
        has = ~np.isnan(values)
        self.value[rows[has]], self.flag[rows[has]] = values[has], flag


def flagged(value: Floats, flag: Ints | int = Flag.OBSERVED) -> Cells:
    return Cells(value, np.where(np.isnan(value), np.int8(Flag.MISSING), np.asarray(flag, np.int8)))


def derived(value: Floats, *flags: Ints) -> Cells:
    worst = np.maximum.reduce(flags)
    return flagged(value, np.where(worst > Flag.CORRECTED, np.int8(Flag.DERIVED_FROM_FILLED), worst))
