import numpy as np
import pytest

from rdnset.basics.arrays import distinct_in_runs


@pytest.mark.parametrize("values", [[], [7], [3, 3, 4, 4, 4], [5, 5, 2, 5, 9, 2, 2], [-1, 0, -1]])
def test_distinct_in_runs_gives_what_numpy_does_in_any_order(values):
    values = np.array(values, int)
    expected = np.unique(values, return_inverse=True)
    assert [part.tolist() for part in distinct_in_runs(values)] == [part.tolist() for part in expected]
