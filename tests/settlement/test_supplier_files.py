"""Suppliers' files as they come: their clocks, units and gaps, and what is taken from elsewhere."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from settlement_support import frame, supplier
from support import rdnset


def settle(table, *options, status=0):
    table.to_csv("own.csv", index=False)
    return rdnset("settle", "own.csv", "--json", *options, status=status).json


def column(found, name):
    return np.array([hour[name] for hour in found["hours"]], float)


def short_by_two(first="2024-10-27", periods=25, step="h", **columns):
    return frame(
        first, periods, step, **({"load": 12, "schedule": 10, "forecast": 12, "price": 50, "cro": 100} | columns)
    )


@pytest.mark.parametrize(
    ("first", "hours"), [("2024-10-27", [1, 2, 3, *range(3, 25)]), ("2024-03-31", [1, 2, *range(4, 25)])]
)
@pytest.mark.parametrize("spelling", ["offset", "wall", "utc"])
def test_risky_hours_follow_warsaws_clock_through_its_changes(first, hours, spelling):
    table = short_by_two(first, len(hours))
    if spelling == "wall":
        table["time"] = table["time"].str[:16]
    elif spelling == "utc":
        table["time"] = pd.to_datetime(table["time"], utc=True)
    found = settle(table)
    assert list(column(found, "hour")) == hours
    assert [hour["hour"] for hour in found["hours"] if not hour["bought"]] == [7, 8, 19, 20]
    assert found["uncorrected_cost"] == 200 * len(hours)
    assert found["saving"] == (200 - 120) * (len(hours) - 4)


def test_times_that_look_like_ends_are_asked_about():
    table = short_by_two("2024-05-06 01:00", 24)
    assert "--labels end" in settle(table, status=1)["error"]
    assert list(column(settle(table, "--labels", "end"), "hour")) == list(range(1, 25))


def test_a_polish_spreadsheet_with_days_hour_numbers_and_kilowatt_hours():
    rows = "".join(f"06.05.2024;{hour};1200,5;1000,5;100\n" for hour in range(1, 25))
    Path("own.csv").write_text("Data;Godzina;Load [kWh];Schedule [kWh];CRO [PLN/MWh]\n" + rows, "cp1250")
    assert "--labels end" in rdnset("settle", "own.csv", status=1).err
    assert rdnset("settle", "own.csv", "--labels", "end", "--json").json["uncorrected_cost"] == 480


@pytest.mark.parametrize("name", ["own.xlsx", "own.parquet", "own.csv.gz"])
def test_other_kinds_of_file(name):
    table = short_by_two()
    {".xlsx": table.to_excel, ".parquet": table.to_parquet, ".gz": table.to_csv}[Path(name).suffix](name, index=False)
    assert rdnset("settle", name, "--json").json["uncorrected_cost"] == 5000


def test_each_quarter_is_settled_at_its_own_price():
    """The hour as a whole is in balance, so at its mean price it would cost nothing."""
    table = frame("2024-07-01", 4, "15min", load=[3, 1, 2, 2], schedule=2, cro=[500, 100, 0, 0])
    assert settle(table)["uncorrected_cost"] == 400
    assert settle(table, "--unit", "MW")["uncorrected_cost"] == 100


def test_an_hourly_schedule_is_spread_over_the_quarters_of_the_load():
    table = frame("2024-07-01", 8, "15min", load=3, schedule=[8, None, None, None] * 2, cro=100)
    assert list(column(settle(table), "uncorrected_cost")) == [400, 400]


def test_hours_with_gaps_are_left_out_or_uncorrected_and_counted():
    table = short_by_two("2024-05-06", 6).astype({"load": float, "cro": float, "price": float}).drop(index=4)
    table.loc[0, "load"] = table.loc[1, "cro"] = table.loc[2, "price"] = np.nan
    found = settle(table)
    assert [(hour["hour"], hour["bought"]) for hour in found["hours"]] == [(3, 0), (4, 2), (6, 2)]
    warnings = " ".join(found["warnings"])
    assert all(
        words in warnings for words in ("schedule: 2 hours", "balancing price: 1 hour", "exchange price: 1 hour")
    )


def test_a_shortfall_of_exactly_the_threshold_is_bought():
    table = short_by_two("2024-05-06", 2, forecast=[110, 110], schedule=[108.9, 108.91])
    assert list(column(settle(table), "bought")) == [1.1, 0]


def test_our_own_forecast_sees_only_earlier_hours_and_beats_the_schedule():
    table = supplier(days=16).assign(cro=400, price=300)
    found = settle(table)
    assert found["sources"]["forecast"] == {"sarima-168": 48, "the schedule plus its error in the hour before": 335}
    errors = column(found, "load") - column(found, "forecast")
    assert np.abs(errors[-48:]).mean() < np.abs(table["load"] - table["schedule"])[-48:].mean()
    table.loc[370:, "load"] += 30
    changed = column(settle(table), "forecast")
    np.testing.assert_allclose(changed[:371], column(found, "forecast")[:371])
    assert changed[371] > column(found, "forecast")[371] + 10


def test_the_exchange_price_comes_from_the_release_and_is_marked_if_made_up(demo):
    found = settle(short_by_two().drop(columns="price"), "--release", demo.path)
    np.testing.assert_allclose(column(found, "price"), demo.table().loc["2024-10-27", "fixing_i_price"])
    assert (found["synthetic"], found["version"]) == (True, demo.json["version"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("time,load\n2024-05-06 00:00,1\n", "no column `schedule`"),
        ("time,load,schedule\n", "no column `load` with values"),
        ("load,schedule\n1,2\n", "name the column of times"),
        ("time,load,Load,schedule\n2024-05-06 00:00,1,1,1\n", "are both load"),
        ("time,load,schedule\n2024-05-06 00:00,much,1\n", "row 2, column 'load'"),
        ("time,load,schedule\n2024-05-06 00:00,,1\n", "no column `load` with values"),
        ("time,load,schedule\n2024-05-06,1,1\n2024-05-07,1,1\n", "are daily"),
        ("time,load,schedule\n1999-05-06 05:00,1,1\n", "outside 2000-01-01"),
        ("time,load,schedule\n2024-05-06T05:00Z,1,1\n2024-05-06T05:00Z,2,1\n", "another row for the same time"),
        ("time,load,schedule\n2024-05-06 05:15,1,1\n", "whole hours"),
        ("time,load,schedule\n2024-05-06 05:00,1,1\n", "lack the balancing prices cro, cros, croz"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(text, words):
    Path("own.csv").write_text(text)
    error = rdnset("settle", "own.csv", "--json", status=1).json["error"]
    assert error.startswith("own.csv: ") and words in error


@pytest.mark.parametrize(
    "options",
    [
        "--risky-hours 0",
        "--kc 0.9",
        "--kc 1,2",
        "--kc 1.2,25=2",
        "--band nan",
        "--unit GW",
        "--out own.csv",
        "--release nowhere",
    ],
)
def test_a_wrong_option_is_refused(options):
    assert options.split()[1] in settle(short_by_two(), *options.split(), status=2)["error"]


@pytest.mark.slow
def test_the_release_gives_cros_through_13_june_2024_and_cen_in_quarters_after_it():
    frame("2024-06-13", 48, fixing_i_price=300 + np.arange(48)).to_csv("prices.csv", index=False)
    frame("2024-06-13", 24, cros=500 + np.arange(24)).to_csv("cros.csv", index=False)
    cen = np.resize([1000, 200, -100, 500], 96) + np.arange(96) // 4
    frame("2024-06-14", 96, "15min", cen=cen).to_csv("cen.csv", index=False)
    rdnset("import", "--own", "prices.csv", "cros.csv", "cen.csv")
    release = rdnset("build", "--quarters", "--json", status=None).path
    short_in_each_first_quarter = frame("2024-06-13 23:00", 8, "15min", load=[3, 2, 2, 2] * 2, schedule=2)
    found = settle(short_in_each_first_quarter, "--release", release)
    assert list(column(found, "uncorrected_cost")) == [523, 1000]
    assert list(column(found, "price")) == [323, 324]
    assert found["sources"]["croz"] == {"cen in extras_15min": 1, "cros in extras": 1}
    by_hour = settle(frame("2024-06-14", 2, load=9, schedule=8), "--release", release)
    assert by_hour["uncorrected_cost"] == 400 + 401


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"schedule": 10_000}, "schedule and its load differ by a factor of over 100"),
        ({"forecast": 0.012}, "forecast and its load differ by a factor of over 100"),
        ({"schedule": -10}, "schedule and its load have opposite signs"),
    ],
)
def test_an_energy_in_another_unit_or_sign_than_the_load_is_refused(columns, words):
    assert words in settle(short_by_two(**columns), status=1)["error"]


def test_a_unit_in_one_heading_does_not_pass_for_that_of_the_others():
    table = short_by_two(load=12_000, schedule=10_000).drop(columns="forecast").rename(columns={"load": "load [kWh]"})
    assert "cannot be in one unit" in settle(table, status=1)["error"]
    assert settle(table, "--unit", "kWh")["uncorrected_cost"] == 25 * 2 * 100


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"schedule": 40}, "schedule is under half or over twice the load in 25 hours, from 2024-10-27 00:00"),
        ({"load": [12] * 24 + [-9999]}, "in 1 hour, from 2024-10-27 23:00"),
        ({"load": [12] * 20 + [0] * 5}, "in 5 hours, from 2024-10-27 19:00"),
        ({"load": -12, "schedule": -10, "forecast": -12}, "The load is negative"),
        ({"price": 0.05, "cro": 0.1}, "All values of price, cro are under 10"),
    ],
)
def test_doubtful_sizes_and_signs_are_settled_with_a_warning(columns, words):
    assert words in settle(short_by_two(**columns))["warnings"][0]


def test_a_load_that_solar_panels_take_through_zero_draws_no_warning():
    load = np.array([12] * 9 + [6, 2, -1, -3, -1, 2, 6] + [12] * 9)
    assert settle(short_by_two(load=load, schedule=load + 2, forecast=load))["warnings"] == []


def test_a_decimal_comma_and_other_headings_are_read_as_import_reads_them():
    Path("own.csv").write_text(
        "time;Pobór;Grafik;cro\n2024-05-06 00:00;1,250;1,000;400\n2024-05-06 01:00;inf;1,000;400\n"
    )
    mappings = ("--column", "Pobór=load", "--column", "Grafik=schedule")
    assert rdnset("settle", "own.csv", "--decimal", ",", *mappings, "--json").json["uncorrected_cost"] == 100
    assert "not read here" in rdnset("settle", "own.csv", "--column", "Pobór=wind", status=2).err
