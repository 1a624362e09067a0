"""An odd cell is no zero: the sum that it belongs to is unknown, and the other hours stay."""

import json

import numpy as np
import pytest

import formats as f

TWICE = f.hours("2025-02-13", "2025-02-13", "15min")[:8].repeat(2)


@pytest.mark.parametrize(
    ("series", "field", "others"),
    [
        ("power_loss", "non_us_cap", {"grid_lim": 0, "resource_code": np.resize(["A", "B"], 16)}),
        ("other_generation", "value", {"alias_entsoe": np.resize(["B15", "B17"], 16)}),
    ],
)
@pytest.mark.parametrize(("cell", "first_hour"), [(None, {"2025-02-12T23": 17.5}), ("b.d.", {}), (3.4e38, {})])
def test_a_term_of_pses_sums(series, field, others, cell, first_hour):
    rows = f.pse_api_rows(TWICE, **{field: 10}, **others)
    rows[3][field] = cell
    assert f.values(f.parse(json.dumps({"value": rows})))[series] == first_hour | {"2025-02-13T00": 20}
