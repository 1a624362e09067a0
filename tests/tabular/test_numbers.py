"""The fast road for plain numbers gives what the general one does."""

import itertools

import numpy as np
import pyarrow as pa
import pytest

from rdnset.tabular.numbers import spellings

WHOLES = ("", "0", "00", "7", "07", "10", "099", "100", "999", "1000", "0123", "123456789012")
FRACTIONS = ("", "0", "5", "00", "000", "001", "070", "999", "1234")


@pytest.mark.parametrize("odd", ["1", "5-", "1-2", "--1", "-", "", "-{0}", "1{0}234{0}567", "{0}{0}"])
@pytest.mark.parametrize("mark", [".", ","])
def test_plain_cells_are_read_alike_beside_a_cell_that_forces_the_general_road(mark, odd):
    tails = ["", *(mark + fraction for fraction in FRACTIONS)]
    cells = ["".join(parts) for parts in itertools.product(("", "-"), WHOLES, tails) if "".join(parts).strip("-.,")]
    cells.append(odd.format(mark))
    alone, beside = spellings(pa.array(cells)), spellings(pa.array([*cells, "1e3"]))
    for name in ("point", "comma", "missing"):
        np.testing.assert_array_equal(getattr(alone, name), getattr(beside, name)[:-1])


def test_a_mark_of_thousands_is_told_from_one_that_can_only_be_decimal():
    cells = spellings(pa.array(["1,234", "-999,070", "0,234", "1234,567", "1,23", "12", ""]))
    np.testing.assert_array_equal(cells.comma, [1.234, -999.07, 0.234, 1234.567, 1.23, 12, np.nan])
    np.testing.assert_array_equal(cells.point, [1234, -999070, np.nan, np.nan, np.nan, 12, np.nan])
