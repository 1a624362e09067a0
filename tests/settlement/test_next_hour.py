"""`settle --next` and `forecast --horizon 1`, with no release at all."""

import numpy as np
import pytest

from settlement_support import frame, supplier, worked_day
from support import rdnset


def advise(table, *options, status=0):
    table.to_csv("own.csv", index=False)
    return rdnset("settle", "own.csv", "--next", "--json", *options, status=status).json


def forecast(table, *options, status=0):
    table[["time", "load"]].to_csv("load.csv", index=False)
    return rdnset("forecast", "--horizon", 1, "--load-file", "load.csv", "--json", *options, status=status).json


@pytest.mark.parametrize(
    ("hour", "options", "bought", "reason"),
    [
        (2, (), 637.85 - 613.84, "shortfall expected"),
        (7, (), 0, "risky hour"),
        (7, ("--adviser",), 729.18 - 703.11, "risky hour, adviser says yes"),
        (20, ("--adviser",), 0, "risky hour, adviser says no"),
        (15, (), 0, "no shortfall expected"),
    ],
)
def test_the_published_day_is_decided_hour_by_hour(clock, hour, options, bought, reason):
    clock(f"2014-02-12T{hour - 2:02}:55")
    table = worked_day().drop(columns=["cro", "cros", "croz"])
    found = advise(table.assign(time=table["time"].str.replace("2003", "2014")), *options)  # the clock starts in 2005
    assert (found["hour"], found["bought"], found["reason"]) == (hour, pytest.approx(bought), reason)
    assert found["decision"] == ("buy" if bought else "wait")


def test_the_advice_is_what_a_settlement_replays_later(clock):
    table = supplier(days=15).assign(cro=400, price=-50)
    table["schedule"] -= 5
    table.to_csv("whole.csv", index=False)
    replayed = rdnset("settle", "whole.csv", "--json").json["hours"][350]
    clock("2024-10-15T14:02")
    table.loc[350:, "load"] = np.nan
    found = advise(table)
    for key in ("timestamp", "decision", "reason", "forecast", "bought", "purchase_cost"):
        assert found[key] == pytest.approx(replayed[key]), key
    assert (found["decision"], found["forecast_source"]) == ("buy", "sarima-168")
    assert (
        f"Buy {found['bought']:.3f} MWh for the hour from 2024-10-15 14:00" in rdnset("settle", "own.csv", "--next").out
    )


def test_the_hour_after_the_first_two_oclock_of_autumn_is_the_second(clock):
    clock("2024-10-27T00:58Z")
    found = advise(frame("2024-10-27", 5, load=[12, 12, 13, None, None], schedule=10))
    assert (found["timestamp"], found["hour"], found["bought"]) == ("2024-10-27T01:00:00Z", 3, 3)


def test_an_hour_that_is_over_is_answered_with_status_3(clock):
    clock("2024-05-06T03:00")
    found = advise(frame("2024-05-06", 6, load=[12, 12, *[None] * 4], schedule=10), status=3)
    assert (found["too_late"], found["hour"]) == (True, 3)
    assert rdnset("settle", "own.csv", "--next", status=3).out.startswith("TOO LATE")


def test_a_coming_hour_with_no_schedule_is_named(clock):
    clock("2024-05-06T23:59")
    error = advise(frame("2024-05-06", 24, load=12, schedule=10), status=1)["error"]
    assert "no schedule for the hour from 2024-05-07 00:00" in error


@pytest.mark.parametrize("hours", [22 * 24, 22 * 24 + 9])
def test_the_coming_hour_is_forecast_from_the_load_so_far(clock, hours):
    """The load drifts by 1 an hour. Later hours, which have not begun, hold zeros as an unfilled sheet does."""
    table = supplier(days=23)
    actual = table.loc[hours, "load"]
    clock(table.loc[hours, "time"])
    table.loc[hours:, "load"] = 0
    (row,) = forecast(table)["forecast"]
    assert np.datetime64(row["timestamp"][:-1]) == np.datetime64("2024-09-30T22:00") + np.timedelta64(hours, "h")
    assert row["forecast"] == pytest.approx(actual, abs=3)
    assert 1.5 < row["q90"] - row["q10"] < 5
    (naive,) = forecast(table[:hours], "--model", "last-hour")["forecast"]
    assert naive["forecast"] == pytest.approx(table.loc[hours - 1, "load"])


def test_a_forecast_of_the_coming_hour_says_what_it_lacks(clock):
    clock("2024-10-25T00:00")
    assert "21 earlier days" in forecast(supplier(days=10), status=1)["error"]
    assert "no hour-ahead form" in forecast(supplier(days=10), "--model", "ensemble", status=2)["error"]
    assert forecast(supplier(days=22), "--model", "last-hour", status=3)["too_late"]
    assert "--load-file" in rdnset("forecast", "--horizon", 1, status=2).err
