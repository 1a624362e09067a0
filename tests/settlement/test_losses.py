"""What a purchase costs, and the loss against a perfect schedule."""

import pytest

from settlement_support import frame
from support import rdnset


def settle(*options, hours=1, **columns):
    frame("2024-05-06", hours, **columns).to_csv("own.csv", index=False)
    return rdnset("settle", "own.csv", "--json", *options).json


def test_one_too_many_bought_at_400_and_sold_back_at_300_loses_100():
    found = settle(load=10, schedule=11, price=400, cro=300)
    assert (found["uncorrected_cost"], found["uncorrected_loss"], found["corrected_loss"]) == (-300, 100, 100)


def test_a_shortfall_loses_only_what_it_costs_over_the_exchange():
    found = settle(load=12, schedule=10, forecast=12, price=400, cro=700)
    assert (found["uncorrected_loss"], found["corrected_loss"], found["saving"]) == (2 * 300, 2 * 80, 2 * 220)


def test_a_loss_covers_the_hours_with_an_exchange_price_and_is_null_with_none():
    columns = {"load": 10, "schedule": 11, "cro": 300}
    assert settle(hours=3, price=[400, None, 450], **columns)["uncorrected_loss"] == 250
    assert settle(**columns)["corrected_loss"] is None


def test_a_purchase_at_a_negative_price_is_dearer_than_the_exchange():
    found = settle(load=12, schedule=10, forecast=12, price=-100, cro=-100)
    assert (found["purchase_cost"], found["saving"]) == (-160, -40)
    assert all(scenario["saving"] < 0 for scenario in found["scenarios"])


@pytest.mark.parametrize("kc", ["1.1,2-3=1.5,4=2", ",".join(["1.1", "1.5", "1.5", "2", *["1.1"] * 20])])
def test_the_factor_may_differ_by_hour(kc):
    found = settle("--kc", kc, hours=5, load=11, schedule=10, forecast=11, price=100, cro=300)
    assert [hour["purchase_cost"] for hour in found["hours"]] == [110, 150, 150, 200, 110]
    assert found["kc"] == [1.1, 1.5, 1.5, 2, *[1.1] * 20]
    assert "1.1 to 2 times" in rdnset("settle", "own.csv", "--kc", kc).out
