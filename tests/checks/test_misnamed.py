"""Values under another series' name never displace a provider's, and fill no hole."""

from dataclasses import replace

import numpy as np
import pytest

from planting import on_days, planted, with_provider
from rdnset.archive.store import Archive
from rdnset.checks.screened import judged

JULY, AUGUST, SUMMER = ("2024-07-01", "2024-07-31"), ("2024-08-01", "2024-08-31"), ("2024-07-01", "2024-08-31")


@pytest.fixture(scope="module")
def true(demo):
    history = Archive(demo.path.parent.parent).history()
    return replace(history, versions={key: rows.newest() for key, rows in history.versions.items()})


def rows_of(history, name, days):
    rows = next(rows for key, rows in history.versions.items() if key[0] == name)
    return rows[on_days(name, rows, *days)]


def with_file(history, name, rows):
    one_file = replace(rows, entry=np.zeros_like(rows.entry))
    return replace(history, versions=history.versions | {(name, "own"): one_file})


def without(history, name, days):
    cut = {key: rows[~on_days(name, rows, *days)] for key, rows in history.versions.items() if key[0] == name}
    return replace(history, versions=history.versions | cut)


def rougher(share):
    return lambda values: values * (1 + share * np.sin(np.arange(len(values)) / 5))


def withheld(history):
    return {key: len(rows) for key, rows in judged(history).set_aside.items()}


@pytest.mark.parametrize(
    ("name", "truly"),
    [("fixing_i_price", "fixing_ii_price"), ("load_forecast", "load"), ("wind_forecast", "wind")],
)
@pytest.mark.parametrize("hole", [AUGUST, SUMMER])
def test_a_file_with_the_values_of_a_twin_is_withheld(true, name, truly, hole):
    rows = rows_of(true, truly, SUMMER)
    assert withheld(with_file(without(true, name, hole), name, rows)) == {(name, "own"): len(rows)}


def test_so_are_its_days_on_which_nobody_has_the_twin(true):
    lacking = without(without(true, "fixing_i_price", SUMMER), "fixing_ii_price", AUGUST)
    history = with_file(lacking, "fixing_i_price", rows_of(true, "fixing_ii_price", SUMMER))
    assert withheld(history) == {("fixing_i_price", "own"): 62 * 24}


def test_a_file_with_the_right_series_fills_the_hole(true):
    history = with_file(
        without(true, "fixing_i_price", AUGUST), "fixing_i_price", rows_of(true, "fixing_i_price", SUMMER)
    )
    assert withheld(history) == {}


def test_a_provider_that_serves_the_other_fixing_loses_to_one_that_does_not(true):
    second = rows_of(true, "fixing_ii_price", JULY)
    history = replace(true, versions=true.versions | {("fixing_i_price", "tge"): second})
    assert withheld(history) == {("fixing_i_price", "tge"): 31 * 24}


def test_a_file_that_is_nearer_to_the_other_fixing_does_not_outvote_the_provider(true):
    apart = planted(true, "fixing_ii_price", *SUMMER, rougher(0.2))
    second = rows_of(apart, "fixing_ii_price", SUMMER)
    index = replace(second, value=second.value + np.random.default_rng(1).normal(0, 2, len(second)))
    screened = judged(with_file(without(apart, "fixing_i_price", AUGUST), "fixing_i_price", index))
    assert list(screened.set_aside) == [("fixing_i_price", "own")]
    assert on_days("fixing_i_price", screened.set_aside["fixing_i_price", "own"], *AUGUST).sum() == 31 * 24


@pytest.mark.parametrize("worse", ["own", "pse"])
def test_of_two_forecasts_the_outcome_does_not_pick_the_better(true, worse):
    two = with_provider(true, "wind_forecast", "own")
    assert withheld(planted(two, "wind_forecast", *AUGUST, rougher(0.4), worse)) == {}
