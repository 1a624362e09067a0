"""The tables of quarter-hours."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import formats as f
import rdnset as api
from support import rdnset, with_own

SHAPE = [30, -10, -40, 20]  # of the sample's load within each hour


def test_rows_and_columns(demo):
    for name in ("full", "ex_ante"):
        hours, quarters = demo.table(name), demo.table(f"{name}_15min")
        assert quarters.index.equals(f.hours("2024-06-14", hours.index[-1].date(), "15min").tz_convert(f.WARSAW))
        assert [column for column in quarters if column != "quarter"] == list(hours)
        assert (quarters["quarter"] == quarters.index.minute // 15).all()
    assert len(demo.table("flags_15min").loc["2024-10-27"]) == 100
    assert list(demo.table("ex_ante_flags_15min")) == [*demo.table("ex_ante_15min"), "vintage"]


def test_quarters_are_kept_and_hours_are_repeated(demo, market):
    hour = market[0].loc["2024-08-16 17:00"]
    table, flags = (
        demo.table(name).loc["2024-08-16 17:00":"2024-08-16 17:45"] for name in ("full_15min", "flags_15min")
    )
    assert list(table["load"]) == pytest.approx([hour["load"] + step for step in SHAPE])
    assert list(table["temp_waw"]) == [hour["temp_waw"]] * 4
    kinds = {name: set(flags[name]) for name in ("load", "temp_waw", "fixing_i_price_lag24", "pln_usd", "hour")}
    assert kinds == {
        "load": {"observed"},
        "temp_waw": {"hourly"},
        "fixing_i_price_lag24": {"hourly"},
        "pln_usd": {"observed"},
        "hour": {"observed"},
    }


@pytest.mark.parametrize("name", ["full", "ex_ante", "extras"])
def test_four_quarters_average_to_the_hour_in_gaps_too(demo, name):
    quarters = demo.table(f"{name}_15min").drop(columns=["timestamp", "delivery_date"]).tz_convert("UTC")
    means = quarters.resample("h").mean()
    # These are not linear in their inputs, or reach back to part of an hour.
    linear = [c for c in means if not any(word in c for word in ("quarter", "peak", "percentage", "_mean", "prev_day"))]
    hours = demo.table(name).tz_convert("UTC").loc[means.index, linear]
    np.testing.assert_allclose(means[linear], hours.astype(float), atol=1e-6)


def test_a_filled_hour_gets_no_shape(demo):
    assert demo.table("full_15min").loc["2024-07-09 11:00":"2024-07-09 11:45", "load"].nunique() == 1
    assert demo.table("flags_15min").loc["2024-07-09 11:30", "load"] == "related"


def test_lags_are_by_clock_time_across_the_repeated_hour(demo, market):
    load, lagged = market[0]["load"], demo.table("ex_ante_15min")["load_lag48"]
    assert lagged["2024-10-29 17:15"] == pytest.approx(load["2024-10-27 17:00"] + SHAPE[1])
    assert lagged["2024-10-29 02:30"] == pytest.approx(load[pd.Timestamp("2024-10-27 00:00Z")] + SHAPE[2])
    second_pass = pd.Timestamp("2024-10-27 01:45Z")
    assert lagged[second_pass] == pytest.approx(load["2024-10-25 02:00"] + SHAPE[3])


def prices(first, last):
    index = f.hours(first, last, "15min")
    return pd.Series(np.random.default_rng(2).uniform(300, 500, len(index)).round(2), index)


def build(*options, status=0):
    return rdnset("build", "--quarters", "--target", "fixing_ii_price", "--json", *options, status=status)


def test_a_price_in_quarter_rows_is_hourly_until_the_market_changed():
    served = prices("2025-09-29", "2025-10-02")
    before = served.index < pd.Timestamp("2025-10-01", tz=f.WARSAW)
    with_own(served.mask(before, served.resample("h").transform("first")), "fixing_ii_price")
    run = build()
    flags = run.table("flags_15min")["fixing_ii_price"]
    assert (set(flags[before]), set(flags[~before])) == ({"hourly"}, {"observed"})
    last = run.table("full_15min").iloc[-1]
    assert (last["fixing_ii_price"], last["fixing_ii_price_lag24"]) == (served.iloc[-1], served.iloc[-97])
    assert last["fixing_ii_price_mean24"] == pytest.approx(served.iloc[-97:-1].mean())


def test_the_short_day_has_92_rows_and_the_next_lags_from_the_hour_before():
    served = prices("2026-03-28", "2026-03-30")
    with_own(served, "fixing_ii_price")
    table = build().table("full_15min")
    assert len(table.loc["2026-03-29"]) == 92
    assert table.loc["2026-03-30 02:15", "fixing_ii_price_lag24"] == served[pd.Timestamp("2026-03-29 00:15Z")]


@pytest.mark.parametrize(("correction", "flag"), [(0, "observed"), (50, "hourly")])
def test_quarters_yield_to_a_later_hourly_correction(correction, flag):
    served = prices("2026-01-05", "2026-01-06")
    with_own(served, "fixing_ii_price")
    with_own(served.resample("h").mean().round(2) + correction, "fixing_ii_price")
    run = build()
    assert set(run.table("flags_15min")["fixing_ii_price"]) == {flag}
    assert run.table("full_15min")["fixing_ii_price"].mean() == pytest.approx(served.mean() + correction, abs=0.01)


def test_quarters_in_euros_are_converted_at_the_trading_days_rate():
    served = (prices("2026-01-06", "2026-01-06") / 4).round(2)
    with_own(served, "fixing_ii_price_eur")
    Path("rates.csv").write_text("day,pln_eur\n2026-01-05,4.2\n2026-01-06,4.3\n")
    rdnset("import", "--own", "rates.csv")
    np.testing.assert_allclose(build().table("full_15min")["fixing_ii_price"], served * 4.2, atol=0.006)


def test_an_earlier_start_repeats_the_hours_and_an_earlier_end_is_refused(demo_copy):
    built = api.build(quarters=True, start="2024-06-01", end="2024-06-02")
    assert set(api.load("flags_15min", version=built.version)["load"]) == {"hourly"}
    assert "those tables start on 2024-06-14" in rdnset("build", "--quarters", "--end", "2024-06-02", status=2).err


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("full_15min", "load"),
        ("full_15min", "temp_waw"),
        ("full_15min", "pln_usd"),
        ("ex_ante_15min", "load_lag48"),
        ("ex_ante_15min", "fixing_i_price_prev_day_last"),
        ("ex_ante_15min", "gas_price_last"),
    ],
)
def test_explain_agrees_with_the_table(demo, table, column):
    call = ("explain", column, "2024-08-16T17:20", "--table", table, "--json", "--data-dir", demo.path.parent.parent)
    trace = rdnset(*call).json
    assert (trace["timestamp"], trace["value"]) == (
        "2024-08-16T15:15Z",
        demo.table(table).loc["2024-08-16 17:15", column],
    )
    (origin,) = trace["terms"][0]["origins"]
    assert len(origin["raw"]) == 1
    assert origin["raw"][0]["value"] == trace["value"]


def test_diff_sees_one_revised_quarter():
    served = prices("2026-01-05", "2026-01-05")
    with_own(served, "fixing_ii_price")
    build()
    with_own(served.mask(served.index == served.index[5], served + 8), "fixing_ii_price")
    build()
    revision = rdnset("diff", "previous", "latest", "--json").json["tables"]["full_15min"]["revisions"][0]
    assert (revision["column"], revision["revised"], revision["largest_change"]) == ("fixing_ii_price", 1, 8)
