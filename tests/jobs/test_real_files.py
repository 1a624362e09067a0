"""The figures that the providers' real files must give."""

import pandas as pd
import pytest

from support import rdnset

pytestmark = [pytest.mark.shared, pytest.mark.slow]


@pytest.fixture(scope="module")
def full(real):
    return real.table()


def test_rows(full):
    assert (len(full), full["fixing_i_price"].isna().sum()) == (78_912, 108)


def test_price(full):
    price = full["fixing_i_price"]
    assert price.agg(["mean", "std", "min", "median", "max"]).round(2).tolist() == [343.93, 268.23, -360, 250, 3812.45]


def test_price_by_period(full):
    assert [
        round(full.loc[first:last, "fixing_i_price"].mean(), 2) for first, last in (("2016", "2019"), ("2020", "2023"))
    ] == [193.16, 476.98]


def test_net_import(full):
    means = [
        full.loc["2019", f"net_import_{border}"].mean().round(1) for border in ("de", "cz", "lt", "sk", "se", "ua")
    ]
    assert means == [1149.1, -312.3, 216.4, -367.4, 329.8, 157.2]


def test_dollar(full):
    assert full["pln_usd"].groupby(full.index.year).mean().round(2).tolist() == [
        3.94,
        3.78,
        3.61,
        3.84,
        3.90,
        3.86,
        4.46,
        4.20,
        3.98,
    ]


def test_peak_hours(full):
    assert full.loc["2019", "peak_hour"].sum() == 720


def test_one_hour(full):
    expected = {
        "fixing_i_price": 295.64,
        "fixing_i_price_lag24": 260.00,
        "fixing_i_price_mean24": 269.05,
        "load": 22508.788,
        "temp_waw": 28.7,
        "solar_radiation_waw": 319,
        "cloud_cover_waw": 5.68,
        "power_loss": 7087.95,
        "coal_price": 11.94,
        "co2_price": 106.71,
        "brent_price": 232.03,
        "non_emissive_sources_percentage": 8.92,
    }
    assert full.loc[pd.Timestamp("2019-06-12 15:00Z"), list(expected)].to_dict() == pytest.approx(expected, abs=0.005)


def test_no_regressor_has_a_null_in_2017_to_2020(full):
    assert not full.loc["2017":"2020"].drop(columns="fixing_i_price").isna().any().any()


def test_no_false_alarm(real, real_archive):
    others = [finding for finding in real.json["findings"] if finding["check"] != "hole"]
    assert {(finding["check"], finding["column"]) for finding in others} == {("frozen", "biomass")}
    assert (others[-1]["start"], others[-1]["message"]) == ("2017-12-01", "it stays at 0 for 1,074 hours")
    rdnset("build", "--target", "fixing_ii_price", "--data-dir", real_archive)


@pytest.mark.parametrize("year", range(2016, 2026))
def test_no_false_alarm_in_a_short_release(real_archive, year):
    run = rdnset("build", "--start", f"{year}-02-20", "--end", f"{year}-03-12", "--data-dir", real_archive, "--json")
    assert {finding["check"] for finding in run.json["findings"]} <= {"hole"}


def test_without_the_mends_the_checks_find_the_defects(real_archive):
    findings = rdnset("build", "--no-mends", "--data-dir", real_archive, "--json", status=4).json["findings"]
    of_price = [
        (f["check"], f["start"], f["end"])
        for f in findings
        if f["column"] == "fixing_i_price" and f["severity"] == "error"
    ]
    (shift, shift_of_days, *copies) = of_price
    assert shift[:2] == ("shift", "2016-01-01")
    assert "2020-05-07" <= shift[2] <= "2020-06-05"
    assert shift_of_days[0] == "shift"
    assert "2022-10-10" <= shift_of_days[1] <= "2022-11-01" < "2022-11-14" <= shift_of_days[2] <= "2022-12-05"
    assert copies == [
        ("copy", "2020-05-08", "2020-05-09"),
        ("copy", "2020-05-22", "2020-05-22"),
        ("copy", "2022-11-14", "2022-11-15"),
    ]
