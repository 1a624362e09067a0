"""Lichota's (2006) published day, settled as a user would. The expected figures are not from this code."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from settlement_support import WORKED_DAY, worked_day
from support import rdnset


def settle(*options, **columns):
    worked_day(**columns).to_csv("day.csv", index=False)
    return rdnset("settle", "day.csv", "--json", *options).json


def test_the_published_cost_and_purchases():
    found = settle(price=100)
    assert (found["uncorrected_cost"], found["bought"]) == (58_299.69, 383.67)
    assert [hour["hour"] for hour in found["hours"] if hour["decision"] == "buy"] == [*range(1, 7), *range(9, 15)]
    assert found["corrected_balancing_cost"] == -4_876.67
    assert found["purchase_cost"] == pytest.approx(383.67 * 1.2 * 100)
    assert found["corrected_cost"] == pytest.approx(46_040.40 - 4_876.67)
    assert found["saving"] == pytest.approx(58_299.69 - 41_163.73, abs=0.011)
    reasons = {hour["hour"]: hour["reason"] for hour in found["hours"]}
    assert [reasons[hour] for hour in (1, 7, 15, 24)] == [
        "shortfall expected",
        "risky hour",
        "no shortfall expected",
        "shortfall under the threshold",
    ]


def test_each_set_of_risky_hours_at_each_price_factor():
    scenarios = settle(price=100)["scenarios"]
    costs = {tuple(each["risky_hours"]): each["corrected_balancing_cost"] for each in scenarios}
    assert costs == {(7, 8, 19, 20): -4_876.67, (7, 8): -12_079.46, (19, 20): -13_832.80, (): -21_035.60}
    assert [each["purchase_cost"] for each in scenarios[:3]] == pytest.approx([38_367 * kc for kc in (1.2, 1.3, 1.4)])
    assert settle("--risky-hours", "none")["corrected_balancing_cost"] == -21_035.60


def test_the_adviser_says_yes_three_times_and_then_no():
    found = settle("--adviser")
    asked = [hour for hour in found["hours"] if hour["risk"] is not None]
    assert [(hour["hour"], hour["decision"]) for hour in asked] == [(7, "buy"), (8, "buy"), (19, "buy"), (20, "wait")]
    inputs = [(hour["adviser_a"], hour["adviser_b"]) for hour in asked]
    np.testing.assert_allclose(inputs, [(0.12, -5.07), (0.11, -5.56), (2.39, -4.78), (-0.03, -5.63)], atol=0.01)
    assert [hour["risk"] for hour in asked] == pytest.approx([0.464, 0.499, 0.310, 0.514], abs=0.002)
    assert (found["bought"], found["corrected_balancing_cost"]) == (467.73, -18_052.00)


def test_without_an_exchange_price_the_purchases_are_not_taken_for_free():
    found = settle()
    assert (found["bought"], found["corrected_cost"], found["saving"]) == (383.67, None, None)
    assert any("no exchange price" in warning for warning in found["warnings"])


def test_the_hours_add_up_in_the_csv_and_show_on_the_page_and_the_terminal():
    worked_day(price=100).to_csv("day.csv", index=False)
    text = rdnset("settle", "day.csv", "--adviser", "--out", "hours.csv", "--html", "day.html").out
    hours = pd.read_csv("hours.csv")
    parts = hours[["bought", "within_band", "shortfall", "surplus"]].sum(axis="columns")
    np.testing.assert_allclose(parts, np.subtract(WORKED_DAY["load"], WORKED_DAY["schedule"]), atol=1e-6)
    assert hours["timestamp"][0] == "2003-02-11T23:00:00Z"
    for shown in (text, Path("day.html").read_text("utf-8")):
        assert all(words in shown for words in ("58,299.69", "adviser says no (risk 0.51)", "no skill"))


def test_edited_rules_change_the_decisions_and_are_not_overwritten():
    rdnset("settle", "--write-rules", "rules.toml")
    assert settle("--rules", "rules.toml")["bought"] == 467.73
    Path("rules.toml").write_text('[rules]\nzero = ["low", "low", "low", "low", "low"]')
    assert settle("--rules", "rules.toml")["corrected_balancing_cost"] == -21_035.60
    assert "exists" in rdnset("settle", "--write-rules", "rules.toml", status=2).err
