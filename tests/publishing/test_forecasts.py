import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from rdnset.publishing.forecasts import meanings
from rdnset.publishing.publish import publish_forecasts
from rdnset.release.reader import Release
from support import rdnset

DAYS = {"2024-10-27": "2024-10-26T09:00+02:00", "2024-11-10": "2024-11-09T12:00+01:00"}  # the second comes too late


@pytest.fixture(scope="module")
def forecast_folder(demo, tmp_path_factory):
    folder = shutil.copytree(demo.path.parent.parent, tmp_path_factory.mktemp("forecasts") / "data", symlinks=True)
    with pytest.MonkeyPatch.context() as patch:
        for day, now in DAYS.items():
            patch.setenv("RDNSET_NOW", now)
            rdnset("forecast", "--model", "naive-day", "--day", day, "--table", "ex_ante_15min", "--data-dir", folder)
    return folder


@pytest.mark.slow
def test_the_newest_forecast_in_four_forms_and_the_history_with_its_outcomes(demo, demo_copy, forecast_folder):
    shutil.copytree(forecast_folder / "forecasts", demo_copy / "forecasts")
    rdnset("publish", "out")
    latest = pd.read_parquet("out/forecasts/latest.parquet")
    for frame in (
        latest,
        pd.read_csv("out/forecasts/latest.csv"),
        pd.read_excel("out/forecasts/latest.xlsx", engine="openpyxl"),
    ):
        assert list(frame["forecast"]) == pytest.approx(list(latest["forecast"]))
        assert list(pd.to_datetime(frame["local_time"])) == list(pd.date_range("2024-11-10", periods=96, freq="15min"))
        assert pd.Timestamp(frame["issued_at"][0]).tz_localize(None) == pd.Timestamp("2024-11-09 11:00")
        facts = frame[["target", "model", "release", "too_late"]].drop_duplicates().to_numpy().tolist()
        assert facts == [["fixing_i_price", "naive-day", demo.json["version"], True]]
    dictionary = pd.read_excel("out/forecasts/latest.xlsx", "dictionary", engine="openpyxl")
    assert list(dictionary["column"]) == list(latest.columns)
    assert "2024-11-10" in Path("out/forecasts/latest.html").read_text("utf-8")

    history = "SELECT count(*), count(actual), too_late FROM 'out/forecasts/history.parquet' GROUP BY too_late"
    expected = [(96, 0, True), (100, demo.table("full_15min").loc["2024-10-27", "fixing_i_price"].count(), False)]
    assert sorted(duckdb.sql(history).fetchall()) == expected
    assert rdnset("publish", "out", "--json").json["copied"] == []

    shutil.rmtree(demo_copy / "forecasts/2024-10-27")
    rdnset("publish", "out")
    assert sorted(duckdb.sql(history).fetchall()) == expected


@pytest.mark.slow
def test_the_forecasts_reach_a_database(demo, forecast_folder, postgres):
    for _ in range(2):
        publish_forecasts(Release.open(demo.path), postgres.url, forecast_folder)
    first = "SELECT count(*), min(local_time), bool_and(too_late) FROM rdnset.latest_forecast"
    assert postgres.psql(first) == "96|2024-11-10 00:00:00|t\n"
    assert postgres.rows("SELECT count(*), count(DISTINCT xmin::text) FROM rdnset.forecasts") == [(196, 1)]


@pytest.mark.slow
def test_a_users_own_file_of_forecasts_is_left_alone(forecast_folder):
    Path("out/forecasts").mkdir(parents=True)
    Path("out/forecasts/latest.csv").write_text("mine")
    assert "latest.csv is not from rdnset" in rdnset("publish", "out", "--data-dir", forecast_folder, status=1).err
    assert Path("out/forecasts/latest.csv").read_text() == "mine"
    assert Path("out/latest.txt").exists()


@pytest.mark.slow
def test_a_history_of_format_1_is_carried_on(demo, forecast_folder):
    Path("out/forecasts").mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("history-v1-synthetic.parquet"), "out/forecasts/history.parquet")
    publish_forecasts(Release.open(demo.path), "out", forecast_folder)
    history = pd.read_parquet("out/forecasts/history.parquet")
    assert (len(history), str(history["delivery_date"][0])) == (24 + 196, "2024-10-01")


@pytest.mark.parametrize(
    ("column", "meaning"),
    [
        ("q05", "PLN/MWh. The outcome should lie below this 5 % of the time."),
        ("q97_5", "PLN/MWh. The outcome should lie below this 97.5 % of the time."),
        ("p_above_1000", "The probability of an outcome above 1000 PLN/MWh."),
        ("p_above_minus_20_5", "The probability of an outcome above -20.5 PLN/MWh."),
    ],
)
def test_a_column_that_an_option_adds_is_explained_too(column, meaning):
    assert meanings(pd.DataFrame({"unit": ["PLN/MWh"], column: [0.5]}))[column] == meaning
