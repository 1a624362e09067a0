from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import formats as f
from rdnset import timegrid
from rdnset.archive.history import History
from rdnset.archive.index import Entry
from rdnset.catalog.series import SERIES
from rdnset.dataset.tables import assemble
from rdnset.sources.tracks import Parsed, Track
from support import rdnset

DAY = timedelta(days=1)


def last_public_day(name, delivery):
    """The contract's table, written out by hand and not taken from the catalogue."""
    if "forecast" in name:
        return delivery
    if name.startswith("fixing") or name == "gas_price":
        return delivery - DAY
    if name == "brent_usd":
        return next(day for day in (delivery - n * DAY for n in range(2, 9)) if day.weekday() == 3) - 3 * DAY
    if name == "coal_price":
        months = pd.date_range(end=delivery, periods=5, freq="MS")
        return max(
            month.date() for month in months if (month + pd.DateOffset(months=2, days=4)).date() <= delivery - DAY
        )
    return delivery - 2 * DAY


def history_around(delivery, seed, noise):
    """Random values with gaps of all lengths. With `noise`, all that is not public yet differs, its gaps too."""
    index = f.hours(delivery - 12 * DAY, delivery + 5 * DAY)
    calendar = pd.date_range(delivery - 130 * DAY, delivery + 40 * DAY)
    tracks = {}
    for number, series in enumerate(s for s in SERIES.values() if not s.euros_of):
        days = calendar.date if series.daily else index.tz_convert(f.WARSAW).date
        slots = np.asarray(calendar).astype("datetime64[D]").astype(int) if series.daily else f.hour_numbers(index)

        def draw(which, days=days, number=number):
            rng = np.random.default_rng([seed, number, which])
            holes = (rng.random(len(days)) < 0.1) | np.repeat(rng.random(len(days)) < 0.1, 9)[: len(days)]
            return np.where(holes, np.nan, rng.uniform(1, 30_000, len(days)))

        values = np.where(noise & (days > last_public_day(series.name, delivery)), draw(1), draw(0))
        has = ~np.isnan(values)
        tracks[series.name, series.providers[0]] = Track(
            slots[has].astype(np.int32), values[has], np.zeros(has.sum(), np.uint8)
        )
    return History().extended([(Entry(1, pd.Timestamp("2040-01-01", tz="UTC"), "import"), Parsed("", tracks))])


@given(st.dates(date(2016, 1, 1), date(2030, 12, 31)), st.integers(0, 10**6))
@example(date(2024, 3, 31), 1)
@example(date(2024, 4, 1), 2)
@example(date(2024, 4, 2), 3)
@example(date(2019, 10, 27), 4)
@example(date(2019, 10, 28), 5)
@example(date(2019, 10, 29), 6)
@example(date(2025, 3, 5), 7)
def test_noise_in_all_that_is_unpublished_changes_full_but_not_ex_ante(delivery, seed):
    grid = timegrid.Grid.between(delivery - 2 * DAY, delivery + 2 * DAY)
    clean, noisy = (
        assemble(
            history_around(delivery, seed, noise), grid, "fixing_i_price", reduced=False, ex_ante_last=grid.last
        ).tables
        for noise in (False, True)
    )
    rows = grid.day == timegrid.day_number(delivery)

    def changed(table):
        cells = clean[table].cells
        return {
            name
            for name in cells
            if not np.array_equal(cells[name].value[rows], noisy[table].cells[name].value[rows], equal_nan=True)
        }

    assert changed("ex_ante") == {"fixing_i_price"}
    assert changed("full") >= {"load", "wind", "temp_waw", "fixing_i_volume", "fixing_i_price_mean24"}
    assert np.mean([np.isfinite(cells.value[rows]).mean() for cells in clean["ex_ante"].cells.values()]) > 0.8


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


def test_filling_looks_backwards(demo, market):
    load, lagged = market[0]["load"], demo.table("ex_ante")["load_lag48"]
    assert lagged["2024-07-11 10:00"] == pytest.approx(load["2024-07-09 09:00"])
    assert lagged["2024-07-11 12:00"] == pytest.approx(load["2024-07-08 12:00"])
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
    hourly, daily = market

    def arrives(moment, more):
        clock(moment)
        rdnset("import", f.write_market(Path(moment[:13]), hourly.assign(load=hourly["load"] + more), daily))

    arrives("2024-11-07T10:05+01:00", 0)
    arrives("2024-11-07T15:00+01:00", 10)
    arrives("2024-11-09T10:00+01:00", 20)
    arrives("2024-11-09T10:01+01:00", 30)
    run = rdnset("build", "--ex-ante", "--json")
    added = (run.table("ex_ante")["load_lag168"] - hourly["load"].shift(168)).round(6)
    assert [set(added[f"2024-11-{day:02}"]) for day in (7, 8, 9, 10)] == [{30}, {0}, {10}, {20}]
    assert run.table().loc["2024-11-01 12:00", "load"] == pytest.approx(hourly.loc["2024-11-01 12:00", "load"] + 30)
    assert run.json["ex_ante"]["point_in_time_from"] == "2024-11-09"
    assert "From delivery day 2024-11-09" in (run.path / "README.md").read_text("utf-8")
