"""A user's own load as the target, and the experiment on working days."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support import rdnset

SPLIT = ("--train", "2024-08-01:2024-10-20", "--test", "2024-10-21:2024-10-31")


@pytest.fixture
def folder(demo):
    return "--data-dir", demo.path.parent.parent


def customers(start="2024-07-01", end="2024-11-09", step="h"):
    """A small load in MW, which is higher by day and on weekdays."""
    times = pd.date_range(start, end, freq=step, tz="Europe/Warsaw", inclusive="left")
    noise = np.random.default_rng(0).normal(0, 0.002, len(times))
    values = 0.3 + 0.1 * np.sin(np.pi * times.hour / 24) + 0.05 * (times.day_of_week < 5) + noise
    load = pd.Series(values, times.rename("time"), name="load")
    load.to_csv("load.csv")
    return load


def test_a_small_load_is_the_target_and_the_countrys_is_not(folder):
    load = customers(end="2024-11-01")
    call = ("evaluate", "--target", "load", "--load-file", "load.csv", "--models", "naive-day,linear,lear")
    found = rdnset(*call, *SPLIT[:3], "2024-10-21:2024-10-25", *folder, "--json").json
    naive, linear, lear = (result["mae"] for result in found["results"])
    assert naive == pytest.approx((load - load.shift(48)).abs()["2024-10-21":"2024-10-25"].mean())
    assert max(linear, lear) < 0.005
    assert (found["load_file"], found["unit"]) == ("load.csv", "MW")


def test_energy_by_quarter_under_another_heading_becomes_hourly_power(folder):
    load = customers(step="15min")
    (250 * load).rename("Zużycie").to_csv("meter.csv")
    call = ("evaluate", "--load-file", "meter.csv", "--column", "Zużycie=load:kWh", "--models", "naive-week")
    rdnset(*call, *SPLIT, *folder, "--forecasts", "all.parquet")
    expected = load["2024-10-21":"2024-10-31"].tz_convert("UTC").resample("h").mean()
    assert list(pd.read_parquet("all.parquet")["actual"]) == pytest.approx(list(expected))


def test_a_load_from_before_the_release_is_forecast_from_the_calendar(folder):
    customers("2019-01-01", "2019-04-01")
    run = rdnset("evaluate", "--load-file", "load.csv", "--models", "linear", *folder, "--json")
    assert run.json["results"][0]["mae"] < 0.005
    assert "the only inputs are its lags and the calendar" in run.err


def test_an_own_load_is_forecast_and_scored_against_its_file(demo_copy, clock):
    load = customers()
    clock("2024-10-15T09:00")
    made = pd.read_parquet(rdnset("forecast", "--load-file", "load.csv", "--model", "linear", "--json").path)
    assert "give that file with --load-file" in rdnset("forecast", "--score").err
    (result,) = rdnset("forecast", "--score", "--load-file", "load.csv", "--json").json["results"]
    assert result["mae"] == pytest.approx(np.abs(load["2024-10-16"].to_numpy() - made["forecast"]).mean())
    assert result["naive_mae"] == pytest.approx((load - load.shift(48)).abs()["2024-10-16"].mean())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "no such file"),
        ("time,usage\n2024-07-01T00:00Z,1\n2024-07-01T01:00Z,2\n", "--column HEADING=load"),
        ("time,load\n2024-07-01T00:00Z,1\n2024-07-01T01:00Z,2\n2024-07-01T01:00Z,3\n", "2024-07-01 01:00"),
        ("time,load\n2024-07-01,1\n2024-07-02,2\n2024-07-03,2\n", "daily"),
    ],
)
def test_a_bad_file_is_refused_by_name(folder, text, words):
    if text:
        Path("load.csv").write_text(text)
    error = rdnset("evaluate", "--load-file", "load.csv", *folder, status=1).err
    assert "load.csv" in error
    assert words in error


@pytest.mark.parametrize(
    "call",
    [
        "evaluate --models naive-day --forecasts load.csv",
        "evaluate --models naive-day --forecasts both.csv --html both.csv",
        "forecast --model naive-day --html load.csv",
    ],
)
def test_no_output_replaces_the_load_file_or_another_output(folder, call):
    Path("load.csv").write_text("time,load\n")
    assert "would be lost" in rdnset(*call.split(), "--load-file", "load.csv", *folder, status=2).err
    assert Path("load.csv").read_text() == "time,load\n"


def test_working_days_drop_weekends_and_holidays_and_rank_the_models(folder):
    """Days off are wild here, so a model that met one would err by far more than 10 %."""
    load = customers("2024-10-07", "2024-11-09")
    load = load.mask((load.index.day_of_week >= 5) | (load.index.strftime("%m-%d") == "11-01"), 50)
    load.to_frame().assign(meters=7).to_csv("load.csv")
    call = ("evaluate", "--working-days", "--load-file", "load.csv", *folder)
    found = rdnset(*call, "--json", "--html", "days.html").json
    assert (found["training_days"], found["test_days"], found["hindsight"]) == (19, 5, True)
    mape = [result["mape"] for result in found["results"]]
    assert (len(mape), mape) == (8, sorted(mape))
    assert found["best"].startswith("winters")
    assert "'meters'" in found["notes"][0]
    assert mape[0] < 0.6  # the noise alone gives 0.4
    assert max(mape + [result["fit_mape"] for result in found["results"]]) < 10
    assert "Ranking" in Path("days.html").read_text("utf-8")


def test_an_own_load_is_analysed_beside_the_releases_weather(demo, folder):
    temperature = demo.table().filter(regex="^temp_").mean(axis="columns").rename_axis("time")
    load = (2 - temperature / 100).rename("load")
    load.to_csv("load.csv", sep=";", decimal=",")
    found = rdnset("analyze", "--load-file", "load.csv", "--decimal", ",", *folder, "--json").json
    assert found["descriptive"][0]["mean"] == pytest.approx(load.mean())
    assert (found["correlations"][0]["regressor"][:5], found["correlations"][0]["pearson"] < -0.98) == ("temp_", True)
    assert found["temperature_break"]["slope_below"] == pytest.approx(-0.01, rel=0.01)


def test_an_own_load_needs_no_release():
    load = customers("2003-01-01", "2003-03-01")
    found = rdnset("analyze", "--load-file", "load.csv", "--json", "--html", "load.html").json
    assert (found["descriptive"][0]["max"], found["hindsight"]) == (pytest.approx(load.max()), False)
    found = rdnset("evaluate", "--load-file", "load.csv", "--models", "linear", "--json").json
    assert (found["results"][0]["rmae"] < 0.3, found["version"]) == (True, "")
    assert "nowhere" in rdnset("analyze", "--load-file", "load.csv", "--release", "nowhere", status=2).err
