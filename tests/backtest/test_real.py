"""Figures that were measured independently on the real files."""

import pytest

from support import rdnset

pytestmark = [pytest.mark.shared, pytest.mark.slow]


def errors(real, table, models):
    split = ("--train", "2017:2018", "--test", "2019")
    found = rdnset("evaluate", "--table", table, "--models", models, *split, "--release", real.path, "--json").json
    return [result["mae"] for result in found["results"]]


def test_the_known_scores_of_2019(real):
    assert errors(real, "full", "naive-day,ridge") == [pytest.approx(28.1, abs=0.05), pytest.approx(17.0, abs=0.2)]


def test_2019_is_forecast_well_without_hindsight(real):
    assert errors(real, "ex_ante", "ensemble")[0] <= 16.5


def test_the_known_statistics(real):
    whole, calm, turbulent = rdnset("analyze", "--release", real.path, "--json").json["descriptive"]
    expected = {"mean": 343.93, "sd": 268.23, "min": -360, "median": 250, "max": 3812.45}
    assert {name: whole[name] for name in expected} == pytest.approx(expected, abs=0.005)
    assert (calm["mean"], turbulent["mean"]) == pytest.approx((193.16, 476.98), abs=0.005)
