import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
from support import findings_of, rdnset, with_own

pytestmark = pytest.mark.usefixtures("_flat_values_pass")


def test_the_inputs_are_as_new_as_the_rules_allow(demo, market):
    (hourly, daily), table = market, demo.table("ex_ante")
    row, before = table.loc["2024-08-16 17:00"], hourly.loc["2024-08-15", "fixing_i_price"]
    at = {days: hourly.loc[f"2024-08-{16 - days:02} 17:00"] for days in (0, 1, 2, 7)}
    expected = {
        "fixing_i_price_lag24": at[1]["fixing_i_price"],
        "fixing_i_price_lag168": at[7]["fixing_i_price"],
        "fixing_i_price_prev_day_mean": before.mean(),
        "fixing_i_price_prev_day_min": before.min(),
        "fixing_i_price_prev_day_max": before.max(),
        "fixing_i_price_prev_day_last": before.iloc[-1],
        "fixing_ii_price_lag24": at[1]["fixing_ii_price"],
        "fixing_i_volume_lag24": at[1]["fixing_i_volume"],
        "load_forecast": at[0]["load_forecast"],
        "load_forecast_change_week": at[0]["load_forecast"] - at[7]["load_forecast"],
        "load_lag48": at[2]["load"],
        "net_import_lag168": at[7].filter(like="net_import").sum(),
        "temp_krk_lag48": at[2]["temp_krk"],
        "gas_price_last": daily.loc["2024-08-15", "gas_price"],
        "pln_usd_last": daily.loc["2024-08-14", "pln_usd"],
        "coal_price_last": daily.loc["2024-06-01", "coal_price"],
        "co2_price_last": daily.loc["2024-08-13", "co2_eur"] * daily.loc["2024-08-14", "pln_eur"],
        "brent_price_last": daily.loc["2024-08-05", "brent_usd"] * daily.loc["2024-08-14", "pln_usd"],
        "is_bridge_day": 1,
        "is_day_after_holiday": 1,
        "is_day_before_holiday": 0,
        "day_of_year": 229,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert len(table.columns) - 3 >= 40


def test_a_gap_in_load_is_filled_near_the_truth_and_flagged(demo, market):
    load, lagged = market[0]["load"], demo.table("ex_ante")["load_lag48"]
    assert list(lagged["2024-07-11 10:00":"2024-07-11 12:00"]) == pytest.approx(
        list(load["2024-07-09 10:00":"2024-07-09 12:00"]), rel=0.02
    )
    assert list(demo.table("ex_ante_flags")["load_lag48"]["2024-07-11 09:00":"2024-07-11 10:00"]) == [
        "observed",
        "derived_from_filled",
    ]


def test_status_says_what_tomorrow_lacks(demo_copy, clock):
    clock("2024-11-09T10:00+01:00")
    assert rdnset("status", "--json").json["tomorrow"] == {
        "day": "2024-11-10",
        "ready": True,
        "missing": [],
        "filled": [],
        "sources": [],
    }
    clock("2024-11-10T10:00+01:00")
    tomorrow = rdnset("status", "--json").json["tomorrow"]
    assert not tomorrow["ready"]
    assert "load_forecast" in tomorrow["missing"]  # the day before's forecast does not stand in
    assert "fixing_i_price_lag24" in tomorrow["filled"]


def test_the_version_of_the_time_is_kept_after_a_revision(market, clock):
    load = market[0]["load"]["2024-10-25":"2024-11-06"]
    clock("2024-11-07T10:05+01:00")
    with_prices("2024-11-01", "2024-11-07")

    def arrives(moment, more):
        clock(moment)
        with_own(load + more, "load")

    arrives("2024-11-07T10:05+01:00", 0)
    arrives("2024-11-07T15:00+01:00", 10)
    arrives("2024-11-09T10:00+01:00", 20)
    arrives("2024-11-09T10:01+01:00", 30)
    run = rdnset("build", "--json")
    added = (run.table("ex_ante")["load_lag168"] - load.shift(168, freq="h")).round(6)
    assert [set(added[f"2024-11-{day:02}"]) for day in (7, 8, 9, 10)] == [{30}, {0}, {10}, {20}]
    assert run.table().loc["2024-11-01 12:00", "load"] == pytest.approx(load["2024-11-01 12:00"] + 30)
    assert run.json["ex_ante"]["point_in_time_from"] == "2024-11-09"
    assert "From delivery day 2024-11-09" in (run.path / "README.md").read_text("utf-8")


def with_prices(first="2026-01-05", last="2026-01-18"):
    index = f.hours(first, last)
    prices = pd.Series(np.random.default_rng(3).uniform(380, 420, len(index)).round(2), index)
    with_own(prices, "fixing_i_price")
    with_own(prices + 3, "fixing_ii_price")
    return prices


def test_the_second_cut_off_adds_the_same_days_fixing_i_and_never_yesterdays_in_its_place(clock):
    clock("2026-01-18T10:15+01:00")
    prices = with_prices()
    run = rdnset("build", "--ex-ante", "--target", "fixing_ii_price", "--cut-off", "11:30", "--json")
    same_day = run.table("ex_ante")["fixing_i_price_same_day"]
    assert list(same_day[:"2026-01-18"]) == list(prices)
    assert same_day["2026-01-19"].isna().all()
    assert (run.json["ex_ante"]["cut_off"], "fixing_i_volume_same_day" in run.table("ex_ante")) == ("11:30", True)
    assert rdnset("explain", "fixing_i_price_same_day", "2026-01-18T23:00", "--json").json["value"] == prices.iloc[-1]
    assert "fixing_i_price_same_day" not in rdnset("build", "--ex-ante", "--target", "fixing_ii_price", "--json").table(
        "ex_ante"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--cut-off", "11:30"), "--target fixing_ii_price"), (("--cut-off", "9:00"), "10:00 or 11:30")],
)
def test_a_cut_off_that_would_leak_or_is_unknown_is_refused(options, words):
    assert words in rdnset("build", "--ex-ante", *options, status=2).err


@pytest.mark.parametrize(("cut_off", "expected"), [("10:00", 1000), ("11:30", 2000)])
def test_only_a_plan_from_before_the_cut_off_counts(clock, cut_off, expected):
    clock("2026-01-17T08:00+01:00")
    with_prices(last="2026-01-17")
    with_own(pd.Series(20_000.0, f.hours("2026-01-10", "2026-01-18")), "load_forecast")
    for moment, level in (("09:30", 1000.0), ("11:00", 2000.0), ("15:00", 3000.0)):
        clock(f"2026-01-17T{moment}+01:00")
        for name in ("wind_forecast", "solar_forecast"):
            with_own(pd.Series(level, f.hours("2026-01-10", "2026-01-18")), name)
    options = ("--ex-ante", "--target", "fixing_ii_price", "--cut-off", cut_off, "--end", "2026-01-18", "--json")
    run = rdnset("build", *options)
    table = run.table("ex_ante")
    assert set(table.loc["2026-01-18", "wind_forecast"]) == {expected}
    assert set(table.loc["2026-01-18", "residual_load_forecast"]) == {20_000 - 2 * expected}
    assert table.loc[:"2026-01-17", ["wind_forecast", "residual_load_forecast"]].isna().all(axis=None)
    assert set(run.table("extras").loc["2026-01-10":, "wind_forecast"]) == {3000}
    assert "wind_forecast" not in {finding["column"] for finding in findings_of(run, "hole")}


def test_each_new_series_enters_as_far_as_it_is_known():
    days_since_new_year = with_prices().pipe(lambda prices: pd.Series(f.wall(prices.index).day, prices.index))
    for name in ("wind_forecast_late", "price_de", "price_sk", "cen", "imbalance_volume"):
        with_own(days_since_new_year, name, "--accept", name)
    row = rdnset("build", "--ex-ante", "--json").table("ex_ante").loc["2026-01-15 12:00"]
    expected = {
        "wind_forecast_late_lag24": 14,
        "price_de_lag24": 14,
        "price_sk_lag168": 8,
        "cen_lag72": 12,
        "imbalance_volume_lag72": 12,
    }
    assert row[list(expected)].to_dict() == expected
    assert "price_lt_lag24" not in row


def own_load_forecast(value, step, *options):
    times = pd.date_range("2026-01-19", "2026-01-20", freq=step, tz="Europe/Warsaw", inclusive="left")
    Path(f"{value}.csv").write_bytes(f.csv({"time": times.astype(str), "load_forecast": [value] * len(times)}))
    rdnset("import", "--own", f"{value}.csv", *options)


@pytest.mark.parametrize(("later", "expected"), [("10:06", 21_000), ("15:00", 20_000)])
def test_a_better_provider_changes_a_late_mornings_row_only_within_the_same_run(clock, later, expected):
    clock("2026-01-18T10:05+01:00")
    with_prices()
    own_load_forecast(20_000, "h")
    clock(f"2026-01-18T{later}+01:00")
    own_load_forecast(21_000, "h", "--prefer")
    table = rdnset("build", "--ex-ante", "--json").table("ex_ante")
    assert set(table.loc["2026-01-19", "load_forecast"]) == {expected}


def test_quarters_from_after_the_cut_off_do_not_replace_the_hour_that_was_known(clock):
    clock("2026-01-18T09:30+01:00")
    with_prices()
    own_load_forecast(20_000, "h")
    clock("2026-01-21T09:30+01:00")
    own_load_forecast(21_400, "15min", "--prefer")
    table = rdnset("build", "--ex-ante", "--quarters", "--json").table("ex_ante_15min")
    assert set(table.loc["2026-01-19", "load_forecast"]) == {20_000}


def test_a_provider_that_only_stood_in_on_one_morning_is_credited(clock):
    clock("2026-01-18T09:30+01:00")
    with_prices()
    index = f.hours("2026-01-17", "2026-01-17")
    power = [{"name": "Load", "data": [20_000] * 24}]
    Path("power.json").write_text(
        json.dumps({"unix_seconds": index.as_unit("s").asi8.tolist(), "production_types": power})
    )
    rdnset("import", "power.json", "--area", "PL")
    clock("2026-01-19T09:30+01:00")
    with_own(pd.Series(21_000.0, index), "load", "--prefer")
    run = rdnset("build", "--ex-ante", "--json")
    assert set(run.table().loc["2026-01-17", "load"]) == {21_000}
    assert set(run.table("ex_ante").loc["2026-01-19", "load_lag48"]) == {20_000}
    assert "Fraunhofer ISE" in (run.path / "README.md").read_text("utf-8")
