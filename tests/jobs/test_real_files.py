"""The figures that the providers' real files must give."""

from pathlib import Path

import pandas as pd
import pytest

from planting import spans
from rdnset.archive.store import Archive
from rdnset.checks.screened import judged
from support import DOWNLOADS, rdnset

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


def test_the_providers_files_lose_nothing_and_build_quietly(real):
    assert {finding["check"] for finding in real.json["findings"]} == {"hole"}
    assert len(real.err.splitlines()) <= 2


def test_of_all_real_series_only_the_providers_placeholders_are_withheld():
    data = DOWNLOADS.parent
    rdnset("import", DOWNLOADS)
    rdnset("import", "--own", *(data / "series").iterdir(), data / "files" / "own-spring-2026.csv", status=None)
    assert spans(judged(Archive(Path("rdnset-data")).history())) == {
        ("frozen", "wind", "2024-01-09", "2024-01-09"),
        ("frozen", "wind_forecast_late", "2016-01-31", "2016-01-31"),
        ("frozen", "wind_forecast_late", "2016-04-26", "2016-04-28"),
        ("frozen", "wind_forecast_late", "2019-02-11", "2019-02-11"),
    }


def test_a_spring_of_deep_midday_troughs_is_not_doubted():
    rdnset("import", "--own", DOWNLOADS.parent / "files" / "own-spring-2026.csv")
    findings = rdnset("build", "--target", "fixing_ii_price", "--json").json["findings"]
    assert {finding["check"] for finding in findings} == {"hole"}


def test_without_the_mends_the_checks_find_the_defects(real_archive):
    history = Archive(real_archive).history(mends=False)
    doubted = judged(history).set_aside["fixing_i_price", "instrat"]
    days = pd.to_datetime(doubted.slot, unit="h", utc=True).tz_convert("Europe/Warsaw").strftime("%Y-%m-%d")
    is_early = days <= "2020-05-07"
    assert is_early.sum() > 0.95 * 24 * (pd.Timestamp("2020-05-08") - pd.Timestamp("2016-01-01")).days
    assert {"2020-05-08", "2020-05-09"} <= set(days)
    assert (~is_early).sum() < 24 * 30
