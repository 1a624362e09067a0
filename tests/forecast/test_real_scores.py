"""The README's figure, on the real files."""

import pytest

import real_folders
from support import rdnset

pytestmark = [pytest.mark.shared, pytest.mark.slow]


def test_the_error_on_the_route_of_the_tutorial(tmp_path):
    real_folders.as_in_the_tutorial(tmp_path / "rdnset-data")
    found = rdnset("evaluate", "--models", "naive-day,ensemble", *real_folders.HALF_YEAR, "--json").json
    assert [result["mae"] for result in found["results"]] == pytest.approx([118.34, 76.59], rel=0.005)
