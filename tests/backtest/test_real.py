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


def test_the_known_statistics(real):
    found = rdnset("analyze", "--release", real.path, "--json").json
    whole, calm, turbulent = found["descriptive"]
    expected = {"mean": 343.93, "sd": 268.23, "min": -360, "median": 250, "max": 3812.45}
    assert {name: whole[name] for name in expected} == pytest.approx(expected, abs=0.005)
    assert (calm["mean"], turbulent["mean"]) == pytest.approx((193.16, 476.98), abs=0.005)
    years_of_solar = [
        year
        for year, listed in found["correlations_by_year"].items()
        if any(each["regressor"] == "solar" and each["value"] is not None for each in listed)
    ]
    assert years_of_solar == ["2020", "2021", "2022"]  # the zeros from before it was reported are not counted
